import { columns } from "../columns.js";
import { describeTable, familiesOf, kernelsByName } from "./breakdown.js";
import type { Figures, PowerEstimate } from "./price.js";

const MOST_ROWS = 24;
const PREFIXES: readonly string[] = ["", "m", "u", "n", "p"];

export function rounded(value: number): string {
  return value >= 1000
    ? value.toFixed(0)
    : value < 0.0005
      ? "0"
      : value < 0.1
        ? value.toFixed(3)
        : Number(value.toPrecision(3)).toString();
}

/** Such as `12.3 uJ`. */
export function withPrefix(value: number, unit: string): string {
  const step = value === 0 ? 0 : Math.max(0, Math.min(PREFIXES.length - 1, -Math.floor(Math.log10(value) / 3)));
  return `${rounded(value * 1000 ** step)} ${PREFIXES[step]}${unit}`;
}

export function percent(fraction: number): string {
  return `${(100 * fraction).toFixed(1)}%`;
}

export function firstRows(rows: readonly string[][][]): string[][] {
  const more = rows.length > MOST_ROWS ? [[`and ${rows.length - MOST_ROWS} more`]] : [];
  return [...rows.slice(0, MOST_ROWS).flat(), ...more];
}

function componentLines(estimate: PowerEstimate, withParts: boolean): string[] {
  const hasRun = estimate.seconds > 0;
  const row = (name: string, figures: Figures): string[] => [
    name,
    ...(hasRun ? [withPrefix(figures.joules, "J"), rounded(figures.watts), rounded(figures.dynamicWatts)] : []),
    ...[figures.staticWatts, figures.peakWatts, figures.squareMillimetres].map(rounded),
  ];
  const rows = familiesOf(estimate).map((family) => [
    row(family.members > 1 ? `${family.name} (${family.members})` : family.name, family),
    ...(withParts ? family.parts.map((part) => row(`  ${part.name}`, part)) : []),
  ]);
  const heading = ["", ...(hasRun ? ["energy", "mean W", "dynamic W"] : []), "static W", "peak W", "mm2"];
  return columns([heading, ...firstRows(rows), row("total", estimate)]);
}

function kernelLines(estimate: PowerEstimate): string[] {
  const rows = kernelsByName(estimate).map(({ name, launches, seconds, joules, watts }) => [
    [name, String(launches), withPrefix(seconds, "s"), withPrefix(joules, "J"), rounded(watts)],
  ]);
  return rows.length === 0
    ? []
    : ["", ...columns([["kernel", "launches", "time", "energy", "mean W"], ...firstRows(rows)])];
}

export function estimateText(estimate: PowerEstimate, withParts: boolean): string {
  const { seconds, joules, watts, intervals, peakWatts, squareMillimetres } = estimate;
  const highest =
    intervals.length > 1 ? `, and ${rounded(Math.max(...intervals.map((each) => each.watts)))} W at most` : "";
  const finding =
    seconds > 0
      ? `${withPrefix(joules, "J")} in ${withPrefix(seconds, "s")}: ${rounded(watts)} W on average${highest}`
      : `${rounded(squareMillimetres)} mm2 and ${rounded(peakWatts)} W at the peak`;
  return [
    ...componentLines(estimate, withParts),
    ...kernelLines(estimate),
    "",
    finding,
    `Priced by ${describeTable(estimate)}`,
  ].join("\n");
}
