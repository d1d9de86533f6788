// What the counters of power.crisp say of a finished run: its time at other clocks, or what its governor did.

import { type Counts, countsOf } from "../../components/power/dvfs/counters.js";
import {
  type Breakdown,
  breakdownOf,
  PREDICTOR_NAMES,
  type PredictorName,
  predictCycles,
} from "../../components/power/dvfs/predictors.js";
import type { PowerState } from "../../components/power/dvfs/states.js";
import { ownerPathOf } from "../../components/power/parts/machine.js";
import { JOULES_PER_PICOJOULE } from "../../components/power/parts/part.js";
import { groupBy, sum } from "../../sdl/lists.js";
import { InputError } from "../../sdl/problems.js";
import { Timebase } from "../../sdl/units.js";
import type { ResultRow } from "../../src/kernel/component.js";
import { type Run, total } from "../results/run.js";
import { SECONDS_PER_PICOSECOND } from "./account.js";
import type { PowerEstimate } from "./price.js";

export type Predictions = Record<PredictorName, number[]>;

export interface KernelScaling {
  readonly name: string;
  readonly launches: number;
  readonly seconds: number;
  /** As shares of the SMs' cycles. */
  readonly breakdown: Breakdown;
  /** By predictor, and then by place in `hertz`. */
  readonly predictedSeconds: Predictions;
}

/** The parameters of power.crisp that describe the machine, as this run had it. */
export interface GovernorSettings {
  readonly baseTable: string;
  readonly otherStaticRatio: number;
  readonly missPicojoules: number;
}

export interface ClockScaling {
  readonly format: "tickmesh-clocks/1";
  readonly runHertz: number;
  readonly hertz: readonly number[];
  /** All kernels end to end. */
  readonly total: KernelScaling;
  readonly kernels: readonly KernelScaling[];
}

export interface GovernedStates {
  readonly format: "tickmesh-states/1";
  readonly switches: number;
  /** Of the SMs' time. */
  readonly haltedShare: number;
  readonly states: readonly (PowerState & { readonly hertz: number; readonly share: number })[];
}

/** The launches of one place in a trace. */
interface Launch {
  readonly name: string;
  readonly repeats: number;
  readonly seconds: number;
  /** What the dispatcher waited, which the SMs' clock does not change. */
  readonly fixedSeconds: number;
  /** Of each SM that had a block. */
  readonly sms: readonly Counts[];
}

export function crispPaths({ info }: Run): string[] {
  return Object.keys(info.components).filter((path) => info.components[path].type === "power.crisp");
}

export function isGoverned(run: Run): boolean {
  return crispPaths(run).some((path) => Object.hasOwn(run.info.components, `${path}:governor`));
}

function ticksPerSecond({ info }: Run): number {
  return new Timebase(info.options.timebase).ticksPerSecond;
}

export function smHertz(run: Run, crisp: string): number {
  return ticksPerSecond(run) / Number(run.info.components[ownerPathOf(crisp)]?.params.clock);
}

function launchesOf(run: Run): Launch[] {
  const { stats, info } = run;
  const keyOf = ({ application, launch }: ResultRow): string => `${application} ${launch}`;
  const rows = groupBy(stats.kernels, keyOf);
  const dispatchers = Object.values(info.components).filter(({ type }) => type === "gpu.Dispatcher");
  return [...groupBy(stats.tables?.clockCounts ?? [], keyOf)].flatMap(([key, counted]) => {
    const own = rows.get(key);
    // The run stopped before this kernel ended.
    if (own === undefined) return [];
    const [{ name, application }] = own;
    const seconds =
      SECONDS_PER_PICOSECOND * sum(own.map(({ startTime, endTime }) => Number(endTime) - Number(startTime)));
    const { launchLatency = 0 } = dispatchers.find(({ params }) => params.application === application)?.params ?? {};
    const fixedSeconds = Math.min(seconds, (own.length * Number(launchLatency)) / ticksPerSecond(run));
    const sms = counted.map((row) => countsOf((count) => Number(row[count])));
    return [{ name: String(name), repeats: own.length, seconds, fixedSeconds, sms }];
  });
}

/** A launch ends with its slowest SM, which need not be the same one at another clock. */
function predictSeconds({ seconds, fixedSeconds, sms }: Launch, predictor: PredictorName, slowdown: number): number {
  const longest = (cyclesOf: (counts: Counts) => number): number => Math.max(...sms.map(cyclesOf));
  const stretch = longest((counts) => predictCycles(predictor, counts, slowdown)) / longest(({ cycles }) => cycles);
  return fixedSeconds + (seconds - fixedSeconds) * stretch;
}

function scalingOf(name: string, launches: readonly Launch[], slowdowns: readonly number[]): KernelScaling {
  const secondsBy = (predictor: PredictorName, slowdown: number): number =>
    sum(launches.map((launch) => predictSeconds(launch, predictor, slowdown)));
  const counts = countsOf((count) => sum(launches.flatMap(({ sms }) => sms.map((each) => each[count]))));
  const cycles = Object.entries(breakdownOf(counts, counts.pathCycles));
  return {
    ...{
      name,
      launches: sum(launches.map(({ repeats }) => repeats)),
      seconds: sum(launches.map(({ seconds }) => seconds)),
    },
    breakdown: Object.fromEntries(cycles.map(([kind, each]) => [kind, each / counts.cycles])) as Record<
      keyof Breakdown,
      number
    >,
    predictedSeconds: Object.fromEntries(
      PREDICTOR_NAMES.map((predictor) => [predictor, slowdowns.map((slowdown) => secondsBy(predictor, slowdown))]),
    ) as Predictions,
  };
}

/** For a run with no governor. Without `hertz` it takes the clocks of the states. */
export function scaleClocks(run: Run, hertz?: readonly number[]): ClockScaling {
  const [crisp] = crispPaths(run);
  const launches = launchesOf(run);
  if (crisp === undefined) {
    throw new InputError({
      cause: `the run in "${run.folder}" has no counters of CRISP`,
      remedy: "Run a GPU with --set '*.dvfs=crisp'.",
    });
  }
  if (launches.length === 0)
    throw new InputError({ cause: `no kernel ended in the run in "${run.folder}"`, remedy: "Let it run for longer." });
  const runHertz = smHertz(run, crisp);
  const clocks =
    hertz ?? (run.info.components[crisp].params.states as PowerState[]).map(({ speed }) => speed * runHertz);
  const slowdowns = clocks.map((each) => runHertz / each);
  return {
    ...{ format: "tickmesh-clocks/1", runHertz, hertz: clocks, total: scalingOf("all", launches, slowdowns) },
    kernels: [...groupBy(launches, ({ name }) => name)].map(([name, own]) => scalingOf(name, own, slowdowns)),
  };
}

export function governedStates(run: Run): GovernedStates {
  const paths = crispPaths(run);
  const picoseconds = total(run, paths, "picoseconds") || 1;
  const states = (run.stats.tables?.clockStates ?? []).map((row) => {
    const [speed, voltage] = [Number(row.speed), Number(row.voltage)];
    return { speed, voltage, hertz: speed * smHertz(run, paths[0]), share: Number(row.picoseconds) / picoseconds };
  });
  const haltedShare = total(run, paths, "haltedPicoseconds") / picoseconds;
  return { format: "tickmesh-states/1", switches: total(run, paths, "switches"), haltedShare, states };
}

/** A governor counts the L1s as outside its SM. */
export function governorSettings(
  run: Run,
  { table, kinds, staticWatts, dynamicWatts, seconds }: PowerEstimate,
): GovernorSettings {
  const [sm, cpu] = [kinds.sm, kinds.cpu];
  const otherJoules = (dynamicWatts - (sm?.dynamicWatts ?? 0) - (cpu?.dynamicWatts ?? 0)) * seconds;
  return {
    baseTable: table.base,
    otherStaticRatio: sm?.staticWatts ? staticWatts / sm.staticWatts - 1 : 0,
    missPicojoules: otherJoules / JOULES_PER_PICOJOULE / Math.max(1, total(run, crispPaths(run), "missedLines")),
  };
}
