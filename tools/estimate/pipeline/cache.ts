import { wordMask } from "../../../links/memory.js";
import { type CacheShape, SetLocator, slicesOf } from "../machine/cache-shape.js";
import { LineIndex } from "./line-index.js";
import { type Policy, policyFor } from "./replacement.js";

/** Lines are kept as their address plus one, so that a new array is an empty cache. */
const EMPTY = 0;

/** All words of the sectors that `words` touches. */
export function sectorsOf(words: number, sectorBytes: number): number {
  const firstSector = wordMask(0, sectorBytes);
  let sectors = 0;
  for (let word = 0; word < 32 && words >>> word !== 0; word += sectorBytes >> 3) {
    if (((words >>> word) & firstSector) !== 0) sectors |= firstSector << word;
  }
  return sectors;
}

/**
 * A cache with no time, under the simulator's rules for sectors and writes: a missing line arrives at once.
 * After each access its fields say what goes to the level below, as masks of the line's 8-byte words.
 */
export class UntimedCache {
  fetched: number = 0;
  /** Of a store that is passed on. */
  forwarded: number = 0;
  /** The dirty words of the line at `evictedLine`. */
  writtenBack: number = 0;
  evictedLine: number = 0;
  /** Whether the line was dirty before the access. */
  wasDirty: boolean = false;
  readonly lineBytes: number;
  private readonly sectorBytes: number;
  private readonly ways: number;
  private readonly writesBack: boolean;
  private readonly evictsOnWrite: boolean;
  private readonly writesAround: boolean;
  /** What a store fetches of its sectors: all that are missing, or those that it does not fill. */
  private readonly fetchesAll: boolean;
  private readonly fetchesPartial: boolean;
  private readonly locator: SetLocator;
  private readonly tags: Float64Array;
  private readonly valid: Int32Array;
  private readonly dirty: Int32Array;
  private readonly index: LineIndex;
  /** By set, how many ways hold a line. */
  private readonly filled: Int32Array;
  /** By set, a way below which none is empty. */
  private readonly firstEmpty: Int32Array;
  private readonly policy: Policy;

  constructor(
    readonly shape: CacheShape,
    seed: string = "",
  ) {
    this.lineBytes = shape.lineBytes | 0;
    this.sectorBytes = shape.sectorBytes | 0;
    this.ways = shape.ways | 0;
    this.writesBack = shape.writePolicy === "back";
    this.evictsOnWrite = shape.writePolicy === "evict";
    this.writesAround = shape.writeMiss === "around";
    this.fetchesAll = shape.writeMiss === "alwaysFetch";
    this.fetchesPartial = shape.writeMiss === "fetch";
    this.locator = new SetLocator(shape);
    const sets = slicesOf(shape) * shape.sets;
    this.tags = new Float64Array(sets * shape.ways);
    this.valid = new Int32Array(this.tags.length);
    this.dirty = new Int32Array(this.tags.length);
    this.filled = new Int32Array(sets);
    this.firstEmpty = new Int32Array(sets);
    this.index = new LineIndex(this.tags, shape.lineBytes);
    this.policy = policyFor(shape, sets, seed);
  }

  /** Says whether it hits. */
  load(line: number, words: number): boolean {
    let slot = this.find(line);
    if (slot < 0) slot = this.install(line);
    else this.use(slot);
    const missing = words & ~this.valid[slot];
    if (missing === 0) return true;
    this.fetched = sectorsOf(missing, this.sectorBytes);
    this.valid[slot] |= this.fetched;
    return false;
  }

  /** Says whether it finds its line and needs nothing fetched. A private store stays here under any policy. */
  store(line: number, words: number, isPrivate: boolean = false): boolean {
    const { sectorBytes } = this;
    const staysHere = isPrivate || this.writesBack;
    let slot = this.find(line);
    const isPresent = slot >= 0;
    if (!staysHere) this.forwarded = words;
    if (!staysHere && this.evictsOnWrite) {
      if (isPresent) this.evict(slot);
      return isPresent;
    }
    if (!isPresent && this.writesAround && !isPrivate) {
      this.forwarded = words;
      return false;
    }
    if (isPresent) this.use(slot);
    else slot = this.install(line);
    const valid = this.valid[slot];
    if (this.fetchesAll && !isPrivate) this.fetched = sectorsOf(words & ~valid, sectorBytes);
    else if (this.fetchesPartial || (this.writesAround && !isPresent))
      this.fetched = sectorsOf(sectorsOf(words, sectorBytes) & ~(valid | words), sectorBytes);
    this.valid[slot] = valid | words | this.fetched;
    if (staysHere) this.dirty[slot] |= words;
    return isPresent && this.fetched === 0;
  }

  /** A load and a store in one. */
  update(line: number, words: number): boolean {
    const isHit = this.load(line, words);
    this.dirty[this.index.slotOf(line + 1)] |= words;
    return isHit;
  }

  /** Empties it, handing each dirty line to `writeBack`. */
  flush(writeBack: (line: number, words: number) => void): void {
    const { tags, dirty, filled } = this;
    const { ways } = this;
    for (let set = 0; set < filled.length; set++) {
      for (let slot = set * ways; filled[set] > 0; slot++) {
        if (tags[slot] === EMPTY) continue;
        if (dirty[slot] !== 0) writeBack(tags[slot] - 1, dirty[slot]);
        this.empty(slot);
      }
    }
  }

  private find(line: number): number {
    this.fetched = this.forwarded = this.writtenBack = 0;
    const slot = this.index.slotOf(line + 1);
    this.wasDirty = slot >= 0 && this.dirty[slot] !== 0;
    return slot;
  }

  private use(slot: number): void {
    this.policy.onUse((slot / this.ways) | 0, slot, false);
  }

  private install(line: number): number {
    const { tags, ways } = this;
    const set = this.locator.setOf(line);
    let slot = set * ways + this.firstEmpty[set];
    if (this.filled[set] < ways) {
      while (tags[slot] !== EMPTY) slot++;
    } else {
      slot = this.policy.victim(set);
      this.evict(slot);
    }
    tags[slot] = line + 1;
    this.index.add(slot);
    this.firstEmpty[set] = slot - set * ways + 1;
    this.filled[set]++;
    this.policy.onUse(set, slot, true);
    return slot;
  }

  private evict(slot: number): void {
    this.evictedLine = this.tags[slot] - 1;
    this.writtenBack = this.dirty[slot];
    this.empty(slot);
  }

  private empty(slot: number): void {
    const set = (slot / this.ways) | 0;
    this.index.remove(slot);
    this.firstEmpty[set] = Math.min(this.firstEmpty[set], slot - set * this.ways);
    this.tags[slot] = EMPTY;
    this.valid[slot] = this.dirty[slot] = 0;
    this.filled[set]--;
  }
}
