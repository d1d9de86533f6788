// Trained networks as files. Latency, MSHRs and replacement are no features, so a network belongs to its machine.
import { misfit, type Shape } from "../../../sdl/shape.js";
import { packagePath } from "../../sources.js";
import { numbersIn, numbersText, readFitted, writeFitted } from "../fitted-file.js";
import type { Machine } from "../machine/machine.js";
import { belowOf, FEATURES } from "./features.js";
import { Network } from "./network.js";

const FORMAT = "tickmesh-network/1";
const SHIPPED: readonly string[] = ["gtx580", "rtx3070"];
export const OUTPUTS = 2;

/** What a network has learned of its machine without being told. */
export interface Traits {
  readonly missInstructions: number;
  readonly mshrs: number;
  readonly replacement: string;
}

const TRAITS: Shape = { missInstructions: "number", mshrs: "number", replacement: "string" };

export interface Trained {
  readonly machine: string;
  readonly traits: Traits;
  readonly network: Network;
}

export function traitsOf(machine: Machine): Traits {
  const { mshrs, replacement } = machine.l1d;
  return {
    missInstructions: Math.round(belowOf(machine).memoryInstructions),
    mshrs: Math.min(mshrs, 2 ** 20),
    replacement,
  };
}

/** In factors of two. */
export function unlikeness(one: Traits, other: Traits): number {
  const octaves = (trait: "missInstructions" | "mshrs"): number =>
    Math.abs(Math.log2((one[trait] || 1) / (other[trait] || 1)));
  return Math.max(octaves("missInstructions"), octaves("mshrs")) + (one.replacement === other.replacement ? 0 : 2);
}

export function writeTrained(path: string, { machine, traits, network }: Trained, training: object): void {
  const layers = network.sizes.join(" ");
  writeFitted(path, FORMAT, { machine, traits, training, layers, weights: network.weights.map(numbersText) });
}

export function readTrained(path: string): Trained {
  return readFitted(
    path,
    FORMAT,
    "tickmesh estimate learned CONFIG --train FILE",
    ({ machine, traits, layers, weights }) => {
      if (typeof machine !== "string" || typeof layers !== "string" || misfit(traits, TRAITS) !== undefined)
        return undefined;
      const sizes = layers.split(" ").map(Number);
      if (!Array.isArray(weights) || sizes[0] !== FEATURES || sizes.at(-1) !== OUTPUTS) return undefined;
      const values = Network.weightCounts(sizes).flatMap((count, layer) => numbersIn(weights[layer], count) ?? []);
      if (values.length !== sizes.length - 1 || !sizes.every(Number.isInteger)) return undefined;
      return { machine, traits: traits as Traits, network: new Network(sizes, values) };
    },
  );
}

/** Of those that come with Tickmesh, the one whose machine is most like this. */
export function shippedFor(machine: Machine): Trained {
  const traits = traitsOf(machine);
  const all = SHIPPED.map((name) => readTrained(packagePath(`examples/fitted/learned-${name}.json`)));
  return all.reduce((a, b) => (unlikeness(b.traits, traits) < unlikeness(a.traits, traits) ? b : a));
}
