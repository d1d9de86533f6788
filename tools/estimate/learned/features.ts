// What the network is told of an interval and a cache. The paper gives it the raw profile; here distances are measured
// in the cache's lines, which lets a network of a thousand weights serve every size.
import { type CacheShape, slicesOf } from "../machine/cache-shape.js";
import type { Machine } from "../machine/machine.js";
import { missCyclesOf } from "../pipeline/l1-accesses.js";
import { binPlace, COLD_BIN, DISTANCE_BINS, GAP_BINS, type Interval } from "./intervals.js";

const CAPACITIES: readonly number[] = [1 / 8, 1 / 4, 1 / 2, 3 / 4, 1, 4 / 3, 2, 4, Infinity];
/** Followers are told apart by their gaps, in latencies of a miss. */
const GAP_LIMITS: readonly number[] = [1 / 4, 1, 4, Infinity];
/** A peak holds at least this share of an interval's reads. */
const LEAST_PEAK = 0.01;
const MOST_PEAKS = 12;
const MOST_OCTAVES = 12;

export const FEATURES: number = CAPACITIES.length + GAP_LIMITS.length + 7;

/** How many instructions an SM could issue while a miss is away. */
export function missInstructions(machine: Machine): number {
  const { schedulers, issueIntervalCycles } = machine.sm;
  return (missCyclesOf(machine).most * schedulers) / issueIntervalCycles;
}

/** The count in the histogram at `start` of distances of `lines` and more. */
function beyond(histogram: Int32Array, start: number, lines: number): number {
  const place = binPlace(lines);
  const bin = Math.floor(place);
  let count = histogram[start + bin] * (1 - (place - bin));
  for (let later = bin + 1; later < DISTANCE_BINS; later++) count += histogram[start + later];
  return count;
}

function countPeaks({ distances, reads }: Interval): number {
  const heights = distances.subarray(0, COLD_BIN).filter((count, bin) => count > 0 || bin > binPlace(5));
  return heights.filter(
    (count, at) => count >= LEAST_PEAK * reads && count > (heights[at - 1] ?? 0) && count >= (heights[at + 1] ?? 0),
  ).length;
}

/** A sigmoid gives a share back exactly from this. */
function logit(share: number): number {
  return Math.log((share + 0.005) / (1.005 - share)) / 4;
}

export function featuresOf(interval: Interval, shape: CacheShape, latency: number): number[] {
  const { reads, distances, followers, newSectors } = interval;
  const sets = shape.sets * slicesOf(shape);
  const lines = sets * shape.ways;
  const following = GAP_LIMITS.map(() => 0);
  let lateSectors = 0;
  for (let bin = 0; bin < GAP_BINS; bin++) {
    const gap = 2 ** (bin + 0.5) / latency;
    // One that comes after the line has arrived misses on its own.
    const late = gap > 1 ? newSectors[bin] : 0;
    following[GAP_LIMITS.findIndex((limit) => gap <= limit)] +=
      (beyond(followers, bin * DISTANCE_BINS, lines) - late) / reads;
    lateSectors += late;
  }
  const far = CAPACITIES.map((factor) => (beyond(distances, 0, factor * lines) + lateSectors) / reads);
  const longest = distances.subarray(0, COLD_BIN).reduce((last, count, bin) => (count > 0 ? bin : last), 0);
  const scaled = (value: number): number => Math.min(1, Math.log2(value) / MOST_OCTAVES);
  return [
    ...far,
    ...following,
    logit(Math.min(1, far[CAPACITIES.indexOf(1)])),
    logit(
      Math.min(
        1,
        following.reduce((sum, share) => sum + share, 0),
      ),
    ),
    Math.min(1, countPeaks(interval) / MOST_PEAKS),
    Math.min(1, longest / binPlace(2 ** MOST_OCTAVES)),
    ...[sets, shape.ways, shape.lineBytes].map(scaled),
  ];
}
