// What a run holds, listed as it is.
import type { ResultRow } from "../../../src/kernel/component.js";
import { formatNumber, words } from "../../results/format.js";
import { amount, declarationsOf, type Run } from "../../results/run.js";
import type { Section, Table } from "../../results/section.js";
import { choiceOf, tableOf } from "../../results/tables.js";
import type { StatisticList } from "../content.js";
import { parametersOf } from "../parameters.js";

const MOST_ROWS = 10_000;
const DRAWN_ELSEWHERE: readonly string[] = [
  "kernelStalls",
  "instructionStalls",
  "accesses",
  "allocations",
  "networkLinks",
];
const SAMPLE_FIELDS: readonly string[] = ["mean", "min", "max", "sum", "count"];

function listing(title: string, rows: readonly ResultRow[]): Table {
  const shown = rows.slice(0, MOST_ROWS);
  const keys = [...new Set(shown.flatMap((row) => Object.keys(row)))];
  const note = rows.length > MOST_ROWS ? `The first ${formatNumber(MOST_ROWS)} rows; stats.json has all.` : undefined;
  return tableOf(
    title,
    shown,
    keys.map((key) => ({ label: words(key), of: (row) => row[key] })),
    note,
  );
}

export function kernelsSection({ stats: { kernels } }: Run): Section | undefined {
  if (kernels.length === 0) return undefined;
  const table = tableOf("Launches", kernels, [
    { label: "Kernel", of: ({ name }) => name },
    { label: "Start", unit: "ps", of: ({ startTime }) => startTime },
    { label: "Duration", unit: "ps", style: "bar", of: (row) => amount(row, "endTime") - amount(row, "startTime") },
    { label: "Cycles", of: ({ cycles }) => cycles },
    { label: "Instructions", of: ({ instructions }) => instructions },
    { label: "IPC of all SMs", of: ({ ipc }) => ipc },
    { label: "Blocks", of: ({ blocks }) => blocks },
    { label: "Blocks per SM", of: ({ blocksPerSm }) => blocksPerSm },
    { label: "Limited by", of: ({ limitedBy }) => limitedBy },
  ]);
  return { title: "Kernels", blocks: [table] };
}

export function tablesSection({ stats }: Run): Section | undefined {
  const options = Object.entries(stats.tables ?? {})
    .filter(([name]) => !DRAWN_ELSEWHERE.includes(name))
    .map(([name, rows]) => ({ name: words(name), block: listing(words(name), rows) }));
  return options.length > 0 ? { title: "Other tables", blocks: choiceOf("Table", options) } : undefined;
}

export function parametersSection(run: Run): Section {
  const table = tableOf("Every parameter", parametersOf(run), [
    { label: "Components", of: ({ family }) => family },
    { label: "Parameter", of: ({ name }) => name },
    { label: "Value", of: ({ value }) => value },
  ]);
  return { title: "Parameters", blocks: [table] };
}

export function listStatistics(run: Run): StatisticList {
  const { components, units } = run.stats;
  const list: StatisticList = { layouts: [], elements: [] };
  const layoutsByKey = new Map<string, number>();
  for (const [path, values] of Object.entries(components)) {
    const fields = Object.entries(values).flatMap(([name, value]): [string, string, number][] => {
      if (typeof value !== "object" || value === null) return [[name, "", value]];
      const parts = value as Record<string, number>;
      return ("sumOfSquares" in parts ? SAMPLE_FIELDS : Object.keys(parts)).map((field) => [name, field, parts[field]]);
    });
    const key = `${run.info.components[path]?.type} ${fields.length}`;
    if (!layoutsByKey.has(key)) {
      const declarations = declarationsOf(run, path);
      layoutsByKey.set(key, list.layouts.length);
      list.layouts.push(
        fields.map(([name, field]) => {
          const isCount = field === "count" && "sumOfSquares" in (values[name] as object);
          const unit = isCount ? "samples" : (units[`${path}.${name}`] ?? units[name] ?? "");
          return [field ? `${name}.${field}` : name, unit, declarations[name]?.doc ?? ""];
        }),
      );
    }
    list.elements.push([path, layoutsByKey.get(key) ?? 0, fields.map(([, , value]) => value)]);
  }
  return list;
}
