import type { AddressShare } from "../../../links/memory-map.js";
import type { ParamInput } from "../../../sdl/builder.js";
import { type Expansion, InputError, param, template } from "../../../src/index.js";
import { greatestCommonDivisor } from "../../arithmetic.js";
import { BUS, CACHE, levelOf } from "../layout.js";
import { binarySize, limit, optional } from "../param-kinds.js";
import { CACHE_STATS } from "../stat-synonyms.js";
import { connect, synonyms } from "../wiring.js";
import {
  ignoreOffNetwork,
  LINK_SLOTS,
  NETWORK_PARAMS,
  RANGE_PARAMS,
  shareOfRange,
  UNLIMITED_ENTRIES,
} from "./endpoint.js";

const DEEPEST_LEVEL = 7;
const MOST_PORTS = 64;
/** SST's latency of a fill where none is given: for access latencies up to the first number, the second. */
const FILL_CYCLES: readonly (readonly [number, number])[] = [
  [1, 1],
  [11, 2],
  [15, 3],
  [25, 5],
  [45, 19],
  [67, 26],
];
const SLOWEST_FILL_CYCLES = 32;
const PREFETCHERS: ReadonlyMap<string, string> = new Map([
  ["cassini.NextBlockPrefetcher", "next-line"],
  ["cassini.StridePrefetcher", "stride"],
  ["cassini.PalaPrefetcher", "stride"],
  // These two only watch.
  ["cassini.AddrHistogrammer", ""],
  ["cassini.cacheLineTrack", ""],
]);

const PARAMS = {
  cache_frequency: param.clock("1GHz", "Its clock"),
  cache_size: optional(binarySize(null, "Its capacity; a KB is 1024 bytes")),
  num_rows: optional(param.integer(null, "Its sets, in place of cache_size", { min: 1 })),
  associativity: param.integer(null, "Lines in a set", { aliases: ["num_ways"] }),
  cache_line_size: param.size(64, "The size of a line", { aliases: ["blocksize"] }),
  access_latency_cycles: optional(param.integer(null, "The latency of a hit")),
  access_time: optional(param.time(null, "The latency of a lookup, in place of access_latency_cycles")),
  tag_access_latency_cycles: optional(param.integer(null, "The time until a miss leaves, if not that of a hit")),
  mshr_latency_cycles: optional(
    param.integer(null, "From a fill to its reply; by default it follows from the latency", { min: -1 }),
  ),
  mshr_num_entries: limit("Misses that can be under way"),
  max_requests_per_cycle: limit("Requests that it takes in a cycle"),
  banks: param.integer(0, "Banks, each taking one request a cycle; 0 has no conflicts"),
  response_link_width: binarySize("0B", "The data that it sends up in a cycle; 0B has no limit"),
  L1: param.boolean(false, "Marks a first-level cache; other levels follow from the links"),
  coherence_protocol: optional(param.choice(null, "MESI unless given; MSI with num_rows", ["mesi", "msi", "none"])),
  cache_type: param.text("inclusive", "Every type is modelled as inclusive", { aliases: ["mode"] }),
  replacement_policy: param.text("lru", "lru, lfu, mru, nmru, random, or any policy of cache.Cache", {
    aliases: ["replacement"],
  }),
  hash: param.text("none", "Any hash function but none hashes the set index"),
  prefetcher: param.text(
    "",
    "cassini's NextBlockPrefetcher, StridePrefetcher or PalaPrefetcher, or any of cache.Cache",
  ),
  "prefetcher.reach": param.integer(2, "How many strides ahead a stride prefetcher fetches", {
    min: 1,
    aliases: ["strideprefetcher:reach"],
  }),
  force_noncacheable_reqs: param.boolean(false, "Keeps nothing"),
  next_level: param.text("", "The cache on its shared bus to which its misses go"),
  num_cache_slices: param.integer(1, "How many caches interleave by line", { min: 1 }),
  slice_id: param.integer(0, "Which of those it is"),
  "highlink.group": param.integer(0, "Orders the levels of caches that serve one network", {
    aliases: ["cpulink.group", "lowlink.group", "memlink.group", "memNIC.group"],
  }),
  ...RANGE_PARAMS,
  ...NETWORK_PARAMS,
};

type OldCache = Expansion<typeof PARAMS>;
type Settings = Record<string, ParamInput | undefined>;

function lacks(name: string, older: string): InputError {
  return new InputError({ cause: `it has neither ${name} nor ${older}`, remedy: `Give ${name}.` });
}

function sizeOf({ params, ignore }: OldCache): number {
  if (params.cache_size !== undefined) {
    ignore("num_rows");
    return params.cache_size;
  }
  if (params.num_rows === undefined) throw lacks("cache_size", "num_rows");
  return params.num_rows * params.associativity * params.cache_line_size;
}

function timingOf({ params, texts, timeText, ignore }: OldCache, level: number): Settings {
  const { access_latency_cycles: hitCycles, access_time: accessTime, mshr_latency_cycles: given = 0 } = params;
  if (hitCycles !== undefined) {
    ignore("access_time");
    const usual = level === 1 ? 1 : (FILL_CYCLES.find(([most]) => hitCycles <= most)?.[1] ?? SLOWEST_FILL_CYCLES);
    const missCycles = params.tag_access_latency_cycles ?? hitCycles;
    return { clock: texts.cache_frequency, hitCycles, missCycles, fillCycles: given > 0 ? given : usual };
  }
  if (accessTime === undefined) throw lacks("access_latency_cycles", "access_time");
  // The cache of 2013 had no clock, so it gets one that can express its time.
  ignore("tag_access_latency_cycles", "mshr_latency_cycles");
  const period = greatestCommonDivisor(accessTime, params.cache_frequency);
  return { clock: timeText(period), hitCycles: accessTime / period, missCycles: accessTime / period };
}

function limitsOf({ params, ignore }: OldCache): Settings {
  const { banks, response_link_width: bytesPerCycle, max_requests_per_cycle: requests } = params;
  const entries = params.mshr_num_entries > 0 ? params.mshr_num_entries : UNLIMITED_ENTRIES;
  const hasOnePort = banks > 0 || bytesPerCycle > 0;
  if (hasOnePort) ignore("max_requests_per_cycle");
  return {
    banks: banks || 1,
    ports: hasOnePort ? 1 : requests > 0 && requests <= MOST_PORTS ? requests : 0,
    bytesPerCycle,
    "mshrs.entries": entries,
    "mshrs.mergeLimit": entries,
    queueEntries: UNLIMITED_ENTRIES,
    transactionEntries: entries,
    missQueueEntries: entries,
    writeBufferEntries: entries,
  };
}

function policiesOf({ params, ignore }: OldCache): Settings {
  const prefetcher = PREFETCHERS.get(params.prefetcher) ?? params.prefetcher;
  const strides = prefetcher === "stride";
  if (prefetcher === "") ignore("prefetcher");
  if (!strides) ignore("prefetcher.reach");
  if (params.cache_type.toLowerCase() !== "inclusive") ignore("cache_type");
  return {
    coherence: params.coherence_protocol ?? (params.cache_size === undefined ? "msi" : "mesi"),
    bypass: params.force_noncacheable_reqs,
    hashSets: !params.hash.endsWith("none"),
    replacement: params.replacement_policy.replace("memHierarchy.replacement.", "").replace(/^rand$/, "random"),
    prefetcher,
    ...(strides && { "prefetcher.degree": 1, "prefetcher.distance": params["prefetcher.reach"] }),
  };
}

function shareOf({ params, ignore }: OldCache): Partial<AddressShare> {
  const { num_cache_slices: slices, slice_id: slice, cache_line_size: interleaveBytes } = params;
  const share = shareOfRange(params);
  if (share.slices === undefined && slices > 1) return { ...share, slices, slice, interleaveBytes };
  ignore("num_cache_slices", "slice_id");
  return share;
}

/** Only a shared bus leaves a choice of where misses go. */
function checkNextLevel({ site, params: { next_level: name }, warn, ignore }: OldCache): void {
  const bus = site.links.find(({ port, peer }) => port === "snoop_link" && peer.type === BUS)?.peer;
  if (bus === undefined) ignore("next_level");
  else if (name !== "" && ![...bus.links, ...site.links].some(({ peer }) => peer.name === name)) {
    warn(`the next_level of ${site.name}, "${name}", is not on ${bus.name}, so its misses pass the caches there by`);
  }
}

export const Cache = template({
  type: CACHE,
  doc: "SST's cache, under the names of every year since 2013. It becomes a cache.Cache.",
  params: PARAMS,
  ignoredParams: "all",
  statSynonyms: CACHE_STATS,
  folds: [...LINK_SLOTS, "prefetcher", "replacement", "hash", "listener"],
  ports: {
    ...synonyms(
      "Towards the cores",
      "highlink",
      "highlink.port",
      "cpulink.port",
      "high_network_#",
      "upstream#",
      "cache",
    ),
    ...synonyms("Towards memory", "lowlink", "lowlink.port", "memlink.port", "low_network_#", "downstream"),
    ...synonyms("Towards memory", "directory", "directory_link", "direct_link"),
    ...synonyms("To a shared bus, for requests both ways", "snoop_link"),
  },
  expand(cache) {
    const { params } = cache;
    const level = Math.min(levelOf(cache.site), DEEPEST_LEVEL);
    const part = cache.parts.add("", "cache.Cache", {
      level,
      size: sizeOf(cache),
      ways: params.associativity,
      lineBytes: params.cache_line_size,
      ...timingOf(cache, level),
      ...limitsOf(cache),
      ...policiesOf(cache),
      ...shareOf(cache),
    });
    checkNextLevel(cache);
    ignoreOffNetwork(cache);
    connect(cache, part, {
      upper: "Link its port highlink, or name it as the next_level of a cache on its bus.",
      lower: "Link its port lowlink.",
    });
  },
});
