// How long the network and the DRAM take over a kernel's requests. The papers divide the bytes by the total
// bandwidth, which holds only if requests spread evenly; here the busiest link, channel or bank sets the time.
import { maskBytes, WORD_BYTES } from "../../../links/memory.js";
import { type AddressShare, sliceOf } from "../../../links/memory-map.js";
import type { Machine } from "../machine/machine.js";
import { BankLocator, type Memory } from "../machine/memory.js";
import { sectorsOf } from "../pipeline/cache.js";

const MARK_BITS = 14;
const NO_ROW = -1;
const MASK_WORDS = 32;

/** Remembers what was marked in the current round. A collision forgets the earlier mark. */
export class Marks {
  /** Each key is followed by its value. */
  private readonly entries: Int32Array = new Int32Array(2 << MARK_BITS);
  private salt: number = 1;

  endRound(): void {
    this.salt++;
  }

  set(owner: number, item: number, value: number): void {
    const key = this.keyOf(owner, item);
    const at = 2 * (key >>> (32 - MARK_BITS));
    this.entries[at] = key;
    this.entries[at + 1] = value;
  }

  /** 0 if there is no mark. */
  get(owner: number, item: number): number {
    const key = this.keyOf(owner, item);
    const at = 2 * (key >>> (32 - MARK_BITS));
    return this.entries[at] === key ? this.entries[at + 1] : 0;
  }

  private keyOf(owner: number, item: number): number {
    const mixed = Math.imul(item ^ Math.imul(item / 2 ** 32, 0x27d4eb2f), 0x85ebca6b);
    const owned = Math.imul((mixed ^ (mixed >>> 15)) + owner, 0xc2b2ae35);
    return Math.imul((owned ^ (owned >>> 13)) + this.salt, 0x9e3779b1);
  }
}

/**
 * Servers on a clock that counts only their work. A warp's requests are released when those that it waited for have
 * been taken, so servers overlap only as far as the requests in flight allow.
 */
class Servers {
  private readonly freeCycles: Float64Array;
  /** By warp: when its present requests were released, and when the last that it will wait for is taken. */
  private releases: Float64Array = new Float64Array(0);
  private awaited: Float64Array = new Float64Array(0);
  private warp: number = 0;
  private isAwaited: boolean = false;
  private latestStart: number = 0;

  constructor(count: number) {
    this.freeCycles = new Float64Array(count);
  }

  beginKernel(warps: number): void {
    this.freeCycles.fill(0);
    this.releases = new Float64Array(warps);
    this.awaited = new Float64Array(warps);
    this.latestStart = 0;
  }

  /** `warp` goes on when the warps from `from` up to `to` have all that they wait for. */
  release(warp: number, from: number, to: number): void {
    for (let other = from; other < to; other++) this.awaited[warp] = Math.max(this.awaited[warp], this.awaited[other]);
    this.releases[warp] = this.awaited[warp];
  }

  /** Says whose requests follow. */
  turnTo(warp: number, isAwaited: boolean): void {
    this.warp = warp;
    this.isAwaited = isAwaited;
  }

  /** Gives by how much the request puts off the end. */
  serve(server: number, cycles: number): number {
    const start = Math.max(this.freeCycles[server], this.releases[this.warp]);
    this.freeCycles[server] = start + cycles;
    if (this.isAwaited && start > this.awaited[this.warp]) this.awaited[this.warp] = start;
    const growth = Math.max(0, start - this.latestStart);
    this.latestStart += growth;
    return growth;
  }
}

/** Each SM and each slice of the level below has a link in either direction, and on a bus the slices share theirs. */
export class NetworkBacklog {
  private readonly share: AddressShare | null;
  private readonly sliceCyclesPerByte: number;
  readonly servers: Servers;
  private readonly firstSlice: number;
  private readonly isBus: boolean;
  private readonly isRelayed: boolean;
  /** By the words that a message carries, for how long it takes a link; empty if nothing limits the rate. */
  private readonly linkCycles: Float64Array;

  constructor(machine: Machine) {
    const { network } = machine;
    this.firstSlice = 2 * machine.sms;
    this.isBus = network?.links === 1;
    this.isRelayed = network?.isRelayed === true;
    const { flitBytes = 1, headerBytes = 0, flitCycles = 0 } = network ?? {};
    this.linkCycles = Float64Array.from(
      { length: network === null ? 0 : MASK_WORDS + 1 },
      (_, words) => Math.ceil((headerBytes + words * WORD_BYTES) / flitBytes) * flitCycles,
    );
    const [level] = machine.levels;
    this.share = level ? level.share : (machine.memory?.share ?? null);
    this.sliceCyclesPerByte = level ? (level.share?.slices ?? 1) / level.bytesPerCycle : 0;
    this.servers = new Servers(2 * machine.sms + 3 * (this.share?.slices ?? 1));
  }

  /** Gives the cycles that the request adds to the kernel. */
  carry(sm: number, line: number, sentBytes: number, returnedBytes: number): number {
    const { servers, share, firstSlice, linkCycles } = this;
    const slice = firstSlice + 3 * (share === null ? 0 : sliceOf(share, line));
    const growth = servers.serve(slice + 2, Math.max(sentBytes, returnedBytes) * this.sliceCyclesPerByte);
    if (linkCycles.length === 0) return growth;
    const out = linkCycles[sentBytes / WORD_BYTES];
    const back = linkCycles[returnedBytes / WORD_BYTES];
    const atSm = servers.serve(2 * sm, out) + servers.serve(2 * sm + 1, back);
    const link = this.isBus ? firstSlice : slice;
    if (this.isRelayed) return growth + atSm + servers.serve(link, out + back);
    return growth + atSm + servers.serve(link, out) + servers.serve(link + 1, back);
  }
}

/** A controller is taken to serve together all of a round's requests for one row. */
export class DramBacklog {
  /** What the latest request's row adds to the latency of a row hit. */
  rowCycles: number = 0;
  private readonly locator: BankLocator;
  readonly servers: Servers;
  private readonly openRows: Float64Array;
  /** By bank, the rows of this round; and the words of each line that it reads, since a second read joins the first. */
  private readonly wanted: Marks = new Marks();
  private readonly cyclesPerByte: number;
  /** Between the activations of one bank, and between those of a channel. */
  private readonly reopenCycles: number = 0;
  private readonly activateCycles: number = 0;
  /** What a closed row and another row add to a row hit. */
  private readonly missCycles: number;
  private readonly conflictCycles: number;
  private readonly bankBurstCycles: number;
  /** 0 for a memory with a fixed latency. */
  private readonly burstBytes: number;
  private readonly mergesReads: boolean;
  private readonly keepsRowsOpen: boolean;

  constructor(memory: Memory) {
    const { spec, commandCycles, bytesPerCycle } = memory;
    this.missCycles = memory.rowMissCycles - memory.rowHitCycles;
    this.conflictCycles = memory.rowConflictCycles - memory.rowHitCycles;
    this.bankBurstCycles = memory.bankBurstCycles;
    this.burstBytes = (spec?.burstBytes ?? 0) | 0;
    this.mergesReads = spec?.merge !== "off";
    this.keepsRowsOpen = spec?.pagePolicy === "open";
    this.locator = new BankLocator(memory);
    const { banks, channels } = this.locator;
    this.servers = new Servers(banks + 2 * channels);
    this.openRows = new Float64Array(banks).fill(NO_ROW);
    this.cyclesPerByte = channels / bytesPerCycle;
    if (spec === null) return;
    const { tRP, tRCDRD, tRAS, tRRD_S, tFAW, t32AW, ranks } = spec;
    this.reopenCycles = commandCycles * (tRP + Math.max(tRCDRD, tRAS));
    this.activateCycles = (commandCycles * Math.max(tRRD_S, tFAW / 4, t32AW / 32)) / ranks;
  }

  endRound(): void {
    this.wanted.endRound();
  }

  /** Gives the cycles that the request adds to the kernel. */
  serve(line: number, words: number, isRead: boolean): number {
    const { locator, servers, openRows, burstBytes, bankBurstCycles } = this;
    this.rowCycles = 0;
    locator.locate(line);
    const { bank, channel, row, banks } = locator;
    const bus = banks + 2 * channel;
    if (burstBytes === 0) return servers.serve(bus, maskBytes(words) * this.cyclesPerByte);
    if (isRead && this.mergesReads) {
      const asked = this.wanted.get(-1, line);
      this.wanted.set(-1, line, asked | words);
      if ((words & ~asked) === 0) return 0;
    }
    const bursts = Math.ceil(maskBytes(sectorsOf(words, Math.min(burstBytes, 128))) / burstBytes);
    const growth = servers.serve(bus, bursts * burstBytes * this.cyclesPerByte);
    const opens = this.wanted.get(bank, row) === 0 && openRows[bank] !== row;
    const wasClosed = openRows[bank] === NO_ROW;
    this.rowCycles = opens ? (wasClosed ? this.missCycles : this.conflictCycles) : 0;
    this.wanted.set(bank, row, 1);
    if (!opens) return growth + servers.serve(bank, bursts * bankBurstCycles);
    openRows[bank] = this.keepsRowsOpen ? row : NO_ROW;
    const atBank = servers.serve(bank, this.reopenCycles + bursts * bankBurstCycles);
    return growth + atBank + servers.serve(bus + 1, this.activateCycles);
  }
}
