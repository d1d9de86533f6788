import t from "tap";
import { arrayAt } from "../../../bench/estimate/kernels.js";
import { loop } from "../../../bench/estimate/timing-kernels.js";
import { estimate } from "../../../tools/estimate/estimate.js";
import { meanLatency } from "../../../tools/estimate/interval/costs.js";
import {
  cappedQueueWait,
  closedQueueWait,
  mshrWait,
  nonOverlapped,
} from "../../../tools/estimate/interval/equations.js";
import { representativeOf } from "../../../tools/estimate/interval/representative.js";
import { addLoadStall, emptyStack } from "../../../tools/estimate/interval/stack.js";
import { barrierAt, computeAt, loadAt, storeAt } from "../../../tools/estimate/kernel-writer.js";
import { serviceCycles, stallsOf } from "../../../tools/estimate/mdm/equations.js";
import { Profiles } from "../../../tools/estimate/profile/profile.js";
import { sectionOf } from "../../../tools/estimate/section.js";
import { estimateOf, near, tinyGpu, traceOf } from "./support.js";

const stackOf = ({ tables }) => Object.fromEntries(tables.cpiStack.rows.map(({ category, cpi }) => [category, cpi]));
const chiefOf = (result) => Object.entries(stackOf(result)).sort(([, a], [, b]) => b - a)[0][0];

/** One core of GPUMech's machine, with its sixteenth of the bandwidth. */
const paperGpu = (sm = {}) =>
  tinyGpu({
    sm: { schedulers: 1, "l1d.mshrs.entries": 32, ...sm },
    memory: { latency: "380ns", bandwidth: "12GB/s" },
  });

async function errorOf(t, kernel, config = tinyGpu()) {
  const result = await estimate("interval", config, { traces: [traceOf(t, kernel)], compare: true });
  return { result, error: result.kernels[0].error };
}

t.test("a PC's latency is the mean of its outcomes, and a stall on it is split like them", async (t) => {
  t.equal(meanLatency([0, 90, 10], [25, 120, 420]), 150);
  const stack = emptyStack();
  addLoadStall(stack, 100, [0, 10, 90]);
  t.match(stack, { l1: 0, l2: 10, dram: 90 });
});

t.test("four warps of 3 instructions and 6 stalls leave 3 unhidden under GTO and 2 under round robin", async (t) => {
  const intervals = [{ instructions: 3, issueCycles: 3, stallCycles: 6 }];
  t.same(nonOverlapped(intervals, 4, "gto"), [3]);
  t.same(nonOverlapped(intervals, 4, "rr"), [2]);
});

t.test("a traced warp gives the paper's CPIs, and none beats the issue rate", async (t) => {
  const cpiOf = async (warps, instructions, stalls, scheduler) => {
    const write = (script) => {
      for (let step = 0; step < 100 * instructions; step++) {
        const place = step % instructions;
        script.issue(computeAt(8 * place, place === instructions - 1 ? 1 : 2 + place, place === 0 ? [1] : []));
      }
    };
    const sm = { schedulers: 1, latencies: `all=${stalls + 1}`, intervals: "all=1", waitToOverwrite: false };
    const trace = traceOf(t, { name: "chain", blocks: 1, warps, write });
    const result = await estimateOf("interval", trace, { published: true, scheduler }, tinyGpu({ sm }));
    return result.summary.cpi - stackOf(result).launch;
  };
  near(t, await cpiOf(4, 3, 6, "gto"), 1);
  near(t, await cpiOf(4, 3, 6, "rr"), 1);
  near(t, 1 / (await cpiOf(3, 1, 10, "rr")), 3 / 11);
});

t.test("with 6 MSHRs only the fourth of four warps with two misses waits", async (t) => {
  t.equal(mshrWait(6, 6, 400), 0);
  t.equal(mshrWait(8, 6, 400), 100);
  t.equal(mshrWait(18, 6, 400), 400);
});

t.test("the DRAM queue is M/D/1, capped in the paper and otherwise true to the bandwidth", async (t) => {
  near(t, cappedQueueWait(50, 2, 200), 1);
  near(t, cappedQueueWait(500, 2, 200), 500);
  near(t, closedQueueWait(50, 2, 200), 1, 0.02);
  near(t, 200 + closedQueueWait(500, 2, 200), 1000, 2);
});

t.test("the representative warp is the most typical of the larger cluster", async (t) => {
  const candidates = [
    [100, 10],
    [104, 10],
    [108, 10],
    [900, 12],
  ].map(([instructions, count], warp) => {
    return { warp, block: 0, instructions, cycles: 5 * instructions, count };
  });
  t.equal(representativeOf(candidates).instructions, 104);
  candidates[3].count = 31;
  t.equal(representativeOf(candidates).instructions, 900);
});

t.test("the CPI stack tells streams, divergent loads and divergent stores apart", async (t) => {
  for (const published of [true, false]) {
    const run = (warps, more) =>
      estimateOf("interval", traceOf(t, loop({ blocks: 1, warps, turns: 16, ...more })), { published }, paperGpu());
    for (const warps of [8, 16, 32]) {
      const stream = await run(warps, { loads: "stream" });
      t.equal(chiefOf(stream), "dram");
      near(t, (stackOf(stream).mshr + stackOf(stream).queue) / stream.summary.cpi, 0, 0.05);
    }
    const gathers = [
      await run(1, { loads: "gather", turns: 4 }),
      await run(4, { loads: "gather", turns: 4 }),
      await run(16, { loads: "gather", turns: 4 }),
    ];
    const shares = gathers.map((result) => stackOf(result).mshr / result.summary.cpi);
    t.ok(shares[0] < shares[1] && shares[1] < shares[2]);
    t.equal(chiefOf(gathers[2]), "mshr");
    const scatter = await run(16, { loads: "hit", scatters: true });
    t.equal(chiefOf(scatter), "queue");
    t.ok(stackOf(scatter).mshr + stackOf(scatter).dram < stackOf(scatter).queue / 2);
  }
});

t.test("it follows the simulator where latency, MSHRs or bandwidth set the time", async (t) => {
  for (const [warps, loads] of [
    [1, "stream"],
    [8, "gather"],
    [64, "stream"],
  ]) {
    const config = paperGpu(warps === 64 ? { "l1d.mshrs.entries": 128 } : {});
    near(t, (await errorOf(t, loop({ blocks: 1, warps, turns: 6, loads }), config)).error, 0, 0.15);
  }
});

t.test("a warp that hits a line still on its way waits for it", async (t) => {
  const write = (script) => {
    for (let turn = 0; turn < 20; turn++) script.issue(loadAt(0, 1, [1]), [arrayAt(0) + 128 * turn]);
  };
  near(t, (await errorOf(t, { name: "shared", blocks: 1, warps: 8, write }, paperGpu())).error, 0, 0.05);
});

t.test("barriers add up the slowest warp of each phase", async (t) => {
  const write = (script, _, warp) => {
    for (const phase of [0, 1]) {
      for (let step = 0; step < (phase === warp ? 200 : 0); step++) script.issue(computeAt(16 * phase, 1, [1]));
      script.issue(barrierAt(16 * phase + 8));
    }
  };
  const { result, error } = await errorOf(t, { name: "relay", blocks: 1, warps: 2, write });
  near(t, error, 0, 0.05);
  t.equal(chiefOf(result), "sync");
});

t.test("one slow block sets the end", async (t) => {
  const write = (script, block) => {
    for (let step = 0; step < (block === 0 ? 500 : 5); step++) script.issue(computeAt(0, 1, [1]));
  };
  const { result, error } = await errorOf(t, { name: "uneven", blocks: 32, warps: 1, write });
  near(t, error, 0, 0.15);
  t.equal(chiefOf(result), "tail");
});

t.test("stores to one word do not wait for each other", async (t) => {
  const write = (script) => script.issue(storeAt(0), [arrayAt(0)]);
  const { result } = await errorOf(t, { name: "flag", blocks: 32, warps: 1, write });
  t.ok(result.kernels[0].cycles < 2 * result.kernels[0].simulatedCycles);
});

t.test("configurations that share a profile get the answers that they would get alone", async (t) => {
  const traces = [traceOf(t, loop({ blocks: 8, warps: 4, turns: 4, loads: "gather" }))];
  const profiles = new Profiles();
  const seen = new Set();
  for (const set of [
    [],
    ["*.l1d.mshrs.entries=8"],
    ["memory.latency=900ns"],
    ["memory.bandwidth=1GB/s"],
    ["*.maxWarps=4"],
  ]) {
    const { summary } = await estimate("interval", paperGpu(), { traces, set, profiles });
    t.same(summary, (await estimate("interval", paperGpu(), { traces, set })).summary);
    seen.add(summary.cycles);
  }
  t.equal(seen.size, 5);
});

t.test("it draws its stack, and says what lies outside it", async (t) => {
  const trace = traceOf(t, loop({ blocks: 1, warps: 8, turns: 2, loads: "gather" }));
  const result = await estimateOf("interval", trace, { published: true }, paperGpu({ scheduler: "two-level" }));
  t.match(result.outside, [/scheduler gpu.two-?[lL]evel is taken as/, /model mdm .* \(in gather\)/, /steady state/]);
  const chart = sectionOf(result).blocks.find(({ kind }) => kind === "stack");
  near(
    t,
    chart.series.reduce((sum, { values }) => sum + values[0], 0),
    result.summary.cpi,
  );
  const serial = await estimateOf("interval", trace, { published: true, serialWaits: true }, paperGpu());
  near(t, stackOf(serial).mshr, 8 * stackOf(result).mshr, 1e-6);
  await t.rejects(estimateOf("interval", trace, { serialWaits: true }), /only the published/);
});

t.test("MDM: two warps with two MSHRs need one batch for a miss each, and four for four", async (t) => {
  const inputs = { writeMisses: 0, memoryInstructions: 1, warps: 2, sms: 1, mshrs: 2, uncontendedCycles: 100 };
  const stalls = (readMisses) => stallsOf({ ...inputs, readMisses, nocServiceCycles: 2, dramServiceCycles: 3 });
  t.same(stalls(1), { mshr: 0, noc: 2, queue: 3 });
  t.same(stalls(4), { mshr: 3 * (100 + 4 + 6), noc: 4, queue: 6 });
});

t.test("MDM gives the stalls of the paper's machine", async (t) => {
  const service = serviceCycles(128, 0.5, { noc: 1050 / 1.4, dram: 480 / 1.4 });
  near(t, service.nocServiceCycles, 0.17067, 1e-5);
  near(t, service.dramServiceCycles, 0.18667, 1e-5);
  const inputs = {
    ...service,
    writeMisses: 0,
    memoryInstructions: 1,
    warps: 64,
    sms: 28,
    mshrs: 128,
    uncontendedCycles: 230,
  };
  for (const [readMisses, ...expected] of [
    [32, 22660.24, 611.67, 669.01],
    [1, 0, 152.92, 167.25],
    [2, 0, 305.83, 334.51],
  ]) {
    const { mshr, noc, queue } = stallsOf({ ...inputs, readMisses });
    for (const [at, value] of [mshr, noc, queue].entries()) near(t, value, expected[at], 0.01);
  }
});

t.test("mdm finds the divergent intervals of a trace, and each variant counts them in its own way", async (t) => {
  const trace = traceOf(t, loop({ blocks: 1, warps: 8, turns: 4, loads: "gather" }));
  const results = [];
  for (const variant of ["mdm", "mdm-queue", "mdm-mshr", "gpumech-plus"])
    results.push(await estimateOf("mdm", trace, { variant }, paperGpu()));
  t.equal(results[0].kernels[0].divergentShare, 1);
  t.equal(chiefOf(results[0]), "mshr");
  t.equal(new Set(results.map(({ summary }) => summary.cycles)).size, 4);
});
