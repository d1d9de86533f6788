import t from "tap";
import * as library from "../../../components/prefetch/index.js";
import { checkEveryPolicy } from "../../support/parameters.js";
import { by, loads, range, runPrefetcher, TWO_WARPS } from "./support.js";

/** The lines that are read, and what else a controller's parameters may change. */
const on = (steps, usual, l1) => async (params, prefetcher) => {
  const run = await runPrefetcher(prefetcher, steps, { ...usual, ...params }, l1);
  return [run.read, run.l1.unusedPrefetches, Object.values(run.tables).map((rows) => rows.length)];
};

const apart = range(0, 12).flatMap((at) => [8, 12].map((pc) => by(0, 4096 * pc + 3 * at, pc)));
const strides = on(loads([...TWO_WARPS, ...apart]));
const RIVAL = { entries: 1, degree: 3, distance: 3, perWarp: true };

const loops = range(0, 5).flatMap((turn) => range(0, 3).map((warp) => by(warp, 1000 * warp ** 2 + 7 * turn)));
const warps = on(loads([...loops, by(5, 9000), ...range(0, 5).map((warp) => by(warp, 20_000 + 3 * warp, 8))]));

// The prefetch past the end of each run is never used; the others are late.
const runsOfSix = range(0, 20).flatMap((run) => range(64 * run, 6));
const TINY = { size: 256, ways: 0, highMergeRatio: 0 };

// Their prefetches push out lines that would otherwise just stay.
const shortStreams = range(0, 8).flatMap((turn) => [...range(200 + 100 * turn, 5), ...range(5000, 10, 33)]);

t.test("every parameter of every prefetcher changes a result", async (t) => {
  await checkEveryPolicy(t, library, [library.PrefetcherSlot], {
    "next-line": [on(loads([0])), { degree: 2, distance: 2 }],
    stride: [strides, { ...RIVAL, threshold: [200, { perWarp: true }] }],
    "region-stride": [strides, { ...RIVAL, threshold: 200, regionBytes: 64 }],
    stream: [strides, { ...RIVAL, trainingLines: 2, startupLines: 4 }],
    ghb: [strides, { ...RIVAL, entries: 4, indexEntries: 1, zoneBytes: 256 }],
    "mt-hwp": [
      warps,
      {
        ...{ perWarpEntries: 2, globalEntries: 0, interThreadEntries: 0 },
        ...{ threshold: 3, promotionWarps: 4, degree: 2, distance: 2 },
      },
    ],
    "many-thread": [
      on(loads(runsOfSix, 8), { periodCycles: 200 }),
      {
        ...{ size: [256, { ways: 0 }], ways: [1, { size: 1024 }], throttle: false, throttleDegree: 0, maxRows: 1 },
        ...{ periodCycles: 300, highMergeRatio: 0.01, retryPeriods: 1 },
        highEvictionRate: [100, TINY],
        lowEvictionRate: [100, { ...TINY, highEvictionRate: 100 }],
      },
    ],
    fdp: [
      on(loads(shortStreams, 8), {}, { size: 1024, ways: 16, allocateOn: "fill" }),
      {
        ...{ startLevel: 1, aggressiveness: "fixed", insertion: "mru", intervalEvictions: 5, filterBits: 1 },
        ...{ pollutionThreshold: 1, highPollution: 0.01, lowPollution: 0.25, maxRows: 1 },
        highAccuracy: [0, { aggressiveness: "accuracy", lowAccuracy: 0 }],
        lowAccuracy: [0, { aggressiveness: "accuracy" }],
        lateThreshold: [1, { lowAccuracy: 0 }],
      },
    ],
  });
});
