// Lashgar et al., "Understanding Outstanding Memory Request Handling Resources in GPGPUs".

import { InlinePool } from "../../tools/pool/pool.js";
import { type ProbeResult, probe } from "../../tools/probe/probe.js";
import { geometricMean } from "../../tools/sweep/baseline.js";
import { realTracesOn } from "../estimate/workloads.js";
import { shown } from "../harness.js";
import type { Scorecard } from "../scorecard.js";
import { type Run, runVariants, smallSuiteOn, speedup } from "./variants.js";

/** Loads, threads that read one address, and the threads after which the paper saw a spike. */
type Knee = readonly [loads: number, merge: number, threads: number];
const M2070_KNEES: readonly Knee[] = [
  [1, 1, 128],
  [2, 1, 64],
  [1, 2, 256],
  [2, 4, 256],
  [4, 8, 256],
];
const K20_KNEES: readonly Knee[] = [
  [2, 1, 680],
  [3, 1, 454],
];
const WARP = 32;

/** Blocks large enough for the knees of the smaller tables, and far cheaper than the largest. */
const FEW_WARPS = "*.maxWarps=12";
const SMALL: readonly string[] = ["gpu.sms=2", "gpu.partitions=1", "gpu.launchCycles=0"];
const MSHRS: readonly string[] = ["gpu.sm.l1d.mshrs=mshr", "gpu.sm.l1d.mshrs.entries=128"];

function probed(config: string, set: readonly string[] = [], ownMemory: boolean = false): Promise<ProbeResult> {
  return probe({ config, load: { set }, ownMemory, step: WARP, runs: 1 }, new InlinePool());
}

function kneeOf({ curves }: ProbeResult, loads: number, merge: number): number | "none" {
  return curves.find((curve) => curve.loads === loads && curve.merge === merge)?.knee ?? "none";
}

function verdictOf({ design, entries }: ProbeResult): string {
  return `${design} ${[...new Set(entries)].join(" to ")}`;
}

async function presets(card: Scorecard): Promise<void> {
  const [fermi, kepler] = [await probed("m2070"), await probed("k20")];
  for (const [loads, merge, threads] of M2070_KNEES)
    card.exact(`m2070: knee with ${loads} loads, ${merge} threads to a line`, threads, kneeOf(fermi, loads, merge));
  card.exact("m2070: verdict", "mshr 128", verdictOf(fermi));
  card.exact("m2070: requests that merge", 8, fermi.mergedRequests ?? "no limit");
  card.exact("m2070: loads in flight in a warp", 4, fermi.loadsPerWarp ?? "no limit");
  card.exact("k20: knee with 1 load", "none", kneeOf(kepler, 1, 1));
  for (const [loads, merge, threads] of K20_KNEES)
    card.compare(`k20: knee with ${loads} loads`, threads, Number(kneeOf(kepler, loads, merge)), WARP / threads);
  card.exact("k20: verdict", "prt 44", verdictOf(kepler));
  card.exact("k20: loads in flight in a warp", 3, kepler.loadsPerWarp ?? "no limit");
  card.flush();
  card.table([
    ["not scored", "the paper", "ours"],
    ["m2070: knee with 4 loads, 16 threads to a line", "none seen", String(kneeOf(fermi, 4, 16))],
  ]);
}

async function otherSizes(card: Scorecard): Promise<void> {
  const sized = (tracker: string, entries: number): Promise<ProbeResult> =>
    probed("m2070", [`*.l1d.mshrs=${tracker}`, `*.l1d.mshrs.entries=${entries}`, FEW_WARPS]);
  card.exact("37 MSHRs", "mshr 37", verdictOf(await sized("mshr", 37)));
  const byThread = await sized("thread-mshr", 96);
  card.exact("96 MSHRs for 8 threads each", "mshr 96 for 8", `${verdictOf(byThread)} for ${byThread.mergedThreads}`);
  card.exact("a PRT of 21", "prt 21", verdictOf(await probed("k20", ["*.l1d.mshrs.entries=21", FEW_WARPS])));
}

async function ownMemory(card: Scorecard): Promise<void> {
  const [fermi, kepler] = [
    await probed("m2070", ["gpu.sms=1", FEW_WARPS], true),
    await probed("k20", ["gpu.sms=1"], true),
  ];
  card.exact("m2070 on its own memory: verdict", "mshr 128", verdictOf(fermi));
  card.exact("k20 on its own memory: verdict", "prt 44", verdictOf(kepler));
  card.flush();
  const rows = (name: string, result: ProbeResult, knees: readonly Knee[]): string[][] =>
    knees.map(([loads, merge, threads]) => [
      `${name}: ${loads} loads, ${merge} threads to a line`,
      ...[threads, kneeOf(result, loads, merge)].map(String),
    ]);
  card.table([
    ["knees on their own memory, not scored", "the paper", "ours"],
    ...rows("m2070", fermi, M2070_KNEES),
    ...rows("k20", kepler, K20_KNEES),
  ]);
}

async function prtSpeedups(workloads: readonly Run[], set: readonly string[]): Promise<number[]> {
  const rows = await runVariants(workloads, { prt: set, mshr: [...set, ...MSHRS] });
  return rows.map(({ prt, mshr }) => speedup(prt, mshr));
}

async function onWorkloads(card: Scorecard, title: string, workloads: readonly Run[]): Promise<void> {
  if (workloads.length === 0) return;
  const speedups = await prtSpeedups(workloads, SMALL);
  card.table([
    [`${title}, on two of the k20's SMs`, "its PRT over 128 MSHRs"],
    ...workloads.map(({ name }, at) => [name, shown(speedups[at], 3)]),
    ["geometric mean", shown(geometricMean(speedups) ?? Number.NaN, 3)],
  ]);
}

export default async function outstanding(card: Scorecard): Promise<void> {
  await presets(card);
  await otherSizes(card);
  await ownMemory(card);
  const uncoalesced = { name: "", config: "k20", trace: "synthetic:outstanding,first=1024,loads=3" };
  const [gain] = await prtSpeedups([uncoalesced], ["gpu.launchCycles=0"]);
  card.direction("one uncoalesced block on the k20: its PRT over 128 MSHRs", gain, ">", 1);
  card.flush();
  await onWorkloads(card, "suite", smallSuiteOn("k20"));
  await onWorkloads(card, "real traces", realTracesOn("k20", card));
}
