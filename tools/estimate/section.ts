// An estimate as a section of a report.
import type { Block, Figure, Section } from "../results/section.js";
import { type Comparison, type Estimate, isRate } from "./estimate.js";
import type { Row } from "./estimator.js";
import { MODELS } from "./models.js";
import { errorText, speedUpText } from "./text.js";

/** `l1MissRate` becomes "L1 miss rate". */
function labelOf(name: string): string {
  const words = name.replace(/(?<=[a-z\d])[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
  return words.replace(/^.|\b(l\d|ipc|cpi|mshr|dram|sm|pc|mwp|cwp)\b/g, (word) => word.toUpperCase());
}

function unitOf(name: string): string | undefined {
  if (isRate(name)) return "fraction";
  if (name === "error") return "change";
  return /seconds$/i.test(name) ? "s" : /bytes$/i.test(name) ? "bytes" : undefined;
}

function tableOf(title: string, rows: readonly Row[]): Block[] {
  if (rows.length === 0) return [];
  const names = [...new Set(rows.flatMap((row) => Object.keys(row)))];
  const columns = names.map((name) => ({ label: labelOf(name), unit: unitOf(name) }));
  return [{ kind: "table", title, columns, rows: rows.map((row) => names.map((name) => row[name] ?? null)) }];
}

function comparisonTable({ figures, estimateSeconds, simulationSeconds }: Comparison): Block {
  const rows = figures.map(({ figure, estimated, simulated, error }) => {
    return [labelOf(figure), estimated, simulated, errorText(figure, error), unitOf(figure) ?? ""];
  });
  return {
    kind: "table",
    title: "Against the simulator",
    columns: ["Figure", "Estimated", "Simulated", "Error", "Unit"].map((label) => ({ label })),
    rows: [...rows, ["Processor time", estimateSeconds, simulationSeconds, null, "s"]],
    unitColumn: 4,
  };
}

/** `remarkLabel` stands before each of the `outside` remarks. */
export function blocksOf(
  { summary, kernels, tables, charts, outside, comparison }: Estimate,
  remarkLabel: string,
): Block[] {
  const figures = Object.entries(summary).map(
    ([name, value]): Figure => ({ label: labelOf(name), value, unit: unitOf(name) }),
  );
  const texts = [
    ...outside.map((remark) => `${remarkLabel}: ${remark}.`),
    ...(comparison ? speedUpText(comparison) : []),
  ];
  return [
    { kind: "figures", figures },
    ...texts.map((text): Block => ({ kind: "text", text })),
    ...(comparison ? [comparisonTable(comparison)] : []),
    ...charts,
    ...tableOf("Kernels", kernels),
    ...Object.values(tables).flatMap(({ title, rows }) => tableOf(title, rows)),
  ];
}

export function sectionOf(estimate: Estimate): Section {
  const { model, verdict } = estimate;
  return {
    title: `Estimate: ${model}`,
    summary: verdict ?? `This model gives ${MODELS[model].doc}.`,
    blocks: blocksOf(estimate, "Outside the model"),
  };
}
