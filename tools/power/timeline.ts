// A run's energy by interval of its time series, and from those by kernel.

import type { Kind } from "../../components/power/parts/part.js";
import { sum } from "../../sdl/lists.js";
import type { SeriesGroup } from "../../src/run/results/series-file.js";
import type { Run } from "../results/run.js";
import { type Account, SECONDS_PER_PICOSECOND } from "./account.js";

export interface Interval {
  /** In picoseconds. */
  readonly startTime: number;
  readonly endTime: number;
  readonly staticJoules: Partial<Record<Kind, number>>;
  readonly dynamicJoules: Partial<Record<Kind, number>>;
}

export interface KernelPower {
  readonly name: string;
  readonly application: number;
  readonly launch: number;
  readonly seconds: number;
  readonly joules: number;
  readonly dynamicJoules: number;
  readonly watts: number;
}

interface Span {
  readonly start: number;
  readonly end: number;
}

/** Each cost is spread as its statistic was. Without a time series the run is one interval. */
export function intervalsOf({ series }: Run, { startTime, endTime, items }: Account): Interval[] {
  const times = series !== undefined && series.times.length > 1 ? series.times : [startTime, endTime];
  const intervals = times
    .slice(1)
    .map((end, at): Interval => ({ startTime: times[at], endTime: end, staticJoules: {}, dynamicJoules: {} }));
  const durations = intervals.map((interval) => interval.endTime - interval.startTime);
  const groups = new Map(
    series?.groups.flatMap((group) => group.members.map((path): [string, SeriesGroup] => [path, group])),
  );
  for (const { part, costs } of items) {
    for (const { joules, isStatic, follows } of costs.filter((cost) => cost.joules > 0)) {
      const counts = follows && groups.get(follows.path)?.counts[follows.statistic];
      const shape = counts?.length === intervals.length ? counts : durations;
      const perCount = joules / (sum(shape) || 1);
      intervals.forEach((interval, at) => {
        const kinds = isStatic ? interval.staticJoules : interval.dynamicJoules;
        kinds[part.kind] = (kinds[part.kind] ?? 0) + shape[at] * perCount;
      });
    }
  }
  return intervals;
}

function overlap(a: Span, b: Span): number {
  return Math.max(0, Math.min(a.end, b.end) - Math.max(a.start, b.start));
}

function endToEnd(lengths: readonly number[]): Span[] {
  let end = 0;
  return lengths.map((length) => {
    end += length;
    return { start: end - length, end };
  });
}

/**
 * For each interval, the instructions that each kernel issued in it. Kernels that run one after another use up the
 * series' instructions in order, which is exact. Others are taken to issue evenly.
 */
function issuesOf(
  { stats, series }: Run,
  kernels: readonly Span[],
  intervals: readonly Span[],
): (at: number) => number[] {
  const issued = stats.kernels.map(({ instructions }) => Number(instructions));
  const sms = series?.groups.filter(({ type }) => type === "gpu.SM") ?? [];
  const byInterval = intervals.map((_, at) => sum(sms.map(({ counts }) => counts.instructions?.[at] ?? 0)));
  const areInTurn = kernels.every(({ start }, at) => at === 0 || start >= kernels[at - 1].end);
  if (areInTurn && intervals[0].start === 0 && sum(byInterval) >= sum(issued)) {
    const [ofKernels, ofIntervals] = [endToEnd(issued), endToEnd(byInterval)];
    return (at) => ofKernels.map((kernel) => overlap(kernel, ofIntervals[at]));
  }
  return (at) =>
    kernels.map((kernel, k) => (issued[k] * overlap(kernel, intervals[at])) / (kernel.end - kernel.start || 1));
}

function withoutCpu(kinds: Interval["staticJoules"]): number {
  return sum(Object.values(kinds)) - (kinds.cpu ?? 0);
}

/** Kernels share an interval's static energy by their time in it, and its dynamic energy by their instructions. */
export function kernelsOf(run: Run, intervals: readonly Interval[]): KernelPower[] {
  const rows = run.stats.kernels;
  const kernels = rows.map((row) => ({ start: Number(row.startTime), end: Number(row.endTime) }));
  const spans = intervals.map(({ startTime, endTime }) => ({ start: startTime, end: endTime }));
  const issuesIn = issuesOf(run, kernels, spans);
  const totals = rows.map(() => ({ picoseconds: 0, staticJoules: 0, dynamicJoules: 0 }));
  spans.forEach((span, at) => {
    const times = kernels.map((kernel) => overlap(kernel, span));
    const covered = sum(times);
    if (covered === 0) return;
    const share = Math.min(1, covered / (span.end - span.start));
    const issues = issuesIn(at);
    const weights = sum(issues) > 0 ? issues : times;
    const staticEach = (share * withoutCpu(intervals[at].staticJoules)) / covered;
    const dynamicEach = (share * withoutCpu(intervals[at].dynamicJoules)) / sum(weights);
    totals.forEach((total, k) => {
      total.picoseconds += times[k];
      total.staticJoules += staticEach * times[k];
      total.dynamicJoules += dynamicEach * weights[k];
    });
  });
  return rows.flatMap(({ name, application, launch }, k) => {
    const { picoseconds, staticJoules, dynamicJoules } = totals[k];
    // It ended within the warm-up.
    if (!(picoseconds > 0)) return [];
    const [seconds, joules] = [picoseconds * SECONDS_PER_PICOSECOND, staticJoules + dynamicJoules];
    const labels = { name: String(name), application: Number(application), launch: Number(launch) };
    return [{ ...labels, seconds, joules, dynamicJoules, watts: joules / seconds }];
  });
}
