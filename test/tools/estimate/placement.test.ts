import { join } from "node:path";
import t from "tap";
import { arrayAt, lanes } from "../../../bench/estimate/kernels.js";
import { Op, Space } from "../../../components/trace/index.js";
import { estimate } from "../../../tools/estimate/estimate.js";
import { computeAt, loadAt, storeAt } from "../../../tools/estimate/kernel-writer.js";
import { Advisor } from "../../../tools/estimate/placement/advisor.js";
import { queueWait } from "../../../tools/estimate/placement/queues.js";
import { scratch } from "../../support/files.js";
import { runModel } from "../../support/simulate.js";
import { estimateOf, near, subjectOf, tinyGpu, traceOf } from "./support.js";

const ID = 0;

/** v = a + b in one warp, with two instructions for each address as on Kepler. Lanes are `stride` bytes apart in a. */
const vectorAdd = (stride) => ({
  ...{ name: "add", blocks: 1, warps: 1 },
  write(script) {
    script.issue(computeAt(0, ID, []));
    for (const array of [0, 1]) {
      const [pc, low, high] = [8 + 24 * array, 1 + 2 * array, 2 + 2 * array];
      script.issue(computeAt(pc, low, [ID]));
      script.issue(computeAt(pc + 8, high, [ID, low]));
      script.issue(
        loadAt(pc + 16, 5 + array, [low, high]),
        lanes((lane) => arrayAt(array) + (array === 0 ? stride * lane : 0)),
      );
    }
    script.issue({ ...computeAt(56, 7, [5, 6]), op: Op.FpAdd });
    script.issue(
      storeAt(64, [ID, 7]),
      lanes((lane) => arrayAt(2) + 4 * lane),
    );
  },
});
const ARRAYS = { a: 4096, b: 128, v: 128 };

async function rowOf(trace, place) {
  const { rows } = (await estimateOf("placement", trace, { place })).tables.placements;
  return rows.find(({ placement }) => placement === (place ?? "as traced"));
}

t.test("texture memory saves a + b four address instructions, and constant or shared memory two", async (t) => {
  const trace = traceOf(t, vectorAdd(0), ARRAYS);
  t.equal((await rowOf(trace)).instructions, 9);
  t.equal((await rowOf(trace, "a=texture,b=texture")).instructions, 5);
  t.equal((await rowOf(trace, "a=constant,b=constant")).instructions, 7);
  const copying = 2 * (4096 / 512 + 1);
  t.equal((await rowOf(trace, "a=shared,b=shared")).instructions, 7 + copying);
});

t.test("32 constant addresses in a warp, or a 32-way bank conflict, add 31 replays", async (t) => {
  const [uniform, strided] = [traceOf(t, vectorAdd(0), ARRAYS), traceOf(t, vectorAdd(128), ARRAYS)];
  for (const place of ["a=constant", "a=shared", undefined])
    t.equal((await rowOf(strided, place)).replays - (await rowOf(uniform, place)).replays, 31);
});

t.test("the gaps at a bank count the instructions around accesses to shared memory", async (t) => {
  const kernel = {
    ...{ name: "gaps", blocks: 1, warps: 1 },
    write(script) {
      // Gaps of 10 and 10 instructions, the second with a shared load just before its end.
      for (let step = 0; step <= 20; step++) {
        if (step % 10 === 0) script.issue(loadAt(8 * step, 1), [arrayAt(0) + 128 * step]);
        else if (step === 19) script.issue({ ...loadAt(8 * step, 2), space: Space.Shared }, [0]);
        else script.issue(computeAt(8 * step, ID, []));
      }
    },
  };
  const subject = subjectOf(traceOf(t, kernel, ARRAYS));
  const advisor = new Advisor(await subject.profile(), await subject.machine());
  const [{ queues }] = advisor.censusOf(advisor.inventory.sample);
  t.match(queues, { requests: 3, arrivalVariation: 0 });
});

t.test("a rewritten trace has the instructions that the model counted", async (t) => {
  const [trace, writeTrace] = [traceOf(t, vectorAdd(128), ARRAYS), join(scratch(t), "placed.tmt")];
  for (const [place, barriers] of [
    ["a=constant,b=texture", 0],
    ["b=shared", 1],
  ]) {
    const { rows } = (await estimateOf("placement", trace, { place, writeTrace })).tables.placements;
    const { stats } = await runModel(tinyGpu(), { traces: [writeTrace] });
    t.equal(stats.summary.instructions - barriers, rows.find(({ placement }) => placement === place).instructions);
  }
});

t.test("all placements that fit are ranked, and written arrays stay where they are", async (t) => {
  const trace = traceOf(t, vectorAdd(128), { ...ARRAYS, b: 2 ** 17 });
  const { tables, summary } = await estimateOf("placement", trace, { sampleCycles: 1000 });
  t.same(
    tables.arrays.rows.map(({ places }) => places),
    ["global texture constant shared", "global texture", "global"],
  );
  const cycles = tables.placements.rows.map((row) => row.cycles);
  t.same(
    cycles,
    [...cycles].sort((a, b) => a - b),
  );
  t.match([cycles.length, summary], [8, { cycles: 1000, bestCycles: cycles[0] }]);
  t.match((await estimateOf("placement", trace, { maxPlacements: 5 })).verdict, /5 placements that a search tried/);
  await t.rejects(estimateOf("placement", trace, { place: "v=texture" }), /writes it/);
  await t.rejects(estimateOf("placement", trace, { place: "b=constant" }), /more than the 65536/);
  await t.rejects(estimateOf("placement", trace, { place: "c=shared" }), /no array "c"/);
});

t.test("the wait at a bank is Kingman's, or the form that the paper prints", async (t) => {
  t.same(
    ["kingman", "printed"].map((form) => queueWait(form, 1000, 500, 1, 0.5)),
    [312.5, 750],
  );
  t.ok(Number.isFinite(queueWait("kingman", 500, 1000, 1, 0.5)));
});

t.test("the probe finds a K80's three latencies, and the row and column bits, on a memory that has them", async (t) => {
  const organisation = {
    channels: 1,
    ranks: 1,
    bankGroups: 1,
    banksPerGroup: 8,
    rowBytes: 2048,
    burstBytes: 32,
    addressMap: "row,rank,channel,group,bank,column",
    addressHash: "off",
  };
  const timing = { clock: "1GHz", tCL: 290, tRCD: 742 - 352, tRP: 1008 - 742, tRAS: 390, burstCycles: 2 };
  const config = tinyGpu({
    memoryType: "dram.Controller",
    memory: { ...organisation, ...timing },
    l2: { hitCycles: 6 },
  });
  const { summary, outside } = await estimate("placement", config, { flags: { probe: true } });
  near(t, summary.rowHitNanoseconds, 352, 2);
  near(t, summary.rowMissNanoseconds, 742, 2);
  near(t, summary.rowConflictNanoseconds, 1008, 3);
  t.match(summary, { columnBits: /^3-10$/, bankBits: /^11-13$/, rowBits: /^14-35$/ });
  t.same(outside, []);
});
