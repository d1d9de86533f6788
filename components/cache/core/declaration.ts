// What an L1 and a cache of any other level both declare.
import { MOST_BLOCK_BYTES, WORD_BYTES } from "../../../links/memory.js";
import { InputError, type ParamValues, param, type Slot, type StatHandles, slot, stat } from "../../../src/index.js";
import { debugParams } from "../../debug-log.js";
import { REFUSALS } from "../access.js";
import { type MissTracker, MissTrackerSlot, type MissTrackerView } from "../policies/miss-tracker.js";
import { type Prefetcher, PrefetcherSlot, type PrefetcherView } from "../policies/prefetcher.js";
import { type Replacement, ReplacementSlot, type ReplacementView } from "../policies/replacement.js";
import { DEBUG_TOPICS } from "./cache-log.js";

export const MOST_LINES: number = 2 ** 24;
export const BLOCK_RANGE = { min: WORD_BYTES, max: MOST_BLOCK_BYTES, powerOfTwo: true } as const;

/** The parameters, with the defaults that differ from level to level. */
export function cacheParams(defaults: { size: string; ways: number; hitCycles: number; ports: number }) {
  return {
    size: param.size(defaults.size, "Its capacity: any whole number of sets", { min: WORD_BYTES }),
    ways: param.integer(defaults.ways, "Lines in a set; 0 is fully associative"),
    lineBytes: param.size("64B", "The size of a line", BLOCK_RANGE),
    sectorBytes: param.size(0, "The part of a line that a miss fetches; 0 is all of it"),
    hashSets: param.boolean(false, "Hashes the set index, so that strides spread evenly"),
    hitCycles: param.integer(defaults.hitCycles, "The latency of a hit", { max: 2 ** 20 }),
    missCycles: param.integer(1, "The time until a miss leaves for the level below", { max: 2 ** 20 }),
    banks: param.integer(1, "Banks, interleaved by line", { min: 1, max: 1024 }),
    ports: param.integer(defaults.ports, "Accesses that a bank can start in a cycle; 0 has no limit", { max: 64 }),
    writePolicy: param.choice("back", "A store stays here, also goes below, or goes below and evicts the line", [
      "back",
      "through",
      "evict",
    ]),
    writeMiss: param.choice(
      "fetch",
      "A store miss fetches the line, allocates it unfetched, or goes around the cache; alwaysFetch fetches even what the store covers",
      ["fetch", "validate", "around", "alwaysFetch"],
    ),
    mergeMisses: param.boolean(
      true,
      "A miss to a line that is on its way sends nothing below. Coherent caches always merge",
    ),
    storeMissDirties: param.boolean(
      true,
      "Without it only store hits cause write-backs, as in MacSim. Stores with data values always do",
    ),
    allocateOn: param.choice("miss", "When a missing line takes its way", ["miss", "fill"]),
    coherence: param.choice("mesi", "Its protocol, used if the level below keeps coherence", ["mesi", "msi", "none"]),
    atomicsBelow: param.boolean(false, "Leaves atomics to the level below"),
    wrapBytes: param.size(0, "A cache that is not coherent sends addresses below modulo this; 0 leaves them whole"),
    bypass: param.boolean(false, "Passes every access on, and keeps nothing"),
    perfect: param.boolean(false, "Every access hits"),
    missQueueEntries: param.integer(8, "Requests that can wait for room below", { min: 1 }),
    writeBufferEntries: param.integer(64, "Stores, atomics and evictions that can be unanswered", { min: 1 }),
    prefetchQueueEntries: param.integer(16, "Prefetches that can wait their turn", { min: 1, max: 2 ** 16 }),
    promotePrefetches: param.boolean(
      false,
      "A demand that meets a prefetch under way says so to the DRAM controller below. A coherent cache never does",
    ),
    ...debugParams(DEBUG_TOPICS),
  };
}

export const CACHE_STATS = {
  readHits: stat.counter("accesses", "Loads and fetches that hit"),
  readMisses: stat.counter("accesses", "Loads and fetches that missed, merged ones included"),
  writeHits: stat.counter("accesses", "Stores and atomics that found their line"),
  writeMisses: stat.counter("accesses", "Stores and atomics that did not, or lacked the right to write"),
  hitRate: stat.ratio(
    "fraction",
    "Hits among the accesses that did not bypass it",
    ["readHits", "writeHits"],
    ["readHits", "writeHits", "readMisses", "writeMisses"],
    { headline: true },
  ),
  merges: stat.counter("accesses", "Misses that joined an earlier one"),
  writeMerges: stat.counter("accesses", "Those of them that were stores or atomics"),
  bypasses: stat.counter("accesses", "Accesses and atomics that were left to the level below"),
  missLatency: stat.accumulator("cycles", "The time for which a fetch from below was under way"),
  missesInFlight: stat.accumulator("lines", "Missing lines, as each new miss finds them"),
  stallCycles: stat.distribution("cycles", "Time for which an access was refused, by the first reason", REFUSALS),
  evictions: stat.counter("lines", "Lines that made way for another"),
  writebacks: stat.counter("lines", "Dirty lines sent below by evictions and flushes"),
  bytesRead: stat.counter("bytes", "Data received from below"),
  bytesWritten: stat.counter("bytes", "Data sent below"),
  upgrades: stat.counter("requests", "Requests for the right to write a line that was present"),
  invalidations: stat.counter("lines", "Lines lost to a snoop"),
  downgrades: stat.counter("lines", "Lines whose right to write was lost to a snoop"),
  prefetches: stat.counter("lines", "Prefetches sent below, by the prefetcher or by software"),
  usefulPrefetches: stat.counter("lines", "Prefetches that a demand used, late ones included"),
  latePrefetches: stat.counter("lines", "Prefetches that a demand had to wait for"),
  unusedPrefetches: stat.counter("lines", "Prefetched lines that left before any use"),
  droppedPrefetches: stat.counter("lines", "Prefetches for which there was no room"),
  prefetchAccuracy: stat.ratio("fraction", "Useful prefetches among those sent", "usefulPrefetches", "prefetches"),
};

export const CACHE_SLOTS = {
  replacement: slot(
    ReplacementSlot,
    "cache.lru",
    "Chooses the line to evict: lru, plru, random, srrip, lfu, mru or nmru",
  ),
  mshrs: slot(MissTrackerSlot, "cache.mshr", "Limits the misses under way: mshr, thread-mshr or prt"),
  prefetcher: slot(
    PrefetcherSlot,
    null,
    "Fetches ahead: next-line, stride, region-stride, stream, ghb, mt-hwp, or a controller: fdp, many-thread",
  ),
};

export type CacheParams = ParamValues<ReturnType<typeof cacheParams>>;
export type CacheStats = StatHandles<typeof CACHE_STATS>;

export interface CacheSlots {
  readonly replacement: Slot<Replacement, ReplacementView>;
  readonly mshrs: Slot<MissTracker, MissTrackerView>;
  readonly prefetcher: Slot<Prefetcher, PrefetcherView>;
}

export function checkCacheParams({ size, ways, lineBytes, sectorBytes, wrapBytes }: CacheParams): void {
  if (wrapBytes % lineBytes !== 0)
    throw new InputError({
      cause: `wrapBytes (${wrapBytes}) would divide a line`,
      remedy: `Give a multiple of ${lineBytes}.`,
    });
  const setBytes = Math.max(ways, 1) * lineBytes;
  if (size % setBytes !== 0) {
    throw new InputError({
      cause: `a size of ${size} bytes is not a whole number of sets of ${Math.max(ways, 1)} x ${lineBytes} bytes`,
      remedy: `Give a multiple of ${setBytes} bytes${size % 1000 === 0 ? " (1KB is 1000 bytes and 1KiB is 1024)" : ", or change ways"}.`,
    });
  }
  if (size / lineBytes > MOST_LINES) {
    throw new InputError({
      cause: `${size / lineBytes} lines are more than the ${MOST_LINES} that one cache may have`,
      remedy: "Divide it into slices, or set perfect.",
    });
  }
  if (sectorBytes > 0 && (lineBytes % sectorBytes !== 0 || sectorBytes < WORD_BYTES)) {
    throw new InputError({
      cause: `a line of ${lineBytes} bytes cannot have sectors of ${sectorBytes}`,
      remedy: `Give sectorBytes a power of two from ${WORD_BYTES} to ${lineBytes}, or 0.`,
    });
  }
}
