// Sys, "Quantifying and Mitigating the Cold-Start Problem in GPU Simulation".
import { type Row, ratio, totalOf } from "../../estimate/estimator.js";
import { percent } from "../../results/format.js";
import type { Chart } from "../../results/section.js";
import { corrected, REUSE_BYTES } from "../correction.js";
import { footprintOf, type Reuse, reuseBetween } from "../footprint.js";
import { GpuWork } from "../gpu-work.js";
import { isolatedRuns } from "../launch-samples.js";
import { sampler } from "../sampler.js";
import type { SampleTables } from "../simulate-sample.js";
import { WARMUP_FLAGS, type Warmup, warmupOf } from "../warm-up.js";

const THRESHOLDS: readonly number[] = [0.05, 0.1, 0.15, 0.2];

interface Measured extends Reuse {
  readonly launch: number;
  readonly name: string;
  readonly instructions: number;
  readonly warmCycles: number;
  readonly coldCycles: number;
  /** With the remedy. */
  readonly cycles: number;
}

/** 1 for an IPC that equals the reference. */
export function accuracyOf(ipc: number, referenceIpc: number): number {
  return 1 - Math.abs(ipc - referenceIpc) / referenceIpc;
}

/** Negative where a cold start slows the launch. */
function ipcChange({ warmCycles, coldCycles }: Measured): number {
  return coldCycles === 0 ? 0 : warmCycles / coldCycles - 1;
}

/** `measuredIn` has, for each of the simulations with a remedy, the launches that count there. */
function measure(
  work: GpuWork,
  warmup: Warmup,
  [warm, cold, ...remedies]: readonly SampleTables[],
  measuredIn: readonly number[][],
): Measured[] {
  const cyclesOf = ({ kernels }: SampleTables): [number, number][] =>
    kernels.map(({ launch, cycles }) => [Number(launch), Number(cycles)]);
  const colds = new Map(cyclesOf(cold));
  const remedied = new Map(
    remedies.flatMap((run, at) => cyclesOf(run).filter(([launch]) => measuredIn[at].includes(launch))),
  );
  if (warm.kernels.length < work.profile.launchCount) throw work.endedEarly(warm.kernels.length);
  let earlier: Float64Array = new Float64Array(0);
  return warm.kernels.map((row, launch) => {
    const footprint = footprintOf(work.profile.launch(launch), REUSE_BYTES);
    const reuse = reuseBetween(earlier, footprint);
    earlier = footprint;
    const coldCycles = colds.get(launch) ?? 0;
    const cycles = remedied.get(launch) ?? corrected(work, launch, coldCycles, warmup.correction);
    const known = { launch, name: String(row.name), instructions: Number(row.instructions) };
    return { ...known, ...reuse, warmCycles: Number(row.cycles), coldCycles, cycles };
  });
}

function kernelRow(measured: Measured, allInstructions: number): Row {
  const { launch, name, instructions, warmCycles, coldCycles, cycles, forward, backward } = measured;
  const accuracy = (taken: number): number => (taken === warmCycles ? 1 : accuracyOf(1 / taken, 1 / warmCycles));
  return {
    ...{ launch, name, instructionShare: ratio(instructions, allInstructions), warmCycles, coldCycles },
    ...{ ipcChangeRate: ipcChange(measured), forwardReuseShare: forward, backwardReuseShare: backward },
    ...{ cycles, accuracyRate: accuracy(cycles) },
  };
}

function chartOf(all: readonly Measured[], remedy: string | undefined): Chart {
  const change = (taken: "coldCycles" | "cycles"): [number, number, string][] =>
    all.map((each) => [each.launch, ipcChange({ ...each, coldCycles: each[taken] }), each.name]);
  return {
    kind: "scatter",
    title: "IPC against that of the unbroken run",
    ...{ x: { label: "Launch" }, y: { label: "Difference", unit: "change" } },
    series: [
      { name: "Cold", points: change("coldCycles") },
      ...(remedy ? [{ name: `With ${remedy}`, points: change("cycles") }] : []),
    ],
  };
}

function remedyOf({ mode, launches, hasHistory, correction }: Warmup): string | undefined {
  if (mode === "none") return correction === "none" ? undefined : "the correction";
  return `${mode === "memory" ? "memory-only" : mode} warm-up by ${launches} launch${launches === 1 ? "" : "es"}${hasHistory ? " and functional warm-up by earlier ones" : ""}`;
}

function verdictOf(
  all: readonly Measured[],
  affectedShare: number,
  remedy: string | undefined,
  closed: number,
): string {
  if (all.length === 1) return "There is one launch, so nothing is inherited and no cold start can distort it.";
  const affected = all.filter((each) => Math.abs(ipcChange(each)) >= THRESHOLDS[0]).length;
  if (affected === 0)
    return "A cold start changes no launch's IPC by 5% or more, so samples of this workload need no warm-up.";
  const found = `A cold start changes the IPC of ${affected} of the ${all.length} launches by 5% or more; they have ${percent(affectedShare)} of the instructions.`;
  if (remedy === undefined) return found;
  return `${found} With ${remedy}, ${closed >= 0 ? `${percent(closed)} of the error goes` : `the error grows by ${percent(-closed)}`}.`;
}

export default sampler({
  flags: WARMUP_FLAGS,
  published: "97 to 99.6% accuracy with one launch of warm-up against 85 to 89% cold, and no figure for the time",
  async sample(study, flags) {
    const warmup = warmupOf(flags);
    const work = await GpuWork.open(study);
    const { launchCount } = work.profile;
    const remedies = launchCount > 1 && warmup.mode !== "none" ? isolatedRuns(work, warmup) : [];
    const others = launchCount > 1 ? [{ flushBefore: "1-" }, ...remedies.map((run) => run.selections)] : [];
    const results = await work.simulate([{ flushBefore: "" }, ...others].map((selections) => work.point(selections)));
    const all = measure(
      work,
      warmup,
      launchCount > 1 ? results : [results[0], results[0]],
      remedies.map((run) => run.launches),
    );

    const instructions = totalOf(all, "instructions");
    const rows = results.flatMap(({ kernels, warmupKernels }) => [...kernels, ...warmupKernels]);
    const errorOf = (taken: "coldCycles" | "cycles"): number =>
      all.reduce((sum, each) => sum + Math.abs(each[taken] - each.warmCycles), 0);
    const closedShare = ratio(errorOf("coldCycles") - errorOf("cycles"), errorOf("coldCycles"));
    const affected = THRESHOLDS.map((threshold) => {
      const beyond = all.filter((each) => Math.abs(ipcChange(each)) >= threshold);
      const instructionShare = ratio(totalOf(beyond, "instructions"), instructions);
      return { leastChangeRate: threshold, launches: beyond.length, instructionShare };
    });
    const remedy = remedyOf(warmup);
    return {
      summary: {
        cycles: Math.round(totalOf(all, "cycles")),
        ...{
          warmCycles: totalOf(all, "warmCycles"),
          coldCycles: totalOf(all, "coldCycles"),
          instructions,
          closedShare,
        },
        simulatedShare: ratio(
          rows.reduce((sum, row) => sum + Number(row.instructions), 0),
          instructions,
        ),
      },
      verdict: verdictOf(all, affected[0].instructionShare, remedy, closedShare),
      kernels: all.map((each) => kernelRow(each, instructions)),
      tables: { affected: { title: "Launches whose IPC a cold start changes", rows: affected } },
      charts: launchCount > 1 ? [chartOf(all, remedy)] : [],
    };
  },
});
