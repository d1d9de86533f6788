// SST's test CPUs. Each becomes a cache.Tester whose own L1 is bypassed, since SST's L1 is a component.
import type { ParamInput } from "../../../sdl/builder.js";
import { type Expansion, InputError, param, template } from "../../../src/index.js";
import { limit } from "../param-kinds.js";
import { exposeLink, synonyms } from "../wiring.js";

const ACCESS_BYTES = 4;
const STREAM_STRIDE_BYTES = 8;
const STORE_FRACTION = 0.1;

function commonParams(outstanding: number) {
  return {
    clock: param.clock("1GHz", "Its clock"),
    commFreq: param.integer(null, "The mean number of cycles between its issues", { min: 1, aliases: ["memFreq"] }),
    reqsPerIssue: param.integer(1, "The most accesses in one issue, which here come in separate cycles", { min: 1 }),
    memSize: param.size(null, "The end of its addresses", { min: ACCESS_BYTES }),
    num_loadstore: limit("How many accesses it makes", ["opCount"]),
    maxOutstanding: param.integer(outstanding, "Accesses that can be under way", { min: 1, max: 2 ** 20 }),
    rngseed: param.integer(0, "Chooses another random stream"),
    memory: param.text("", "The type of its interface to the L1; all are modelled alike"),
  };
}

const UNCACHED_PARAMS = {
  noncacheableRangeStart: param.size(0, "The first address that no cache may keep", {
    aliases: ["uncachedRangeStart"],
  }),
  noncacheableRangeEnd: param.size(0, "The address after that range", { aliases: ["uncachedRangeEnd"] }),
};

const OLD_PARAMS = { ...commonParams(11), do_write: param.boolean(true, "Makes one access in ten a store") };

const COMMON = {
  ignoredParams: "all",
  statSynonyms: {},
  folds: ["memory"],
  ports: synonyms("To its L1", "mem_link", "memory.lowlink", "memory.port", "memory.lowlink.port"),
} as const;

type Cpu = Pick<Expansion<ReturnType<typeof commonParams>>, "params" | "texts" | "parts" | "site" | "expose">;

function addTester(cpu: Cpu, settings: Record<string, ParamInput>): void {
  const { params, site } = cpu;
  if (site.links.length !== 1) {
    throw new InputError({
      cause: `it has ${site.links.length} links`,
      remedy: "Link its port mem_link to one cache.",
    });
  }
  const { maxOutstanding } = params;
  const part = cpu.parts.add("", "cache.Tester", {
    clock: cpu.texts.clock,
    accesses: params.num_loadstore < 0 ? Number.MAX_SAFE_INTEGER : params.num_loadstore,
    issueChance: Math.min(1, (1 + params.reqsPerIssue) / 2 / params.commFreq),
    footprintBytes: params.memSize,
    strideBytes: ACCESS_BYTES,
    accessBytes: ACCESS_BYTES,
    maxOutstanding,
    seed: params.rngseed,
    ...{ "l1.bypass": true, "l1.missCycles": 0, "l1.mshrs.entries": maxOutstanding },
    ...{ "l1.missQueueEntries": maxOutstanding, "l1.writeBufferEntries": maxOutstanding },
    ...settings,
    // Such an L1 marks the requests for all levels below it.
    ...(site.links[0].peer.params.force_noncacheable_reqs === true && {
      uncachedStart: 0,
      uncachedBytes: params.memSize,
    }),
  });
  exposeLink(cpu, site.links[0], [part.port("memory")]);
}

function uncached({ params }: Pick<Expansion<typeof UNCACHED_PARAMS>, "params">): Record<string, number> {
  const { noncacheableRangeStart: start, noncacheableRangeEnd: end } = params;
  return { uncachedStart: start, uncachedBytes: Math.max(0, end - start) };
}

export const TrivialCpu = template({
  type: "memHierarchy.trivialCPU",
  doc: "SST's source of random accesses. It becomes a cache.Tester.",
  params: { ...OLD_PARAMS, ...UNCACHED_PARAMS },
  ...COMMON,
  expand: (cpu) => addTester(cpu, { storeFraction: cpu.params.do_write ? STORE_FRACTION : 0, ...uncached(cpu) }),
});

export const StreamCpu = template({
  type: "memHierarchy.streamCPU",
  doc: "SST's source of accesses to one word after the other. It becomes a cache.Tester.",
  params: { ...OLD_PARAMS, addressoffset: param.size(0, "The address at which the stream starts, and starts again") },
  ...COMMON,
  check({ addressoffset, memSize }) {
    if (addressoffset >= memSize)
      throw new InputError({ cause: "its addressoffset is not below its memSize", remedy: "Raise memSize." });
  },
  expand(cpu) {
    const { do_write: writes, addressoffset: footprintStart, memSize } = cpu.params;
    addTester(cpu, {
      ...{
        pattern: "stream",
        footprintStart,
        footprintBytes: memSize - footprintStart,
        strideBytes: STREAM_STRIDE_BYTES,
      },
      storeFraction: writes ? STORE_FRACTION : 0,
    });
  },
});

export const StandardCpu = template({
  type: "memHierarchy.standardCPU",
  doc: "SST's present source of random accesses. It becomes a cache.Tester.",
  params: {
    ...commonParams(10),
    read_freq: param.integer(75, "The weight of loads"),
    write_freq: param.integer(25, "The weight of stores"),
    llsc_freq: param.integer(
      0,
      "The weight of load-linked and store-conditional pairs, each of which is one atomic here",
    ),
    ...UNCACHED_PARAMS,
  },
  ...COMMON,
  expand(cpu) {
    const { read_freq: loads, write_freq: stores, llsc_freq: atomics } = cpu.params;
    const all = loads + stores + atomics || 1;
    addTester(cpu, { storeFraction: stores / all, atomicFraction: atomics / all, ...uncached(cpu) });
  },
});
