import { type Slot, type SlotInterface, slotInterface } from "../../../src/index.js";
import type { Replacement, ReplacementView } from "./replacement.js";

/** A prefetcher of a slice sees addresses with the other slices' parts left out, so a stream stays a stream. */
export interface PrefetcherView {
  readonly lineBytes: number;
  readonly sets: number;
  readonly ways: number;
  /** Entries of the cache's miss tracker. */
  readonly mshrs: number;
  /** The present cycle of the cache's clock. */
  cycle(): number;
  /** Whether the line of `address` is present, on its way or queued. */
  holds(address: number): boolean;
  /** Queues the line of `address`. Demands go first; a line that is present, or finds the queue full, is dropped. */
  prefetch(address: number): void;
}

/** Who made an access; -1 where that is not known. */
export interface Origin {
  readonly core: number;
  readonly warp: number;
  readonly pc: number;
  /** In an SM's L1, where one instruction may touch many lines: which of them this is, from 0. */
  readonly part: number;
  /** A store or an atomic. */
  readonly isWrite: boolean;
}

/** What a demand access found. */
export const enum Found {
  Hit,
  /** The first use of a prefetched line. */
  Prefetched,
  /** A prefetch of the line is still on its way. */
  LatePrefetch,
  /** Another demand's miss of the line. */
  Merge,
  Miss,
}

/** A cache of its own for prefetched lines, beside the one that demands fill. */
export interface PrefetchCacheShape {
  readonly sets: number;
  readonly ways: number;
  readonly replacement: Slot<Replacement, ReplacementView>;
}

export interface Prefetcher {
  /** If given, all prefetches go there, software's too, and the hooks on fills and evictions speak of it. */
  readonly cache?: PrefetchCacheShape;
  /**
   * Sees each accepted demand access, at its first word. Write-backs from above are not demands. It sees none that
   * bypasses the cache, except that one with a `cache` sees what its cache could have served.
   */
  onAccess(address: number, found: Found, origin: Origin): void;
  /** A prefetch has left for the level below. */
  onSend?(line: number): void;
  /** A prefetch was not sent, since a request for its line was under way. */
  onMerge?(line: number): void;
  onFill?(line: number, isPrefetch: boolean): void;
  /**
   * A line makes way for another, which may be a prefetched one (`byPrefetch`). `wasPrefetched` says that a prefetch
   * brought the line that leaves, and `unused` that no demand has touched it since.
   */
  onEvict?(line: number, unused: boolean, byPrefetch: boolean, wasPrefetched: boolean): void;
  /** An SM starts on a kernel, whose PCs may mean other instructions than the last one's. */
  onKernel?(): void;
  /** Asked for each line of a prefetch instruction, of which `part` counts from 0; false drops the line. */
  admitSoftware?(part: number): boolean;
  /** Where a prefetched line enters its set: from 0, like any other line, to 1, the next to be evicted. */
  insertionDepth?(): number;
  /** For a controller such as `fdp`: from 1, very conservative, to 5, very aggressive. */
  setLevel?(level: number): void;
}

export const PrefetcherSlot: SlotInterface<Prefetcher, PrefetcherView> = slotInterface(
  "prefetch.Prefetcher",
  "Fetches lines before they are asked for",
  ["onAccess"],
  ["onSend", "onMerge", "onFill", "onEvict", "onKernel", "admitSoftware", "insertionDepth", "setLevel"],
);
