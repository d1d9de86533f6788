// Intra-launch sampling: the runs of blocks that are expected to keep one IPC.
import { ratio, totalOf } from "../../estimate/estimator.js";
import type { BlockCounts } from "../../estimate/profile/blocks.js";
import { coefficientOfVariation, mean } from "../../estimate/statistics.js";
import type { Unit } from "../launch-samples.js";
import { clusterWithin } from "./cluster.js";

/** The blocks that the GPU holds at once. */
export interface Epoch {
  readonly firstBlock: number;
  readonly lastBlock: number;
  /** The mean of its blocks' memory requests for each warp instruction. */
  readonly stallProbability: number;
  readonly variationFactor: number;
}

export interface Region {
  readonly firstBlock: number;
  lastBlock: number;
  epochs: number;
}

export interface RegionRules {
  readonly epochDistance: number;
  readonly maxVariation: number;
  /** Divides the stall probabilities by their mean, which the paper does not. */
  readonly normalizeEpochs: boolean;
}

export function epochsOf({ memoryRequests, warpInstructions }: BlockCounts, epochBlocks: number): Epoch[] {
  return Array.from({ length: Math.ceil(warpInstructions.length / epochBlocks) }, (_, epoch) => {
    const firstBlock = epoch * epochBlocks;
    const [x, y] = [memoryRequests, warpInstructions].map((all) => all.subarray(firstBlock, firstBlock + epochBlocks));
    return {
      firstBlock,
      lastBlock: firstBlock + x.length - 1,
      stallProbability: mean(Array.from(x, (requests, at) => ratio(requests, y[at]))),
      variationFactor: Math.max(coefficientOfVariation(x), coefficientOfVariation(y)),
    };
  });
}

/** An epoch with outlying blocks belongs to no region, and neither does one that is unlike both its neighbours. */
export function regionsOf(epochs: readonly Epoch[], rules: RegionRules): Region[] {
  if (epochs.length < 2) return [];
  const scale = rules.normalizeEpochs ? mean(epochs.map((epoch) => epoch.stallProbability)) : 1;
  const labels = clusterWithin(
    epochs.map((epoch) => [ratio(epoch.stallProbability, scale)]),
    rules.epochDistance,
  ).map((label, at) => (epochs[at].variationFactor > rules.maxVariation ? -1 - at : label));
  const runs: Region[] = [];
  for (const [at, { firstBlock, lastBlock }] of epochs.entries()) {
    if (labels[at] !== labels[at - 1]) runs.push({ firstBlock, lastBlock, epochs: 0 });
    const run = runs[runs.length - 1];
    run.lastBlock = lastBlock;
    run.epochs++;
  }
  return runs.filter((run) => run.epochs > 1);
}

export interface Skip {
  readonly firstBlock: number;
  readonly blocks: number;
  readonly ipc: number;
}

/** The blocks of a region that were skipped, at the IPC of the later half of the units that warmed it. */
export function skipIn({ firstBlock, lastBlock }: Region, units: readonly Unit[]): Skip | undefined {
  const own = units.filter(({ firstSkipped }) => firstSkipped > firstBlock && firstSkipped <= lastBlock);
  const last = own.findIndex(({ skippedBlocks }) => skippedBlocks > 0);
  if (last < 0) return undefined;
  const steady = own.slice(Math.min(last, (last >> 1) + 1), last + 1);
  const ipc = totalOf(steady, "instructions") / totalOf(steady, "cycles");
  return { firstBlock: own[last].firstSkipped, blocks: own[last].skippedBlocks, ipc };
}
