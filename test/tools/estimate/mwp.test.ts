import t from "tap";
import { arrayAt, lanes } from "../../../bench/estimate/kernels.js";
import { loop } from "../../../bench/estimate/timing-kernels.js";
import { estimate } from "../../../tools/estimate/estimate.js";
import { computeAt, loadAt } from "../../../tools/estimate/kernel-writer.js";
import { signOf } from "../../../tools/estimate/mwp/equations.js";
import { sectionOf } from "../../../tools/estimate/section.js";
import { estimateOf, near, tinyGpu, traceOf } from "./support.js";

const MICROBENCHMARK = { blocks: 120, blockThreads: 256, instructions: 7942, requests: 400 };
const fromCounts = (flags) => estimate("mwp", undefined, { flags: { ...MICROBENCHMARK, ...flags } });
const whatIf = ({ tables }, words) => tables.whatIfs.rows.find((row) => row.whatIf.includes(words));

t.test(
  "the thesis's microbenchmarks take 0.7223 ms with transactions of 32 or 64 bytes, and 1.132 with 128",
  async (t) => {
    for (const [bytes, latency, mwp, milliseconds] of [
      [32, 487, 6.581, 0.7223],
      [64, 487, 6.581, 0.7223],
      [128, 508, 4.379, 1.132],
    ]) {
      const { summary, tables } = await fromCounts({ [`transactions${bytes}`]: 800 });
      t.match(tables.counts.rows[0], { memoryLatency: latency, repetitions: 1 });
      t.equal(summary.bound, "memory");
      near(t, summary.mwp, mwp, 0.0005);
      near(t, 1000 * summary.seconds, milliseconds, 0.0005);
      if (bytes === 32) near(t, summary.cwp, 7.132, 0.0005);
    }
  },
);

t.test("without requests MWP is the warps and CWP is 0, and slow arithmetic costs its cycles", async (t) => {
  const { summary } = await fromCounts({ requests: 0, sqrts: 10, divides: 10, rsqrts: 10, conflictCycles: 5 });
  t.match(summary, { mwp: 32, cwp: 0, bound: "compute", cycles: 32 * (4 * 7912 + 10 * (32 + 36 + 16) + 5) });
});

t.test("one warp on an SM is bound by latency, and more would help", async (t) => {
  const result = await fromCounts({ blockThreads: 32, activeWarps: 1, transactions32: 400 });
  t.match(result.summary, { bound: "latency", cycles: 4 * (400 * 450 + 4 * 7942) });
  t.equal(whatIf(result, "fill every SM").sign, 1);
});

t.test("memory-bound variants follow their requests, and compute-bound ones their instructions", async (t) => {
  const cycles = async (instructions, requests) =>
    (await fromCounts({ instructions, requests, transactions128: 2 * requests })).summary.cycles;
  near(t, (await cycles(4000, 800)) / (await cycles(4000, 400)), 2, 0.01);
  near(t, (await cycles(8000, 400)) / (await cycles(4000, 400)), 1, 0.01);
  near(t, (await cycles(8000, 20)) / (await cycles(4000, 20)), 2, 0.01);
  near(t, (await cycles(4000, 40)) / (await cycles(4000, 20)), 1, 0.01);
});

t.test("duplicate loads merge, unless they are vectors", async (t) => {
  const cycles = async (flags) =>
    (await fromCounts({ instructions: 1000, transactions32: 1600, ...flags })).summary.cycles;
  near(t, (await cycles({ duplicateLoads: 2 })) / (await cycles({})), 0.5, 0.01);
  t.equal(await cycles({ duplicateLoads: 2, vectorFraction: 1 }), await cycles({ vectorFraction: 1 }));
  near(t, (await cycles({ vectorFraction: 1 })) / (await cycles({})), 57 / 37, 0.01);
});

t.test("a trace is counted by half-warps, and staging what a block reuses flips the verdict", async (t) => {
  const write = (script) => {
    for (let turn = 0; turn < 16; turn++) {
      for (const [place, address] of [(lane) => 4 * lane, () => 128, (lane) => 256 + 8 * lane].entries())
        script.issue(
          loadAt(8 * place, 1 + place),
          lanes((lane) => arrayAt(0) + 512 * turn + address(lane)),
        );
      for (let step = 0; step < 6; step++) script.issue(computeAt(24, 0, [1, 2, 3]));
    }
  };
  const result = await estimateOf("mwp", traceOf(t, { name: "sources", blocks: 4, warps: 8, write }), {
    published: true,
  });
  const counts = { requests: 48, transactions32: 32, transactions64: 32, transactions128: 32 };
  t.match(result.tables.counts.rows[0], { ...counts, instructions: 144, independentLoads: 3, duplicateLoads: 8 });
  t.equal(result.summary.bound, "memory");
  t.match(whatIf(result, "shared memory"), { bound: "compute", sign: 1 });
  t.match(result.verdict, /bound by memory.*stage reused data/);
  t.same(sectionOf(result).blocks.filter(({ kind }) => kind === "bars" || kind === "heat").length, 2);
});

t.test("on a configured machine, coalescing a gather gains about what the simulator gains", async (t) => {
  const config = () => tinyGpu({ sm: { "l1d.mshrs.entries": 32 }, memory: { latency: "300ns" } });
  const run = (loads) =>
    estimate("mwp", config(), { traces: [traceOf(t, loop({ blocks: 1, warps: 8, turns: 6, loads }))], compare: true });
  const [gather, stream] = [await run("gather"), await run("stream")];
  near(t, gather.kernels[0].error, 0, 0.15);
  near(t, whatIf(gather, "coalesce").cycles / stream.kernels[0].simulatedCycles, 1, 0.15);
});

t.test("a measured time tunes the one figure that its microbenchmark isolates", async (t) => {
  const tuned = async (flags) => (await fromCounts(flags)).summary;
  const delay = await tuned({ transactions128: 800, measuredSeconds: 1.137e-3 });
  t.equal(delay.tunedFlag, "delay128-cycles");
  near(t, delay.tunedValue, 58, 0.5);
  near(t, (await tuned({ requests: 0, measuredSeconds: 1e-3 })).tunedValue, (32 * 4 * 7942) / 1000, 1e-6);
  await t.rejects(tuned({ transactions32: 400, transactions64: 400, measuredSeconds: 1e-3 }), /isolates no/);
  await t.rejects(tuned({ transactions32: 400, measuredSeconds: 1e-6 }), /no departure delay gives/);
});

t.test("the sign of a variant is 0 within a tenth", async (t) => {
  t.same(
    [89, 91, 109, 111].map((cycles) => signOf(cycles, 100)),
    [1, 0, 0, -1],
  );
});

t.test("counts that are missing or impossible are refused", async (t) => {
  await t.rejects(estimate("mwp", undefined), /a machine and a trace, or a kernel's counts/);
  await t.rejects(fromCounts({}), /cannot make 400 requests of 0 transactions/);
  await t.rejects(fromCounts({ transactions32: 800, duplicateLoads: 0 }), /out of range/);
});
