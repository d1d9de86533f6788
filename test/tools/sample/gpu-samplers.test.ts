import { join } from "node:path";
import t from "tap";
import { chains, plainGpu, wholeCycles } from "../../../bench/sample/gpus.js";
import { BranchKind, Op } from "../../../components/trace/index.js";
import { distance } from "../../../tools/estimate/clustering.js";
import { computeAt, loadAt, writeKernels } from "../../../tools/estimate/kernel-writer.js";
import { Profile } from "../../../tools/estimate/profile/profile.js";
import { GpuWork } from "../../../tools/sample/gpu-work.js";
import { History } from "../../../tools/sample/history.js";
import { flowGraphOf } from "../../../tools/sample/minibench/flow-graph.js";
import { divergentArrivals } from "../../../tools/sample/minibench/trip-counts.js";
import { writeClone } from "../../../tools/sample/minibench/write.js";
import { sample, sampleFile, sampleSection } from "../../../tools/sample/sample.js";
import { Study } from "../../../tools/sample/study.js";
import { clusterWithin, groupBy } from "../../../tools/sample/tbpoint/cluster.js";
import { line, times } from "../../components/gpu/rig.js";
import { scratch } from "../../support/files.js";

const traceOf = (t, ...kernels) => writeKernels(join(scratch(t), "kernels.tmt"), "a test", kernels);
const run = (method, trace, more = {}) => sample(method, plainGpu(), { traces: [trace], jobs: 1, ...more });
const errorOf = (result) => Math.abs(result.summary.cycles / wholeCycles(result) - 1);

t.test("tbpoint simulates the first of like launches and one other, and skips blocks in both", async (t) => {
  const result = await run("tbpoint", traceOf(t, ...times(6, () => chains(80, () => 8))), { compare: true });
  t.same(
    result.tables.clusters.rows.map(({ representative, launches }) => [representative, launches]),
    [
      [0, 1],
      [3, 5],
    ],
  );
  t.ok(result.tables.regions.rows.every(({ skippedBlocks }) => skippedBlocks >= 40));
  t.ok(errorOf(result) < 0.03, `an error of ${errorOf(result)}`);
  t.match(sampleFile(result), { format: "tickmesh-sample/1", method: "tbpoint", instructions: 6 * 80 * 9 });
  t.match(JSON.stringify(sampleSection(result)), /Speed-up, start and profiling included.*Epochs of launch/);
});

t.test("no block is skipped in a launch that stands for many", async (t) => {
  const { tables } = await run("tbpoint", traceOf(t, ...times(20, () => chains(40, () => 2))));
  t.same(
    tables.regions.rows.map(({ skippedBlocks }) => skippedBlocks > 0),
    [true, false],
  );
});

t.test("like launches that take turns on two buffers have a representative for each", async (t) => {
  const trace = traceOf(t, ...times(21, (at) => ({ ...chains(2, () => 2, at % 2), name: "step" })));
  const sizes = async (flags) =>
    (await run("tbpoint", trace, { flags })).tables.clusters.rows.map((row) => row.launches);
  t.same(await sizes({}), [1, 10, 10]);
  t.same(await sizes({ buffersApart: false }), [1, 20]);
});

t.test("where a method cannot help it says so, and gives the full run's cycles", async (t) => {
  const trace = traceOf(
    t,
    chains(4, () => 8),
  );
  const verdicts = {
    tbpoint: /cannot help.*one launch/,
    minibench: /cannot help.*no kernel has a loop/,
    coldstart: /one launch/,
  };
  for (const [method, verdict] of Object.entries(verdicts)) {
    const result = await run(method, trace, { compare: true });
    t.match(result.verdict, verdict);
    t.equal(errorOf(result), 0);
  }
});

t.test("coldstart finds the launch that reuses data, and the answer is the same on two workers", async (t) => {
  const trace = traceOf(t, ...[0, 1, 1].map((array) => chains(16, () => 2, array)));
  const result = await run("coldstart", trace);
  t.same(
    result.kernels.map((row) => [row.backwardReuseShare, row.ipcChangeRate < -0.2, row.accuracyRate > 0.98]),
    [
      [0, false, true],
      [0, false, true],
      [1, true, true],
    ],
  );
  t.same(await run("coldstart", trace, { jobs: 2 }), result);
});

async function historyOf(t, kernels, ...set) {
  const study = new Study(plainGpu(), { traces: [traceOf(t, ...kernels)], set });
  return new History(await GpuWork.open(study)).before(kernels.length - 1, 1, true);
}

t.test("with a branch predictor, a warm-up takes in all from before the kernel's last two launches", async (t) => {
  const kernels = [0, 1, 0, 1, 2, 0, 1, 2, 0].map((array) => chains(8, () => 0, array));
  const past = await historyOf(t, kernels, "gpu.sm*.predictor=cpu.gshare");
  t.equal(past.map(({ launch, firstBlock }) => `${launch}:${firstBlock}`).join(" "), "7:0 6:6 5:0 4:6 3:6 2:6 1:6");
  t.ok(past.every(({ trains }) => trains));
});

t.test("a warm-up takes in the launches that matter, and only as much as the caches hold", async (t) => {
  const before = (...kernels) => historyOf(t, kernels, "l2.size=16KiB");
  const small = [0, 1, 2, 0].map((array) => chains(8, () => 0, array));
  t.same(
    (await before(...small)).map(({ launch }) => launch),
    [2, 0],
  );
  // Twice the cache's 128 lines, of which one is code.
  t.same(
    await before(
      small[0],
      chains(300, () => 0, 1),
      small[0],
    ),
    [{ launch: 1, firstBlock: 300 - 255, trains: false }],
  );
});

t.test("what a sampler cannot stand for is refused", async (t) => {
  const trace = traceOf(
    t,
    chains(1, () => 1),
  );
  await t.rejects(run("tbpoint", trace, { set: ["*.repeat=2"] }), /sets repeat/);
  await t.rejects(run("tbpoint", trace, { flags: { correction: "lines", warmupMode: "memory" } }), /start cold/);
  await t.rejects(run("minibench", trace, { flags: { writeTrace: trace } }), /being cloned/);
  const long = traceOf(
    t,
    chains(8, () => 1),
  );
  await t.rejects(run("tbpoint", long, { set: ["*.maxInstructions=2"] }), /before the end of launch 0/);
  await t.rejects(run("tbpiont", trace), /no method "tbpiont"/);
});

t.test("thousands of points are clustered within the diameter", (t) => {
  const points = times(3000, (at) => [((at * 7919) % 3001) / 3001]);
  const labels = clusterWithin(points, 0.2);
  const clusters = groupBy(points, (_, at) => labels[at]).map((own) => own.sort(([a], [b]) => a - b));
  t.ok(clusters.length < 12);
  t.ok(clusters.every((own) => distance(own[0], own.at(-1)) <= 0.2));
  t.end();
});

/** An outer loop of 4 trips around an inner one of 6, which tests at its top. Lanes 16 and up leave after 2 trips. */
function nest(t) {
  const branchAt = (pc) => ({ pc, opcode: "BRA", op: Op.Branch, branch: BranchKind.Conditional });
  const write = (script) => {
    script.issue(computeAt(0, 1, []));
    for (let outer = 0; outer < 4; outer++) {
      const mask = outer < 2 ? -1 : 0xffff;
      script.issue(computeAt(16, 2, []), [], mask);
      for (let inner = 0; inner < 6; inner++) {
        script.issue(branchAt(32), [], mask);
        script.issue(loadAt(48, 3), line(6 * outer + inner).slice(0, outer < 2 ? 32 : 16));
        script.issue(branchAt(64), [], mask);
      }
      script.issue(branchAt(32), [], mask);
      script.issue(branchAt(80), [], mask);
    }
    script.issue(computeAt(96, 4, []));
  };
  return new Profile(traceOf(t, { name: "nest", blocks: 1, warps: 1, write }));
}

t.test("a clone's loops are shortened from the outside in, or each by the whole factor", (t) => {
  const profile = nest(t);
  const loopsOf = (launch) => flowGraphOf(launch).loops.map(({ iterations, entries }) => iterations / entries);
  t.same(loopsOf(profile.launch(0)), [3, 7]);
  const loadsOf = (rules) => {
    const path = join(scratch(t), "clone.tmt");
    writeClone(profile, path, { fraction: 0, perLoop: false, synthesis: "trips", ...rules });
    const { accessAddress } = new Profile(path).launch(0);
    return Array.from(accessAddress, (address) => (address - line(0)[0]) / 128).join(" ");
  };
  t.equal(loadsOf({ reduction: 1 }), times(24, (trip) => trip).join(" "));
  t.equal(loadsOf({ reduction: 2 }), "0 1 2 3 4 5 12 13 14 15 16 17", "one trip with all lanes and one with half");
  t.equal(loadsOf({ reduction: 8 }), "0 1 2");
  t.equal(loadsOf({ reduction: 2, perLoop: true }), "0 1 2 12 13 14");
  t.equal(loadsOf({}), "0", "a fraction of 0 leaves one trip of each");
  const drawn = join(scratch(t), "drawn.tmt");
  writeClone(profile, drawn, { fraction: 0, perLoop: false, synthesis: "graph", reduction: 1 });
  const graph = flowGraphOf(new Profile(drawn).launch(0));
  t.same(
    [...divergentArrivals(graph, graph.loops[0])].sort(),
    [
      [2, 16],
      [4, 16],
    ],
    "a drawn clone has both trip counts",
  );
  t.end();
});

t.test("a nest whose outer loop is down to one trip still gets a second clone", (t) => {
  const rules = { reduction: 8, fraction: 0, perLoop: false, synthesis: "trips" };
  const { launches, second } = writeClone(nest(t), join(scratch(t), "one.tmt"), rules, join(scratch(t), "two.tmt"));
  t.equal(second[0].instructions - launches[0].cloneInstructions, 9, "three more inner trips");
  t.end();
});

t.test("minibench estimates a looping kernel from its clone, which it can keep as a trace", async (t) => {
  const writeTrace = join(scratch(t), "clone.tmt");
  const result = await run("minibench", "synthetic:matmul,size=64", {
    flags: { reduction: 2, writeTrace },
    compare: true,
  });
  t.match(result.tables.loops.rows, [{ kind: "self", trips: 4 }]);
  t.ok(result.kernels[0].cloneInstructions < 0.55 * result.summary.instructions);
  t.ok(errorOf(result) < 0.1, `an error of ${errorOf(result)}`);
  t.match(new Profile(writeTrace).launch(0).info, { grid: [4, 4, 1], blocks: 16, warpsPerBlock: 8 });
});
