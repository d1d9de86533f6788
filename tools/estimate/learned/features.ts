// What the network is told of an interval and a cache. The paper gives it the raw profile; here distances are measured
// in the cache's lines, which lets a network of a thousand weights serve every size.
import { type CacheShape, capacityBytes, slicesOf } from "../machine/cache-shape.js";
import type { Machine } from "../machine/machine.js";
import { missCyclesOf } from "../pipeline/l1-accesses.js";
import { sum } from "../statistics.js";
import { binPlace, COLD_BIN, DISTANCE_BINS, GAP_BINS, type Interval } from "./intervals.js";

const CAPACITIES: readonly number[] = [1 / 8, 1 / 4, 1 / 2, 3 / 4, 1, 4 / 3, 2, 4, Infinity];
/** Followers are told apart by their gaps, in latencies of a miss. */
const GAP_LIMITS: readonly number[] = [1 / 4, 1, 4, Infinity];
/** A peak holds at least this share of an interval's reads. */
const LEAST_PEAK = 0.01;
const MOST_PEAKS = 12;
const MOST_OCTAVES = 12;

export const FEATURES: number = CAPACITIES.length + 2 * GAP_LIMITS.length + 8;

/** What decides for how long a miss is away, and so how many reads can join it. */
export interface Below {
  /** How many instructions an SM could issue while the L2 serves a miss, and while memory does. */
  readonly l2Instructions: number;
  readonly memoryInstructions: number;
  /** An SM's part of the L2, and the part of the application's lines that the whole L2 can hold. */
  readonly l2BytesPerSm: number;
  readonly heldShare: number;
}

export function belowOf(machine: Machine, footprintBytes: number = 0): Below {
  const { sm, sms, levels } = machine;
  const { least, most } = missCyclesOf(machine);
  const l2Bytes = levels.length === 0 ? 0 : capacityBytes(levels[0]);
  return {
    l2Instructions: (least * sm.schedulers) / sm.issueIntervalCycles,
    memoryInstructions: (most * sm.schedulers) / sm.issueIntervalCycles,
    l2BytesPerSm: l2Bytes / sms,
    heldShare: Math.min(1, l2Bytes / (footprintBytes || 1)),
  };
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
  return Math.log((share + 0.005) / (1.005 - Math.min(1, share))) / 4;
}

/** Shares of the reads that follow a miss, by their gaps: for misses that memory serves, and that the L2 does. */
function followersOf(
  { reads, followers, knownLines, newSectors }: Interval,
  lines: number,
  lineBytes: number,
  below: Below,
): { ofMemory: number[]; ofL2: number[]; lateSectors: number } {
  const [ofMemory, ofL2] = [GAP_LIMITS.map(() => 0), GAP_LIMITS.map(() => 0)];
  const l2Lines = Math.max(lines, below.l2BytesPerSm / lineBytes);
  let lateSectors = 0;
  for (let bin = 0; bin < GAP_BINS; bin++) {
    const gap = 2 ** (bin + 0.5);
    const placeAt = (latency: number): number => GAP_LIMITS.findIndex((limit) => gap <= limit * latency);
    // One that comes after the line has arrived misses on its own.
    const late = gap > below.memoryInstructions ? newSectors[bin] : 0;
    const all = beyond(followers, bin * DISTANCE_BINS, lines) - late;
    // One that comes this soon merges whichever level serves, and training has far more misses that memory does.
    const held = placeAt(below.l2Instructions || 1) === 0 ? 0 : below.heldShare * knownLines[bin];
    const far = beyond(followers, bin * DISTANCE_BINS, l2Lines) - late - held;
    ofMemory[placeAt(below.memoryInstructions || 1)] += Math.max(0, far) / reads;
    ofL2[placeAt(below.l2Instructions || 1)] += (all - Math.max(0, far)) / reads;
    lateSectors += late;
  }
  return { ofMemory, ofL2, lateSectors };
}

export function featuresOf(interval: Interval, shape: CacheShape, below: Below): number[] {
  const { reads, distances } = interval;
  const sets = shape.sets * slicesOf(shape);
  const lines = sets * shape.ways;
  const { ofMemory, ofL2, lateSectors } = followersOf(interval, lines, shape.lineBytes, below);
  const far = CAPACITIES.map((factor) => (beyond(distances, 0, factor * lines) + lateSectors) / reads);
  const longest = distances.subarray(0, COLD_BIN).reduce((last, count, bin) => (count > 0 ? bin : last), 0);
  const scaled = (value: number): number => Math.min(1, Math.log2(value) / MOST_OCTAVES);
  return [
    ...far,
    ...ofMemory,
    ...ofL2,
    ...[far[CAPACITIES.indexOf(1)], sum(ofMemory), sum(ofMemory) + sum(ofL2)].map(logit),
    Math.min(1, countPeaks(interval) / MOST_PEAKS),
    Math.min(1, longest / binPlace(2 ** MOST_OCTAVES)),
    ...[sets, shape.ways, shape.lineBytes].map(scaled),
  ];
}
