import { Flag } from "../../../links/memory.js";
import { InputError } from "../../../src/index.js";
import { type Access, AccessFlag, AccessKind } from "../access.js";
import type { PrefetchCacheShape } from "../policies/prefetcher.js";
import type { Controller, ControllerSetup } from "./controller.js";
import { NO_SLOT } from "./tag-store.js";
import { lineOf } from "./words.js";

const NEVER_SERVED: number = Flag.Uncached | AccessFlag.Bypass | AccessFlag.ForOwnership;

/** The second controller of a cache whose prefetcher has a cache of its own. It shares the statistics and the MSHRs. */
export function prefetchCacheSetup(
  setup: ControllerSetup,
  main: Controller,
  { sets, ways, replacement }: PrefetchCacheShape,
): ControllerSetup {
  const { requester, params, slots } = setup;
  if (params.coherence !== "none" && !params.bypass) {
    throw new InputError({
      cause: `the prefetcher of ${requester.name} has a cache of its own, which cannot be kept coherent`,
      remedy: `Set coherence to none on ${requester.name}, or choose a prefetcher that fills the cache itself.`,
    });
  }
  const size = sets * ways * params.lineBytes;
  return {
    ...setup,
    main,
    requester: { ...requester, name: `${requester.name}:prefetcher` },
    params: { ...params, size, ways, sectorBytes: 0, bypass: false, allocateOn: "fill", coherence: "none" },
    slots: { ...slots, replacement },
    above: null,
  };
}

/** Divides the accesses between a cache and its prefetch cache, which holds whole, clean lines and serves only loads. */
export class PrefetchCache {
  constructor(
    private readonly main: Controller,
    readonly controller: Controller,
  ) {}

  /** Whether it would serve the access if it had the line. */
  canServe({ kind, flags, data }: Access): boolean {
    return kind === AccessKind.Load && (flags & NEVER_SERVED) === 0 && data === null;
  }

  /** All prefetches, and the loads whose line it has or awaits and that do not hit in the main cache. */
  takes(access: Access): boolean {
    if (access.kind === AccessKind.Prefetch) return true;
    if (!this.canServe(access)) return false;
    const { tags, misses } = this.controller;
    const line = lineOf(access.address, tags.lineBytes);
    const miss = misses.byLine.get(line);
    return (miss === null ? tags.find(line) !== NO_SLOT : !miss.dropsLine) && !this.main.hasWordsOf(access);
  }

  /** A write makes its copy stale. */
  forget(line: number): void {
    const { tags, misses, evictor } = this.controller;
    const miss = misses.byLine.get(line);
    const slot = tags.find(line);
    if (miss !== null) miss.dropsLine = true;
    else if (slot !== NO_SLOT) evictor.evict(slot);
  }
}
