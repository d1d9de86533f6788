// Inter-launch sampling: which launches stand for which.
import { distance, type Point } from "../../estimate/clustering.js";
import { ratio } from "../../estimate/estimator.js";
import type { BlockCounts } from "../../estimate/profile/blocks.js";
import { coefficientOfVariation, mean } from "../../estimate/statistics.js";
import { clusterWithin, groupBy } from "./cluster.js";

export interface LaunchSize {
  readonly launch: number;
  readonly name: string;
  readonly blocks: number;
  readonly threadInstructions: number;
  readonly warpInstructions: number;
  readonly memoryRequests: number;
  /** The coefficient of variation of its blocks' thread instructions. */
  readonly variation: number;
  /** Equal for launches that work on the same memory. */
  readonly buffers: string;
}

/** Fewer launches on the same buffers are not worth a simulation of their own. */
const LEAST_ON_BUFFERS: number = 10;

export interface Cluster {
  readonly members: readonly LaunchSize[];
  readonly representative: LaunchSize;
}

export function totalOf(counts: Float64Array): number {
  return counts.reduce((sum, count) => sum + count, 0);
}

export function sizeOf(launch: number, name: string, counts: BlockCounts, buffers: string = ""): LaunchSize {
  return {
    ...{ launch, name, buffers, blocks: counts.warpInstructions.length },
    threadInstructions: totalOf(counts.threadInstructions),
    warpInstructions: totalOf(counts.warpInstructions),
    memoryRequests: totalOf(counts.memoryRequests),
    variation: coefficientOfVariation(counts.threadInstructions),
  };
}

export function featuresOf(launches: readonly LaunchSize[]): Point[] {
  const names = ["threadInstructions", "warpInstructions", "memoryRequests"] as const;
  const means = names.map((name) => mean(launches.map((launch) => launch[name])));
  return launches.map((launch) => [...names.map((name, at) => ratio(launch[name], means[at])), launch.variation]);
}

/** Of those that are equally near the centre it takes the middle one, which is furthest from any start-up. */
function clusterOf(members: readonly { size: LaunchSize; point: Point }[]): Cluster {
  const centre = members[0].point.map((_, axis) => mean(members.map(({ point }) => point[axis])));
  const distances = members.map(({ point }) => distance(point, centre));
  const least = distances.reduce((a, b) => Math.min(a, b));
  const nearest = members.filter((_, at) => distances[at] === least);
  return { members: members.map(({ size }) => size), representative: nearest[nearest.length >> 1].size };
}

/**
 * The paper studies one kernel at a time, so each is clustered by itself. With `setsFirstApart`, a kernel's first launch
 * stands only for itself. Launches that swap their buffers have the same features but meet other banks and channels, so
 * those that often have the same `buffers` stay among themselves. The clusters are in the order of their representatives.
 */
export function clusterLaunches(launches: readonly LaunchSize[], diameter: number, setsFirstApart: boolean): Cluster[] {
  const clusters = groupBy(launches, ({ name }) => name).flatMap((own) => {
    const points = featuresOf(own);
    const labels = clusterWithin(points, diameter);
    const members = own.map((size, at) => ({ size, point: points[at] }));
    return groupBy(members, (_, at) => (at === 0 && setsFirstApart ? -1 : labels[at]))
      .flatMap((alike) => {
        const byBuffers = groupBy(alike, ({ size }) => size.buffers);
        const often = new Set(byBuffers.flatMap((own) => (own.length >= LEAST_ON_BUFFERS ? own[0].size.buffers : [])));
        return groupBy(alike, ({ size }) => often.has(size.buffers) && size.buffers);
      })
      .map(clusterOf);
  });
  return clusters.sort((a, b) => a.representative.launch - b.representative.launch);
}
