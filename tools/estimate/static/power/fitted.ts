// A fitted power model, and its file.
import { packagePath } from "../../../sources.js";
import { numbersIn, numbersText, readFitted, writeFitted } from "../../fitted-file.js";
import { FEATURES } from "./features.js";
import { type Ensemble, LEAF, NODE_NUMBERS, predict, type Tree } from "./trees.js";

const FORMAT = "tickmesh-static-power/1";
export const QUANTILES: number = 11;
export const SHIPPED_MODEL: string = packagePath("examples/fitted/static-power.json");

export interface PowerModel extends Ensemble {
  /** In words: what it learned from. */
  readonly trainedOn: string;
  readonly command: string;
  /** The trees give watts, or the logarithm of a factor on the watts that the counted events come to. */
  readonly target: "watts" | "correction";
  /** The convention of its `inst_issue_cycles`. */
  readonly issueScale: number;
  /** By feature: its least value in training, its deciles, and its greatest. */
  readonly quantiles: readonly (readonly number[])[];
}

export function wattsBy(model: PowerModel, features: readonly number[], countedWatts: number): number {
  const value = predict(model, features);
  return model.target === "watts" ? Math.max(0, value) : countedWatts * Math.exp(value);
}

export function writePowerModel(path: string, model: PowerModel, scores: object): void {
  const { trainedOn, command, target, issueScale, base, quantiles, trees } = model;
  writeFitted(path, FORMAT, {
    ...{ trainedOn, command, scores, target, issueScale, features: FEATURES.join(" "), base },
    ...{ quantiles: quantiles.map(numbersText), trees: trees.map(numbersText) },
  });
}

/** A child must come after its parent, so that no path can go round. */
function treeIn(text: unknown): Tree | undefined {
  if (typeof text !== "string") return undefined;
  const numbers = numbersIn(text, text.trim().split(/\s+/).length);
  if (!numbers || numbers.length % NODE_NUMBERS !== 0) return undefined;
  for (let node = 0, nodes = numbers.length / NODE_NUMBERS; node < nodes; node++) {
    const [feature, , child] = numbers.subarray(NODE_NUMBERS * node);
    const isSplit = feature in FEATURES && Number.isInteger(child) && child > node && child + 1 < nodes;
    if (feature !== LEAF && !isSplit) return undefined;
  }
  return Array.from(numbers);
}

export function readPowerModel(path: string): PowerModel {
  return readFitted(path, FORMAT, "tickmesh estimate static --train FILE --measured CSV", (json) => {
    const { trainedOn = "", command = "", target, issueScale, base, features } = json;
    if (typeof trainedOn !== "string" || typeof command !== "string") return undefined;
    if (!Array.isArray(json.trees) || !Array.isArray(json.quantiles) || features !== FEATURES.join(" "))
      return undefined;
    const trees = json.trees.map(treeIn).filter((tree) => tree !== undefined);
    const quantiles = json.quantiles
      .map((text) => [...(numbersIn(text, QUANTILES) ?? [])])
      .filter(({ length }) => length > 0);
    if (trees.length < json.trees.length || quantiles.length !== FEATURES.length) return undefined;
    if ((target !== "watts" && target !== "correction") || typeof issueScale !== "number" || typeof base !== "number")
      return undefined;
    return { trainedOn, command, target, issueScale, base, trees, quantiles };
  });
}
