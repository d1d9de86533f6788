// Turner, "On Replay and Hazards in Graphics Processing Units", on a fifth of examples/replay/turner.xml.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { geometricMean } from "../../tools/sweep/baseline.js";
import type { Measures } from "../../tools/sweep/point.js";
import { realTracesOn } from "../estimate/workloads.js";
import { ROOT, shown } from "../harness.js";
import type { Scorecard } from "../scorecard.js";
import { type Run, runVariants, smallSuiteOn, speedup } from "./variants.js";

const tracked = (hazards: string, tracker: string, predictor: string): string[] => [
  `*.hazards=${hazards}`,
  `*.hazards.tracker=${tracker}`,
  `*.hazards.predictor=${predictor}`,
];
const CHIEF = {
  stall: ["*.hazards=stall"],
  replay: ["*.hazards=replay"],
  "credit+hit": tracked("replay", "credit", "always-hit"),
};
const ALL = {
  ...CHIEF,
  "naive+hit": tracked("replay", "naive", "always-hit"),
  "credit+miss": tracked("replay", "credit", "always-miss"),
  "credit+counters": tracked("replay", "credit", "counters"),
  "credit+oracle": tracked("replay", "credit", "oracle"),
  "stall+credit+miss": tracked("stall", "credit", "always-miss"),
};
const COUNTS: readonly string[] = [
  "firstIssues",
  "replays",
  "hazardCycles",
  "loadLines",
  "possibleGain",
  "predictions",
];
const STATS: readonly string[] = COUNTS.map((name) => `*:hazards.${name}`);

const count = (measures: Measures, name: string): number => measures[`*:hazards.${name}`] ?? 0;
const issues = (measures: Measures): number => count(measures, "firstIssues") + count(measures, "replays");

async function directions(card: Scorecard, config: string): Promise<void> {
  const more = (entries: number): string[] => [...CHIEF.replay, `*.l1d.mshrs.entries=${entries}`];
  const variants = { ...CHIEF, naive: ALL["naive+hit"], with64: more(64), with128: more(128) };
  const [mixed] = await runVariants([{ name: "", config, trace: "synthetic:mixed,size=2Ki" }], variants, STATS);
  const { stall, replay, "credit+hit": credit, naive } = mixed;
  const mshrHazards = (measures: Measures): number => count(measures, "hazardCycles.mshr");
  card.direction("mixed: replay over stalling", speedup(replay, stall), ">", 1);
  card.direction("mixed: issues with credit+hit, of those with replay", issues(credit) / issues(replay), "<", 0.75);
  card.direction("mixed: MSHR hazards with credits, of naive's", mshrHazards(credit) / mshrHazards(naive), "<", 1);
  card.compare("mixed: MSHR hazards for a line, credit+hit", 1, mshrHazards(credit) / count(credit, "loadLines"), 0.25);
  card.flush();
  card.table([
    ["mixed, with replay", "MSHR hazards", "COMQ hazards", "over stalling with 32"],
    ...[replay, mixed.with64, mixed.with128].map((run, at) => [
      `${32 << at} MSHRs`,
      ...[mshrHazards(run), count(run, "hazardCycles.comq")].map(String),
      shown(speedup(run, stall), 3),
    ]),
  ]);
}

type Row = Record<keyof typeof CHIEF, Measures> & Partial<Record<keyof typeof ALL, Measures>>;

function headlines(card: Scorecard, title: string, workloads: readonly Run[], rows: readonly Row[]): void {
  const rivals = Object.keys(rows[0]).slice(1) as (keyof typeof CHIEF)[];
  const cut = (row: Row): number => 1 - issues(row["credit+hit"]) / issues(row.replay);
  const over = (name: keyof typeof CHIEF, base: keyof typeof CHIEF = "stall"): number[] =>
    rows.map((row) => speedup(row[name], row[base]));
  card.table([
    [`${title}: speed-up over stalling`, "estimate", ...rivals, "issues cut"],
    ...rows.map((row, at) => [
      workloads[at].name,
      shown(1 + count(row.stall, "possibleGain"), 3),
      ...rivals.map((name) => shown(over(name)[at], 3)),
      shown(cut(row), 2),
    ]),
    ["geometric mean", "", ...rivals.map((name) => shown(geometricMean(over(name)) ?? Number.NaN, 3)), ""],
  ]);
  card.compare(`${title}: credit+hit over stalling, at best`, 1.133, Math.max(...over("credit+hit")));
  card.compare(`${title}: credit+hit over replay, at best`, 1.033, Math.max(...over("credit+hit", "replay")));
  card.compare(`${title}: issues that it cuts, at best`, 0.5, Math.max(...rows.map(cut)));
}

/** Table 7.1 has Rodinia's BFS, and counters that all cores share. */
function confusion(card: Scorecard, bfs: Measures): void {
  const paper = { trueMiss: 0.0845, falseMiss: 0.0156, falseHit: 0.2694, trueHit: 0.6304 };
  const loads = Object.keys(paper).reduce((sum, name) => sum + count(bfs, `predictions.${name}`), 0);
  for (const [name, share] of Object.entries(paper))
    card.compare(`bfs: counters' ${name}`, share, count(bfs, `predictions.${name}`) / loads);
}

export default async function replay(card: Scorecard): Promise<void> {
  const whole = readFileSync(join(ROOT, "examples/replay/turner.xml"), "utf8");
  const config = card.write("turner.xml", whole.replace("<sms>10<", "<sms>2<").replace("<slices>6<", "<slices>1<"));
  await directions(card, config);
  const suite = smallSuiteOn(config);
  const rows = await runVariants(suite, ALL, STATS);
  headlines(card, "suite", suite, rows);
  confusion(card, rows[suite.findIndex(({ name }) => name === "bfs")]["credit+counters"]);
  card.flush();
  const real = realTracesOn(config, card);
  if (real.length > 0) headlines(card, "real traces", real, await runVariants(real, CHIEF, STATS));
}
