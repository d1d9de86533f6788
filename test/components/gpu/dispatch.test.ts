import t from "tap";
import { Op, Space } from "../../../components/trace/index.js";
import { GraphBuilder } from "../../../sdl/builder.js";
import { needsShared, sharedData } from "../../support/files.js";
import { runModel } from "../../support/simulate.js";
import { alu, branch, compute, line, load, nop, runGpu, runWarps, times, writeTrace } from "./rig.js";

const blocksOf = (count, warps = 1) => times(count, () => times(warps, () => [alu(1)]));
const blocksPerSm = ({ components }, sms) => times(sms, (sm) => components[`gpu.sm${sm}`].blocks);

t.test("each kernel gets a row, and starts when the one before has ended", async (t) => {
  const trace = writeTrace(t, [
    { name: "first", blocks: blocksOf(1) },
    { name: "second", blocks: [[[{ ...alu(1), mask: 3 }, alu(2, 1)]]] },
  ]);
  const { kernels, endTime, summary } = await runGpu(trace, { dispatcher: { launchLatency: "100ns", application: 3 } });
  t.match(kernels, [
    { name: "first", application: 3, startTime: 0, endTime: 108_000, cycles: 108, instructions: 1, blocks: 1 },
    { name: "second", launch: 1, startTime: 108_000, endTime: 220_000, instructions: 2, threadInstructions: 34 },
  ]);
  t.equal(endTime, 220_000);
  t.same(summary, { instructions: 3, cycles: 6 + 10 });
});

t.test("the scarcest resource decides how many blocks an SM holds", async (t) => {
  const occupancy = async (launch, sm = {}, dispatcher = {}) => {
    const blocks = times(8, () => times(2, () => [compute(Op.FpDiv, [1])]));
    const result = await runGpu(writeTrace(t, [{ blocks, ...launch }]), { sm, dispatcher });
    const together = result.issues.filter(({ cycle }) => cycle < 40).length / 2;
    t.equal(together, Math.min(8, result.kernels[0].blocksPerSm));
    return `${result.kernels[0].blocksPerSm} ${result.kernels[0].limitedBy}`;
  };
  t.equal(await occupancy({}, { maxBlocks: 3 }), "3 blocks");
  t.equal(await occupancy({}, { maxWarps: 5 }), "2 warps");
  t.equal(await occupancy({ registersPerThread: 33 }, { registers: 10000 }), "3 registers");
  t.equal(await occupancy({ sharedBytesPerBlock: 1025 }, { sharedSize: "6KiB" }), "4 shared memory");
  t.equal(await occupancy({ sharedBytesPerBlock: 1e6 }, { sharedSize: 0 }), "32 blocks");
  t.equal(await occupancy({ residentBlocks: 5 }, {}, { defaultBlocksPerSm: 2 }), "5 trace");
  t.equal(await occupancy({}, {}, { defaultBlocksPerSm: 2 }), "2 blocks");
  t.equal(await occupancy({ residentBlocks: 5 }, {}, { traceOccupancy: false }), "32 blocks");
});

t.test("a block that fits on no SM is an error that names what is lacking", async (t) => {
  const trace = writeTrace(t, [{ name: "big", blocks: blocksOf(1, 4), sharedBytesPerBlock: 2 ** 20 }]);
  await t.rejects(
    runGpu(trace),
    /kernel big .* fits on no SM: it needs 1048576 bytes of shared memory and gpu.sm0 has 98304/,
  );
  await t.rejects(runGpu(trace, { sm: { sharedSize: 0, maxWarps: 3 } }), /Raise the SMs' maxWarps to 4/);
});

t.test("first-free gives a slow SM fewer blocks, and static does not", async (t) => {
  const trace = writeTrace(t, [{ blocks: [[[load(1, line(0))]], ...blocksOf(5)] }]);
  const spread = async (blockPolicy) =>
    blocksPerSm(await runGpu(trace, { sms: 2, sm: { maxBlocks: 1 }, dispatcher: { blockPolicy } }), 2);
  t.same(await spread("first-free"), [1, 5]);
  t.same(await spread("static"), [3, 3]);
});

t.test("the first blocks go round the SMs, blocksPerTurn at a time", async (t) => {
  const trace = writeTrace(t, [{ blocks: blocksOf(5) }]);
  t.same(blocksPerSm(await runGpu(trace, { sms: 3 }), 3), [2, 2, 1]);
  t.same(blocksPerSm(await runGpu(trace, { sms: 3, dispatcher: { blocksPerTurn: 4 } }), 3), [4, 1, 0]);
});

t.test("repetition and limits decide how much of a trace runs", async (t) => {
  const trace = writeTrace(
    t,
    times(2, () => ({ blocks: times(3, () => [times(10, nop)]) })),
  );
  const run = async (dispatcher) =>
    (await runGpu(trace, { sm: { maxBlocks: 1 }, dispatcher })).kernels.map(({ instructions }) => instructions);
  t.same(await run({ repeat: 2 }), [30, 30, 30, 30]);
  t.same(await run({ maxKernelBlocks: 2 }), [20, 20]);
  t.same(await run({ maxWarpInstructions: 4 }), [12, 12]);
  t.same(await run({ maxInstructions: 35 }), [30, 10]);
});

const PERFECT = Object.fromEntries(["l1d", "l1i", "l1c", "l1t"].map((cache) => [`sm.${cache}.perfect`, true]));

t.test("with keepRunning a short application repeats until a long one ends", async (t) => {
  const builder = new GraphBuilder();
  const short = writeTrace(t, [{ name: "short", blocks: blocksOf(1) }]);
  const long = writeTrace(t, [{ name: "long", blocks: [[times(40, () => alu(1, 1))]] }]);
  builder.add("a", "gpu.Gpu", { ...PERFECT, sms: 1, trace: short, "dispatcher.keepRunning": true });
  builder.add("b", "gpu.Gpu", { ...PERFECT, sms: 1, trace: long });
  builder.add("idle", "gpu.Gpu", { ...PERFECT, sms: 1 });
  const { stats } = await runModel(builder);
  t.equal(stats.kernels.filter(({ name }) => name === "short").length, 5);
  t.equal(stats.endTime, stats.kernels.find(({ name }) => name === "long").endTime);
  t.match(stats.components["idle.sm0"], { cycles: 0, instructions: 0 });
});

t.test("a kernel with no blocks, or with only empty warps, ends", async (t) => {
  const { kernels } = await runGpu(writeTrace(t, [{ blocks: [] }, { blocks: [[[]]] }, { blocks: blocksOf(1) }]));
  t.same(
    kernels.map(({ blocks }) => blocks),
    [0, 1, 1],
  );
});

t.test("a missing trace or a CPU's is refused before the run", async (t) => {
  await t.rejects(runGpu("/no/such/trace"), /no\/such\/trace/);
  await t.rejects(runGpu("synthetic:stream"), /CPU trace/);
});

t.test("a run that is stuck says which warps wait for what", async (t) => {
  const { explanation } = await runWarps(t, [[load(1, line(0)), alu(2, 1)]], {}, { memory: { answers: false } });
  t.match(explanation, /data from memory \(warp 0\).*0x10000/);
});

t.test("debug output tells the chosen events of the chosen cycles", async (t) => {
  const warps = [[load(1, [0x10000]), branch(true), nop()]];
  const { lines } = await runWarps(t, warps, { debug: "all" }, { dispatcher: { debug: "block" } });
  t.same(lines, [
    "gpu.dispatcher 0 block: block 0 of kernel goes to gpu.sm0",
    "gpu.sm0 1 block: block 0 of launch 0 starts",
    "gpu.sm0 2 fetch: warp 0 0x0 LOAD",
    "gpu.sm0 2 fetch: warp 0 0x10 BRANCH",
    "gpu.sm0 2 branch: warp 0 0x10 BRANCH taken, stalls fetch",
    "gpu.sm0 3 issue: warp 0 0x0 LOAD",
    "gpu.sm0 3 memory: warp 0 0x0 LOAD line 0x10000 misses",
    "gpu.sm0 4 issue: warp 0 0x10 BRANCH",
    "gpu.sm0 12 fetch: warp 0 0x20 NOP",
    "gpu.sm0 13 issue: warp 0 0x20 NOP",
    "gpu.sm0 103 memory: warp 0 0x0 LOAD is done in cycle 104",
    "gpu.sm0 104 block: block 0 of launch 0 ends",
  ]);
  const some = await runWarps(t, warps, { debug: "issue", debugFromCycle: 4, debugToCycle: 12 });
  t.same(some.lines, ["gpu.sm0 4 issue: warp 0 0x10 BRANCH"]);
});

t.test("a cache whose own port is wired uses it in place of the SM's memory port", async (t) => {
  const from = (space, count) => times(count, (at) => load(at, [4096 * at], { space }));
  const program = [...from(Space.Global, 2), ...from(Space.Constant, 3), ...from(Space.Texture, 4)];
  const builder = new GraphBuilder();
  const dispatcher = builder.add("dispatcher", "gpu.Dispatcher", { trace: writeTrace(t, [{ blocks: [[program]] }]) });
  const sm = builder.add("sm", "gpu.SM");
  builder.link(dispatcher.port("sm", 0), sm.port("dispatch"), "1ns");
  const ports = ["instructionMemory", "memory", "constantMemory", "textureMemory"];
  for (const port of ports) builder.link(sm.port(port), builder.add(port, "dram.FixedLatency").port("upper", 0), "1ns");
  const { components } = await runModel(builder);
  t.same(
    ports.map((port) => components[port].reads),
    [1, 2, 3, 4],
  );
});

t.test("real traces run to their last instruction", needsShared, async (t) => {
  const instructions = async (...path) =>
    (await runGpu(sharedData(...path), { sms: 4, sm: { schedulers: 4, scheduler: "gto" } })).summary.instructions;
  t.equal(await instructions("macsim", "traces", "ptx14-hotspot"), 359_075);
  t.equal(await instructions("macsim", "traces", "nvbit-vectormultadd-4096"), 5376);
  t.equal(await instructions("accel-sim", "traces", "matmul-32-sm61"), 4416);
});
