import fc from "fast-check";
import t from "tap";
import { Op } from "../../../components/trace/index.js";
import {
  alu,
  atomic,
  barrier,
  branch,
  compute,
  fence,
  lanes,
  line,
  load,
  runGpu,
  runWarps,
  SHARED,
  store,
  times,
  writeTrace,
} from "./rig.js";

const sum = (counts) => Object.values(counts).reduce((total, count) => total + count, 0);
const nonZero = (counts) => Object.fromEntries(Object.entries(counts).filter(([, count]) => count > 0));
const scattered = (first) => lanes((lane) => 0x10000 + 128 * (first + lane));
const DIVIDED = ["synchronization", "memoryData", "memoryStructural"];
const ONE_ENTRY = { memoryQueueEntries: 1, "l1d.mshrs.entries": 1 };

t.test("a chain of arithmetic is compute data, and a busy unit compute structural", async (t) => {
  const chain = await runWarps(t, [[alu(1), alu(2, 1), alu(3, 2)]]);
  t.same(nonZero(chain.sm.stalls), { noStall: 3, idle: 2, control: 1, synchronization: 4, computeData: 6 });
  t.same(nonZero(chain.sm.synchronizationStalls), { exit: 4 });
  const busy = await runWarps(t, [[alu(1), alu(2), alu(3)]], { intervals: "all=5" });
  t.match(busy.sm.stalls, { noStall: 3, computeStructural: 8, computeData: 0 });
});

t.test("the wait behind a taken branch is control, and is charged to the branch", async (t) => {
  const { sm, tables } = await runWarps(t, [[branch(true), alu(1)]], { branchCycles: 8 });
  t.equal(sm.stalls.control, 1 + 8);
  t.match(tables.instructionStalls[0], { opcode: "BRANCH", control: 1 + 7 });
});

t.test("memory data stalls go by where the load was served", async (t) => {
  const program = [load(1, line(0)), alu(2, 1), load(3, line(0)), alu(4, 3), load(5, line(0), SHARED), alu(6, 5)];
  const { sm, tables } = await runWarps(t, [program], { sharedCycles: 7 });
  t.same(nonZero(sm.memoryDataStalls), { mainMemory: 100, l1: 9, shared: 6 });
  t.same(
    tables.instructionStalls.map(({ memoryData = 0 }) => memoryData),
    [0, 100, 0, 9, 0, 6],
  );
  t.same(
    tables.accesses.map(({ dataStallCycles }) => dataStallCycles),
    [100, 9, 6],
  );
  const merged = await runWarps(t, [[load(1, line(0)), load(2, line(0)), alu(3, 2)]]);
  t.same(nonZero(merged.sm.memoryDataStalls), { l1Coalescing: 99 });
});

t.test("of several pending loads, the last to return takes the blame", async (t) => {
  const { tables } = await runWarps(t, [[load(1, line(0)), load(2, line(1)), alu(3, 1, 2)]]);
  t.same(
    tables.accesses.map(({ dataStallCycles = 0 }) => dataStallCycles),
    [0, 100],
  );
});

t.test("a warp that waits for a load and faces a full load/store unit is memory data", async (t) => {
  const { sm } = await runWarps(t, [[load(1, line(0)), load(2, line(1)), store(line(2), { sources: [1] })]], ONE_ENTRY);
  t.equal(sm.stalls.memoryData, 99);
  t.same(nonZero(sm.memoryStructuralStalls), { mshrFull: 1 });
});

t.test("memory structural goes before memory data, and is caused by the access in the way", async (t) => {
  const warps = [
    [load(1, line(0)), alu(2, 1)],
    [load(1, line(1), { pc: 64 }), load(2, line(2), { pc: 80 })],
  ];
  const { sm, tables } = await runWarps(t, warps, ONE_ENTRY);
  t.equal(sm.stalls.memoryData, 0);
  t.same(nonZero(sm.memoryStructuralStalls), { mshrFull: 99 });
  t.match(tables.accesses[1], { pc: "0x40", structuralStallCycles: 99 });
  t.match(tables.instructionStalls.at(-1), { pc: "0x50", "memoryStructural.mshrFull": 99 });
});

t.test("synchronization goes before compute structural, and any issue before both", async (t) => {
  const slow = times(3, (index) => alu(index));
  const { sm } = await runWarps(
    t,
    [[barrier()], [...slow, barrier()]].map((warp) => [...warp, alu(9)]),
    {
      intervals: "all=1 intAlu=10",
    },
  );
  t.equal(sm.stalls.noStall, sm.instructions);
  t.equal(sm.stalls.computeStructural, 9, "only after the barrier");
  t.ok(sm.synchronizationStalls.barrier >= 18);
});

t.test("fences and the results of atomics are synchronization", async (t) => {
  const { sm } = await runWarps(t, [[atomic(1, line(0)), alu(2, 1), store(line(1)), fence(), alu(3)]]);
  t.match(sm.synchronizationStalls, { atomic: 100, fence: 100 + 7 });
  t.equal(sm.stalls.memoryData, 0);
});

t.test("each obstacle in the load/store unit has its subclass", async (t) => {
  const causeOf = async (program, params) =>
    nonZero((await runWarps(t, [program], { memoryQueueEntries: 1, ...params })).sm.memoryStructuralStalls);
  t.same(await causeOf([store(scattered(0)), store(line(40))]), { uncoalesced: 31 });
  const conflicting = load(1, scattered(0), SHARED);
  t.same(await causeOf([conflicting, store(line(0), SHARED), store(line(0), SHARED)]), { bankConflict: 31 });
  t.same(await causeOf([store(line(0)), store(line(1))], { accessesPerWarp: 1 }), { accessLimit: 100 });
  t.same(await causeOf([store(line(0)), store(line(1))], { intervals: "all=4" }), { unitBusy: 3 });
  const stores = times(3, (index) => store(line(index)));
  t.same(await causeOf(stores, { "l1d.writeBufferEntries": 1 }), { storeBufferFull: 99 + 1 });
});

t.test("a run that stops with a load in flight still adds up", async (t) => {
  const { sm, tables } = await runWarps(t, [[load(1, line(0)), alu(2, 1)]], {}, { stopAt: "50ns" });
  t.ok(sm.stalls.memoryData > 40);
  t.same(nonZero(sm.memoryDataStalls), { unanswered: sm.stalls.memoryData });
  t.equal(tables.kernelStalls[0].cycles, sm.elapsedCycles);
});

t.test("each launch has its own cycles, those of SMs that it leaves idle included", async (t) => {
  const launches = [
    { name: "short", blocks: [[[alu(1)]]] },
    { name: "long", blocks: [[[load(1, line(0)), alu(2, 1)]]] },
  ];
  const { kernels, tables } = await runGpu(writeTrace(t, launches), { sms: 3 });
  const [short, long] = tables.kernelStalls;
  t.match(short, { kernel: "short", launch: 0, noStall: 1, memoryData: undefined });
  t.match(long, { kernel: "long", launch: 1, noStall: 2, memoryData: 100 });
  t.equal(short.cycles + long.cycles, 3 * (kernels[0].cycles + kernels[1].cycles));
  t.ok(long.idle >= 2 * (kernels[1].cycles - 1));
});

const register = fc.integer({ min: 1, max: 4 });
const addresses = fc.oneof(fc.nat(5).map(line), fc.nat(2).map(scattered));
const space = fc.constantFrom({}, {}, SHARED);
const instruction = fc.oneof(
  fc.tuple(register, register).map(([to, from]) => alu(to, from)),
  fc.tuple(register, register).map(([to, from]) => compute(Op.Transcendental, [to], [from])),
  fc
    .tuple(register, addresses, register, space)
    .map(([to, at, from, more]) => load(to, at, { sources: [from], ...more })),
  fc.tuple(addresses, register, space).map(([at, from, more]) => store(at, { sources: [from], ...more })),
  fc.tuple(register, addresses).map(([to, at]) => atomic(to, at)),
  addresses.map((at) => load(0, at, { opcode: "LDGSTS", destinations: [] })),
  fc.constantFrom(barrier(), fence(), branch(true)),
);
const machine = fc.record({
  scheduler: fc.constantFrom("gto", "lrr"),
  schedulers: fc.integer({ min: 1, max: 2 }),
  issueIntervalCycles: fc.integer({ min: 1, max: 3 }),
  issueWidth: fc.integer({ min: 1, max: 2 }),
  maxBlocks: fc.integer({ min: 1, max: 2 }),
  intervals: fc.constantFrom("all=1", "all=3"),
  windowEntries: fc.constantFrom(0, 2),
  barrierDrains: fc.boolean(),
  memoryQueueEntries: fc.integer({ min: 1, max: 3 }),
  accessesPerWarp: fc.constantFrom(0, 2),
  storeBufferEntries: fc.constantFrom(0, 2, 40),
  dmaEntries: fc.constantFrom(0, 1),
  "l1d.mshrs.entries": fc.constantFrom(2, 64),
  "l1d.writePolicy": fc.constantFrom("through", "back"),
  "l1d.ports": fc.constantFrom(0, 1),
});
const block = fc.array(fc.array(instruction, { minLength: 1, maxLength: 10 }), { minLength: 1, maxLength: 4 });

t.test("on any program and machine, classes add up, ignore sleep and sampling, and change no timing", async (t) => {
  const property = fc.asyncProperty(
    fc.array(block, { minLength: 1, maxLength: 3 }),
    machine,
    async (blocks, params) => {
      const trace = writeTrace(t, [{ blocks }]);
      const run = (options) => runGpu(trace, { sm: params, memory: { latency: "18ns" }, options });
      const { status, sm, tables, endTime, requests } = await run({});
      const awake = await run({ sleeping: false, "stats-period": "7ns" });
      const off = await run({ profile: "off" });
      const [kernel] = tables.kernelStalls;
      const stalled = sm.cycles - sm.stalls.noStall;
      t.same(
        [
          status,
          [sum(sm.stalls), sum(sm.stalls) - sm.stalls.idle, kernel.cycles],
          DIVIDED.map((name) => sum(sm[`${name}Stalls`])),
          [sum(tables.instructionStalls.map(({ stallCycles = 0 }) => stallCycles))],
          [sum((tables.accesses ?? []).map(({ dataStallCycles = 0 }) => dataStallCycles))],
          [awake.sm, awake.tables],
          [off.endTime, off.requests, off.tables],
        ],
        [
          "complete",
          [endTime / 1000, sm.cycles, sm.elapsedCycles],
          DIVIDED.map((name) => sm.stalls[name]),
          [stalled],
          [sm.stalls.memoryData],
          [sm, tables],
          [endTime, requests, undefined],
        ],
      );
    },
  );
  await fc.assert(property, { seed: 7, numRuns: Number(process.env.STALL_RUNS ?? 12) });
});
