import { join } from "node:path";
import t from "tap";
import { measureLatencies } from "../../../bench/gpu/microbenchmarks.js";
import { GpuTraceWriter } from "../../../components/trace/compact/writer.js";
import { Op } from "../../../components/trace/index.js";
import { WarpRecord } from "../../../components/trace/records.js";
import { Diagnostics } from "../../../sdl/problems.js";
import { load } from "../../../tools/load.js";
import { scratch } from "../../support/files.js";
import { errorsOf, runModel } from "../../support/simulate.js";
import { alu, line, load as loadOf, runGpu, times, writeTrace } from "../gpu/rig.js";

const SMALL = ["gpu.sms=2", "gpu.partitions=2"];
const total = (components, pattern, stat) =>
  Object.entries(components).reduce((sum, [path, stats]) => sum + (pattern.test(path) ? stats[stat] : 0), 0);

async function partsOf(preset, set = []) {
  const diagnostics = new Diagnostics();
  const { model } = await load(preset, { set }, diagnostics);
  diagnostics.throwIfErrors();
  return (type) => model.components.filter((part) => part.type === type);
}

t.test("each preset has the SMs and the L2 of its card", async (t) => {
  const cards = { v100: [80, 6], a100: [108, 40], h100: [114, 50], rtx3070: [46, 4] };
  for (const [preset, expected] of Object.entries(cards)) {
    const parts = await partsOf(preset);
    const mebibytes = parts("cache.Cache").reduce((sum, { params }) => sum + params.size, 0) / 2 ** 20;
    t.same([parts("gpu.SM").length, mebibytes], expected, preset);
  }
});

t.test("--set reaches a kind of part, or one part, and adds rules to the preset's", async (t) => {
  const set = [...SMALL, "gpu.l2.size=64KiB", "gpu.l2slice1.ways=4", "gpu.sm.latencies=shift=7"];
  const parts = await partsOf("v100", set);
  t.match(parts("cache.Cache"), [{ params: { size: 65536, ways: 16 } }, { params: { size: 65536, ways: 4 } }]);
  t.equal(parts("gpu.Dispatcher")[0].params.preloadBytes, 2 * 65536);
  t.match(parts("gpu.SM")[0].params.latencies.slice(-2), [{ value: 9 }, { value: 7 }]);
  t.match(await errorsOf("v100", { set: [...SMALL, "gpu.l2.sise=1MiB"] }), [/no parameter "sise".*"size"/]);
});

t.test("l2Cycles is the time of an L2 hit at any clock", async (t) => {
  for (const [cycles, clock] of [
    [24, "1GHz"],
    [333, "2.5GHz"],
  ]) {
    const set = [...SMALL, "gpu.l2.size=1MiB", `gpu.l2Cycles=${cycles}`, `gpu.clock=${clock}`];
    const { l2 } = await measureLatencies(scratch(t), { preset: "v100", set });
    t.ok(Math.abs(l2 - cycles) < 2, `${l2} for ${cycles}`);
  }
});

t.test("every kernel takes launchCycles more than its blocks", async (t) => {
  const traces = [
    writeTrace(
      t,
      times(2, () => ({ blocks: [[[alu(1)]]] })),
    ),
  ];
  const cyclesWith = async (launchCycles) => {
    const set = [...SMALL, "gpu.sm.l1i.perfect=true", `gpu.launchCycles=${launchCycles}`];
    return (await runModel("h100", { traces, set })).stats.kernels.map(({ cycles }) => cycles);
  };
  // Fetch, issue and the instruction's four cycles.
  t.same(await cyclesWith(10), [16, 16]);
  t.same(await cyclesWith(1000), [1006, 1006]);
});

t.test("the last buffers start in the L2, and in no L1", async (t) => {
  const path = join(scratch(t), "copied.trace");
  const writer = new GpuTraceWriter(path, { instructionSet: "generic", madeFrom: "a test" });
  writer.allocations.push({ name: "a", address: 0x10000, bytes: 512 }, { name: "b", address: 0x10200, bytes: 512 });
  const launch = writer.addLaunch({ name: "read" });
  const record = Object.assign(new WarpRecord(), { mask: 1, addressCount: 1, accessBytes: 4 });
  record.instruction = launch.define({ pc: 0, opcode: "LOAD", op: Op.Load, readBytes: 4 });
  for (let number = 0; number < 8; number++) {
    [record.addresses[0]] = line(number);
    launch.warp(0, 0).write(record);
  }
  writer.finish();
  const hitsWith = async (...more) => {
    const { components } = await runModel("v100", {
      traces: [path],
      set: [...SMALL, "gpu.sm.l1i.perfect=true", ...more],
    });
    return [total(components, /:l1d$/, "readHits"), total(components, /l2slice\d+$/, "readHits")];
  };
  t.same(await hitsWith(), [0, 8]);
  t.same(await hitsWith("gpu.dispatcher.preloadBytes=640"), [0, 5]);
  t.same(await hitsWith("gpu.dispatcher.preloadBytes=0"), [0, 0]);
});

t.test("a kernel's shared memory comes out of the L1, which gets it back for the next", async (t) => {
  // 8 lines in all. Two blocks are resident, so 100 bytes a block take 4 lines; of 600 bytes one block fits, which takes 6.
  const sm = { "l1d.size": 1024, "l1d.ways": 4, maxBlocks: 2, sharedSize: 768, sharedCarveouts: "768, 0, 512" };
  const twice = (lines) => times(2 * lines, (step) => loadOf(1, line(step % lines), { sources: [1] }));
  const hitsOf = async (...kernels) => {
    const launches = kernels.map(([sharedBytesPerBlock, lines]) => ({ sharedBytesPerBlock, blocks: [[twice(lines)]] }));
    return (await runGpu(writeTrace(t, launches), { sm })).components["gpu.sm0:l1d"].readHits;
  };
  t.equal(await hitsOf([0, 8]), 8);
  t.equal(await hitsOf([100, 4]), 4);
  t.equal(await hitsOf([100, 6]), 0);
  t.equal(await hitsOf([600, 2]), 2);
  t.equal(await hitsOf([600, 4]), 0);
  t.equal(await hitsOf([600, 4], [0, 8]), 8);
});

t.test("a slice that is linked to another slice's channel is an error", async (t) => {
  const set = [...SMALL, "gpu.dram0.slice=1"];
  await t.rejects(runModel("v100", { traces: ["synthetic:vecadd,size=32"], set }), /cannot reach slice 0/);
});

t.test("threads each get some SMs and some memory, and meet seldom", async (t) => {
  const set = ["gpu.sms=12", "gpu.partitions=6"];
  const { run, stats } = await runModel("v100", { traces: ["synthetic:vecadd,size=256"], set, threads: 2 });
  const threadsOf = (type) =>
    new Set(Object.values(run.components).flatMap((part) => (part.type === type ? [part.partition] : []))).size;
  t.same([threadsOf("gpu.SM"), threadsOf("cache.Cache")], [2, 2]);
  t.equal(run.lookahead, 49 * 725);
  t.equal(stats.components["gpu.dispatcher"].kernelCycles, stats.kernels[0].cycles);
});

t.test("a file may replace a preset's policy, and answers only for the parameters that it gives itself", async (t) => {
  const errorsWith = (more) => {
    const params = `<preset>m2070</preset> <sm.l1d.mshrs>prt</sm.l1d.mshrs> ${more}`;
    const text = `<sdl version="2.0"/><sst><component name="gpu" type="nvidia.Gpu"><params>${params}</params></component></sst>`;
    return errorsOf(join(scratch(t, { "gpu.xml": text }), "gpu.xml"));
  };
  t.same(await errorsWith(""), []);
  t.match(await errorsWith("<sm.l1d.mshrs.mergeLimit>2</sm.l1d.mshrs.mergeLimit>"), [/no parameter "mergeLimit"/]);
});
