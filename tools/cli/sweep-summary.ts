// What a sweep prints when it ends.
import { join } from "node:path";
import { jsonText } from "../../src/run/results/json-text.js";
import { columns } from "../columns.js";
import { findBaseline, standings } from "../sweep/baseline.js";
import { measureNames } from "../sweep/csv.js";
import type { SweepRow } from "../sweep/folder.js";
import { type SweepRequest, WORKLOAD } from "../sweep/grid.js";
import { isFinished } from "../sweep/point.js";
import type { SweepState } from "../sweep/sweep.js";
import { printable } from "./messages.js";

const MOST_ROWS_SHOWN = 40;
const MOST_MEASURES_SHOWN = 3;
const MOST_RANKS_SHOWN = 8;

export const isGood = ({ result }: SweepRow): boolean => result !== undefined && isFinished(result);

/** Each setting over all workloads. Empty unless there are both a baseline and workloads. */
function standingLines({ axes, rows }: SweepState, text: string | undefined): string[] {
  const baseline = text === undefined ? undefined : findBaseline(axes, text);
  if (!baseline || baseline.axis === 0 || axes[0].name !== WORKLOAD) return [];
  const table = standings(axes, rows, baseline)
    .slice(0, MOST_ROWS_SHOWN)
    .map(({ values, speedup, ranks }) => [
      ...values,
      speedup?.toFixed(3) ?? "-",
      ranks.slice(0, MOST_RANKS_SHOWN).join(" "),
    ]);
  return [
    "",
    ...columns([[...axes.slice(1).map(({ name }) => name), "geometric mean", "times first, second ..."], ...table]),
  ];
}

export function summarise({ axes, rows }: SweepState, request: SweepRequest, folder: string): string {
  const wanted = request.base.stats ?? [];
  const known = measureNames(rows);
  const varies = (name: string): boolean => rows.some(({ result }) => (result?.measures[name] ?? 0) !== 0);
  const leading = ["cycles", "ipc", "speedup"].filter(varies);
  const usual = leading.length > 0 ? leading : known.filter(varies).slice(0, MOST_MEASURES_SHOWN);
  const measures = [...new Set([...usual, ...wanted.filter((name) => known.includes(name))])];
  const shown = (value: number | undefined): string =>
    value === undefined ? "" : String(Number.isInteger(value) ? value : Number(value.toPrecision(4)));
  const lines = columns([
    [...axes.map(({ name }) => name), ...measures],
    ...rows
      .slice(0, MOST_ROWS_SHOWN)
      .map((row) => [
        ...row.values,
        ...(isGood(row)
          ? measures.map((name) => shown(row.result?.measures[name]))
          : [row.result?.status ?? "pending"]),
      ]),
  ]);
  if (rows.length > MOST_ROWS_SHOWN) lines.push(`and ${rows.length - MOST_ROWS_SHOWN} more`);
  lines.push(...standingLines({ axes, rows }, request.baseline));
  const [good, pending] = [rows.filter(isGood).length, rows.filter(({ result }) => !result).length];
  const failed = rows.length - good - pending;
  const tally = `${good} of ${rows.length} points finished${failed > 0 ? `, ${failed} failed` : ""}`;
  return printable(`${lines.join("\n")}\n\n${tally}; results in ${join(folder, "results.csv")}\n`);
}

export function jsonOf({ axes, rows }: SweepState): string {
  const points = rows.map(({ id, values, result }) => ({
    id,
    values: Object.fromEntries(values.map((value, axis) => [axes[axis].name, value])),
    status: result?.status ?? "pending",
    measures: result?.measures ?? {},
    error: result?.error,
  }));
  return [...jsonText({ format: "tickmesh-sweep-results/1", axes, points }, 2)].join("");
}
