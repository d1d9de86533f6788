import { sum } from "../../../sdl/lists.js";
import { formatNumber, percent } from "../../results/format.js";
import { greatestBy, pathsWith, type Run, ratio, total } from "../../results/run.js";
import type { Bars, Block, Figure, Section } from "../../results/section.js";

const HAZARDS: Readonly<Record<string, string>> = {
  div: "DIV: more than one line",
  bank: "BANK: bank conflict",
  mshr: "MSHR: none free",
  comq: "COMQ: queue full",
  rsv: "RSV: set reserved",
};
const TURNS: Readonly<Record<string, string>> = {
  issue2: "Issued several",
  issue1: "Issued one",
  stall: "Stalled",
  restrict: "Restricted",
  raw: "Waited for operands",
  idle: "Idle",
};
const PREDICTIONS = [
  ["Miss", "trueMiss", "falseMiss"],
  ["Hit", "falseHit", "trueHit"],
] as const;

function barsOf(title: string, labels: typeof TURNS, label: string, share: (name: string) => number | null): Bars {
  return {
    kind: "bars",
    title,
    categories: Object.values(labels),
    value: { label, unit: "fraction" },
    series: [{ name: label, values: Object.keys(labels).map(share) }],
  };
}

function predictionTable(count: (name: string) => number): Block[] {
  const loads = sum(PREDICTIONS.flatMap(([, ...names]) => names.map(count)));
  if (loads === 0) return [];
  return [
    {
      kind: "table",
      title: "Predictions",
      note: "Shares of the loads' issues, without those that follow a miss. A load misses here if it needs an MSHR.",
      columns: [{ label: "Predicted" }, { label: "Missed", unit: "fraction" }, { label: "Hit", unit: "fraction" }],
      rows: PREDICTIONS.map(([predicted, ...names]) => [predicted, ...names.map((name) => count(name) / loads)]),
    },
  ];
}

/** What held up the memory stage of SMs that have `hazards`, and what it cost their schedulers. */
export function hazardsSection(run: Run): Section | undefined {
  const paths = pathsWith(run, "hazardCycles");
  const count = (statistic: string, field?: string): number => total(run, paths, statistic, field);
  const sms = paths.map((path) => path.replace(/:[^:]*$/, ""));
  const cycles = total(run, sms, "cycles");
  if (cycles === 0) return undefined;
  const hazardShare = (name: string): number => count("hazardCycles", name) / cycles;
  const hazards = Object.keys(HAZARDS);
  const share = sum(hazards.map(hazardShare));
  const chief = greatestBy(hazards, hazardShare) ?? "";
  const turns = sum(Object.keys(TURNS).map((name) => count("schedulerCycles", name)));
  const gain = ratio(count("recoverableCycles"), count("leastCycles"));
  const replayShare = ratio(count("replays"), count("replays") + count("firstIssues")) ?? 0;
  const sentences = [
    share === 0
      ? "The memory stage met no hazard."
      : `The memory stage met a hazard in ${percent(share)} of the SMs' cycles, most often ${chief.toUpperCase()}.`,
    `The operand collector was full behind it in ${percent(count("blockedCycles") / cycles)}.`,
    ...(gain === null ? [] : [`Arithmetic in those cycles could add about ${percent(gain)} to the speed at most.`]),
    ...(replayShare > 0
      ? [`${formatNumber(count("replays"))} issues, ${percent(replayShare)} of all, were replays.`]
      : []),
  ];
  const headline: Figure =
    gain === null
      ? { label: "Replayed issues", value: replayShare, unit: "fraction" }
      : { label: "Possible gain from replay", value: gain, unit: "fraction" };
  return {
    title: "Hazards and replay",
    summary: sentences.join(" "),
    headline: [headline],
    blocks: [
      barsOf("Hazards", HAZARDS, "Share of cycles", hazardShare),
      barsOf("What the schedulers did", TURNS, "Share of turns", (name) =>
        ratio(count("schedulerCycles", name), turns),
      ),
      ...predictionTable((name) => count("predictions", name)),
    ],
  };
}
