import { groupBy } from "../../../sdl/lists.js";
import type { ResultRow } from "../../../src/kernel/component.js";
import { percent } from "../../results/format.js";
import { type Family, familiesWith, type Run, ratio, total } from "../../results/run.js";
import type { Block, Plot, Point, Section } from "../../results/section.js";

/** More lines than this cannot be told apart, and the SMs of a GPU act much alike. */
const MOST_LINES = 4;

function outcomeOf(run: Run, { name, paths }: Family) {
  const count = (statistic: string): number => total(run, paths, statistic);
  const [sent, useful, late] = ["prefetches", "usefulPrefetches", "latePrefetches"].map(count);
  const uncovered = Math.max(0, total(run, paths, "missLatency", "count") - sent) + count("bypasses");
  return {
    ...{ name, sent, timely: useful - late, late, unused: Math.max(0, sent - useful) },
    ...{ accuracy: ratio(useful, sent), lateness: ratio(late, useful), coverage: ratio(useful, useful + uncovered) },
    dropped: count("droppedPrefetches"),
  };
}

/** The rows of a table, for each of the first prefetchers that wrote any. */
function histories(run: Run, table: string): [string, ResultRow[]][] {
  return [...groupBy(run.stats.tables?.[table] ?? [], (row) => String(row.prefetcher))].slice(0, MOST_LINES);
}

function overTime(rows: readonly ResultRow[], column: string, label: (row: ResultRow) => string): Point[] {
  return rows.map((row) => [Number(row.cycle), Number(row[column]), label(row)]);
}

function steps(title: string, note: string, y: Plot["y"], series: Plot["series"]): Plot {
  return { kind: "steps", title, note, x: { label: "Time", unit: "cycles" }, y, series };
}

function throttleBlocks(run: Run): Block[] {
  const paths = familiesWith(run, "throttleDecisions").flatMap((family) => family.paths);
  const reasons = Object.keys(run.stats.components[paths[0]]?.throttleDecisions ?? {});
  const values = reasons.map((reason) => total(run, paths, "throttleDecisions", reason));
  const throttles = histories(run, "prefetchThrottle");
  if (values.every((count) => count === 0)) {
    const text = "No kernel lasted a whole period, so the throttle kept its first degree. Try a shorter periodCycles.";
    return throttles.length > 0 ? [{ kind: "text", text }] : [];
  }
  const series = throttles.map(([name, rows]) => ({
    name,
    points: overTime(rows, "degree", (row) => `${row.reason}`),
  }));
  return [
    steps("The throttle", "At 5 nothing is prefetched.", { label: "Dropped of every five" }, series),
    {
      kind: "bars",
      title: "Why the throttle acted",
      note: "Many early evictions and few merges both stop prefetching.",
      categories: reasons,
      value: { label: "Decisions" },
      series: [{ name: "decisions", values }],
    },
  ];
}

function feedbackBlocks(run: Run): Block[] {
  const controllers = histories(run, "prefetchFeedback");
  if (controllers.length === 0) {
    const text = "No interval ended, so the feedback kept its first level. Try a smaller intervalEvictions.";
    return familiesWith(run, "intervalsByLevel").length > 0 ? [{ kind: "text", text }] : [];
  }
  const label = (row: ResultRow): string => `case ${row.case}, inserting at ${row.insertion}`;
  const levels = controllers.map(([name, rows]) => ({ name, points: overTime(rows, "level", label) }));
  const [name, rows] = controllers[0];
  const measures = ["accuracy", "lateness", "pollution"].map((column) => ({
    name: column,
    points: overTime(rows, column, label),
  }));
  return [
    steps("The level that feedback chose", "1 is very conservative and 5 very aggressive.", { label: "Level" }, levels),
    steps("What it saw", `At the end of each interval of ${name}.`, { label: "Share", unit: "fraction" }, measures),
  ];
}

export function prefetchingSection(run: Run): Section | undefined {
  const outcomes = familiesWith(run, "usefulPrefetches")
    .filter(({ paths }) => total(run, paths, "prefetches") > 0 || `${paths[0]}:prefetcher` in run.stats.components)
    .map((family) => outcomeOf(run, family))
    .sort((a, b) => b.sent - a.sent);
  if (outcomes.length === 0) return undefined;
  const { name, sent, accuracy, lateness, coverage } = outcomes[0];
  const used = `${percent(accuracy ?? 0)} of the prefetches of ${name} were used, ${percent(lateness ?? 0)} of those late.`;
  const fraction = (label: string) => ({ label, unit: "fraction" });
  return {
    title: "Prefetching",
    summary:
      sent === 0
        ? `${name} has a prefetcher, but sent no prefetch.`
        : `${used} They brought ${percent(coverage ?? 0)} of the lines that demands lacked.`,
    headline: accuracy === null ? [] : [{ ...fraction("Prefetch accuracy"), value: accuracy }],
    blocks: [
      {
        kind: "stack",
        title: "What became of the prefetches",
        categories: outcomes.map((outcome) => outcome.name),
        value: { label: "Lines" },
        series: (["timely", "late", "unused"] as const).map((fate) => ({
          name: fate,
          values: outcomes.map((outcome) => outcome[fate]),
        })),
      },
      {
        kind: "table",
        title: "Prefetches by cache",
        columns: [
          { label: "Cache" },
          { label: "Sent" },
          ...["Accuracy", "Lateness", "Coverage"].map(fraction),
          { label: "Found no room" },
        ],
        rows: outcomes.map((row) => [row.name, row.sent, row.accuracy, row.lateness, row.coverage, row.dropped]),
      },
      ...throttleBlocks(run),
      ...feedbackBlocks(run),
    ],
  };
}
