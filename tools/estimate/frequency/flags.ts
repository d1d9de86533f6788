import { STATES_PARAM } from "../../../components/power/dvfs/states.js";
import { InputError, type ParamDeclaration, type ParamValues, param } from "../../../src/index.js";
import { optional } from "../estimator.js";
import type { Clocks } from "./equations.js";
import { GOALS } from "./scaling.js";

const MOST_CLOCKS = 256;
const MOST_MEGAHERTZ = 100_000;

function megahertzIn(text: string): number {
  const [, digits, unit = "m"] = /^([\d.]+)(?:([mg])hz)?$/i.exec(text) ?? [];
  const megahertz = Number((Number(digits) * (unit.toLowerCase() === "g" ? 1000 : 1)).toPrecision(12));
  if (megahertz >= 1 && megahertz <= MOST_MEGAHERTZ) return megahertz;
  throw new InputError({
    cause: `"${text}" is not a clock from 1 to ${MOST_MEGAHERTZ} MHz`,
    remedy: "Write it like 700, 700MHz or 1.2GHz.",
  });
}

function rangeIn(text: string): number[] {
  const parts = text.split(":").map(megahertzIn);
  if (parts.length === 1) return parts;
  const [first, last, step] = parts;
  if (parts.length !== 3 || last < first)
    throw new InputError({ cause: `"${text}" is not FIRST:LAST:STEP`, remedy: "Write it like 400:1000:100." });
  return Array.from({ length: Math.floor((last - first) / step + 1e-9) + 1 }, (_, at) => first + at * step);
}

function compact(text: string): string {
  return text.replace(/\s*([:/])\s*/g, "$1").replace(/\s+(?=[mg]hz)/gi, "");
}

function clocksFlag(doc: string): ParamDeclaration<number[] | undefined, string> {
  return optional(
    param.custom("list", null, doc, (text) => {
      const clocks = new Set(
        compact(text)
          .split(/[\s,;]+/)
          .filter(Boolean)
          .flatMap(rangeIn),
      );
      if (clocks.size > 0 && clocks.size <= MOST_CLOCKS) return [...clocks].sort((a, b) => a - b);
      throw new InputError({ cause: `there are ${clocks.size} clocks`, remedy: `Give 1 to ${MOST_CLOCKS}.` });
    }),
  );
}

function pairIn(text: string): Clocks {
  const parts = compact(text).split(/[/,]\s*/);
  if (parts.length === 2) return { coreMegahertz: megahertzIn(parts[0]), memoryMegahertz: megahertzIn(parts[1]) };
  throw new InputError({ cause: `"${text}" is not CORE/MEMORY`, remedy: "Write it like 700/700, in MHz." });
}

export const FLAGS = {
  counters: optional(
    param.path(null, "a profiler's CSV, in place of a trace; --trace takes one that ends in .csv too"),
  ),
  kernel: optional(param.text(null, "only the kernels of this name")),
  coreClocks: clocksFlag(
    "core clocks in MHz, such as 700,900 or 400:1000:100; else the CSV's, or 40% to 100% of the profile's",
  ),
  memoryClocks: clocksFlag("memory clocks, likewise"),
  profiledAt: optional(param.custom("pair", null, "the CSV's clocks, such as 700/700; else its middle pair", pairIn)),
  ratedMemory: optional(
    param.custom("clock", null, "what the CSV calls the configuration's memory clock, in MHz", (text) =>
      megahertzIn(compact(text)),
    ),
  ),
  simulate: param.boolean(false, "simulate the trace once, as the profile's measurement of time and power"),
  anchor: param.boolean(true, "scaling time and power to match those measured with the profile"),
  outer: optional(
    param.number(null, "a thread's outer iterations, to use the paper's six cases", { min: 1, max: 1e12 }),
  ),
  inner: param.number(1, "with --outer: its shared-memory accesses in each of them", { min: 1, max: 1e12 }),
  goal: param.choice("energy", "what the best pair has least of", GOALS),
  maxSlowdown: optional(
    param.number(null, "how much longer than the fastest the best pair may take, as a fraction", { max: 1 }),
  ),
  states: { ...STATES_PARAM, doc: "the core's voltage by its clock, as SPEED:VOLTAGE in shares of the rated" },
  table: optional(param.text(null, "a power table's name or file, as from tickmesh power calibrate")),
} as const;

export type Flags = ParamValues<typeof FLAGS>;
