// Reuse profiles of an application, interval by interval. They hold nothing of a cache's size or ways.
import { WORD_BYTES, wordMask } from "../../../links/memory.js";
import type { CacheShape } from "../machine/cache-shape.js";
import { ReuseStack } from "../pipeline/reuse-stack.js";

const BINS_IN_OCTAVE = 4;
const OCTAVES = 22;
/** The last bin of a histogram of distances is for first uses. */
export const COLD_BIN: number = BINS_IN_OCTAVE * OCTAVES;
export const DISTANCE_BINS: number = COLD_BIN + 1;
export const GAP_BINS = 16;
/** Far more than any L2 holds. */
const MOST_NOTED_LINES: number = 2 ** 23;

/** Not a whole number: a distance's place among the bins. Distances up to 5 have a bin each. */
export function binPlace(distance: number): number {
  return distance === Infinity ? COLD_BIN : Math.min(COLD_BIN - 1, BINS_IN_OCTAVE * Math.log2(1 + distance));
}

export function leastDistanceIn(bin: number): number {
  return Math.ceil(2 ** (bin / BINS_IN_OCTAVE) - 1);
}

/**
 * The paper's profile is `distances`. It cannot tell a merge from a hit, since it has no time, so `followers` adds the
 * reads that come in the same round as an earlier one of their line, and would merge if that one missed.
 */
export interface Interval {
  readonly launch: number;
  reads: number;
  readonly distances: Int32Array;
  /** By the instructions issued since that earlier read, in octaves, and then by its distance. */
  readonly followers: Int32Array;
  /** By the same gap: followers of an SM's first read of a line that the GPU had used before, and the L2 may hold. */
  readonly knownLines: Int32Array;
  /** By the same gap: followers that want a sector that was never fetched. */
  readonly newSectors: Int32Array;
}

interface Line {
  /** By sector, the longest distance that the line has had since the sector's last use. */
  readonly worst: number[];
  round: number;
  time: number;
  leadDistance: number;
  isKnown: boolean;
}

type Geometry = Pick<CacheShape, "lineBytes" | "sectorBytes" | "writePolicy" | "writeMiss">;

/** Cuts the reads of any number of caches into intervals of `length`. */
export class IntervalCutter {
  readonly intervals: Interval[] = [];

  constructor(private readonly length: number) {}

  /** The interval that the next read of `launch` belongs to. */
  next(launch: number): Interval {
    const last = this.intervals.at(-1);
    if (last !== undefined && last.launch === launch && last.reads < this.length) return last;
    const [distances, followers] = [new Int32Array(DISTANCE_BINS), new Int32Array(GAP_BINS * DISTANCE_BINS)];
    const [knownLines, newSectors] = [new Int32Array(GAP_BINS), new Int32Array(GAP_BINS)];
    this.intervals.push({ launch, reads: 0, distances, followers, knownLines, newSectors });
    return this.next(launch);
  }
}

/** The stream of accesses at one cache. */
export class Stream {
  /** Set these before each access. Rounds never repeat. */
  round: number = 0;
  time: number = 0;
  private readonly stack: ReuseStack = new ReuseStack();
  private readonly lines: Map<number, Line> = new Map();
  private readonly sectors: number[];

  /** The streams of one GPU share `firstRounds`: by line, the earliest round in which any of them has used it. */
  constructor(
    private readonly geometry: Geometry,
    private readonly firstRounds: Map<number, number> = new Map(),
  ) {
    const { lineBytes, sectorBytes } = geometry;
    this.sectors = Array.from(
      { length: lineBytes / sectorBytes },
      (_, sector) => wordMask(0, sectorBytes) << ((sector * sectorBytes) / WORD_BYTES),
    );
  }

  read(address: number, words: number, interval: Interval): void {
    const lineDistance = this.stack.distance(address);
    const line = this.use(address, lineDistance);
    let distance = 0;
    for (let sector = 0; sector < this.sectors.length; sector++) {
      if ((words & this.sectors[sector]) === 0) continue;
      distance = Math.max(distance, line.worst[sector]);
      line.worst[sector] = 0;
    }
    interval.reads++;
    if (line.round === this.round && distance <= line.leadDistance) {
      const gap = Math.min(GAP_BINS - 1, Math.floor(Math.log2(1 + this.time - line.time)));
      interval.followers[gap * DISTANCE_BINS + Math.floor(binPlace(line.leadDistance))]++;
      if (line.isKnown && line.leadDistance === Infinity) interval.knownLines[gap]++;
      if (distance === Infinity) interval.newSectors[gap]++;
      distance = lineDistance;
    } else {
      line.round = this.round;
      line.time = this.time;
      line.leadDistance = distance;
      line.isKnown = distance === Infinity && this.wasUsedBefore(address);
    }
    interval.distances[Math.floor(binPlace(distance))]++;
  }

  write(address: number, words: number): void {
    const { writePolicy, writeMiss } = this.geometry;
    this.wasUsedBefore(address);
    if (writePolicy === "evict") this.lines.delete(address);
    if (writePolicy === "evict" || writeMiss === "around") return;
    const { worst } = this.use(address, this.stack.distance(address));
    for (const [sector, mask] of this.sectors.entries())
      if (writeMiss === "validate" ? (words & mask) === mask : (words & mask) !== 0) worst[sector] = 0;
  }

  /** Notes this use too. */
  private wasUsedBefore(address: number): boolean {
    const { firstRounds, round } = this;
    if ((firstRounds.get(address) ?? Infinity) < round) return true;
    if (firstRounds.size < MOST_NOTED_LINES) firstRounds.set(address, round);
    return false;
  }

  private use(address: number, distance: number): Line {
    this.stack.touch(address);
    let line = this.lines.get(address);
    if (line === undefined) {
      line = { worst: this.sectors.map(() => Infinity), round: -1, time: 0, leadDistance: 0, isKnown: false };
      this.lines.set(address, line);
    }
    for (let sector = 0; sector < line.worst.length; sector++)
      line.worst[sector] = Math.max(line.worst[sector], distance);
    return line;
  }
}
