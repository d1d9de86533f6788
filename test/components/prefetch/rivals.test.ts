import t from "tap";
import { loads, range, runPrefetcher, TWO_WARPS } from "./support.js";

const read = async (prefetcher, lines, params, l1) => (await runPrefetcher(prefetcher, loads(lines), params, l1)).read;

t.test("a stream starts with its third miss in one direction, up or down", async (t) => {
  t.same(await read("stream", [100, 103, 104, 105]), [100, 103, 104, 105, 106, 107]);
  t.same(await read("stream", [100, 99, 97, 96]), [100, 99, 97, 96, 95, 94]);
  t.same(await read("stream", [100, 101, 99, 98]), [100, 101, 99, 98, 97], "a miss that turns back starts anew");
  t.same(await read("stream", [100, 108, 117]), [100, 108, 117], "17 lines are too far");
});

t.test("a stream's window grows to its distance, and then moves", async (t) => {
  const lines = await read("stream", range(0, 40), { distance: 8, degree: 2 });
  t.same(lines, range(0, lines.length));
  t.equal(lines.at(-1), 39 + 8 + 2);
  t.same(await read("stream", [0, 1, 2, 3, 0], { distance: 4 }), range(0, 6), "line 0 has left the window");
});

t.test("the history buffer replays steps that have occurred before, within a zone", async (t) => {
  t.same(await read("ghb", [0, 3, 6, 9]), [0, 3, 6, 9, 12, 15, 18, 21]);
  t.same(await read("ghb", [0, 1, 3, 10, 11, 13]), [0, 1, 3, 10, 11, 13, 20, 21, 23, 30]);
  t.same(await read("ghb", [58, 61, 64, 67]), [58, 61, 64, 67]);
  t.same(await read("ghb", [0, 3, 500, 6, 9], { entries: 4 }), [0, 3, 500, 6, 9], "line 0 is forgotten");
});

t.test("a degree beyond the queue's length still reaches ever further", async (t) => {
  t.same(await read("ghb", range(0, 6), { degree: 8 }, { prefetchQueueEntries: 4 }), range(0, 14));
});

t.test("region-stride follows regions, whatever the instruction", async (t) => {
  const lines = range(0, 3).flatMap((at) => [3 * at, 2048 + 5 * at].map((line) => [line, { pc: line }]));
  t.same(await read("region-stride", lines, { degree: 1 }), [0, 2048, 3, 2053, 6, 9, 2058, 2063]);
  t.same(await read("stride", lines), [0, 2048, 3, 2053, 6, 2058]);
});

t.test("only the warp-aware forms find the strides of interleaved warps", async (t) => {
  for (const prefetcher of ["stride", "region-stride"]) {
    const useful = async (perWarp) =>
      (await runPrefetcher(prefetcher, loads(TWO_WARPS), { perWarp })).l1.usefulPrefetches;
    t.same([await useful(false), await useful(true)], [0, 14], prefetcher);
  }
});
