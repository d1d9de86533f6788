import fc from "fast-check";
import t from "tap";
import { GraphBuilder, runModel } from "../../support/simulate.js";
import { prefixed } from "../cache/hierarchy.js";

const pick = fc.constantFrom;
const L1 = fc.record({
  ...{ bypass: fc.boolean(), promotePrefetches: fc.boolean(), ports: pick(0, 1), sectorBytes: pick(0, 16) },
  ...{ writePolicy: pick("back", "through", "evict"), writeMiss: pick("fetch", "validate", "around") },
  ...{ allocateOn: pick("miss", "fill"), "mshrs.entries": pick(1, 3, 16), "mshrs.mergeLimit": pick(1, 4) },
  "prefetcher.source": pick("next-line", "stream", "fdp"),
});
const FIXED = {
  ...{ size: 256, ways: 2, coherence: "none", missQueueEntries: 2, prefetcher: "many-thread" },
  ...prefixed("prefetcher", { size: 256, ways: 2, periodCycles: 200, retryPeriods: 1 }),
};
const TESTER = {
  accesses: 120,
  footprintBytes: 1024,
  atomicFraction: 0.05,
  flushFraction: 0.03,
  prefetchFraction: 0.2,
};

t.test("a prefetch cache beside any kind of L1 answers every access, alike with and without sleeping", async (t) => {
  let useful = 0;
  for (const l1 of fc.sample(L1, { seed: 8, numRuns: Number(process.env.PREFETCH_SEEDS ?? 10) })) {
    const builder = new GraphBuilder();
    const tester = builder.add("tester", "cache.Tester", { ...TESTER, ...prefixed("l1", { ...FIXED, ...l1 }) });
    const memory = builder.add("memory", "dram.Controller", { scheduler: "demand-first", queueEntries: 2 });
    builder.link(tester.port("memory"), memory.port("upper", 0), "1ns");
    const { stats } = await runModel(builder);
    const { prefetches, usefulPrefetches, unusedPrefetches } = stats.components["tester:l1"];
    t.ok(stats.status === "complete" && usefulPrefetches + unusedPrefetches <= prefetches, JSON.stringify(l1));
    t.same((await runModel(builder, { sleeping: false })).stats, stats);
    useful += usefulPrefetches;
  }
  t.ok(useful > 0);
});
