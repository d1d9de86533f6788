// An estimate as a terminal shows it.
import { columns } from "../columns.js";
import { type Comparison, type Estimate, isRate } from "./estimate.js";
import type { Row } from "./estimator.js";

const MOST_ROWS = 24;
const MOST_CELL_CHARACTERS = 48;

function cellText(name: string, value: number | string | undefined): string {
  if (typeof value !== "number") {
    const text = value ?? "";
    return text.length > MOST_CELL_CHARACTERS && name === "name" ? `${text.slice(0, MOST_CELL_CHARACTERS - 1)}…` : text;
  }
  if (name === "error") return `${value > 0 ? "+" : ""}${(100 * value).toFixed(1)}%`;
  if (isRate(name)) return `${(100 * value).toFixed(1)}%`;
  if (Number.isInteger(value) || Math.abs(value) >= 1000) return Math.round(value).toLocaleString("en-US");
  return String(Number(value.toPrecision(4)));
}

function tableLines(title: string, rows: readonly Row[]): string[] {
  if (rows.length === 0) return [];
  const shown = rows.slice(0, MOST_ROWS);
  const names = [...new Set(shown.flatMap((row) => Object.keys(row)))];
  const lines = columns([names, ...shown.map((row) => names.map((name) => cellText(name, row[name])))], "  ");
  const more = rows.length > MOST_ROWS ? [`  and ${rows.length - MOST_ROWS} more, which --json gives`] : [];
  return ["", title, ...lines, ...more];
}

export function errorText(figure: string, error: number): string {
  return isRate(figure) ? `${error > 0 ? "+" : ""}${(100 * error).toFixed(1)} points` : cellText("error", error);
}

export function speedUpText({ speedUp, published }: Comparison): string[] {
  if (speedUp === undefined) return [];
  return [`Speed-up, start and profiling included: ${speedUp.toFixed(1)} times. The paper: ${published}.`];
}

function comparisonLines(comparison: Comparison): string[] {
  const { figures, estimateSeconds, simulationSeconds } = comparison;
  const rows = figures.map(({ figure, estimated, simulated, error }) => [
    figure,
    cellText(figure, estimated),
    cellText(figure, simulated),
    errorText(figure, error),
  ]);
  const times = ["processor time", `${estimateSeconds.toFixed(3)} s`, `${simulationSeconds.toFixed(3)} s`];
  return [
    "",
    "Against the simulator",
    ...columns([["", "estimated", "simulated", "error"], ...rows, times], "  "),
    ...speedUpText(comparison),
  ];
}

export function estimateText({ summary, verdict, kernels, tables, comparison }: Estimate): string {
  const lines = [
    ...columns(Object.entries(summary).map(([name, value]) => [name, cellText(name, value)])),
    ...(verdict ? ["", verdict] : []),
    ...tableLines("Kernels", kernels),
    ...Object.values(tables).flatMap(({ title, rows, isDetail }) => (isDetail ? [] : tableLines(title, rows))),
    ...(comparison ? comparisonLines(comparison) : []),
  ];
  return `${lines.join("\n").trimStart()}\n`;
}
