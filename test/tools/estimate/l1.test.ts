import { readFileSync } from "node:fs";
import { join } from "node:path";
import t from "tap";
import { lanes, matrixProduct, transpose } from "../../../bench/estimate/kernels.js";
import { loadAt, storeAt } from "../../../tools/estimate/kernel-writer.js";
import { parsePackedRow, parseThreadTrace } from "../../../tools/estimate/threads/parse.js";
import { privateOffset } from "../../../tools/estimate/threads/warps.js";
import { scratch } from "../../support/files.js";
import { runModel } from "../../support/simulate.js";
import { estimateOf, tinyGpu, traceOf } from "./support.js";

const fileOf = (t, content, name = "trace.txt") => join(scratch(t, { [name]: content }), name);

async function scheduleOf(t, content, flags = {}) {
  const schedule = join(scratch(t), "schedule.txt");
  await estimateOf("l1", fileOf(t, content), { writeSchedule: schedule, trials: 1, ...flags });
  return readFileSync(schedule, "utf8").trim().split("\n");
}

t.test("Crawford's packed rows are read", async (t) => {
  const read = { kind: "read", address: 0x09cae000, bytes: 4, isPrivate: false, instruction: 1, loops: [0, 1] };
  t.same(parsePackedRow("0x9CAE000F0000319|0x10|0x10000000000"), [[16, 0, 0], read]);
  t.match(parsePackedRow("0x1|0x10|0x0"), [[16, 0, 0], { kind: "barrier" }]);
  t.match(parsePackedRow("0x10A000031A|0x200003|0x0"), [
    [3, 2, 0],
    { kind: "write", address: 16, instruction: 2, loops: [] },
  ]);
});

// Thread 1 skips the loop's first iteration, and thread 0 its second.
const DIVERGENT = `thread trace: 1
local size: 2
0 R 0x100 4 1 0:1
0 R 0x108 4 1 0:3
0 W 0x200 4 2
1 R 0x114 4 1 0:2
1 R 0x118 4 1 0:3  # together with thread 0
1 W 0x204 4 2
`;

t.test("loop stamps put a warp's accesses together and in order, whatever order the threads ran in", async (t) => {
  const rows = [
    "32 1",
    "0x100 R 0 0 1",
    "0x114 R 0 0 1",
    "0x108 R 0 0 1",
    "0x118 R 0 0 1",
    "0x200 W 0 0 2",
    "0x204 W 0 0 2",
  ];
  t.same(await scheduleOf(t, DIVERGENT), rows);
  t.match((await estimateOf("l1", fileOf(t, DIVERGENT))).kernels, [{ reads: 3, readMisses: 1, writes: 1 }]);
  const saved = Buffer.from(
    `\ufeff${DIVERGENT.toUpperCase().replaceAll("\n", "\r\n").replaceAll(" ", "\t")}`,
    "utf16le",
  );
  t.same(await scheduleOf(t, saved), rows, "and however the file was saved");
});

t.test("single threads take turns or run to the next barrier, which holds them all", async (t) => {
  const text = `local size: 2\n${[0, 1].map((id) => `${id} R ${id}1 1 1\n${id} R ${id}2 1 2\n${id} barrier\n${id} R ${id}3 1 3`).join("\n")}`;
  const orderOf = async (order) =>
    (await scheduleOf(t, text, { warpSize: 1, order })).slice(1).map((row) => Number(row.split(" ")[0]));
  t.same(await orderOf("round-robin"), [1, 11, 2, 12, 3, 13]);
  t.same(await orderOf("sequential"), [1, 2, 11, 12, 3, 13]);
  t.same(
    (await orderOf("random")).slice(4).sort((a, b) => a - b),
    [3, 13],
  );
});

t.test("a bad row is refused with its line, its cause and a remedy", async (t) => {
  const errorOf = (text) => {
    try {
      return parseThreadTrace(text, "f");
    } catch ({ message }) {
      return message;
    }
  };
  t.match(errorOf("0 R 0 4 1"), /^f:1: a row comes before.*\n.*local size/);
  t.match(errorOf("local size: 2\n\n0 X 0 4 1"), /^f:3: "X" is not R, W/);
  t.match(errorOf("local size: 2\n0 R 0x10 4"), /^f:2: an instruction's number is missing/);
  t.match(errorOf("local size: 2\n0x1|0x2"), /^f:2: a packed row is not three/);
  t.match(errorOf("thread trace: 2"), /version 2/);
  t.match(errorOf("local size: 1024 1024"), /too large/);
  t.match(errorOf("local size: 2"), /no access/);
});

t.test("the simulator takes a file that ends in .threads, with a launch for each row of hyphens", async (t) => {
  const { stats } = await runModel(tinyGpu(), { traces: [fileOf(t, `${DIVERGENT}---\n0 R 0 4 1\n`, "two.threads")] });
  t.same(
    stats.kernels.map(({ instructions }) => instructions),
    [4, 1],
  );
});

t.test("private words lie side by side, by equation 1 of von Buelow et al.", async (t) => {
  t.equal(privateOffset(1 * 32 + 2, 3, 5, 16), 17549);
  const text = `local size: 32\n${lanes((lane) => `${lane} R.private 8 4 1`).join("\n")}`;
  const { rows } = (await estimateOf("allocations", fileOf(t, text))).tables.allocations;
  t.match(rows, [{ allocation: "(local)", reads: 1, transactions: 4, coalescingRate: 1 }]);
});

t.test("a transpose in 10 by 10 groups makes 112 reads on an SM, which all miss", async (t) => {
  const [kernel] = (await estimateOf("l1", traceOf(t, transpose(10)), { hardware: "gtx480" })).kernels;
  t.match(kernel, { groups: 7, reads: 112, readMisses: 112, cold: 112, l1MissRate: 1 });
});

t.test("one group of a matrix product misses on 6.25% of its reads", async (t) => {
  for (const width of [32, 64]) {
    const { kernels } = await estimateOf("l1", traceOf(t, matrixProduct(width, 1)), { hardware: "gtx480", trials: 1 });
    t.match(kernels, [{ reads: 24 * width, readMisses: 1.5 * width, l1MissRate: 0.0625 }]);
  }
});

t.test("misses are cold, of capacity or of conflict, and only a write-back cache writes back", async (t) => {
  // Two sets of one way. Line 0 returns after one other line, and line 1 after two.
  const write = (script) => {
    for (const line of [1, 0, 2, 0, 3, 1]) script.issue(loadAt(0, 1), [128 * line]);
    for (const line of [4, 6]) script.issue(storeAt(8), [128 * line]);
  };
  const [trace, config] = [
    traceOf(t, { name: "k", blocks: 1, warps: 1, write }),
    tinyGpu({ sm: { "l1d.size": 256, "l1d.ways": 1 } }),
  ];
  const { kernels, tables, charts } = await estimateOf("l1", trace, {}, config);
  t.match(kernels, [{ reads: 6, cold: 4, conflict: 1, capacity: 1, writes: 2, writeMisses: 2, writebacks: 0 }]);
  t.same(
    tables.accesses.rows.map(({ offsetBytes }) => offsetBytes / 128),
    [1, 0, 2, 0, 3, 1, 4, 6],
  );
  t.equal(charts[0].kind, "scatter");
  t.equal((await estimateOf("l1", trace, { writePolicy: "back" }, config)).kernels[0].writebacks, 1);
});
