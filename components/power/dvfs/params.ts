import { param, type StatHandles, type SummedTable, stat } from "../../../src/index.js";
import { DEFAULT_TABLE, NAMED_TABLES } from "../table/named.js";
import { ACTIVITY_NAMES } from "./activity.js";
import { COUNT_MEANINGS, COUNT_NAMES, type CountName, countsOf } from "./counters.js";
import { DYNAMIC_ENERGY_RULES } from "./forecast.js";
import { PREDICTOR_NAMES } from "./predictors.js";
import { STATES_PARAM } from "./states.js";

export const CRISP_PARAMS = {
  states: STATES_PARAM,
  interval: param.time("10us", "How long the SM runs between decisions"),
  domain: param.choice(
    "shared",
    "Whether the SMs of a dispatcher decide alike, from the sum of their counters, or each for itself",
    ["shared", "own"],
  ),
  transitionTime: param.time("100ns", "How long the SM halts for a change of state"),
  decisionCycles: param.integer(109, "How long it halts for every decision, in cycles of its own clock", {
    max: 1_000_000,
  }),
  predictor: param.choice("crisp", "Predicts the time in other states", PREDICTOR_NAMES),
  dynamicEnergy: param.choice(
    "work",
    "Predicts dynamic energy by V², as for a fixed amount of work, or by V²f, as the paper prints it",
    DYNAMIC_ENERGY_RULES,
  ),
  baseTable: param.choice(DEFAULT_TABLE, "The power table by which it predicts energy", Object.keys(NAMED_TABLES)),
  table: param.path("", "A file of changes to that table"),
  otherStaticRatio: param.number(0.5, "The static power of the rest of the machine, as a multiple of the SMs'"),
  missPicojoules: param.number(
    15_000,
    "What the rest of the machine spends on a line that an L1 passes on, DRAM included",
  ),
} as const;

const COUNT_STATS = Object.fromEntries(
  COUNT_NAMES.map((name) => [name, stat.counter(/cycles$/i.test(name) ? "cycles" : "misses", COUNT_MEANINGS[name])]),
) as Record<CountName, ReturnType<typeof stat.counter>>;

export const CRISP_STATS = {
  ...COUNT_STATS,
  missedLines: stat.counter("lines", "Loads and stores that the data caches passed on or merged"),
  decisions: stat.counter("decisions", "Times that the governor was asked"),
  switches: stat.counter("switches", "Changes of state", { headline: true }),
  haltedPicoseconds: stat.counter("ps", "Time for which decisions and changes halted the SM"),
  picoseconds: stat.counter("ps", "Time under a governor"),
  speedPicoseconds: stat.counter("ps", "That time, weighted by the clock as a share of the SM's own"),
  meanSpeed: stat.ratio("fraction", "The mean clock, as such a share", "speedPicoseconds", "picoseconds", {
    headline: true,
  }),
  scaledPicoseconds: stat.counter("ps", "That time, weighted by the voltage, as leakage is"),
  scaledCounts: stat.distribution(
    "events",
    "The SM's counts under a governor, each weighted by the square of the voltage, as dynamic energy is",
    ACTIVITY_NAMES,
  ),
};

export type CrispStats = StatHandles<typeof CRISP_STATS>;

/** Takes `Counts` under the key `{application, launch, kernel, sm}`. */
export const COUNTS_TABLE: SummedTable = {
  name: "clockCounts",
  finish: (rows) => ({ clockCounts: rows.map(({ key, counts }) => ({ ...key, ...countsOf((_, at) => counts[at]) })) }),
};

/** Takes picoseconds under the key `{speed, voltage}`. */
export const STATES_TABLE: SummedTable = {
  name: "clockStates",
  finish: (rows) => ({ clockStates: rows.map(({ key, counts: [picoseconds] }) => ({ ...key, picoseconds })) }),
};
