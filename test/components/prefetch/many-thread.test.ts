import t from "tap";
import { ManyThread } from "../../../components/prefetch/index.js";
import { REASON_NAMES, Throttle } from "../../../components/prefetch/many-thread/throttle.js";
import { spaced } from "../cache/stubs.js";
import { by, loads, range, runPrefetcher, usualParams } from "./support.js";

const hwp = (accesses, params) => runPrefetcher("mt-hwp", loads(accesses), params);

// Figure 5 of the paper, with its addresses as numbers of lines.
const FIGURE_5 = [1, 2, 1, 3, 2, 3, 3, 1, 2].map((warp, at) =>
  by(warp, [0, 10, 1000, 20, 1010, 1020, 2020, 2000, 2010][at]),
);

t.test("the strides of Figure 5 are found per warp, and then serve a warp's first access", async (t) => {
  const run = await hwp([...FIGURE_5, by(4, 30)]);
  t.same(run.read.slice(6), [2020, 3020, 2000, 3000, 2010, 3010, 30, 1030]);
  t.match(run.own, { promotions: 1, perWarpLookups: 9, predictionsByTable: { perWarp: 3, global: 1, interThread: 0 } });
  t.equal((await runPrefetcher("stride", loads(FIGURE_5))).l1.prefetches, 0, "a table by PC alone sees none");
  t.equal(run.own.storageBits, 557 * 8);
});

t.test("three warps with one step between them start inter-thread prefetching", async (t) => {
  t.same((await hwp([by(0, 0), by(2, 8), by(3, 12), by(7, 100)])).read, [0, 8, 12, 16, 100, 104]);
  t.same((await hwp([by(0, 0), by(1, 4), by(0, 0), by(1, 4)])).read, [0, 4], "two warps do not");
});

t.test("a warp's own stride comes before the inter-thread one", async (t) => {
  const run = await hwp([by(0, 0), by(1, 1), by(2, 2), by(2, 102), by(2, 202)]);
  t.same(run.read, [0, 1, 2, 3, 102, 103, 202, 302]);
});

t.test("an uncoalesced load trains once, and each of its lines is fetched ahead", async (t) => {
  const accesses = range(0, 3).flatMap((turn) => range(0, 3).map((part) => by(0, 100 * turn + 7 * part, 4, part)));
  t.same((await hwp(accesses)).read.slice(6), [200, 300, 207, 307, 214, 314]);
});

t.test("strides count from the first word touched, and stores and new kernels know none", async (t) => {
  const word = (at) => ["Load", 64 * Math.floor(at / 8), { pc: 4, mask: 1 << (at % 8) }];
  t.same((await runPrefetcher("mt-hwp", spaced(word(0), word(12), word(24)))).read, [0, 1, 3, 4]);
  const stores = spaced(...range(0, 4).map((at) => ["Store", 128 * at]));
  t.equal((await runPrefetcher("mt-hwp", stores)).l1.prefetches, 0);
  t.equal((await runPrefetcher("mt-hwp", spaced(0, 128, ["beginKernel"], 256))).l1.prefetches, 0);
});

const USUAL = usualParams(ManyThread);

t.test("the throttle follows Table I", async (t) => {
  const decide = (earlyEvictions, mergeRatio, usefulPrefetches = 1000) => {
    const throttle = Object.assign(new Throttle(USUAL), { earlyEvictions, usefulPrefetches, mergeRatio });
    Object.assign(throttle, { merges: 100 * mergeRatio, requests: 100 });
    return `${REASON_NAMES[throttle.decide()]} ${throttle.degree}`;
  };
  t.equal(decide(30, 0.5), "manyEarlyEvictions 5");
  t.equal(decide(15, 0.5), "someEarlyEvictions 3");
  t.equal(decide(5, 0.2), "manyMerges 1");
  t.equal(decide(5, 0.1), "fewMerges 5");
  t.equal(decide(0, 0.2, 0), "manyMerges 1", "0 of 0 is low");
  t.equal(decide(1, 0.2, 0), "manyEarlyEvictions 5");
});

const SOFTWARE = { source: "none", throttle: false };
const aside = (steps, params, l1) => runPrefetcher("many-thread", steps, { ...SOFTWARE, ...params }, l1);
const prefetches = (lines) => lines.map((line) => ["Prefetch", 64 * line]);

t.test("the throttle drops its share of five, decides each period, and starts again with a kernel", async (t) => {
  const ten = (first) => prefetches(range(first, 10));
  const run = await aside(spaced(...ten(0), ...ten(10), ["beginKernel"], ...prefetches(range(20, 5))), {
    throttle: true,
    periodCycles: 1000,
  });
  t.same(run.read, [1, 2, 3, 6, 7, 8, 21, 22, 23]);
  t.match(run.tables.prefetchThrottle, [
    { cycle: 1000, reason: "fewMerges", degree: 5 },
    { cycle: 2001, reason: "kernel", degree: 2 },
  ]);
  t.match(run.own, { throttledPrefetches: 16, periodsByDegree: { drop2: 1 } });
});

t.test("a rival has the paper's degree and distance of 1 here, unless it is given others", async (t) => {
  const ahead = async (params) => (await aside(loads(range(0, 4, 3)), { source: "ghb", ...params })).read.slice(4);
  t.same([await ahead({}), await ahead({ "source.degree": 2 })], [[12], [12, 15]]);
});

t.test("the lines of one instruction are kept or dropped together", async (t) => {
  const software = range(0, 10).map((line) => ["Prefetch", 64 * line, { part: line % 2 }]);
  t.same((await aside(spaced(...software), { throttle: true })).read, range(2, 6));
  const demands = range(0, 5).flatMap((turn) => [0, 1].map((part) => by(0, 100 * turn + 10 * part, 4, part)));
  const { read } = await aside(loads(demands), { throttle: true, source: "next-line" });
  t.same(
    read.filter((line) => line % 10 === 1),
    [101, 111, 201, 211, 301, 311],
  );
});

t.test("prefetched lines wait beside the cache, which keeps its own", async (t) => {
  const run = await aside(spaced(0, ...prefetches([1, 2]), 0, 64, 128, 64), {}, { size: 64, ways: 1 });
  t.same(run.outcomes().slice(3), ["Hit", "Hit", "Hit", "Hit"]);
  t.match(run.l1, { readHits: 4, usefulPrefetches: 2, evictions: 0 });
  const small = await aside(spaced(...prefetches([1, 2, 3]), 64), { size: 128, ways: 2 });
  t.same([small.read, small.own.earlyEvictions], [[1, 2, 3, 1], 1]);
});

t.test("it serves a machine with no data cache, where requests for one line merge either way round", async (t) => {
  const steps = [
    [1, "Prefetch", 0],
    [3, "Load", 0],
    [4, "Load", 64],
    [5, "Prefetch", 64],
  ];
  for (const bypass of [true, false]) {
    const run = await aside(steps, {}, { bypass });
    t.same(run.read, [0, 1]);
    t.same(run.done(), ["14: 1 from 10", "17: 2 from 10"]);
    t.match(run.own, { intraCoreMerges: 2, coreRequests: 4 });
  }
  const run = await runPrefetcher("many-thread", loads(range(0, 5, 3)), { throttle: false }, { bypass: true });
  t.same(run.outcomes(), ["Forwarded", "Forwarded", "Forwarded", "Hit", "Hit"]);
});

t.test("with promotePrefetches the first demand that meets a prefetch tells the level below", async (t) => {
  const steps = ["Prefetch", "Load", "Load"].map((action, at) => [1 + at, action, 0]);
  const run = await aside(steps, {}, { promotePrefetches: true });
  t.same(
    [run.read, run.done()],
    [
      [0, 0],
      ["14: 1 from 10", "14: 2 from 10"],
    ],
  );
});

t.test("a store or an invalidation takes the copy away, also one that is on its way", async (t) => {
  const through = { writePolicy: "through", writeMiss: "around" };
  t.same((await aside(spaced(["Prefetch", 0], ["Store", 8], 0), {}, through)).read, [0, 0]);
  t.same((await aside(spaced(["Prefetch", 0], ["invalidate"], 0), {}, through)).read, [0, 0]);
  const steps = ["Prefetch", "Store", "Load"].map((action, at) => [1 + at, action, 0]);
  t.same((await aside(steps, {}, through)).outcomes(), ["Miss", "Forwarded", "Miss"]);
});

t.test("both caches draw on the same MSHRs, and a refused demand is woken by a prefetch's fill", async (t) => {
  const steps = [
    [1, "Prefetch", 0],
    [2, "Load", 64],
  ];
  const run = await aside(steps, {}, { "mshrs.entries": 1 });
  t.same([run.outcomes(), run.wakes()], [["Miss", "MshrFull"], ["14: 0"]]);
});

t.test("what cannot work is refused with a remedy", async (t) => {
  await t.rejects(aside([], {}, { coherence: "mesi" }), /cannot be kept coherent/);
  await t.rejects(aside([], { size: 1000 }), /not a whole number of sets of 8 x 64/);
  await t.rejects(aside([], { lowEvictionRate: 0.5 }), /is above highEvictionRate/);
  await t.rejects(runPrefetcher("fdp", [], { source: "many-thread" }), /has a cache of its own/);
});
