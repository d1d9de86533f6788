import type { Kind } from "../../../components/power/parts/part.js";
import { InputError } from "../../../sdl/problems.js";
import { describeTable, familiesOf, KIND_LABELS, kernelsByName } from "../../power/breakdown.js";
import { type Figures, type PowerEstimate, priceRun } from "../../power/price.js";
import { percent, rounded, withPrefix } from "../../power/text.js";
import type { Run } from "../../results/run.js";
import type { Block, Point, Section } from "../../results/section.js";

const TITLE = "Power and energy";

function kindsOf({ kinds }: PowerEstimate): [Kind, Figures][] {
  return Object.entries(kinds) as [Kind, Figures][];
}

function byKind(estimate: PowerEstimate): Block {
  const kinds = kindsOf(estimate);
  return {
    ...{ kind: "stack", title: "Mean power", value: { label: "Power", unit: "W" } },
    categories: kinds.map(([kind]) => KIND_LABELS[kind]),
    series: [
      { name: "static", values: kinds.map(([, { staticWatts }]) => staticWatts) },
      { name: "dynamic", values: kinds.map(([, { dynamicWatts }]) => dynamicWatts) },
    ],
  };
}

function overTime(estimate: PowerEstimate): Block[] {
  const { intervals } = estimate;
  const last = intervals.at(-1);
  if (last === undefined || intervals.length === 1) return [];
  const series = kindsOf(estimate).map(([kind]) => ({
    name: KIND_LABELS[kind],
    points: [...intervals, { ...last, startTime: last.endTime }].map(
      ({ startTime, kinds }): Point => [startTime, kinds[kind] ?? 0],
    ),
  }));
  return [
    {
      kind: "area",
      title: "Power over time",
      x: { label: "Time", unit: "ps" },
      y: { label: "Power", unit: "W" },
      series,
    },
  ];
}

function byKernel(estimate: PowerEstimate): Block[] {
  const rows = kernelsByName(estimate).map(({ name, launches, seconds, joules, watts }) => [
    name,
    launches,
    seconds,
    joules,
    watts,
  ]);
  if (rows.length === 0) return [];
  const columns = [{ label: "Kernel" }, { label: "Launches" }, { label: "Time", unit: "s" }];
  return [
    {
      ...{ kind: "table", title: "Kernels", note: "All but the CPU cores, while the kernel ran.", rows },
      columns: [...columns, { label: "Energy", unit: "J", style: "bar" }, { label: "Mean power", unit: "W" }],
    },
  ];
}

function byStructure(estimate: PowerEstimate): Block {
  const rows = familiesOf(estimate).flatMap(({ name, parts }) => parts.map((part) => ({ family: name, ...part })));
  return {
    ...{ kind: "table", title: "Structures" },
    columns: [
      ...[{ label: "Component" }, { label: "Structure" }],
      { label: "Mean power", unit: "W", style: "bar" },
      ...["Dynamic", "Static", "Peak"].map((label) => ({ label, unit: "W" })),
      { label: "Area", unit: "mm²" },
    ],
    rows: rows
      .sort((a, b) => b.watts - a.watts)
      .map((row) => [
        row.family,
        row.name,
        row.watts,
        row.dynamicWatts,
        row.staticWatts,
        row.peakWatts,
        row.squareMillimetres,
      ]),
  };
}

function summaryOf(estimate: PowerEstimate): string {
  const { seconds, joules, watts, staticWatts } = estimate;
  if (seconds === 0 || watts === 0) return `At rest the machine draws ${rounded(staticWatts)} W.`;
  const [[kind, most]] = kindsOf(estimate).sort(([, a], [, b]) => b.watts - a.watts);
  const shares = `${percent(most.watts / watts)} of it goes to ${KIND_LABELS[kind]}, and ${percent(staticWatts / watts)} is static`;
  return `The run takes ${withPrefix(joules, "J")} at ${rounded(watts)} W; ${shares}.`;
}

export function estimateSection(estimate: PowerEstimate): Section {
  const { joules, watts, seconds, peakWatts, squareMillimetres, unpriced } = estimate;
  const missing = unpriced.length === 0 ? "" : ` There is no model of ${unpriced.join(", ")}.`;
  return {
    title: TITLE,
    summary: summaryOf(estimate),
    headline: [
      { label: "Mean power", value: watts, unit: "W" },
      { label: "Energy", value: joules, unit: "J" },
    ],
    blocks: [
      {
        kind: "figures",
        figures: [
          { label: "Energy-delay product", value: `${(joules * seconds).toExponential(2)} J s` },
          { label: "Peak power", value: peakWatts, unit: "W" },
          { label: "Area", value: squareMillimetres, unit: "mm²" },
        ],
      },
      byKind(estimate),
      ...overTime(estimate),
      ...byKernel(estimate),
      byStructure(estimate),
      {
        kind: "text",
        text: `Priced by ${describeTable(estimate)}. These are estimates, best used to compare runs.${missing}`,
      },
    ],
  };
}

/** A run that cannot be priced, as when its DRAM's .ini file has gone, still gets the rest of its report. */
export function powerSection(run: Run): Section | undefined {
  try {
    const estimate = priceRun(run);
    return estimate.joules > 0 ? estimateSection(estimate) : undefined;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { title: TITLE, summary: `The run cannot be priced: ${error.problems[0].cause}.`, blocks: [] };
  }
}
