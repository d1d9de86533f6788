import { groupBy } from "../../sdl/lists.js";
import type { ResultRow } from "../../src/kernel/component.js";
import type { StatDeclarations } from "../../src/kernel/declare/stats.js";
import type { StatValue } from "../../src/kernel/statistics/statistics.js";
import { familyOf, patternOf } from "../../src/run/results/families.js";
import type { ModelDescription } from "../../src/run/results/model-file.js";
import type { RunInfo } from "../../src/run/results/run-file.js";
import type { TimeSeries } from "../../src/run/results/series-file.js";
import type { Stats } from "../../src/run/results/stats-file.js";

/** The files of a finished run. */
export interface Run {
  folder: string;
  stats: Stats;
  info: RunInfo;
  model?: ModelDescription;
  series?: TimeSeries;
}

/** Elements of one type whose names differ only in their numbers. */
export interface Family {
  /** Such as `gpu.sm*:l1d`. */
  name: string;
  type: string;
  paths: string[];
}

export function familiesOf({ info }: Run, paths: readonly string[]): Family[] {
  const typeOf = (path: string): string => info.components[path]?.type ?? "";
  return [...groupBy(paths, (path) => `${typeOf(path)} ${familyOf(path)}`).values()].map((members) => ({
    name: patternOf(members),
    type: typeOf(members[0]),
    paths: members,
  }));
}

/** The elements that have a statistic of this name, in the model's order. */
export function pathsWith({ stats: { components } }: Run, statistic: string): string[] {
  return Object.keys(components).filter((path) => Object.hasOwn(components[path], statistic));
}

export function familiesWith(run: Run, statistic: string): Family[] {
  return familiesOf(run, pathsWith(run, statistic));
}

/** A counter summed over elements or, given `field`, a class of a distribution or a field of an accumulator. */
export function total({ stats }: Run, paths: readonly string[], statistic: string, field?: string): number {
  let sum = 0;
  for (const path of paths) {
    const value: StatValue | undefined = stats.components[path]?.[statistic];
    const part = field === undefined ? value : (value as Record<string, unknown> | undefined)?.[field];
    if (typeof part === "number") sum += part;
  }
  return sum;
}

/** Null where there is nothing to divide by, which tables and charts leave blank. */
export function ratio(numerator: number, denominator: number): number | null {
  return denominator === 0 ? null : numerator / denominator;
}

export function greatestBy<Item>(items: readonly Item[], sizeOf: (item: Item) => number): Item | undefined {
  return items.length === 0 ? undefined : items.reduce((best, item) => (sizeOf(item) > sizeOf(best) ? item : best));
}

export function declarationsOf({ model, info }: Run, path: string): StatDeclarations {
  return model?.types[info.components[path]?.type]?.stats ?? {};
}

/** The period of an element's clock, in picoseconds. */
export function periodOf({ model, info }: Run, path: string): number | undefined {
  const clock = info.components[path]?.params.clock;
  return model && typeof clock === "number" && clock > 0 ? clock * model.tickPicoseconds : undefined;
}

/** The picoseconds that the statistics cover, which leaves out any warm-up. */
export function measuredTime({ stats, series }: Run): number {
  return stats.endTime - (series?.times[0] ?? 0);
}

/** A number of a table's row. Rows leave out what is 0. */
export function amount(row: ResultRow, key: string): number {
  const value = row[key];
  return typeof value === "number" ? value : 0;
}
