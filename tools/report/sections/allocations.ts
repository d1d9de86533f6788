import { sum } from "../../../sdl/lists.js";
import type { ResultRow } from "../../../src/kernel/component.js";
import { amount, type Run, ratio } from "../../results/run.js";
import type { Block, Section } from "../../results/section.js";
import { type Source, tableOf } from "../../results/tables.js";
import { profileRows } from "../hardware.js";

const MOST_BARS = 8;

const LEVELS: readonly [key: string, label: string, colour: string][] = [
  ["l1", "L1", "#2fa47c"],
  ["l1Coalescing", "Joined a miss", "#38accb"],
  ["l2", "L2", "#ec8533"],
  ["remoteL1", "Another L1", "#8d68cd"],
  ["mainMemory", "Main memory", "#d9506b"],
];

function routineOf(row: ResultRow): string {
  return String(row.kernel ?? [`application ${amount(row, "application")}`, row.function ?? []].flat().join(": "));
}

/** None if all rows are of one kernel or function. */
export function kernelColumn(rows: readonly ResultRow[]): Source<ResultRow>[] {
  return rows.some((row) => routineOf(row) !== routineOf(rows[0])) ? [{ label: "In", of: routineOf }] : [];
}

export function stallShareColumn(rows: readonly ResultRow[]): Source<ResultRow> {
  const stalled = sum(rows.map((row) => amount(row, "stallCycles")));
  return {
    label: "Share of memory stalls",
    unit: "fraction",
    style: "bar",
    of: (row) => ratio(amount(row, "stallCycles"), stalled),
  };
}

/** The figures that instructions and allocations have in common. */
export const ACCESS_COLUMNS: readonly Source<ResultRow>[] = [
  { label: "Requests", of: (row) => amount(row, "requests") },
  { label: "Lines per request", of: (row) => ("kernel" in row && row.transactionsPerRequest) || null },
  { label: "Bytes used", unit: "fraction", of: (row) => row.coalescingEfficiency },
  { label: "L1 hits", unit: "fraction", of: (row) => row.l1HitRate },
  { label: "L2 hits", unit: "fraction", of: (row) => row.l2HitRate },
  { label: "Bank conflicts", of: (row) => row.bankConflicts },
  { label: "Latency", unit: "cycles", of: (row) => row.meanLatencyCycles },
];

function blocksOf(owner: string, given: readonly ResultRow[]): Block[] {
  const rows = given.toSorted(
    (a, b) =>
      amount(b, "stallCycles") - amount(a, "stallCycles") || amount(b, "transactions") - amount(a, "transactions"),
  );
  if (rows.length === 0) return [];
  const kernel = kernelColumn(rows);
  const served = (row: ResultRow): number => sum(LEVELS.map(([key]) => amount(row, key)));
  const busiest = rows
    .filter((row) => served(row) > 0)
    .sort((a, b) => served(b) - served(a))
    .slice(0, MOST_BARS);
  const chart: Block = {
    kind: "stack",
    title: `${owner} traffic by allocation`,
    note: "Cache lines asked for, by the level that served them.",
    categories: busiest.map(
      (row) => `${row.op}s: ${row.allocation}${kernel.length > 0 ? ` in ${routineOf(row)}` : ""}`,
    ),
    value: { label: "Lines" },
    series: LEVELS.map(([key, name, colour]) => ({
      name,
      colour,
      values: busiest.map((row) => amount(row, key)),
    })).filter(({ values }) => sum(values) > 0),
  };
  const table = tableOf(`${owner} allocations`, rows, [
    { label: "Allocation", of: ({ allocation }) => allocation },
    { label: "Access", of: ({ op }) => op },
    stallShareColumn(rows),
    ...kernel,
    { label: "Size", unit: "bytes", of: ({ bytes }) => bytes },
    ...ACCESS_COLUMNS,
  ]);
  return busiest.length > 0 ? [chart, table] : [table];
}

export function allocationsSection(run: Run): Section | undefined {
  const all = Object.entries(profileRows(run, "allocations")).flatMap(([owner, rows]) => blocksOf(owner, rows));
  const blocks = [...all.filter(({ kind }) => kind !== "table"), ...all.filter(({ kind }) => kind === "table")];
  return blocks.length > 0 ? { title: "Memory profile", blocks } : undefined;
}
