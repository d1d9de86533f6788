import { groupBy, sum } from "../../../sdl/lists.js";
import { familyOf, patternOf } from "../../../src/run/results/families.js";
import type { SeriesGroup } from "../../../src/run/results/series-file.js";
import { declarationsOf, periodOf, type Run } from "../../results/run.js";
import type { Axis, Plot, Point, Section } from "../../results/section.js";
import { choiceOf } from "../../results/tables.js";
import { causeOf, inStackOrder } from "../causes.js";
import { cpusOf, memoriesOf, smsOf } from "../hardware.js";

const MOST_LINES = 8;
const MOST_COUNTERS = 120;
const TIME: Axis = { label: "Simulated time", unit: "ps" };

/** Adds up the groups of each family. */
function byFamily(groups: readonly SeriesGroup[]): SeriesGroup[] {
  return [...groupBy(groups, ({ type, members }) => `${type} ${familyOf(members[0])}`).values()].map((parts) => {
    if (parts.length === 1) return parts[0];
    const members = parts.flatMap((part) => part.members);
    const counts = new Map<string, number[]>();
    for (const [name, gains] of parts.flatMap((part) => Object.entries(part.counts)))
      counts.set(name, counts.get(name)?.map((soFar, at) => soFar + gains[at]) ?? gains);
    return { name: patternOf(members), type: parts[0].type, members, counts: Object.fromEntries(counts) };
  });
}

/** Whether it counted in so few intervals that its plot would be bare. */
function isRare(gains: readonly number[]): boolean {
  return gains.filter(Boolean).length < gains.length / 2;
}

class Intervals {
  constructor(private readonly times: readonly number[]) {}

  /** `valueIn` gets an interval's number and its picoseconds. The last point only ends the last step. */
  points(valueIn: (interval: number, picoseconds: number) => number): Point[] {
    const { times } = this;
    return times.map((time, at) => {
      const interval = Math.min(at, times.length - 2);
      return [time, Number((valueIn(interval, times[interval + 1] - times[interval]) || 0).toPrecision(4))];
    });
  }

  rate({ counts }: SeriesGroup, names: readonly string[], scale: number): Point[] {
    return this.points((at, picoseconds) => (scale * sum(names.map((name) => counts[name]?.[at] ?? 0))) / picoseconds);
  }
}

function stallsPlot(intervals: Intervals, sms: readonly SeriesGroup[]): Plot {
  const prefix = "stalls.";
  const keys = sms.flatMap(({ counts }) => Object.keys(counts).filter((name) => name.startsWith(prefix)));
  const names = inStackOrder(new Set(keys.map((key) => key.slice(prefix.length))));
  const cycles = (name: string, at: number): number => sum(sms.map(({ counts }) => counts[prefix + name]?.[at] ?? 0));
  return {
    kind: "area",
    title: "SM stalls",
    x: TIME,
    y: { label: "Share of cycles", unit: "fraction" },
    series: names.map((name) => ({
      name: causeOf(name).label,
      colour: causeOf(name).colour,
      points: intervals.points((at) => cycles(name, at) / sum(names.map((each) => cycles(each, at)))),
    })),
  };
}

export function overTimeSection(run: Run): Section | undefined {
  const { series } = run;
  if (!series || series.times.length < 3) return undefined;
  const intervals = new Intervals(series.times);
  const among = (paths: readonly string[]): SeriesGroup[] => {
    const wanted = new Set(paths);
    return series.groups.filter(({ members }) => members.some((path) => wanted.has(path)));
  };
  const [cpus, sms, families] = [among(cpusOf(run)), byFamily(among(smsOf(run))), byFamily(series.groups)];
  const steps = (title: string, y: Axis, lines: Plot["series"]): Plot => ({
    kind: "steps",
    title,
    x: TIME,
    y,
    series: lines,
  });
  const ipc = [...(cpus.length > MOST_LINES ? byFamily(cpus) : cpus), ...sms]
    .slice(0, 2 * MOST_LINES)
    .flatMap((group) => {
      const period = periodOf(run, group.members[0]);
      return period
        ? { name: group.name, points: intervals.rate(group, ["instructions"], period / group.members.length) }
        : [];
    });
  const traffic = ({ counts }: SeriesGroup): number =>
    sum([...(counts.bytesRead ?? []), ...(counts.bytesWritten ?? [])]);
  const firstLevels = families.filter((group) => traffic(group) > 0 && group.name.endsWith(":l1d"));
  const bandwidth = [
    ...byFamily(among(memoriesOf(run)))
      .filter(({ counts }) => counts.bytes)
      .map((group) => ({ name: group.name, points: intervals.rate(group, ["bytes"], 1e12) })),
    ...firstLevels.map((group) => ({
      name: `Below ${group.name}`,
      points: intervals.rate(group, ["bytesRead", "bytesWritten"], 1e12),
    })),
  ].slice(0, MOST_LINES);
  const plots = [
    steps("IPC", { label: "Instructions per cycle of a core" }, ipc),
    steps("Bandwidth", { label: "Bandwidth", unit: "bytes/s" }, bandwidth),
    stallsPlot(intervals, sms),
  ].filter((plot) => plot.series.length > 0);
  const counters = families
    .flatMap((group) => Object.keys(group.counts).flatMap((name) => (name.includes(".") ? [] : { group, name })))
    .sort((a, b) => Number(isRare(a.group.counts[a.name])) - Number(isRare(b.group.counts[b.name])))
    .slice(0, MOST_COUNTERS)
    .map(({ group, name }) => {
      const unit = declarationsOf(run, group.members[0])[name]?.unit ?? "count";
      const block = steps(`Rate of ${name}`, { label: `${unit} per µs` }, [
        { name, points: intervals.rate(group, [name], 1e6) },
      ]);
      return { name: `${group.name} ${name}`, block };
    });
  const blocks = [...plots, ...choiceOf("Counter", counters)];
  return blocks.length > 0 ? { title: "Over time", blocks } : undefined;
}
