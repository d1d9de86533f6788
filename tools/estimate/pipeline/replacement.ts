// Replacement for untimed caches. Way w of set s is slot `s * ways + w`, and no line is ever pinned.
import { Random } from "../../../src/kernel/random.js";
import type { CacheShape } from "../machine/cache-shape.js";

export interface Policy {
  onUse(set: number, slot: number, isNew: boolean): void;
  /** The set is full. */
  victim(set: number): number;
}

/** LRU, MRU, LFU and MFU all evict the line with the lowest or highest score. */
class Scored implements Policy {
  private readonly lastUse: Float64Array;
  private readonly counts: Float64Array | null;
  private uses: number = 0;

  /** `countSign` is 1 to evict the least used line first, -1 the most used; `ageSign` likewise breaks ties. */
  constructor(
    sets: number,
    private readonly ways: number,
    private readonly ageSign: number,
    private readonly countSign: number,
  ) {
    this.lastUse = new Float64Array(sets * ways);
    this.counts = countSign === 0 ? null : new Float64Array(sets * ways);
  }

  onUse(_set: number, slot: number, isNew: boolean): void {
    this.lastUse[slot] = this.uses += this.ageSign;
    if (this.counts !== null) this.counts[slot] = (isNew ? 0 : this.counts[slot]) + this.countSign;
  }

  victim(set: number): number {
    const { lastUse, counts } = this;
    let best = set * this.ways;
    for (let slot = best + 1, end = best + this.ways; slot < end; slot++) {
      const lead = counts === null ? 0 : counts[best] - counts[slot];
      if (lead > 0 || (lead === 0 && lastUse[slot] < lastUse[best])) best = slot;
    }
    return best;
  }
}

/** With more ways than this, keeping them in order is quicker than searching them for a victim. */
const MOST_SEARCHED_WAYS = 32;

/** LRU for wide sets. Each set is a ring through a node of its own; node 0 stands for none, and slot s is s + 1. */
class Ordered implements Policy {
  private readonly newer: Int32Array;
  private readonly older: Int32Array;
  private readonly firstAnchor: number;

  constructor(sets: number, ways: number) {
    this.firstAnchor = sets * ways + 1;
    this.newer = new Int32Array(this.firstAnchor + sets);
    this.older = new Int32Array(this.firstAnchor + sets);
    for (let node = this.firstAnchor; node < this.newer.length; node++) this.newer[node] = this.older[node] = node;
  }

  onUse(set: number, slot: number): void {
    const { newer, older } = this;
    const node = slot + 1;
    const anchor = this.firstAnchor + set;
    newer[older[node]] = newer[node];
    older[newer[node]] = older[node];
    older[node] = older[anchor];
    newer[node] = anchor;
    newer[older[anchor]] = node;
    older[anchor] = node;
  }

  victim(set: number): number {
    return this.newer[this.firstAnchor + set] - 1;
  }
}

/** Each node of a binary tree over the ways points away from the half that was used last. */
class Tree implements Policy {
  /** The node that divides ways [low, high) is kept at the first way of its upper part; 1 points there. */
  private readonly nodes: Uint8Array;

  constructor(
    sets: number,
    private readonly ways: number,
    private readonly isLeftComplete: boolean,
  ) {
    this.nodes = new Uint8Array(sets * ways);
  }

  onUse(set: number, slot: number): void {
    for (let low = set * this.ways, high = low + this.ways; high - low > 1; ) {
      const middle = low + this.lowerWays(high - low);
      this.nodes[middle] = slot < middle ? 1 : 0;
      if (slot < middle) high = middle;
      else low = middle;
    }
  }

  victim(set: number): number {
    let low = set * this.ways;
    for (let high = low + this.ways; high - low > 1; ) {
      const middle = low + this.lowerWays(high - low);
      if (this.nodes[middle] === 1) low = middle;
      else high = middle;
    }
    return low;
  }

  private lowerWays(ways: number): number {
    if (!this.isLeftComplete) return ways >> 1;
    const full = 1 << (31 - Math.clz32(ways));
    return Math.min(full, ways - (full >> 1));
  }
}

class Drawn implements Policy {
  private readonly latest: Int32Array;
  private readonly random: Random;

  constructor(
    sets: number,
    private readonly ways: number,
    private readonly sparesLatest: boolean,
    seed: string,
  ) {
    this.latest = new Int32Array(sets);
    this.random = new Random(seed);
  }

  onUse(set: number, slot: number): void {
    this.latest[set] = slot - set * this.ways;
  }

  victim(set: number): number {
    const { ways } = this;
    return set * ways + ((this.latest[set] + 1 + this.random.below(this.sparesLatest ? ways - 1 : ways)) % ways);
  }
}

const DISTANT = 3;

class Srrip implements Policy {
  private readonly intervals: Uint8Array;

  constructor(
    sets: number,
    private readonly ways: number,
  ) {
    this.intervals = new Uint8Array(sets * ways);
  }

  onUse(_set: number, slot: number, isNew: boolean): void {
    this.intervals[slot] = isNew ? DISTANT - 1 : 0;
  }

  victim(set: number): number {
    const { intervals, ways } = this;
    const first = set * ways;
    let victim = first;
    for (let slot = first; slot < first + ways; slot++) if (intervals[slot] > intervals[victim]) victim = slot;
    const ageing = DISTANT - intervals[victim];
    for (let slot = first; slot < first + ways; slot++) intervals[slot] += ageing;
    return victim;
  }
}

export function policyFor({ replacement, ways }: CacheShape, sets: number, seed: string): Policy {
  switch (replacement) {
    case "lru":
      return ways > MOST_SEARCHED_WAYS ? new Ordered(sets, ways) : new Scored(sets, ways, 1, 0);
    case "mru":
      return new Scored(sets, ways, -1, 0);
    case "lfu":
      return new Scored(sets, ways, 1, 1);
    case "mfu":
      return new Scored(sets, ways, 1, -1);
    case "plru":
    case "breadthPlru":
      return new Tree(sets, ways, replacement === "breadthPlru");
    case "random":
    case "nmru":
      return new Drawn(sets, ways, replacement === "nmru", seed);
    case "srrip":
      return new Srrip(sets, ways);
  }
}
