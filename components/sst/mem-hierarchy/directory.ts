import { param, template } from "../../../src/index.js";
import { greatestCommonDivisor } from "../../arithmetic.js";
import { DIRECTORY } from "../layout.js";
import { limit } from "../param-kinds.js";
import { connect, synonyms } from "../wiring.js";
import {
  ignoreOffNetwork,
  LINK_SLOTS,
  NETWORK_PARAMS,
  RANGE_PARAMS,
  shareOfRange,
  UNLIMITED_ENTRIES,
} from "./endpoint.js";

/** SST's entries are fully associative; this comes close, and is quick to search. */
const MOST_WAYS = 32;
const MOST_PORTS = 64;

export const DirectoryController = template({
  type: DIRECTORY,
  doc: "SST's directory. It becomes a cache.Directory.",
  params: {
    clock: param.clock("1GHz", "Its clock"),
    cache_line_size: param.size(64, "The size of a line"),
    entry_cache_size: param.integer(0, "Lines that it can track; 0 has no limit", { aliases: ["entryCacheSize"] }),
    access_latency_cycles: param.integer(0, "The latency of a lookup"),
    max_requests_per_cycle: limit("Requests that it takes in a cycle"),
    mshr_num_entries: limit("Requests that can be open"),
    ...RANGE_PARAMS,
    ...NETWORK_PARAMS,
  },
  ignoredParams: "all",
  statSynonyms: {},
  folds: LINK_SLOTS,
  ports: {
    ...synonyms("Towards the caches", "highlink", "highlink.port", "cpulink.port", "network"),
    ...synonyms("Towards memory", "lowlink", "lowlink.port", "memlink.port", "memory"),
  },
  expand(directory) {
    const { params } = directory;
    const { entry_cache_size: entries, max_requests_per_cycle: requests } = params;
    const open = params.mshr_num_entries > 0 ? params.mshr_num_entries : UNLIMITED_ENTRIES;
    const part = directory.parts.add("", "cache.Directory", {
      clock: directory.texts.clock,
      lineBytes: params.cache_line_size,
      entries,
      ways: greatestCommonDivisor(entries, MOST_WAYS),
      hashSets: true,
      lookupCycles: params.access_latency_cycles,
      ports: requests > 0 && requests <= MOST_PORTS ? requests : 0,
      queueEntries: UNLIMITED_ENTRIES,
      transactionEntries: open,
      memoryEntries: open,
      ...shareOfRange(params),
    });
    ignoreOffNetwork(directory);
    connect(directory, part, { upper: "Link its port highlink.", lower: "Link its port lowlink." });
  },
});
