import { PREDICTOR_NAMES } from "../../components/power/dvfs/predictors.js";
import { InputError } from "../../sdl/problems.js";
import { amountOf, dimensionOf, parseQuantity } from "../../sdl/units.js";
import { jsonText } from "../../src/run/results/json-text.js";
import { columns } from "../columns.js";
import {
  type ClockScaling,
  type GovernedStates,
  type GovernorSettings,
  governedStates,
  governorSettings,
  isGoverned,
  scaleClocks,
} from "../power/clocks.js";
import { priceRun } from "../power/price.js";
import { firstRows, percent, rounded, withPrefix } from "../power/text.js";
import { readRun } from "../results/read.js";
import { printable } from "./messages.js";

function parseHertz(text: string): number {
  const quantity = parseQuantity(text);
  if (quantity && dimensionOf(quantity) === "frequency" && amountOf(quantity) > 0) return amountOf(quantity);
  throw new InputError({ cause: `--at ${text} is not a frequency`, remedy: "Give one such as 700MHz." });
}

function megahertz(hertz: number): string {
  return `${rounded(hertz / 1e6)} MHz`;
}

function scalingText({ runHertz, hertz, total, kernels }: ClockScaling, settings: GovernorSettings): string {
  const breakdowns = kernels.map(({ name, launches, seconds, breakdown }) => [
    [name, String(launches), withPrefix(seconds, "s"), ...Object.values(breakdown).map(percent)],
  ]);
  const times = hertz.map((each, at) => [
    megahertz(each),
    ...PREDICTOR_NAMES.map((predictor) => withPrefix(total.predictedSeconds[predictor][at], "s")),
  ]);
  const kinds = ["overlapped compute", "exposed compute", "load stall", "store stall"];
  return [
    ...columns([["kernel", "launches", `at ${megahertz(runHertz)}`, ...kinds], ...firstRows(breakdowns)]),
    "",
    ...columns([["all kernels at", ...PREDICTOR_NAMES], ...times]),
    "",
    "For a governor on this machine:",
    ...Object.entries(settings).map(
      ([name, value]) => `  --set '*.dvfs.${name}=${typeof value === "number" ? rounded(value) : value}'`,
    ),
  ].join("\n");
}

function statesText({ states, switches, haltedShare }: GovernedStates): string {
  const rows = states.map(({ hertz, voltage, share }) => [megahertz(hertz), percent(voltage), percent(share)]);
  const ending = `${switches} changes of state over all SMs; decisions and changes took ${percent(haltedShare)} of the time`;
  return [...columns([["clock", "voltage", "time"], ...rows]), "", ending].join("\n");
}

export function clocksCommand(folder: string, flags: { at?: string[]; json?: boolean }): void {
  const hertz = flags.at?.flatMap((list) => list.split(",")).map(parseHertz);
  const run = readRun(folder);
  const show = (result: object, text: string): void =>
    console.log(flags.json ? [...jsonText(result, 2)].join("").trimEnd() : printable(text));
  if (!isGoverned(run)) {
    const [scaling, settings] = [scaleClocks(run, hertz), governorSettings(run, priceRun(run))];
    show({ ...scaling, settings }, scalingText(scaling, settings));
  } else if (hertz === undefined) {
    const states = governedStates(run);
    show(states, statesText(states));
  } else {
    throw new InputError({
      cause: "the run had a governor, so its counters mix several clocks and predict none",
      remedy: "Run it with dvfs=crisp and no governor.",
    });
  }
}
