import { Fifo } from "../../../links/fifo.js";
import { Flag, WORD_BYTES } from "../../../links/memory.js";
import { globalAddress, localAddress } from "../../../links/memory-map.js";
import { Access, AccessKind } from "../access.js";
import type { Found, Origin, Prefetcher } from "../policies/prefetcher.js";
import type { Controller, ControllerSetup } from "./controller.js";
import { LineMap } from "./line-map.js";
import { lineOf } from "./words.js";

/** A cache's prefetcher and the lines that it has asked for. It turns addresses into those of the slice and back. */
export class PrefetchQueue {
  readonly lines: Fifo<number> = new Fifo();
  /** The access by which the lines are fetched; its origin is that of the latest demand. */
  readonly access: Access = new Access();
  readonly prefetcher: Prefetcher;
  private readonly share: ControllerSetup["share"];
  /** How often each line is in `lines`. */
  private readonly copies: LineMap<number> = new LineMap();
  private readonly origin: { -readonly [Field in keyof Origin]: Origin[Field] } = {
    core: -1,
    warp: -1,
    pc: -1,
    part: 0,
    isWrite: false,
  };

  constructor({ slots, params, share, stats, clock }: ControllerSetup, owner: Controller) {
    const { lineBytes, sets, ways } = owner.tags;
    this.share = share;
    this.access.kind = AccessKind.Prefetch;
    this.access.bytes = lineBytes;
    const lineAt = (wanted: number): number => {
      const address = share === null ? wanted : globalAddress(share, wanted);
      return address < 0 || !Number.isSafeInteger(address) ? -1 : lineOf(address, lineBytes);
    };
    const prefetch = (wanted: number): void => {
      const line = lineAt(wanted);
      if (line < 0) return;
      if (this.lines.length < params.prefetchQueueEntries) this.push(line);
      else stats.droppedPrefetches.add();
    };
    const holds = (wanted: number): boolean => {
      const line = lineAt(wanted);
      return line >= 0 && (this.copies.get(line) !== null || owner.holds(line));
    };
    const mshrs = owner.misses.tracker.freeEntries;
    const cycle = (): number => clock.cycle;
    this.prefetcher = slots.prefetcher.load({ lineBytes, sets, ways, mshrs, cycle, holds, prefetch });
  }

  local(address: number): number {
    return this.share === null ? address : localAddress(this.share, address);
  }

  /** Takes the oldest line out. */
  shift(): void {
    const line = this.lines.shift();
    const copies = this.copies.get(line) as number;
    if (copies > 1) this.copies.set(line, copies - 1);
    else this.copies.delete(line);
  }

  observe(demand: Access, found: Found): void {
    if ((demand.flags & (Flag.Prefetch | Flag.Writeback)) !== 0) return;
    const { access, origin } = this;
    const { address, mask } = demand;
    access.flags = demand.flags & Flag.InstructionFetch;
    origin.core = access.core = demand.core;
    origin.warp = access.warp = demand.warp;
    origin.pc = access.pc = demand.pc;
    origin.part = demand.part;
    origin.isWrite = demand.kind !== AccessKind.Load;
    const first = mask === 0 ? address : lineOf(address, access.bytes) + WORD_BYTES * (31 - Math.clz32(mask & -mask));
    this.prefetcher.onAccess(this.local(first), found, origin);
  }

  private push(line: number): void {
    this.lines.push(line);
    this.copies.set(line, (this.copies.get(line) ?? 0) + 1);
  }
}
