import { AccessFlag, AccessKind } from "../../../components/cache/access.js";
import { Path, type Timing } from "../../../components/gpu/sm/timing.js";
import type { Allocation } from "../../../components/trace/index.js";
import { maskBytes, WORD_BYTES, wordMask } from "../../../links/memory.js";
import type { CacheShape } from "../machine/cache-shape.js";
import type { Machine } from "../machine/machine.js";
import { UntimedCache } from "./cache.js";

export const enum Request {
  Read,
  Write,
  Atomic,
  /** A dirty line on its way down. */
  Writeback,
}

/** Hears of every request. Depth 0 is an L1, `1 + i` is `levels[i]`, and `1 + levels.length` is memory. */
export interface Observer {
  /** `cache` is null where the request passes by, at memory, and in a perfect cache. */
  onRequest(
    depth: number,
    request: Request,
    line: number,
    words: number,
    isHit: boolean,
    cache: UntimedCache | null,
  ): void;
}

/** Requests that reached one depth. Atomics and write-backs count as writes. */
export class Traffic {
  reads: number = 0;
  readMisses: number = 0;
  writes: number = 0;
  writeMisses: number = 0;
  readBytes: number = 0;
  writtenBytes: number = 0;
}

/** The copies of one cache. Shapes come in many forms, which makes reading them slow, so it keeps its own fields. */
class Copies {
  readonly lineBytes: number;
  readonly isPerfect: boolean;
  readonly isBypassed: boolean;
  /** Made at first use. */
  readonly caches: (UntimedCache | null)[];
  private readonly copyOf: Int32Array;

  /** `copyOf` goes by SM. */
  constructor(
    readonly shape: CacheShape,
    copyOf: readonly number[],
    private readonly name: string,
  ) {
    this.lineBytes = shape.lineBytes | 0;
    this.isPerfect = shape.perfect;
    this.isBypassed = shape.bypass && !shape.perfect;
    this.copyOf = Int32Array.from(copyOf);
    this.caches = new Array<UntimedCache | null>(copyOf.length).fill(null);
  }

  /** Null for a perfect cache. */
  of(sm: number): UntimedCache | null {
    const copy = this.copyOf[sm];
    return this.isPerfect ? null : (this.caches[copy] ?? this.add(copy));
  }

  private add(copy: number): UntimedCache {
    const cache = new UntimedCache(this.shape, `${this.name} ${copy}`);
    this.caches[copy] = cache;
    return cache;
  }
}

/** All the caches of a machine, untimed. They keep their contents from kernel to kernel as the simulator's do. */
export class Hierarchy {
  readonly memoryDepth: number;
  /** By depth, since `beginKernel`. Of the L1s only the data caches count, and not what bypasses them. */
  traffic: Traffic[] = [];
  observer: Observer | null = null;
  /** Requests of the latest `access` that left the L1, and that reached memory; write-backs included. */
  requestsBelow: number = 0;
  memoryRequests: number = 0;
  /** By `Path`. */
  private readonly l1s: Copies[];
  private readonly l1i: Copies;
  private readonly levels: Copies[];
  private readonly uncounted: Traffic = new Traffic();
  private sm: number = 0;

  /** `allocations` start in the shared caches, if the dispatcher preloads them. `onPreload` gets the nearest one's lines. */
  constructor(
    private readonly machine: Pick<Machine, "sms" | "l1d" | "l1c" | "l1t" | "l1i" | "levels" | "sm" | "dispatcher">,
    allocations: readonly Allocation[] = [],
    private readonly onPreload?: (line: number) => void,
  ) {
    this.memoryDepth = machine.levels.length + 1;
    this.l1s = [machine.l1d, machine.l1c, machine.l1t].map((shape, path) => this.oneEach(shape, `${path}`));
    this.l1i = this.oneEach(machine.l1i, "code");
    this.levels = machine.levels.map((level, at) => new Copies(level, level.copyOf, `level ${at + 1}`));
    this.resetTraffic();
    this.preload(allocations, machine.dispatcher.preloadBytes);
  }

  /** `l1d` is the data cache as this kernel has it. */
  beginKernel(l1d: CacheShape): void {
    this.resetTraffic();
    const isResized = l1d.ways !== this.l1s[Path.Data].shape.ways;
    if (this.machine.sm.flushCaches || isResized) {
      for (const { caches, lineBytes } of this.l1s) {
        for (const [sm, cache] of caches.entries()) {
          this.sm = sm;
          cache?.flush((line, words) => this.send(1, Request.Writeback, line, words, lineBytes));
        }
      }
    }
    if (isResized) this.l1s[Path.Data] = this.oneEach(l1d, `${Path.Data}`);
  }

  /** Serves one transaction, and gives the depth that its data came from; for a store, the depth that took it. */
  access(sm: number, { path, accessKind, accessFlags }: Timing, line: number, words: number): number {
    const l1 = this.l1s[path];
    const isStore = accessKind === AccessKind.Store;
    const request = isStore ? Request.Write : accessKind === AccessKind.Atomic ? Request.Atomic : Request.Read;
    this.sm = sm;
    this.requestsBelow = this.memoryRequests = 0;
    if (l1.isBypassed || (!l1.isPerfect && (request === Request.Atomic || (accessFlags & AccessFlag.Bypass) !== 0))) {
      this.observer?.onRequest(0, request, line, words, false, null);
      return this.send(1, request, line, words, l1.lineBytes);
    }
    const isCounted = path === Path.Data && accessKind !== AccessKind.Prefetch;
    const cache = l1.of(sm);
    const isPrivate = (accessFlags & AccessFlag.Private) !== 0;
    return this.serve(0, cache, isCounted ? this.traffic[0] : this.uncounted, request, line, words, isPrivate);
  }

  /** Looks up a line of code. The observer hears only of what leaves the instruction cache. */
  fetch(sm: number, line: number): void {
    const { l1i } = this;
    const words = wordMask(0, l1i.lineBytes);
    this.sm = sm;
    if (l1i.isBypassed || l1i.of(sm)?.load(line, words) === false)
      this.send(1, Request.Read, line, words, l1i.lineBytes);
  }

  private oneEach(shape: CacheShape, name: string): Copies {
    return new Copies(shape, [...Array(this.machine.sms).keys()], name);
  }

  /** Hands the words of a line of `lineBytes` to `depth`, in that level's own lines. */
  private send(depth: number, request: Request, line: number, words: number, lineBytes: number): number {
    if (depth === 1) this.requestsBelow++;
    const traffic = this.traffic[depth];
    if (depth === this.memoryDepth) {
      this.memoryRequests++;
      this.serve(depth, null, traffic, request, line, words, false);
      return depth;
    }
    const cache = this.levels[depth - 1].of(this.sm);
    const ownBytes = this.levels[depth - 1].lineBytes;
    if (ownBytes >= lineBytes) {
      const own = Math.floor(line / ownBytes) * ownBytes;
      return this.serve(depth, cache, traffic, request, own, words << ((line - own) / WORD_BYTES), false);
    }
    let deepest = depth;
    for (let offset = 0; offset < lineBytes; offset += ownBytes) {
      const part = (words >>> (offset / WORD_BYTES)) & wordMask(0, ownBytes);
      if (part !== 0)
        deepest = Math.max(deepest, this.serve(depth, cache, traffic, request, line + offset, part, false));
    }
    return deepest;
  }

  private serve(
    depth: number,
    cache: UntimedCache | null,
    traffic: Traffic,
    request: Request,
    line: number,
    words: number,
    isPrivate: boolean,
  ): number {
    let isHit = true;
    if (request === Request.Read) {
      if (cache !== null) isHit = cache.load(line, words);
      traffic.reads++;
      traffic.readBytes += maskBytes(words);
      if (!isHit) traffic.readMisses++;
    } else {
      if (cache !== null)
        isHit = request === Request.Atomic ? cache.update(line, words) : cache.store(line, words, isPrivate);
      traffic.writes++;
      traffic.writtenBytes += maskBytes(words);
      if (!isHit) traffic.writeMisses++;
    }
    this.observer?.onRequest(depth, request, line, words, isHit, cache);
    if (cache === null) return depth;
    const { fetched, forwarded, writtenBack, evictedLine } = cache;
    const { lineBytes } = cache;
    if (writtenBack !== 0) this.send(depth + 1, Request.Writeback, evictedLine, writtenBack, lineBytes);
    const source = fetched === 0 ? depth : this.send(depth + 1, Request.Read, line, fetched, lineBytes);
    return forwarded === 0 ? source : Math.max(source, this.send(depth + 1, request, line, forwarded, lineBytes));
  }

  private resetTraffic(): void {
    this.traffic = Array.from({ length: this.memoryDepth + 1 }, () => new Traffic());
  }

  private preload(allocations: readonly Allocation[], bytes: number): void {
    let surplus = allocations.reduce((sum, buffer) => sum + buffer.bytes, 0) - bytes;
    for (const { address, bytes: size } of allocations) {
      const skipped = Math.min(Math.max(0, surplus), size);
      surplus -= skipped;
      for (let depth = 1; depth < this.memoryDepth && skipped < size; depth++) {
        const cache = this.levels[depth - 1].of(0);
        if (cache === null) break;
        const { lineBytes } = cache;
        const first = Math.floor((address + skipped) / lineBytes) * lineBytes;
        for (let line = first; line < address + size; line += lineBytes) {
          cache.load(line, wordMask(0, lineBytes));
          if (depth === 1) this.onPreload?.(line);
        }
      }
    }
  }
}
