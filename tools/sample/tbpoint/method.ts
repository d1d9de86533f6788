// Huang et al., "TBPoint: Reducing Simulation Time for Large-Scale GPGPU Kernels".
import { type ParamValues, param } from "../../../src/kernel/declare/params.js";
import { type Row, ratio } from "../../estimate/estimator.js";
import { residencyOf } from "../../estimate/pipeline/kernel.js";
import { type BlockCounts, countBlocks } from "../../estimate/profile/blocks.js";
import { sum } from "../../estimate/statistics.js";
import { percent } from "../../results/format.js";
import type { Chart } from "../../results/section.js";
import { buffersOf } from "../footprint.js";
import { GpuWork } from "../gpu-work.js";
import { LaunchPlan, type LaunchSample } from "../launch-samples.js";
import { LITTLE_GAIN_SHARE, sampler } from "../sampler.js";
import { WARMUP_FLAGS, warmupOf } from "../warm-up.js";
import { type Cluster, clusterLaunches, type LaunchSize, sizeOf, totalOf } from "./launches.js";
import { type Epoch, epochsOf, type Region, regionsOf, skipIn } from "./regions.js";

const FLAGS = {
  interLaunch: param.boolean(true, "simulating one launch for each cluster of like launches"),
  launchDistance: param.number(0.1, "the furthest apart that two launches of a cluster may be"),
  firstApart: param.boolean(true, "giving each kernel's first launch, which starts cold, a cluster of its own"),
  buffersApart: param.boolean(true, "giving ten or more like launches on the same buffers a cluster of their own"),
  intraLaunch: param.boolean(true, "skipping blocks inside homogeneous regions"),
  epochDistance: param.number(0.2, "the most that the stall probabilities of a region's epochs may differ"),
  normalizeEpochs: param.boolean(false, "take that distance relative to the launch's mean stall probability"),
  maxVariation: param.number(0.3, "an epoch whose blocks vary by more than this is in no region"),
  ipcTolerance: param.number(0.1, "a region is skipped once two successive sampling units differ by less than this"),
  warmupFraction: param.number(
    0.06,
    "the part of a region to simulate for each launch that it stands for; the paper has 0",
    { max: 1 },
  ),
  ...WARMUP_FLAGS,
} as const;

/** Two units must agree before anything is skipped, and a third epoch is running by then. */
const LEAST_EPOCHS: number = 4;

/** A cluster's representative, looked into. */
interface Survey extends Cluster {
  readonly counts: BlockCounts;
  readonly epochs: readonly Epoch[];
  readonly regions: readonly Region[];
}

function survey({ machine, profile }: GpuWork, cluster: Cluster, flags: ParamValues<typeof FLAGS>): Survey {
  const launch = profile.launch(cluster.representative.launch);
  const counts = countBlocks(launch);
  const epochs = epochsOf(counts, machine.sms * residencyOf(launch.info, machine).blocksPerSm);
  return { ...cluster, counts, epochs, regions: flags.intraLaunch ? regionsOf(epochs, flags) : [] };
}

/**
 * The dispatcher is told of a region only from where its warming may end. Every member of the cluster inherits the
 * error of skipping but none adds to its saving, so a large cluster's representative is simulated further, or whole.
 */
function regionsText({ members, representative, regions, epochs }: Survey, warmupFraction: number): string | undefined {
  const fraction = warmupFraction * members.length;
  const entries = regions
    .filter((region) => region.epochs >= LEAST_EPOCHS && fraction < 1)
    .map(({ firstBlock, lastBlock, epochs: count }) => {
      const waited = Math.max(0, Math.floor(fraction * count) - (LEAST_EPOCHS - 1));
      return `${representative.launch}:${firstBlock + waited * (epochs[0].lastBlock + 1)}-${lastBlock}`;
    });
  return entries.join(" ") || undefined;
}

function launchCyclesOf({ counts, regions }: Survey, { cycles, units }: LaunchSample): number {
  const skipped = regions
    .flatMap((region) => skipIn(region, units) ?? [])
    .map(
      ({ firstBlock, blocks, ipc }) => totalOf(counts.warpInstructions.subarray(firstBlock, firstBlock + blocks)) / ipc,
    );
  return cycles + sum(skipped);
}

/** The members take their representative's CPI, apart from the time of a launch itself, which is the same for all. */
function kernelRows({ members, representative }: Cluster, cluster: number, cycles: number, fixed: number): Row[] {
  return members.map(({ launch, name, blocks, warpInstructions }) => {
    const scale = launch === representative.launch ? 1 : ratio(warpInstructions, representative.warpInstructions);
    return { launch, name, cluster, blocks, instructions: warpInstructions, cycles: fixed + (cycles - fixed) * scale };
  });
}

function regionRows({ representative: { launch }, regions }: Survey, { units }: LaunchSample): Row[] {
  return regions.map(({ firstBlock, lastBlock, epochs }, region) => {
    const skip = skipIn(regions[region], units);
    return {
      launch,
      region,
      firstBlock,
      lastBlock,
      epochs,
      skippedBlocks: skip?.blocks ?? 0,
      ...(skip && { ipc: skip.ipc }),
    };
  });
}

function unitRows(surveys: readonly Survey[], samples: readonly LaunchSample[]): Row[] {
  return samples.flatMap(({ units }, at) =>
    units.map(({ firstSkipped, cycles, instructions, skippedBlocks }) => {
      const { launch } = surveys[at].representative;
      return { launch, nextBlock: firstSkipped, cycles, ipc: ratio(instructions, cycles), skippedBlocks };
    }),
  );
}

function verdictOf(launches: readonly LaunchSize[], surveys: readonly Survey[], share: number): string {
  const between =
    launches.length === 1
      ? "there is one launch"
      : `${surveys.length} of the ${launches.length} launches ${surveys.length === 1 ? "stands" : "stand"} for all`;
  if (share <= LITTLE_GAIN_SHARE) return `It simulated ${percent(share)} of the instructions; ${between}.`;
  const within = surveys.every(({ epochs }) => epochs.length < LEAST_EPOCHS)
    ? `no launch has the ${LEAST_EPOCHS} waves of blocks that skipping needs`
    : "few blocks lie in long regions of steady IPC";
  const unlike =
    launches.length === 1
      ? between
      : `${surveys.length} of the ${launches.length} launches are needed to stand for all`;
  const remedy = "If its kernels have long loops, try minibench.";
  return `Sampling cannot help much here: ${unlike}, and ${within}, so ${percent(share)} of the instructions were simulated. ${remedy}`;
}

function chartsOf(kernels: readonly Row[], surveys: readonly Survey[]): Chart[] {
  const simulated = new Set(surveys.map(({ representative }) => representative.launch));
  const pointsOf = (isSimulated: boolean): [number, number, string][] =>
    kernels
      .filter(({ launch }) => simulated.has(Number(launch)) === isSimulated)
      .map(({ launch, cycles, name, cluster }) => [Number(launch), Number(cycles), `${name}, cluster ${cluster}`]);
  const longest = surveys.reduce((a, b) => (b.epochs.length > a.epochs.length ? b : a));
  const byLaunch: Chart = {
    ...{ kind: "scatter", title: "Launches", x: { label: "Launch" }, y: { label: "Estimated time", unit: "cycles" } },
    series: [
      { name: "Inferred from its cluster", points: pointsOf(false) },
      { name: "Simulated", points: pointsOf(true) },
    ],
  };
  const byEpoch: Chart = {
    kind: "steps",
    title: `Epochs of launch ${longest.representative.launch}`,
    note: "A region is a run of epochs of like stall probability and low variation.",
    ...{ x: { label: "Block" }, y: { label: "Value" } },
    series: [
      { name: "Stall probability", points: longest.epochs.map((epoch) => [epoch.firstBlock, epoch.stallProbability]) },
      { name: "Variation factor", points: longest.epochs.map((epoch) => [epoch.firstBlock, epoch.variationFactor]) },
    ],
  };
  return [...(kernels.length > 1 ? [byLaunch] : []), ...(longest.epochs.length > 1 ? [byEpoch] : [])];
}

export default sampler({
  flags: FLAGS,
  published: "0.47% error from 2.6% of the instructions, which is 38 times fewer",
  async sample(study, flags) {
    const warmup = warmupOf(flags);
    const work = await GpuWork.open(study);
    const launches = Array.from(work.profile.launches(), (each) =>
      sizeOf(each.index, each.info.name, countBlocks(each), flags.buffersApart ? buffersOf(each) : ""),
    );
    const clusters = flags.interLaunch
      ? clusterLaunches(launches, flags.launchDistance, flags.firstApart)
      : launches.map((launch) => ({ members: [launch], representative: launch }));
    const surveys = clusters.map((cluster) => survey(work, cluster, flags));
    const choices = surveys.map((each) => ({
      launch: each.representative.launch,
      regions: regionsText(each, flags.warmupFraction),
    }));
    const plan = new LaunchPlan(work, choices, warmup, { regionTolerance: flags.ipcTolerance });
    const { samples, instructions: simulated, batches } = plan.read(await work.simulate(plan.points));

    const fixedCycles = work.machine.launchCycles + work.machine.dispatchCycles;
    const ownCycles = surveys.map((each, at) => launchCyclesOf(each, samples[at]));
    const kernels = clusters
      .flatMap((cluster, at) => kernelRows(cluster, at, ownCycles[at], fixedCycles))
      .sort((a, b) => Number(a.launch) - Number(b.launch));
    const cycles = Math.round(sum(kernels.map((row) => Number(row.cycles))));
    const instructions = sum(launches.map((launch) => launch.warpInstructions));
    const chosen = sum(clusters.map(({ representative }) => representative.warpInstructions));
    const simulatedShare = ratio(simulated, instructions);
    const clusterRows = clusters.map(({ members, representative: { launch, name, warpInstructions } }, cluster) => ({
      ...{ cluster, name, launches: members.length, representative: launch },
      instructionShare: ratio(sum(members.map((member) => member.warpInstructions)), instructions),
      simulatedShare: ratio(samples[cluster].instructions, warpInstructions),
      ipc: ratio(warpInstructions, ownCycles[cluster]),
    }));
    return {
      summary: {
        ...{ cycles, instructions, ipc: ratio(instructions, cycles), simulatedShare },
        skippedLaunchesShare: ratio(instructions - chosen, instructions),
        skippedBlocksShare: ratio(chosen - sum(samples.map((each) => each.instructions)), instructions),
        simulations: batches,
      },
      verdict: verdictOf(launches, surveys, simulatedShare),
      kernels,
      tables: {
        clusters: { title: "Clusters of launches", rows: clusterRows },
        regions: { title: "Homogeneous regions", rows: surveys.flatMap((each, at) => regionRows(each, samples[at])) },
        units: { title: "Sampling units", rows: unitRows(surveys, samples), isDetail: true },
      },
      charts: chartsOf(kernels, surveys),
    };
  },
});
