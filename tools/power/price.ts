import { machineOf } from "../../components/power/parts/machine.js";
import { KINDS, type Kind } from "../../components/power/parts/part.js";
import { chooseTable, type TableChoice, type TableSource, tableOf } from "../../components/power/table/table.js";
import { groupBy, sum } from "../../sdl/lists.js";
import type { Model } from "../../src/run/elaborate/model.js";
import type { Run } from "../results/run.js";
import { accountOf, type Item, SECONDS_PER_PICOSECOND } from "./account.js";
import { elementsOfModel } from "./elements.js";
import { intervalsOf, type KernelPower, kernelsOf } from "./timeline.js";

export interface Figures {
  readonly joules: number;
  /** The mean over the run, and its two parts. */
  readonly watts: number;
  readonly dynamicWatts: number;
  readonly staticWatts: number;
  /** With every structure at full use, static power included. */
  readonly peakWatts: number;
  readonly squareMillimetres: number;
}

export interface IntervalPower {
  /** In picoseconds. */
  readonly startTime: number;
  readonly endTime: number;
  readonly watts: number;
  readonly kinds: Partial<Record<Kind, number>>;
}

/** What `tickmesh power --json` prints. */
export interface PowerEstimate extends Figures {
  readonly format: "tickmesh-power/1";
  readonly table: TableSource & { readonly nanometres: number; readonly volts: number };
  /** 0 for a machine that was not run. */
  readonly seconds: number;
  readonly kinds: Partial<Record<Kind, Figures>>;
  readonly components: Record<string, Figures & { readonly parts: Record<string, Figures> }>;
  readonly kernels: readonly KernelPower[];
  readonly intervals: readonly IntervalPower[];
  /** The types of components for which there is no model. */
  readonly unpriced: readonly string[];
}

function figuresOf(items: readonly Item[], seconds: number): Figures {
  const costs = items.flatMap((item) => item.costs);
  const joules = sum(costs.map((cost) => cost.joules));
  const dynamicWatts = seconds === 0 ? 0 : sum(costs.map((cost) => (cost.isStatic ? 0 : cost.joules))) / seconds;
  const nominalStaticWatts = sum(items.map(({ part }) => part.staticWatts));
  const staticWatts =
    seconds === 0 ? nominalStaticWatts : sum(costs.map((cost) => (cost.isStatic ? cost.joules : 0))) / seconds;
  return {
    ...{ joules, watts: dynamicWatts + staticWatts, dynamicWatts, staticWatts },
    peakWatts: nominalStaticWatts + sum(items.map(({ part }) => part.peakDynamicWatts)),
    squareMillimetres: sum(items.map(({ part }) => part.squareMillimetres)),
  };
}

function estimateOf(
  source: TableSource,
  items: readonly Item[],
  seconds: number,
  unpriced: readonly string[],
): PowerEstimate {
  const { nanometres, volts } = tableOf(source).chip;
  const byKind = groupBy(items, ({ part }) => part.kind);
  const components = [...groupBy(items, ({ path }) => path)].map(([path, own]) => {
    const parts = Object.fromEntries(own.map((item) => [item.part.name, figuresOf([item], seconds)]));
    return [path, { ...figuresOf(own, seconds), parts }];
  });
  return {
    ...{ format: "tickmesh-power/1", table: { ...source, nanometres, volts }, seconds, ...figuresOf(items, seconds) },
    kinds: Object.fromEntries(
      KINDS.filter((kind) => byKind.has(kind)).map((kind) => [kind, figuresOf(byKind.get(kind) ?? [], seconds)]),
    ),
    ...{ components: Object.fromEntries(components), kernels: [], intervals: [], unpriced },
  };
}

/** Prices a finished run: what `readRun` gives, or a `simulate`'s results as `{ folder: "", stats, info: run }`. */
export function priceRun(run: Run, choice: TableChoice = {}): PowerEstimate {
  const source = chooseTable(choice, run.info.preset);
  const account = accountOf(run, tableOf(source));
  const seconds = (account.endTime - account.startTime) * SECONDS_PER_PICOSECOND;
  const estimate = estimateOf(source, account.items, seconds, account.unpriced);
  if (seconds === 0) return estimate;
  const intervals = intervalsOf(run, account);
  return {
    ...estimate,
    kernels: kernelsOf(run, intervals),
    intervals: intervals.map(({ startTime, endTime, staticJoules, dynamicJoules }) => {
      const length = (endTime - startTime) * SECONDS_PER_PICOSECOND;
      const wattsOf = (kind: Kind): number => ((staticJoules[kind] ?? 0) + (dynamicJoules[kind] ?? 0)) / length;
      const kinds = Object.fromEntries((Object.keys(estimate.kinds) as Kind[]).map((kind) => [kind, wattsOf(kind)]));
      return { startTime, endTime, watts: sum(Object.values(kinds)), kinds };
    }),
  };
}

/** The area, static power and peak power of a machine, which need no run. */
export function priceModel(model: Model, choice: TableChoice = {}): PowerEstimate {
  const source = chooseTable(choice, model.graph.preset);
  const { parts, unpriced } = machineOf(elementsOfModel(model), tableOf(source), model.timebase.ticksPerSecond);
  const items = [...parts].flatMap(([path, own]) => own.map((part) => ({ path, part, costs: [] })));
  return estimateOf(source, items, 0, unpriced);
}
