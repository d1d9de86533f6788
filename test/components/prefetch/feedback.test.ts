import t from "tap";
import { FadingCount, FeedbackMeter } from "../../../components/prefetch/feedback/meter.js";
import { caseOf, nextLevel, positionFor } from "../../../components/prefetch/feedback/rules.js";
import { Fdp } from "../../../components/prefetch/index.js";
import { spaced } from "../cache/stubs.js";
import { loads, range, runPrefetcher, usualParams } from "./support.js";

const USUAL = usualParams(Fdp);

t.test("the twelve cases of Table 2 move the level, which stays within 1 to 5", async (t) => {
  const cases = [0.8, 0.5, 0.1].flatMap((accuracy) =>
    [0.2, 0].flatMap((lateness) => [0, 0.1].map((pollution) => ({ accuracy, lateness, pollution }))),
  );
  const from = (level, alone = false) => cases.map((feedback) => nextLevel(level, feedback, USUAL, alone)).join("");
  t.same(
    cases.map((feedback) => caseOf(feedback, USUAL)),
    range(1, 12),
  );
  t.same([from(3), from(5), from(1)], ["443242322232", "555454544454", "221121111111"]);
  t.equal(from(3, true), "444433332222");
  t.same(
    [0.005, 0.1, 0.3].map((pollution) => positionFor(pollution, USUAL)),
    ["mid", "lru4", "lru"],
  );
});

t.test("a prefetched line enters a 16-way set 16th, 8th, 4th or 1st from its LRU end", async (t) => {
  const missesSurvived = async (insertion) => {
    const steps = spaced(...range(0, 16, 6400), ["Prefetch", 64], ...range(10 ** 6, 16, 6400).flatMap(probed));
    const run = await runPrefetcher("fdp", steps, { insertion }, { size: 1024, ways: 16 });
    return run.outcomes().filter((outcome) => outcome === "Hit").length;
  };
  const probed = (address) => [["probe", 64], address];
  for (const [insertion, place] of Object.entries({ mru: 16, mid: 8, lru4: 4, lru: 1 }))
    t.equal(await missesSurvived(insertion), place, insertion);
});

t.test("a counter at 100 that sees 300 becomes 200", async (t) => {
  const count = Object.assign(new FadingCount(), { value: 100 });
  for (const _ of range(0, 300)) count.add();
  count.endInterval();
  t.equal(count.value, 200);
});

t.test(
  "the filter folds a line's number, and blames only what a prefetch displaced and did not bring back",
  async (t) => {
    const meter = new FeedbackMeter(4096, 64);
    meter.markDisplaced(64 * 0x5_123, true);
    t.same(
      [0x126, 0x123, 2 ** 36 + 0x126].map((line) => meter.countMiss(64 * line)),
      [true, false, true],
    );
    const blamed = async (...steps) =>
      (await runPrefetcher("fdp", spaced(...steps), {}, { size: 64, ways: 1 })).own.pollutionMisses;
    t.equal(await blamed(0, ["Prefetch", 6400], 0), 1);
    t.equal(await blamed(0, 6400, 0), 0);
    t.equal(await blamed(["Prefetch", 0], 0, ["Prefetch", 6400], 0), 0);
    t.equal(await blamed(0, ["Prefetch", 6400], ["Prefetch", 0], 12800, 0), 0);
  },
);

t.test("the paper's cache needs 20,784 bits, and an interval is half its lines", async (t) => {
  const l2 = { size: "1MiB", ways: 16, "mshrs.entries": 128 };
  t.equal((await runPrefetcher("fdp", [], {}, l2)).own.storageBits, 20784);
  const intervals = async (misses) =>
    (await runPrefetcher("fdp", loads(range(0, misses, 100)), {}, { size: 512, ways: 0 })).tables.prefetchFeedback;
  t.equal(await intervals(8 + 4), undefined);
  t.match(await intervals(8 + 5), [{ accuracy: 0, lateness: 0, pollution: 0, case: 11, level: 3, insertion: "mid" }]);
});

t.test("each level gives each source the paper's distance and degree", async (t) => {
  const ahead = async (source, level, count) => {
    const params = { source, startLevel: level, aggressiveness: "fixed" };
    const run = await runPrefetcher("fdp", loads(range(0, count)), params, { prefetchQueueEntries: 64 });
    return run.read.slice(count);
  };
  t.same(await ahead("stride", 3, 3), [18, 19]);
  t.same(await ahead("region-stride", 5, 3), range(66, 4));
  t.same(await ahead("ghb", 1, 4), range(4, 4));
  t.same(await ahead("ghb", 5, 4), range(4, 64));
  t.same(await ahead("stream", 4, 4), range(4, 4));
  await t.rejects(runPrefetcher("fdp", [], { source: "next-line" }), /has no levels/);
});
