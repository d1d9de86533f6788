import { groupBy, sum } from "../../sdl/lists.js";
import { counted, formatNumber, percent, withUnit } from "../results/format.js";
import { greatestBy, ratio } from "../results/run.js";
import type { Axis, Block, Heat, Plot, Point } from "../results/section.js";
import { choiceOf, tableOf } from "../results/tables.js";
import { measureNames } from "../sweep/csv.js";
import type { SweepPlan, SweepRow } from "../sweep/folder.js";
import type { Axis as SweepAxis } from "../sweep/grid.js";
import { isFinished } from "../sweep/point.js";
import { LEVEL } from "./compare.js";
import type { View } from "./content.js";

const MOST_LINES = 12;
const MOST_MEASURES = 60;
const PACE = "time for an instruction";

type Sweep = SweepPlan & { rows: SweepRow[] };

interface Measure extends Axis {
  of(row: SweepRow): number | null;
}

/** Their geometric mean, as is usual over workloads, unless one is 0 or less. */
function meanOf(values: (number | null)[]): number | null {
  const known = values.filter((value) => value !== null);
  if (known.length < 2) return known[0] ?? null;
  return known.every((value) => value > 0)
    ? Math.exp(sum(known.map(Math.log)) / known.length)
    : sum(known) / known.length;
}

/** Whether the values are spaced more evenly on a logarithmic axis. */
function growsByFactors(amounts: readonly number[]): boolean {
  const sorted = amounts.toSorted((a, b) => a - b);
  const [least, middle, most] = [sorted[0], sorted[(sorted.length - 1) >> 1], sorted[sorted.length - 1]];
  return sorted.length > 2 && least > 0 && most >= 8 * least && middle < (least + most) / 3;
}

function linesAgainst({ axes, rows }: Sweep, across: number, measure: Measure): Plot {
  const { name, values, amounts, unit } = axes[across];
  const others = axes.flatMap((axis, at) => (at !== across && axis.values.length > 1 ? [at] : []));
  const labelOf = (row: SweepRow, at: number): string =>
    axes[at].amounts ? `${axes[at].name}=${row.values[at]}` : row.values[at];
  const lines = groupBy(rows, (row) => others.map((at) => labelOf(row, at)).join(", "));
  const isAveraged = lines.size > MOST_LINES;
  const series = [...(isAveraged ? new Map([["", rows]]) : lines)].map(([label, members]) => {
    const byValue = groupBy(members, (row) => row.values[across]);
    const points = values.map(
      (value, at): Point => [amounts?.[at] ?? value, meanOf((byValue.get(value) ?? []).map(measure.of))],
    );
    return {
      name: label || measure.label,
      points: amounts ? points.sort(([a], [b]) => Number(a) - Number(b)) : points,
    };
  });
  return {
    kind: amounts ? "line" : "histogram",
    title: `${measure.label} against ${name}`,
    note: isAveraged ? "The geometric mean over the other parameters." : undefined,
    x: { label: name, unit, log: amounts && growsByFactors(amounts) },
    y: { label: measure.label, unit: measure.unit },
    series,
  };
}

function heatOver({ axes, rows }: Sweep, [across, down]: number[], measure: Measure): Heat {
  const cells = groupBy(rows, ({ values }) => JSON.stringify([values[across], values[down]]));
  const [x, y]: SweepAxis[] = [axes[across], axes[down]];
  return {
    kind: "heat",
    title: `${measure.label} over both`,
    x: { label: x.name },
    y: { label: y.name },
    value: { label: measure.label, unit: measure.unit },
    columns: x.values,
    rows: y.values,
    cells: y.values.map((row) =>
      x.values.map((column) => meanOf((cells.get(JSON.stringify([column, row])) ?? []).map(measure.of))),
    ),
  };
}

/** What settings are ranked by. Points that a stop time ended have not done the same work, so then it is their pace. */
function costOf({ rows }: Sweep, measures: readonly Measure[]): Measure | undefined {
  const time = measures.find(({ label }) => label === "Simulated time" || label === "cycles");
  if (!time || rows.every(({ result }) => result?.status !== "stopped")) return time;
  const of = (row: SweepRow): number | null => ratio(time.of(row) ?? 0, row.result?.measures.instructions ?? 0);
  return { label: PACE, unit: time.unit, of };
}

/** Workloads differ in length, so settings are ranked by their mean over all of them. */
function verdict({ axes, rows }: Sweep, cost: Measure | undefined): string | undefined {
  const varied = axes.flatMap(({ name, values }, at) => (name !== "workload" && values.length > 1 ? [at] : []));
  const settings = [...groupBy(rows, ({ values }) => varied.map((at) => `${axes[at].name}=${values[at]}`).join(", "))]
    .filter(([, members]) => cost && members.every((row) => cost.of(row) !== null))
    .map(([name, members]) => ({ name, cost: meanOf(members.map((row) => cost?.of(row) ?? null)) ?? 0 }));
  const [best, worst] = [-1, 1].map((sign) => greatestBy(settings, (setting) => sign * setting.cost));
  if (!cost || !best || !worst || settings.length < 2 || best.cost <= 0) return undefined;
  const isPace = cost.label === PACE;
  if (best.cost === worst.cost)
    return `Every setting takes the same ${isPace ? PACE : "time"}: ${withUnit(best.cost, cost.unit ?? "cycles")}.`;
  const gain = worst.cost / best.cost - 1;
  const lead = gain < LEVEL ? `only ${percent(gain)} faster than` : `${formatNumber(1 + gain, "times")} as fast as`;
  const mean = axes.some(({ name, values }) => name === "workload" && values.length > 1)
    ? ", in the geometric mean over the workloads"
    : "";
  return `The fastest setting is ${best.name}: ${lead} the slowest, ${worst.name}${mean}${isPace ? ", by instructions per simulated second" : ""}.`;
}

/** `units` are those of the statistics, by name. */
export function sweepView(name: string, sweep: Sweep, units: Readonly<Record<string, string>>): View {
  const { axes, rows } = sweep;
  const measures = measureNames(rows).map(
    (key): Measure => ({
      label: key === "endTime" ? "Simulated time" : key,
      unit:
        key === "endTime"
          ? "ps"
          : key
              .split(".")
              .map((part) => (Object.hasOwn(units, part) ? units[part] : undefined))
              .findLast(Boolean),
      of: ({ result }) => (result && isFinished(result) ? (result.measures[key] ?? null) : null),
    }),
  );
  const varies = (measure: Measure): boolean =>
    new Set(rows.map(measure.of).filter((value) => value !== null)).size > 1;
  const asked = sweep.request.base.stats ?? [];
  const interestOf = (measure: Measure): number => 2 * Number(asked.includes(measure.label)) + Number(varies(measure));
  const plotted = measures.toSorted((a, b) => interestOf(b) - interestOf(a)).slice(0, MOST_MEASURES);
  const choice = (draw: (measure: Measure) => Block): Block[] =>
    choiceOf(
      "Measure",
      plotted.map((measure) => ({ name: measure.label, block: draw(measure) })),
    );
  const varied = axes.flatMap(({ values }, at) => (values.length > 1 ? [at] : []));
  const plots = varied
    .toSorted((a, b) => Number(axes[a].name === "workload") - Number(axes[b].name === "workload"))
    .flatMap((across) => choice((measure) => linesAgainst(sweep, across, measure)));
  if (varied.length === 2) plots.push(...choice((measure) => heatOver(sweep, varied, measure)));
  const finished = rows.filter(({ result }) => result && isFinished(result)).length;
  const table = tableOf("Every point", rows, [
    ...axes.map((axis, at) => ({ label: axis.name, of: ({ values }: SweepRow) => values[at] })),
    { label: "Status", of: ({ result }) => result?.status ?? "pending" },
    ...measures,
    { label: "Error", of: ({ result }) => result?.error },
    { label: "Folder", style: "code", of: ({ id }) => `points/${id}` },
  ]);
  return {
    name,
    about: `A sweep of ${sweep.request.base.config} · ${counted(rows.length, "point")}`,
    warning:
      finished < rows.length
        ? `${counted(rows.length - finished, "point")} failed or did not run. The plots leave them out.`
        : undefined,
    finding: verdict(sweep, costOf(sweep, measures)) ?? `${finished} of ${counted(rows.length, "point")} finished.`,
    evidence: [],
    headline: [],
    sections: [...(plots.length > 0 ? [{ title: "Plots", blocks: plots }] : []), { title: "Points", blocks: [table] }],
  };
}
