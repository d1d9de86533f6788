// What the sampled warps did with each statement of a function.
import { SharedBanks } from "../../../../components/gpu/sm/shared-banks.js";
import { Op, Space, WARP_LANES } from "../../../../components/trace/index.js";
import { WarpRecord } from "../../../../components/trace/records.js";
import { SECTOR_BYTES } from "../../energy/activity.js";
import type { Code } from "./code.js";
import type { Loop } from "./loops.js";
import { REGION_BYTES } from "./registers.js";

export const LINE_BYTES: number = 128;
const BANKS = 32;
const BANK_BYTES = 4;

/** The addresses that were seen in one array. */
export interface Extent {
  low: number;
  high: number;
  isRead: boolean;
}

export interface Trips {
  entries: number;
  trips: number;
  isAssumed: boolean;
}

/** The arrays go by statement, and hold sums over the warps until `divide` makes them means. */
export class Tally {
  readonly issues: Float64Array;
  readonly lanes: Float64Array;
  /** Lines of a cache, or passes through shared memory. */
  readonly transactions: Float64Array;
  readonly sectors: Float64Array;
  /** The pieces that an L1 fetches, which no warp of the block had read before. */
  readonly fills: Float64Array;
  /** Issues that read something new to their warp, and so wait for a miss. */
  readonly misses: Float64Array;
  /** Sectors whose addresses are not known. */
  readonly strays: Float64Array;
  readonly loops: Map<Loop, Trips> = new Map();
  /** By region. */
  readonly extents: Map<number, Extent> = new Map();
  /** By piece of memory: the last warp of this block that read it. */
  private readonly readers: Map<number, number> = new Map();
  private readonly banks: SharedBanks = new SharedBanks(BANKS, BANK_BYTES, 1);
  private readonly record: WarpRecord = new WarpRecord();

  constructor(
    readonly code: Code,
    readonly fillBytes: number,
  ) {
    const column = (): Float64Array => new Float64Array(code.body.length);
    [this.issues, this.lanes, this.transactions, this.sectors] = [column(), column(), column(), column()];
    [this.fills, this.misses, this.strays] = [column(), column(), column()];
  }

  beginBlock(): void {
    this.readers.clear();
  }

  visitsOf(block: number): number {
    const { start, end } = this.code.blocks[block];
    return start < end ? this.issues[start] : 0;
  }

  divide(divisor: number): this {
    for (const column of [
      this.issues,
      this.lanes,
      this.transactions,
      this.sectors,
      this.fills,
      this.misses,
      this.strays,
    ])
      for (let at = 0; at < column.length; at++) column[at] /= divisor;
    return this;
  }

  access(at: number, addresses: Float64Array, lanes: number, warp: number, weight: number): void {
    const { space, op, readBytes, writeBytes } = this.code.instructions[at];
    if (space === Space.Constant || space === Space.Parameter) {
      this.transactions[at] += weight;
      return;
    }
    const own = Array.from(addresses).filter((_, lane) => lanes & (1 << lane));
    const bytes = readBytes || writeBytes;
    // Local memory is laid out so that a warp's lanes lie side by side.
    const isKnown = space !== Space.Local && own.every(Number.isFinite);
    if (space === Space.Shared) this.transactions[at] += weight * (isKnown ? this.passes(own, bytes, op) : 1);
    else if (isKnown) this.touch(at, own, bytes, warp, weight);
    else this.assume(at, own.length, bytes, weight);
  }

  private passes(addresses: readonly number[], bytes: number, op: Op): number {
    const { record } = this;
    record.addresses.set(addresses);
    [record.addressCount, record.accessBytes] = [Math.min(WARP_LANES, addresses.length), bytes];
    return this.banks.passes(record, op === Op.Atomic);
  }

  private touch(at: number, addresses: readonly number[], bytes: number, warp: number, weight: number): void {
    const distinct = (size: number): Set<number> => new Set(addresses.map((address) => Math.floor(address / size)));
    const isRead = this.code.instructions[at].op !== Op.Store;
    const [low, high] = [Math.min(...addresses), Math.max(...addresses) + bytes];
    const region = Math.round(low / REGION_BYTES);
    const extent = this.extents.get(region) ?? { low, high, isRead };
    this.extents.set(region, {
      low: Math.min(low, extent.low),
      high: Math.max(high, extent.high),
      isRead: isRead || extent.isRead,
    });
    this.transactions[at] += weight * distinct(LINE_BYTES).size;
    this.sectors[at] += weight * distinct(SECTOR_BYTES).size;
    if (!isRead) return;
    let isMiss = false;
    for (const piece of distinct(this.fillBytes)) {
      const reader = this.readers.get(piece);
      if (reader === undefined) this.fills[at] += weight;
      isMiss ||= reader !== warp;
      this.readers.set(piece, warp);
    }
    if (isMiss) this.misses[at] += weight;
  }

  /** An index that was loaded scatters the lanes. Any other address that is not known is taken to be coalesced. */
  private assume(at: number, lanes: number, bytes: number, weight: number): void {
    const isScattered = this.code.isIndirect(at) && this.code.instructions[at].space !== Space.Local;
    const pieces = (size: number): number => weight * (isScattered ? lanes : Math.ceil((lanes * bytes) / size));
    this.transactions[at] += pieces(LINE_BYTES);
    this.sectors[at] += pieces(SECTOR_BYTES);
    const isStepping = isScattered && !this.code.isGathered(at);
    const fresh = (size: number): number => (isStepping ? (weight * lanes * bytes) / size : pieces(size));
    this.strays[at] += fresh(SECTOR_BYTES);
    this.fills[at] += fresh(this.fillBytes);
    this.misses[at] += weight;
  }
}
