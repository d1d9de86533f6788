import fc from "fast-check";
import t from "tap";
import { SHARE_PARAMS, shareOf } from "../../../components/cache/index.js";
import { Level, MemoryProtocol } from "../../../links/memory.js";
import { ResponderEnd } from "../../../links/memory-ports.js";
import { component, port } from "../../../src/index.js";
import { needsShared, sharedData } from "../../support/files.js";
import { errorsOf, GraphBuilder, runModel } from "../../support/simulate.js";
import { alu, conditional, load, MISSES, machine, PLAIN_CORE, runCore, writeTrace } from "./programs.js";

const REAL = { predictor: "tage", perfectTargets: false, "l1i.perfect": false, "l1d.perfect": false };

/** A memory that never answers. */
class Hole extends component({
  type: "test.Hole",
  doc: "",
  params: SHARE_PARAMS,
  ports: { upper: port(MemoryProtocol, "") },
}) {
  end = new ResponderEnd(this.ports.upper, 4, () => {});

  init(round) {
    const offer = { name: this.name, level: Level.Memory, group: "", blockBytes: 64, keepsCoherence: false };
    if (round === 0) this.end.announce([{ ...offer, share: shareOf(this.params) }]);
  }
}

t.test("a core with no trace holds nothing up and counts nothing", async (t) => {
  const { components, stats } = await runModel(machine({}, { trace: "synthetic:stream,size=64" }));
  t.match(components.cpu0, { instructions: 0, cycles: 0 });
  t.equal(stats.endTime, 1000 * components.cpu1.cycles);
  t.same(stats.summary, { instructions: components.cpu1.instructions, cycles: components.cpu1.cycles });
});

t.test("the instruction cache can have a port of its own", async (t) => {
  const builder = machine({ trace: "synthetic:stream,size=64", "l1i.perfect": false });
  const code = builder.add("code", "dram.FixedLatency");
  builder.link(builder.cores[0].port("instructionMemory"), code.port("upper", 0), "1ns");
  const { components } = await runModel(builder);
  t.ok(components.code.reads > 0);
  t.equal(components.memory0.reads, 0);
});

t.test("bad parameters are explained before the run", async (t) => {
  const trace = "synthetic:chase";
  for (const [params, message] of [
    [{ trace: "/no/such/trace" }, /no\/such\/trace|not exist/],
    [{ trace: "synthetic:vecadd" }, /GPU trace, where a CPU trace is needed/],
    [{ trace, thread: 1 }, /thread 1/],
    [{ trace, siblings: "#3" }, /thread 3/],
    [{ trace, siblings: "synthetic:sort" }, /which application/],
    [{ siblings: "#1" }, /`trace`, which is not set/],
    [{ trace, repeat: 0 }, /maxInstructions, which is not set/],
    [{ trace, maxInstructions: 10, warmupInstructions: 10 }, /leaves none to measure/],
    [{ btbEntries: 10 }, /not a multiple of btbWays/],
    [{ latencies: "skylak" }, /Did you mean "skylake"/],
    [{ latencies: "intMull=3" }, /Did you mean "intMul"/],
    [{ latencies: "intMul=0" }, /out of range/],
    [{ latencies: "intMul=" }, /out of range/],
    [{ predictor: "tage", "predictor.shortestHistory": 300 }, /above longestHistory/],
  ]) {
    t.match(await errorsOf(machine(params)), [message], JSON.stringify(params));
  }
});

t.test("a stuck core says what it waits for", async (t) => {
  const builder = new GraphBuilder();
  const trace = writeTrace(t, [load(1, 0xabc0)], { startAfter: 5, program: [alu(1)] });
  const first = builder.add("first", "cpu.Core", { ...PLAIN_CORE, ...MISSES, trace });
  const second = builder.add("second", "cpu.Core", { ...PLAIN_CORE, trace, thread: 1 });
  builder.link(first.port("memory"), builder.add("hole", Hole).port("upper"), "1ns");
  builder.link(first.port("peer", 0), second.port("peer", 0), "1ns");
  const { stats, explanation } = await runModel(builder, { types: [Hole] });
  t.equal(stats.status, "stuck");
  t.match(explanation, /first.*the load of 0xabc0 at PC 0x1000/);
  t.match(explanation, /second.*thread 0 of application 0 has run 5 instructions/);
});

t.test("on any shape of core every instruction retires, and sleeping changes nothing", async (t) => {
  const small = (min, max) => fc.integer({ min, max });
  const sizes = ["robEntries", "fetchQueueEntries", "intWindowEntries", "memoryWindowEntries", "intRegisters"];
  const shape = fc.record({
    ...Object.fromEntries([...sizes, "loadQueueEntries", "storeQueueEntries"].map((name) => [name, small(1, 24)])),
    ...Object.fromEntries(
      ["intQueueEntries", "memoryQueueEntries", "writeBufferEntries", "forwardCycles", "btbMissCycles"].map((name) => [
        name,
        small(0, 5),
      ]),
    ),
    ...Object.fromEntries(
      ["width", "memoryUnits", "hardwareThreads", "fetchThreads", "l1d.mshrs.entries", "l1i.mshrs.entries"].map(
        (name) => [name, small(1, 3)],
      ),
    ),
    ...Object.fromEntries(
      ["inOrder", "sharedOrder", "writeBufferInOrder", "fences"].map((name) => [name, fc.boolean()]),
    ),
    frontEndCycles: small(1, 12),
    "l1d.hitCycles": small(1, 9),
    "l1d.ports": small(0, 1),
    "l1d.writePolicy": fc.constantFrom("back", "through"),
    fetchProbe: fc.constantFrom("everyLine", "afterBranch"),
    fetchPolicy: fc.constantFrom("round-robin", "icount", "stall-on-miss"),
    memoryDependences: fc.constantFrom("exact", "allStores", "none"),
  });
  const work = { trace: "synthetic:sort", siblings: "synthetic:sharing@1; synthetic:stream@2", maxInstructions: 250 };
  await fc.assert(
    fc.asyncProperty(shape, async (params) => {
      const config = () => machine({ ...REAL, ...work, "l1d.size": "1KiB", ...params });
      const asleep = await runModel(config());
      const awake = await runModel(config(), { sleeping: false, stopAt: "1ms" });
      return asleep.stats.summary.instructions === 750 && JSON.stringify(asleep.stats) === JSON.stringify(awake.stats);
    }),
    { seed: 1, numRuns: 30 },
  );
  t.pass();
});

t.test("real traces retire every instruction", needsShared, async (t) => {
  t.match(await runCore({ ...REAL, trace: sharedData("macsim/traces/x86-mergesort") }), { instructions: 348_157 });
  const trace = sharedData("champsim/simple-array-1k.champsimtrace.xz");
  t.match(await runCore({ ...REAL, trace, repeat: 2 }), { instructions: 2 * 1069 });
});

t.test("debug lines follow each uop through the stages, within the cycles asked for", async (t) => {
  const trace = writeTrace(t, [load(1, 0xabc0, [2, 3]), conditional(0x1004, undefined, [1])]);
  const params = { ...MISSES, trace, predictor: "gshare", debug: "all" };
  const [first, second] = ["thread 0 uop 0 at 0x1000 Move (load)", "thread 0 uop 1 at 0x1004 Branch (branch)"];
  const { lines, components } = await runModel(machine(params));
  t.same(lines, [
    `cpu0 1 branch: ${second}, not taken, mispredicted`,
    `cpu0 1 fetch: ${first}`,
    `cpu0 1 fetch: ${second}`,
    `cpu0 3 dispatch: ${first}`,
    `cpu0 3 dispatch: ${second}`,
    `cpu0 4 memory: ${first}, 0xabc0 miss`,
    `cpu0 4 issue: ${first}`,
    `cpu0 106 memory: ${first}, 0xabc0 completed`,
    `cpu0 107 retire: ${first}`,
    `cpu0 107 issue: ${second}`,
    `cpu0 108 retire: ${second}`,
  ]);
  t.match(components.cpu0, { registerReads: 3, registerWrites: 1 });
  const narrow = machine({ ...params, debug: "issue, retire", debugFromCycle: 5, debugToCycle: 107 });
  t.same((await runModel(narrow)).lines, lines.slice(8, 10));
});
