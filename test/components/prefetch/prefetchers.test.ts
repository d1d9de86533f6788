import t from "tap";
import { Found, PrefetcherSlot } from "../../../components/prefetch/index.js";
import { component } from "../../../src/index.js";
import { times } from "../cache/hierarchy.js";
import { Rig, runL1, spaced } from "../cache/stubs.js";
import { linesRead } from "./support.js";

const NEXT_LINE = { prefetcher: "next-line" };

t.test("next-line keeps ahead of a stream after its first miss", async (t) => {
  const run = await runL1(spaced(0, 64, 128, 136), NEXT_LINE);
  t.same(run.outcomes(), ["Miss", "Hit", "Hit", "Hit"]);
  t.match(run.l1, { prefetches: 3, usefulPrefetches: 2, latePrefetches: 0 });
  const far = { ...NEXT_LINE, "prefetcher.distance": 4, "prefetcher.degree": 2 };
  t.same(linesRead(await runL1(spaced(0), far)), [0, 4, 5]);
});

t.test("a prefetch is late if a demand joins it, and unused if it leaves untouched", async (t) => {
  const steps = [
    [1, "Load", 0],
    [2, "Load", 64],
  ];
  t.match((await runL1(steps, NEXT_LINE)).l1, { usefulPrefetches: 1, latePrefetches: 1 });
  const { l1 } = await runL1(spaced(0, 1024), { ...NEXT_LINE, size: 128, ways: 1 });
  t.match(l1, { prefetches: 2, usefulPrefetches: 0, unusedPrefetches: 1 });
});

t.test("a refused demand gets the next free MSHR before a prefetch does", async (t) => {
  const run = await runL1(
    [1, 2, 15].map((cycle, at) => [cycle, "Load", at && 1024]),
    { ...NEXT_LINE, "mshrs.entries": 1 },
  );
  t.same(run.outcomes(), ["Miss", "MshrFull", "Miss"]);
  t.same(linesRead(run), [0, 16, 1, 17]);
});

t.test("a software prefetch never completes, and is dropped rather than refused", async (t) => {
  const steps = [...[0, 64].map((line) => [1, "Prefetch", line]), [50, "Load", 0]];
  const run = await runL1(steps, { "mshrs.entries": 1 });
  t.same(run.done(), []);
  t.match(run.l1, { prefetches: 1, droppedPrefetches: 1, usefulPrefetches: 1, readHits: 1, readMisses: 0 });
});

t.test("stride follows each instruction apart, forwards and backwards", async (t) => {
  const steps = times(3, (at) => [
    ["Load", 64 * 3 * at, { pc: 4 }],
    ["Load", 64 * (100 - 2 * at), { pc: 8 }],
  ]).flat();
  t.same(linesRead(await runL1(spaced(...steps), { prefetcher: "stride" })), [0, 100, 3, 98, 6, 9, 12, 96, 94, 92]);
});

t.test("interleaved warps hide their strides unless they are followed apart", async (t) => {
  const steps = times(8, (at) => ["Load", 64 * (100 * (at % 2) + (at >> 1)), { pc: 4, warp: at % 2 }]);
  const useful = async (perWarp) =>
    (await runL1(spaced(...steps), { prefetcher: "stride", "prefetcher.perWarp": perWarp })).l1.usefulPrefetches;
  t.same([await useful(false), await useful(true)], [0, 2]);
});

t.test("a slice prefetches its own next line, and nothing beyond the end of memory", async (t) => {
  const rig = new Rig();
  const share = { slices: 2, interleaveBytes: 64, hashSlices: true };
  const slices = times(2, (slice) => rig.cache(`l2.${slice}`, { ...share, slice, ...NEXT_LINE }));
  const driver = rig.driver("a", spaced(...times(16, (line) => 64 * line)));
  rig.stack(driver, rig.add("bus", "cache.Bus"), slices, rig.memory("memory", { rangeBytes: 1024 }));
  const { components } = await rig.run();
  for (const { path } of slices) t.match(components[path], { readMisses: 1, prefetches: 7, usefulPrefetches: 7 });
});

t.test("a prefetcher of one's own hears of accesses, sends, fills and evictions", async (t) => {
  const heard = [];
  class Listener extends component({ type: "stub.listener", doc: "", fills: PrefetcherSlot }) {
    onAccess(address, found, { pc }) {
      heard.push(`${Found[found]} ${address} by ${pc}`);
      if (address === 8) this.view.prefetch(64);
    }
    onSend(line) {
      heard.push(`send ${line}`);
    }
    onFill(line, isPrefetch) {
      heard.push(`fill ${line} ${isPrefetch}`);
    }
    onEvict(line, unused, byPrefetch) {
      heard.push(`evict ${line} ${unused} ${byPrefetch}`);
    }
  }
  const rig = new Rig();
  const l1 = { size: 64, ways: 1, prefetcher: "stub.listener" };
  await rig.stack(rig.driver("a", spaced(["Load", 8, { pc: 5 }], 64), l1), rig.memory()).run([Listener]);
  t.same(heard, [
    "Miss 8 by 5",
    "fill 0 false",
    "evict 0 false true",
    "send 64",
    "fill 64 true",
    "Prefetched 64 by -1",
  ]);
});
