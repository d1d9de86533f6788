import t from "tap";
import { runModel } from "../../support/simulate.js";
import { smallGpu } from "../../support/small-gpu.js";
import { alu, line, load, runGpu, SHARED, times, writeTrace } from "./rig.js";

const oneWarp = (...program) => ({ blocks: [[program]] });
const chain = (length) => [times(length, () => alu(1, 1))];
const ran = ({ kernels }) => kernels.map(({ launch, blocks }) => `${launch}x${blocks}`).join(" ");

t.test("only the launches and blocks that are selected run", async (t) => {
  const trace = writeTrace(
    t,
    times(5, () => ({ blocks: times(4, (block) => chain(block + 1)) })),
  );
  for (const policy of ["first-free", "static"]) {
    const run = await runGpu(trace, { sms: 2, dispatcher: { blockPolicy: policy, launches: "1:1-2, 1 : 0; 3-" } });
    t.equal(ran(run), "1x3 3x4 4x4");
    t.equal(run.kernels[0].instructions, 1 + 2 + 3);
  }
  t.equal(ran(await runGpu(trace, { dispatcher: { launches: "4:3", repeat: 2 } })), "4x1 4x1");
});

t.test("a selection that can select nothing is refused", async (t) => {
  const trace = writeTrace(t, [oneWarp(alu(1))]);
  const refusals = {
    1: /launch 1, but the trace has 1/,
    "0:1": /block 1 of launch 0/,
    "2-1": /backwards/,
    "0:x": /names no/,
  };
  for (const [launches, message] of Object.entries(refusals))
    await t.rejects(runGpu(trace, { dispatcher: { launches } }), message);
});

t.test("either warm-up leaves the next launch as fast as a full run does, and a flush as slow as alone", async (t) => {
  const first = oneWarp(alu(2), load(3, line(0), SHARED), load(1, line(7)), alu(2, 1));
  const trace = writeTrace(t, [first, oneWarp(load(1, line(7)), alu(2, 1))]);
  const run = (dispatcher) => runGpu(trace, { sm: { flushCaches: false }, dispatcher });
  const cyclesWith = async (dispatcher) => (await run(dispatcher)).kernels.at(-1).cycles;
  const [warm, cold] = [await cyclesWith({}), await cyclesWith({ launches: "1" })];
  t.equal(cold - warm, 91, "a miss of 101 cycles against a hit of 10");
  t.equal(await cyclesWith({ flushBefore: "1" }), cold);
  const [memory, functional] = [await run({ memoryWarmup: "0" }), await run({ functionalWarmup: "0" })];
  t.match(memory, { kernels: [{ launch: 1, cycles: warm }], tables: { warmupKernels: [{ instructions: 1 }] } });
  t.match(functional, { kernels: [{ launch: 1, cycles: warm }], summary: { instructions: 2 } });
  t.same(functional.requests, []);
});

t.test("warm-up and flushing reach a shared cache across a network", async (t) => {
  const misses = async (...set) => {
    const config = smallGpu("synthetic:vecadd,size=512,repeat=2");
    const { stats } = await runModel(config, { set: ["*.l1i.perfect=true", ...set] });
    return stats.components.l2.readMisses;
  };
  const once = await misses("*.launches=1");
  t.ok(once > 0);
  t.equal(await misses(), once);
  t.equal(await misses("*.flushBefore=*"), 2 * once);
  t.equal(await misses("*.functionalWarmup=0", "*.flushBefore=0"), 0);
});

t.test("a region is skipped, in whole epochs, after two units of like IPC", async (t) => {
  const run = (lengths, dispatcher) =>
    runGpu(writeTrace(t, [{ blocks: lengths.map(chain) }]), { sms: 2, sm: { maxBlocks: 1 }, dispatcher });
  const steady = await run(Array(21).fill(50), { regions: "0" });
  const [, second] = steady.tables.samplingUnits;
  t.match(second, { region: 0, instructions: 100, firstSkipped: 6, skippedBlocks: 14 });
  t.equal(ran(steady), "0x7");
  const whole = await run(Array(21).fill(50), {});
  t.equal(steady.kernels[0].cycles + (14 * 50 * second.cycles) / second.instructions, whole.kernels[0].cycles);
  t.equal(ran(await run(Array(21).fill(50), { regions: "0", regionTolerance: 0 })), "0x21");
  const two = await run(Array(40).fill(50), { regions: "0:0-13 0:20-39" });
  const skips = two.tables.samplingUnits.filter((unit) => unit.skippedBlocks > 0);
  t.same(
    skips.map(({ region, firstSkipped, skippedBlocks }) => [region, firstSkipped, skippedBlocks]),
    [
      [0, 6, 8],
      [1, 28, 12],
    ],
  );
});
