import t from "tap";
import { read, serve, write } from "./support.js";

const run = (params, requests) => serve("dram.FixedLatency", { latency: "10ns", ...params }, requests);
const picoseconds = ({ replies }) => replies.map(({ at }) => Math.round(at * 1000) - 1);

t.test("without a bandwidth, every request takes the access time", async (t) => {
  const result = await run({}, [read(0, 0), write(0, 64), read(5, 0, { bytes: 8 })]);
  t.same(picoseconds(result), [10000, 10000, 15000]);
  t.match(result.stats, { reads: 2, writes: 1, bytes: 136 });
});

t.test("a bandwidth spaces requests by their size, and idle time earns no credit", async (t) => {
  const requests = [read(0, 0), write(0, 64, { bytes: 32 }), read(0, 128), read(100, 0), read(100, 64)];
  t.same(picoseconds(await run({ bandwidth: "16GB/s" }, requests)), [10000, 14000, 16000, 110000, 114000]);
});

t.test("a bandwidth that is no whole number of ticks does not drift", async (t) => {
  const requests = Array.from({ length: 301 }, () => read(0, 0));
  t.equal(picoseconds(await run({ bandwidth: "900GB/s" }, requests)).at(-1), 10000 + Math.ceil((300 * 64) / 0.9));
});

t.test("it keeps the words that were written", async (t) => {
  const requests = [write(0, 16, { bytes: 16, mask: 2, data: [7, 8] }), read(1, 0, { bytes: 32, data: [1, 1, 1, 1] })];
  t.same((await run({}, requests)).replies[1].data, [0, 0, 0, 8]);
});

t.test("it serves only its own range", async (t) => {
  await t.rejects(run({ rangeBytes: "1KiB" }, [read(0, 1024)]), /serves the address 0x400/);
});
