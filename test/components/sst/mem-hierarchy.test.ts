import { join } from "node:path";
import t from "tap";
import { needsShared, scratch, sharedData } from "../../support/files.js";
import { errorsOf, runModel } from "../../support/simulate.js";
import { CACHE, OLD_CACHE, oneCore, partsOf, Rig, ring, sharedBus, warningsOf } from "./rig.js";

const ONE_AT_A_TIME = { commFreq: 1, maxOutstanding: 1, do_write: 0 };
const stream = (given) => oneCore({ ...given, type: "streamCPU", cpu: { ...ONE_AT_A_TIME, ...given.cpu } });

t.test("SST's own files run unchanged", needsShared, async (t) => {
  for (const debug of [undefined, "1"]) {
    if (debug) process.env.MEM_DEBUG = debug;
    else delete process.env.MEM_DEBUG;
    const twoCores = await runModel(sharedData("sdl", "memHierarchy-sdl3-1.xml"));
    t.match(twoCores.components, { cpu0: { completed: 1000 }, cpu1: { completed: 1000 } });
    const uncached = await runModel(sharedData("sdl", "memHierarchy-sdl9-1.xml"));
    t.equal(uncached.components.cpu.completed, 1000);
    t.ok(uncached.components.l2cache.bypasses > 30, "a sixteenth of its addresses cannot be cached");
  }
  const { components } = await runModel(sharedData("sdl", "cassini-streamcpu-nopf.xml"), { stopAt: "200us" });
  t.equal(components.memory.reads, 64, "a stream over 4 KiB fetches each line once");
});

t.test("a hit takes the access latency, and a miss the lookup, the memory and the fill", async (t) => {
  const latencyOf = async (l1, memory = { access_time: "50 ns" }) => {
    const { min, max } = (await runModel(stream({ l1, memory }))).components.cpu0.latency;
    return [min, max];
  };
  // Each link takes 1 ns, and the cache starts on a request at its next edge.
  const [hit, miss] = [1 + 1 + 4 + 1, 1 + 1 + 4 + 1 + 50 + 1 + 1 + 1];
  t.same(await latencyOf({}), [hit, miss]);
  t.same(await latencyOf({ tag_access_latency_cycles: 1, mshr_latency_cycles: 3 }), [hit, miss - 3 + 2]);
  t.same(await latencyOf({}, { access_time: "41 ns", clock: "100MHz" }), [hit, miss], "memory answers in whole cycles");
});

t.test("sizes mean what they meant to SST", async (t) => {
  const parts = await partsOf(oneCore({ memory: { mem_size: 512 } }));
  t.match(parts, { "l1.0": { type: "cache.Cache", size: /^4096$/ }, memory: { rangeBytes: String(512 * 2 ** 20) } });
  t.equal((await partsOf(oneCore({ memory: { mem_size: "1GiB" } }))).memory.rangeBytes, String(2 ** 30));
  t.has((await partsOf(sharedBus()))["l2.0"], {
    size: "4096",
    ways: "4",
    hitCycles: "2",
    coherence: "msi",
    level: "2",
  });
  await t.rejects(
    runModel(oneCore({ cpu: { memSize: "0x1000000" }, memory: { mem_size: 1 } })),
    /nothing below l1.0 serves/,
  );
});

t.test("the CPUs make the accesses that they are asked for", async (t) => {
  const run = async (cpu, options) => await runModel(oneCore({ cpu }), options);
  const { components, stats } = await run({ num_loadstore: 2000, commFreq: 50 });
  const { writeHits, writeMisses } = components["l1.0"];
  t.equal(components.cpu0.completed, 2000);
  t.ok(Math.abs(writeHits + writeMisses - 200) < 45, "one in ten is a store");
  t.ok(Math.abs(stats.endTime / 1e8 - 1) < 0.08, "they come 50 ns apart");
  t.equal((await run({ do_write: 0 })).components["l1.0"].writeMisses, 0);
  t.equal((await run({ num_loadstore: -1 }, { stopAt: "2us" })).stats.status, "stopped");
  t.not((await run({ rngseed: 3 })).stats.endTime, (await run({ rngseed: 4 })).stats.endTime);
  const uncached = await run({ uncachedRangeStart: 0, uncachedRangeEnd: "0x2000" });
  t.equal(uncached.components["l1.0"].bypasses, 100);
  const wrapped = await runModel(stream({ cpu: { memSize: 512, addressoffset: 256 } }));
  t.equal(wrapped.components.memory.reads, 4, "a stream starts again at its offset");
});

t.test("MSI asks again for the right to write, and MESI does not", async (t) => {
  const upgrades = async (protocol) => {
    const rig = new Rig()
      .core(0, { memSize: 1024 }, { ...CACHE, coherence_protocol: protocol })
      .add("l2", "Cache", CACHE);
    rig.add("memory", "MemController").link("l1.0/lowlink", "l2/highlink").link("l2/lowlink", "memory/highlink");
    return (await runModel(rig)).components["l1.0"].upgrades;
  };
  t.ok((await upgrades("MSI")) > 0);
  t.equal(await upgrades("MESI"), 0);
});

t.test("MSHRs, replacement and cassini's prefetchers take effect", async (t) => {
  const limited = await runModel(oneCore({ cpu: { commFreq: 1 }, l1: { mshr_num_entries: 2 } }));
  t.equal(limited.components["l1.0"].stallCycles.mshrFull > 0, true);
  // Two passes over five lines, in a cache of four.
  const reads = async (l1) =>
    (await runModel(stream({ cpu: { memSize: 320, num_loadstore: 80 }, l1 }))).components.memory.reads;
  t.equal(await reads({ cache_size: "256B" }), 10);
  t.equal(await reads({ cache_size: "256B", replacement_policy: "MRU" }), 6);
  for (const prefetcher of ["cassini.NextBlockPrefetcher", "cassini.StridePrefetcher"]) {
    const { components } = await runModel(stream({ l1: { prefetcher } }));
    t.ok(components["l1.0"].usefulPrefetches >= 8, prefetcher);
  }
});

t.test("memories divide the addresses by range or by turns", async (t) => {
  const readsOf = async (first, second, memSize) => {
    const rig = new Rig().core(0, { memSize, num_loadstore: 1536, do_write: 0, commFreq: 1 }, CACHE, "streamCPU");
    rig.add("bus", "Bus", { bus_frequency: "1GHz" }).link("l1.0/low_network_0", "bus/high_network_0");
    for (const [at, params] of [first, second].entries())
      rig.add(`memory${at}`, "MemController", params).link(`bus/low_network_${at}`, `memory${at}/direct_link`);
    const { components } = await runModel(rig);
    return [components.memory0.reads, components.memory1.reads];
  };
  const turns = { mem_size: 8, interleave_size: 4, interleave_step: 8 };
  t.same(await readsOf(turns, { ...turns, range_start: "0x1000" }, 12288), [128, 64]);
  t.same(await readsOf({ addr_range_end: 1023 }, { addr_range_start: 1024 }, 12288), [16, 176]);
});

t.test("a shared bus leads each cache to its next level, and keeps the last level coherent", async (t) => {
  const { components } = await runModel(sharedBus());
  t.same(
    Object.keys(components)
      .filter((name) => name.startsWith("bus"))
      .sort(),
    ["bus", "bus.l2.0", "bus.l2.1"],
  );
  for (const at of [0, 1]) t.ok(components[`l2.${at}`].readHits > 0 && components[`l2.${at}`].invalidations > 0);
  const astray = await runModel(sharedBus(), { set: ["l1.0.next_level=l3"] });
  t.match(warningsOf(astray), [/next_level of l1.0, "l3", is not on bus/]);
  t.equal(astray.components.cpu0.completed, 40);
});

t.test("today's subcomponents become the settings of one component", async (t) => {
  const parts = await partsOf(ring());
  t.has(parts, {
    "l1.1": { level: "1" },
    "l2.1": { level: "2", slices: "3", slice: "1" },
    memory1: { latency: "20000ps" },
  });
  for (const at of [0, 1, 2])
    t.has(parts[`directory${at}`], { slice: String(at), rangeStart: "0", rangeBytes: "6144" });
  const { components } = await runModel(ring());
  for (const at of [0, 1, 2]) t.ok(components[`cpu${at}`].completed === 40 && components[`memory${at}`].reads > 0);
});

t.test("DRAMSim2's files set up a dram.Controller", async (t) => {
  const timings =
    "CL=9\nAL=0\nBL=8\ntRAS=24\ntRCD=8\ntRRD=4\ntRP=7\ntCCD=4\ntRTP=5\ntWTR=5\ntWR=10\ntRTRS=1\ntRFC=74\ntFAW=20";
  const folder = scratch(t, {
    "chip.ini": `NUM_BANKS=8 ; of a rank\nNUM_ROWS=8192\nNUM_COLS=1024\nREFRESH_PERIOD=7800\ntCK=1.5\n${timings}`,
    "system.ini":
      "NUM_CHANS=2\nTRANS_QUEUE_DEPTH=16\nCMD_QUEUE_DEPTH=32\nROW_BUFFER_POLICY=open_page\nADDRESS_MAPPING_SCHEME=scheme7",
  });
  const files = { device_ini: join(folder, "chip.ini"), system_ini: join(folder, "system.ini") };
  const rig = oneCore({ memory: { use_dramsim: 1, mem_size: 4096, access_time: "1 ns", ...files } });
  t.has((await partsOf(rig)).memory, {
    ...{ type: "dram.Controller", clock: "1.5ns", channels: "2", ranks: "4", rowBytes: "8192", tCL: "9", tCWL: "8" },
    ...{ tRCD: "8", tRP: "7", pagePolicy: "open", addressMap: "row,column,rank,bank,channel,group" },
  });
  t.match(warningsOf(await runModel(rig)), [/MemController have no effect here: access_time$/]);
  const swapped = { backend: "memHierarchy.dramsim", device_ini: files.system_ini, system_ini: files.device_ini };
  t.match(await errorsOf(oneCore({ memory: swapped })), [/CMD_QUEUE_DEPTH/]);
  const absent = await runModel(oneCore({ memory: { ...swapped, device_ini: "absent.ini" } }));
  t.match(warningsOf(absent), [/cannot find .*absent.ini, so the preset ddr3/]);
});

t.test("SST's own DRAM models pay for opening a row", async (t) => {
  const slowest = async (memory) => (await runModel(stream({ memory }))).components.cpu0.latency.max;
  const simple = { backend: "memHierarchy.simpleDRAM", "backend.cycle_time": "1ns" };
  t.equal((await slowest({ ...simple, "backend.tRCD": 29 })) - (await slowest(simple)), 20);
  const timing = { backend: "memHierarchy.timingDRAM" };
  t.equal((await slowest({ ...timing, "backend.channel.rank.bank.RCD": 31 })) - (await slowest(timing)), 20);
});

t.test("a parameter with no effect is listed once, however many components have it", async (t) => {
  const rig = sharedBus();
  for (const { type, params } of rig.graph.components)
    if (type.endsWith("Cache")) params.set("debug", "1").set("mode", "STANDARD");
  t.same(warningsOf(await runModel(rig)), ["these parameters of memHierarchy.Cache have no effect here: debug, mode"]);
});

t.test("a parameter that looks misspelt is told its near name", async (t) => {
  const { diagnostics } = await runModel(oneCore({ l1: { replacment_policy: "lfu" } }));
  t.match(diagnostics.warnings, [{ cause: /"replacment_policy" .* no effect/, remedy: /"replacement_policy"/ }]);
});

t.test("a listener that only watches is accepted, and listed", async (t) => {
  const watched = await runModel(oneCore({ l1: { prefetcher: "cassini.AddrHistogrammer" } }));
  t.match(warningsOf(watched), [/no effect here: prefetcher$/]);
});

t.test("--set reaches both SST's names and ours", async (t) => {
  const set = ["l1.0.prefetcher=cassini.StridePrefetcher", "l1.0.writePolicy=through", "l1.0.cache_size=8KB"];
  t.has((await partsOf(oneCore(), { set }))["l1.0"], { prefetcher: "stride", writePolicy: "through", size: "8192" });
});

t.test("our own cores can use SST's caches, which then count from level 2", async (t) => {
  const rig = new Rig().add("core", "cache.Tester", { accesses: 50 }).add("l2", "Cache", OLD_CACHE);
  rig.add("memory", "dram.FixedLatency").link("core/memory", "l2/upstream0").link("l2/downstream", "memory/upper0");
  t.equal((await partsOf(rig)).l2.level, "2");
  t.equal((await runModel(rig)).components.core.completed, 50);
});

t.test("mistakes are named in SST's words", async (t) => {
  const cases = [
    [oneCore({ l1: { cache_size: undefined } }), /neither cache_size nor num_rows/],
    [oneCore({ l1: { access_latency_cycles: undefined } }), /neither access_latency_cycles nor access_time/],
    [oneCore({ l1: { cache_size: "4 KHz" } }), /cache_size.*wrong unit/],
    [oneCore({ memory: { backend: "memHierarchy.vaultsim" } }), /"memHierarchy.vaultsim" is not modelled/],
    [oneCore({ memory: { interleave_size: 3, interleave_step: 4 } }), /not a multiple of the interleave_size/],
    [new Rig().core(0), /l1.0: it has no link towards memory/],
    [
      new Rig().core(0).add("bus", "Bus").link("l1.0/snoop_link", "bus/port0"),
      /no request can cross it towards memory/,
    ],
  ];
  for (const [rig, message] of cases) t.match(await errorsOf(rig), [message]);
  const dangling = oneCore();
  dangling.graph.links[1].ends.pop();
  t.match((await errorsOf(dangling))[0], /has only one end/);
});
