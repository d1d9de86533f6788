import t from "tap";
import { arrayAt, convolution, lanes, spmv } from "../../../bench/estimate/kernels.js";
import { Op } from "../../../components/trace/index.js";
import { estimate } from "../../../tools/estimate/estimate.js";
import { loadAt, storeAt } from "../../../tools/estimate/kernel-writer.js";
import { PAPER_MACHINES, withHardware } from "../../../tools/estimate/machine/paper-machines.js";
import { replayAll } from "../../../tools/estimate/pipeline/replay.js";
import { expectedLatency, modeOf } from "../../../tools/estimate/stochastic/latency.js";
import { estimateOf, near, subjectOf, tinyGpu, traceOf } from "./support.js";

const oneWarp = (write) => ({ name: "k", blocks: 1, warps: 1, write });

t.test("stochastic: a load's latency weighs the levels by its own hit ratios", async (t) => {
  t.equal(expectedLatency(0.5, 0.5, 90, 250, 500), 232.5);
  t.equal(modeOf([100, 500, 501, 502, 900, 1000, 2000]), 500.5);
  const kernel = oneWarp((script) => {
    for (const line of [0, 0, 1, 1]) script.issue(loadAt(0, 1), [128 * line]);
  });
  const { summary, tables } = await estimateOf("stochastic", traceOf(t, kernel));
  // 1 ns to miss, 2 x 20 and 2 x 5 on links, 10 in the L2 and 50 in memory, and the waits for clocks.
  near(t, summary.memoryCycles, 1 + 40 + 10 + 10 + 50, 3);
  near(t, tables.loads.rows[0].latencyCycles, (28 + summary.memoryCycles) / 2);
});

t.test("stochastic: on the C2050 one L1 miss makes four L2 reads, and a write hits only a written block", async (t) => {
  const kernel = oneWarp((script) => {
    script.issue(loadAt(0, 1), [0]);
    for (const _ of [0, 1]) script.issue(storeAt(8), [0]);
  });
  const trace = traceOf(t, kernel);
  const subject = subjectOf(trace);
  const [{ traffic }] = replayAll(await subject.profile(), withHardware(await subject.machine(), "c2050"));
  t.same([traffic[0].readMisses, traffic[1].reads], [1, 4]);
  const missRate = async (writeHits) =>
    (await estimateOf("stochastic", trace, { hardware: "c2050", writeHits, trials: 1, memoryCycles: 1 })).summary
      .l2WriteMissRate;
  t.same([await missRate(undefined), await missRate("present")], [0.5, 0]);
});

t.test("stochastic: orderings differ, a seed repeats them, and trials stop once they agree", async (t) => {
  const config = tinyGpu({ sms: 2, sm: { "l1d.size": "8KiB" } });
  const trace = traceOf(t, spmv({ rows: 256, degree: 8, isBlockDiagonal: false }, 1));
  const run = (flags) => estimateOf("stochastic", trace, { memoryCycles: 500, trials: 4, ...flags }, config);
  const [first, again, other] = [await run({}), await run({}), await run({ seed: 2 })];
  const [{ hitRate, deviation, lowRate }] = first.tables.ratios.rows;
  t.ok(deviation > 0);
  near(t, lowRate, hitRate - 2 * deviation);
  t.same(again.summary, first.summary);
  t.not(other.summary.l1MissRate, first.summary.l1MissRate);
  t.equal((await estimateOf("stochastic", "synthetic:vecadd,size=512", { memoryCycles: 500 })).summary.trials, 8);
});

t.test("miss rates count instruction fetches and merged sectors as the simulator does", async (t) => {
  const config = () => tinyGpu({ sm: { "l1i.perfect": false, "l1d.sectorBytes": 32 }, l2: { sectorBytes: 32 } });
  const kernel = oneWarp((script) => {
    // Two sectors of a line are asked for together, and the third only when they have come.
    script.issue(loadAt(0, 1), [arrayAt(0)]);
    script.issue(loadAt(8, 2), [arrayAt(0) + 32]);
    script.issue({ ...loadAt(16, 3), sources: [2] }, [arrayAt(0) + 64]);
  });
  const traces = [traceOf(t, kernel)];
  for (const model of ["stochastic", "allocations"]) {
    const { comparison } = await estimate(model, config(), { traces, compare: true });
    for (const [name, rate] of Object.entries({ l1MissRate: 2 / 3, l2MissRate: 3 / 4 })) {
      const { estimated, simulated } = comparison.figures.find(({ figure }) => figure === name);
      near(t, estimated, rate);
      near(t, simulated, rate);
    }
  }
});

t.test("allocations: the RTX 2080 Ti has 456 lines in its L1 and 5632 sets in its L2", async (t) => {
  t.match(PAPER_MACHINES.rtx2080ti, { l1d: { sets: 1, ways: 456 }, l2: { sets: 5632 } });
});

t.test("allocations: warps across a convolution's rows make its input lead in traffic and hit poorly", async (t) => {
  const arrays = { input: 4 * 66 * 66, weights: 36, output: 4 * 66 * 66 };
  const config = tinyGpu({ sms: 8, sm: { "l1d.size": "8KiB" } });
  const [across, along] = [
    await estimateOf("allocations", traceOf(t, convolution(64, "across"), arrays), {}, config),
    await estimateOf("allocations", traceOf(t, convolution(64, "along"), arrays), {}, config),
  ];
  const [bad, good] = [across, along].map(({ tables }) => tables.allocations.rows[0]);
  t.match(bad, { allocation: "input", reads: 9 * 128, writes: 0, coalescingRate: 1 / 8 });
  t.match(across.verdict, /^input sends the most/);
  t.equal(good.allocation, "input");
  t.ok(good.l1Share < bad.l1Share && good.coalescingRate > 0.75);
  t.ok(bad.l1HitRate < 0.5, `${bad.l1HitRate} is poor`);
  t.ok(good.l1HitRate > bad.l1HitRate, `${good.l1HitRate} > ${bad.l1HitRate}`);
  for (const level of ["l1", "l2"]) {
    const weighted = across.tables.allocations.rows.reduce(
      (sum, row) => sum + (row[`${level}HitRate`] ?? 0) * row[`${level}Share`],
      0,
    );
    near(t, weighted, across.summary[`${level}HitRate`]);
  }
});

t.test("allocations: atomics skip the L1, a write-back is its victim's, and unnamed arrays are guessed", async (t) => {
  const kernel = oneWarp((script) => {
    script.issue({ pc: 0, opcode: "ATOM", op: Op.Atomic, readBytes: 4, writeBytes: 4 }, [arrayAt(0)]);
    for (let line = 0; line < 4; line++)
      script.issue(
        loadAt(8, 1),
        lanes((lane) => arrayAt(1) + 128 * line + 4 * lane),
      );
  });
  const { tables, outside } = await estimateOf(
    "allocations",
    traceOf(t, kernel, { counter: 4 }),
    {},
    tinyGpu({ l2: { size: 256, ways: 2 } }),
  );
  const [guessed, counter] = tables.allocations.rows;
  t.match(guessed, { allocation: /^0x\w+-0x\w+$/, bytes: 512, l1Share: 1, memoryBytes: 512 });
  t.match(counter, { allocation: "counter", writes: 1, l1Share: 0, l2HitRate: 0 });
  t.match(outside, [/guessed/]);
  t.equal(counter.memoryBytes, 32 + 8, "its sector is fetched, and its word written back");
});
