import { sum } from "../../../sdl/lists.js";
import type { HistogramValue } from "../../../src/kernel/statistics/statistics.js";
import { formatNumber, words } from "../../results/format.js";
import { declarationsOf, familiesWith, type Run } from "../../results/run.js";
import type { Plot, Point, Section } from "../../results/section.js";
import { choiceOf } from "../../results/tables.js";

const MOST_SIDE_BY_SIDE = 4;
const MOST_HISTOGRAMS = 200;

function isHistogram(value: unknown): value is HistogramValue {
  return Array.isArray((value as HistogramValue | null)?.bins);
}

/** The members of a family have one type, and so the same bins. */
function plotOf(title: string, unit: string, parts: readonly HistogramValue[]): Plot {
  const [{ binStart, binWidth, bins }] = parts;
  const added = (of: (part: HistogramValue) => number): number => sum(parts.map(of));
  const [count, end] = [added((part) => part.count), binStart + binWidth * bins.length];
  const bars: [start: number | string, count: number][] = [
    [`<${formatNumber(binStart)}`, added(({ below }) => below)],
    ...bins.map((_, at): [number, number] => [binStart + at * binWidth, added((part) => part.bins[at])]),
    [`≥${formatNumber(end)}`, added(({ above }) => above)],
  ];
  const shown = bars.slice(bars[0][1] > 0 ? 0 : 1, bars.findLastIndex(([, samples]) => samples > 0) + 1);
  const greatest = parts.reduce((most, { max }) => Math.max(most, max), -Infinity);
  const points = shown.map(([start, samples]): Point => [start, samples / count]);
  return {
    kind: "histogram",
    title,
    note: `${formatNumber(count)} samples in bins of ${formatNumber(binWidth)}; mean ${formatNumber(added((part) => part.sum) / count)}, greatest ${formatNumber(greatest)}.`,
    x: { label: words(unit) },
    y: { label: "Share of samples", unit: "fraction" },
    series: [{ name: "Share of samples", points }],
  };
}

export function histogramsSection(run: Run): Section | undefined {
  const { components, units } = run.stats;
  const names = new Set<string>();
  for (const values of Object.values(components))
    for (const name in values) if (isHistogram(values[name])) names.add(name);
  const plots = [...names].flatMap((name) =>
    familiesWith(run, name).flatMap((family) => {
      const parts = family.paths
        .map((path) => components[path][name])
        .filter(isHistogram)
        .filter(({ count }) => count > 0);
      const unit = declarationsOf(run, family.paths[0])[name]?.unit ?? units[name] ?? "";
      return parts.length > 0 ? [plotOf(`${words(name)} of ${family.name}`, unit, parts)] : [];
    }),
  );
  if (plots.length === 0) return undefined;
  const options = plots.slice(0, MOST_HISTOGRAMS).map((block) => ({ name: block.title, block }));
  return {
    title: plots.every(({ title }) => /latency/i.test(title)) ? "Latency" : "Histograms",
    blocks: plots.length > MOST_SIDE_BY_SIDE ? choiceOf("Histogram", options) : plots,
  };
}
