import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import t from "tap";
import { makeInstruction, Op, Space } from "../../../components/trace/instruction.js";
import { Random } from "../../../src/kernel/random.js";
import { estimate } from "../../../tools/estimate/estimate.js";
import { Profile } from "../../../tools/estimate/profile/profile.js";
import { Analyser } from "../../../tools/estimate/static/code/usage.js";
import { FEATURES } from "../../../tools/estimate/static/power/features.js";
import { fitTrees, LEARNERS, predict } from "../../../tools/estimate/static/power/trees.js";
import { readProgram } from "../../../tools/estimate/static/program.js";
import { cardOf } from "../../../tools/estimate/static/time/gpus.js";
import { parallelismCycles, reservedCycles, scheduleBlock } from "../../../tools/estimate/static/time/thesis.js";
import { wavesOf } from "../../../tools/estimate/static/time/waves.js";
import { determination, sum } from "../../../tools/estimate/statistics.js";
import { tracePath } from "../../../tools/suite/resolve.js";
import { scratch } from "../../support/files.js";
import { near, tinyGpu } from "./support.js";

const K20 = cardOf("k20");

function write(t, name, text) {
  const path = join(scratch(t), name);
  writeFileSync(path, text);
  return path;
}
const ptxOf = (t, body, before = "") =>
  write(
    t,
    "k.ptx",
    `.version 7.0\n.target sm_70\n${before}.entry k(.param .u64 data, .param .u32 n) {
.reg .b32 %r<9>; .reg .b64 %rd<5>; .reg .pred %p<3>; .shared .align 4 .b8 tile[8192];
ld.param.u64 %rd1, [data]; cvta.to.global.u64 %rd2, %rd1; ld.param.u32 %r1, [n];\n${body}\nret;\n}\n`,
  );
const usageOf = (source, flags, options = {}) =>
  new Analyser({ follows: true, trips: 1, fillBytes: 32, stated: () => undefined, ...options }).usageOf(
    readProgram(source, flags).launches.list[0],
  );
const countOf = ({ tallies }, opcode, column = "issues") =>
  sum(
    tallies.flatMap((tally) =>
      tally.code.instructions.map((one) => (one.opcode.startsWith(opcode) ? tally[column][one.index] : 0)),
    ),
  );
const loop = (label, counter, body, step = `add.s32 ${counter}, ${counter}, 1;`) =>
  `mov.u32 ${counter}, 1; ${label}: ${body} ${step} setp.le.s32 %p1, ${counter}, %r1; @%p1 bra ${label};`;
const WORK = "mul.lo.s32 %r8, %r1, 3;";
const staticOf = (trace, flags = {}, more = {}) =>
  estimate("static", tinyGpu({ sms: 2 }), { traces: [trace], flags, ...more });

t.test("the thesis's example is scheduled in its cycles", async (t) => {
  const add = (into, ...sources) => ({ opcode: "ADD", op: Op.IntAlu, destinations: [into], sources });
  const load = (into, from) => ({ ...add(into, from), op: Op.Load, space: Space.Global, readBytes: 4 });
  const drafts = [add(1), add(2), add(3), load(4, 1), load(5, 2), add(6, 4, 5), add(7)];
  const slots = scheduleBlock(
    drafts.map((draft, pc) => makeInstruction({ ...draft, pc }, pc, 0)),
    K20,
    256,
    13 * 256,
  );
  t.same(
    slots.map(({ start }) => start),
    [0, 10, 20, 10, 332, 654, 30],
  );
});

t.test("the thesis's time takes the longer side of a branch, in every wave", async (t) => {
  const sides = (other) => `@%p1 bra A; div.s32 %r2, %r1, %r1; bra.uni B; A: ${other} B:`;
  const timeOf = (other, grid) => {
    const usage = usageOf(ptxOf(t, sides(other)), { grid: [grid], block: [1024] });
    return [
      reservedCycles(usage, K20, wavesOf(usage, K20), 4).schedule,
      parallelismCycles(usage, K20, wavesOf(usage, K20)).schedule,
    ];
  };
  t.equal(timeOf(WORK, 26)[0], timeOf("", 26)[0]);
  t.equal(timeOf(WORK, 78)[0], 3 * timeOf(WORK, 26)[0]);
  t.ok(timeOf(WORK, 26)[1] > timeOf("", 26)[1], "the earlier model adds both");
});

t.test("loops make the trips that their arguments say, however many", async (t) => {
  const tripsOf = (body, n) => countOf(usageOf(ptxOf(t, body), { launch: `k<<<1, 32>>>(data, ${n})` }), "MUL");
  for (const n of [1, 2, 14, 15, 16, 100, 2e9]) t.equal(tripsOf(loop("A", "%r2", WORK), n), n);
  t.equal(tripsOf(loop("A", "%r2", loop("B", "%r3", WORK)), 1e6), 1e12);
  t.equal(tripsOf(loop("A", "%r2", WORK, "shl.b32 %r2, %r2, 1;"), 2 ** 20), 21);
  const triangle = loop(
    "A",
    "%r2",
    `mov.u32 %r3, %r2; B: ${WORK} sub.s32 %r3, %r3, 1; setp.ne.s32 %p2, %r3, 0; @%p2 bra B;`,
  );
  near(t, tripsOf(triangle, 1000) / 500500, 1, 0.01);
});

t.test("a loop with no known bound makes the trips that the user gives, and says so", async (t) => {
  const [path, shape] = [ptxOf(t, loop("A", "%r2", WORK)), { grid: "4", block: "8x4" }];
  const assumed = await staticOf(path, { ...shape, loops: 500 });
  t.match(assumed.tables.loops.rows, [{ line: 6, trips: 500, bound: "assumed" }]);
  t.match(assumed.outside.join(), /no known bound, taken to make 500 trips \(PTX line 6\)/);
  const given = await staticOf(path, { ...shape, trips: "6=500" });
  t.same([given.summary, given.outside], [assumed.summary, []]);
  t.equal(countOf(usageOf(path, { launch: "k<<<1, 32>>>(data, 3)" }, { follows: false, trips: 7 }), "MUL"), 7);
  await t.rejects(staticOf(path, { ...shape, trips: "5=2" }), /no loop closes in line 5.*lines 6/s);
});

t.test("addresses show coalescing and bank conflicts", async (t) => {
  const strided = (bytes) =>
    `mov.u32 %r2, %tid.x; mul.wide.u32 %rd3, %r2, ${bytes}; add.s64 %rd4, %rd2, %rd3; ld.global.u32 %r3, [%rd4]; ld.shared.u32 %r4, [%rd3];`;
  const countsOf = (bytes) =>
    ["LD.GLOBAL", "LD.SHARED"].map((opcode) =>
      countOf(usageOf(ptxOf(t, strided(bytes)), { grid: [1], block: [32] }), opcode, "transactions"),
    );
  t.same([4, 8, 128, 132].map(countsOf), [
    [1, 1],
    [2, 2],
    [32, 32],
    [32, 1],
  ]);
});

t.test("an index from memory stays within its buffer, also after an offset", async (t) => {
  const gather =
    "ld.global.u32 %r2, [%rd2]; mul.wide.u32 %rd3, %r2, 4; add.s64 %rd4, %rd2, %rd3; add.s64 %rd0, %rd4, 4;";
  const usage = usageOf(ptxOf(t, `${gather} st.global.u32 [%rd0], %r2;`), {
    launch: "buffer data u32[64]; k<<<1, 32>>>(data, 1)",
  });
  t.equal(countOf(usage, "ST.GLOBAL", "transactions"), 2);
});

t.test("a called function counts for each call, and recursion is reported", async (t) => {
  const callee = (body) => `.func f() { .reg .b32 %r<9>; ${body} ret; }\n`;
  const calling = (body) =>
    usageOf(ptxOf(t, loop("A", "%r2", "call f;"), callee(body)), { launch: "k<<<1, 32>>>(data, 40)" });
  t.equal(countOf(calling(WORK), "MUL"), 40);
  t.match(calling("call f;").outside, [/is recursive/]);
});

t.test("its counts are those of running the kernel", async (t) => {
  for (const name of ["suite:matmul-naive,size=16", "suite:reduction,size=512"]) {
    const [usage, { issues, info }] = [usageOf(name, {}), new Profile(await tracePath(name)).launch(0)];
    near(t, (countOf(usage, "") * usage.blocks * usage.warpsPerBlock) / sum([...issues]), 1, 0.01);
    t.same([usage.registers, usage.sharedBytes], [info.registersPerThread, info.sharedBytesPerBlock]);
  }
});

t.test("a launch far too large to run is estimated, and a small one is compared", async (t) => {
  const large = await staticOf("suite:matmul-tiled,size=32768");
  t.match(large.tables.loops.rows, [{ trips: 2048, bound: "worked out" }]);
  t.match(large.verdict, /trained on .* simulator .* no measurement/);
  const path = ptxOf(t, loop("A", "%r2", "ld.global.u32 %r3, [%rd2]; add.s32 %r4, %r3, 1; st.shared.u32 [tile], %r4;"));
  const { comparison } = await staticOf(
    path,
    { launch: "buffer data u32[1]; k<<<2, 32>>>(data, 200)" },
    { compare: true },
  );
  t.same(
    comparison.figures.map(({ figure }) => figure),
    ["cycles", "seconds", "watts", "joules"],
  );
  near(t, comparison.figures[0].error, 0, 0.1);
});

t.test("bad launches are refused with a remedy", async (t) => {
  const path = ptxOf(t, "");
  await t.rejects(staticOf(path), /no shape.*--grid and --block/s);
  await t.rejects(staticOf(path, { grid: "1", block: "2048" }), /block is 2048, and the limit is 1024/);
  await t.rejects(
    staticOf(path, { grid: "1", block: "32", sharedBytes: "1MiB" }),
    /needs 1048576 bytes of shared memory/,
  );
  await t.rejects(staticOf(path, { launch: "k<<<1, 32>>>(data)" }), /takes 2 arguments, and has 1/);
  await t.rejects(staticOf(path, { grid: "1", block: "32" }, { compare: true }), /needs its arguments/);
  await t.rejects(staticOf("synthetic:vecadd"), /is not PTX/);
});

t.test("every learner finds an interaction that it has not seen", async (t) => {
  const random = new Random("rows");
  const rows = Array.from({ length: 300 }, () => [random.fraction(), random.fraction(), random.fraction()]);
  const truth = rows.map(([a, b]) => (a > 0.5 ? 10 * b : 0));
  for (const [name, learner] of Object.entries(LEARNERS)) {
    const model = fitTrees(rows.slice(100), truth.slice(100), { ...learner, trees: Math.ceil(learner.trees / 10) }, 1);
    t.ok(
      determination(
        truth.slice(0, 100),
        rows.slice(0, 100).map((row) => predict(model, row)),
      ) > 0.85,
      name,
    );
  }
});

t.test("a model trained on a user's file is stored, used and explained", async (t) => {
  const rows = Array.from({ length: 60 }, (_, at) => {
    const threads = 64 << (at % 3);
    return [
      "#REF!",
      `app${at % 7}`,
      ...FEATURES.map((name) => (name === "block_size" ? threads : at === 0 ? "#VALUE!" : 1)),
      threads / 2,
    ];
  });
  const measured = write(
    t,
    "watts.csv",
    [["No.", "Benchmark", ...FEATURES, "Power"], ...rows].join("\r\n").replace("load_sm", "load_sim"),
  );
  const model = join(scratch(t), "model.json");
  const trained = await estimate("static", undefined, { flags: { measured, train: model, learner: "tree" } });
  t.match(trained, {
    summary: { examples: 59, benchmarks: 7, rSquared: 1, unseenRSquared: 1 },
    outside: [/1 of 60 rows/],
  });
  const { summary, tables, outside } = await staticOf("suite:vecadd", { fitted: model });
  near(t, summary.watts, 128, 0.01);
  t.match(tables.features.rows.slice(0, 2), [{ feature: "block_size", value: 256 }, {}]);
  t.ok(Number(tables.features.rows[0].watts) > 10 * Math.abs(Number(tables.features.rows[1].watts)));
  t.match(outside.join(), /far from all that the power model has seen/);
  const text = readFileSync(model, "utf8");
  await t.rejects(
    staticOf("suite:vecadd", { fitted: write(t, "next.json", text.replace("power/1", "power/2")) }),
    /its format is tickmesh-static-power\/2/,
  );
  await t.rejects(
    staticOf("suite:vecadd", { fitted: write(t, "cycle.json", text.replace(/"14 (\d+) 1 /, '"14 $1 0 ')) }),
    /damaged/,
  );
});

t.test("rows that name kernels get their features from the PTX", async (t) => {
  const rows = Array.from({ length: 12 }, (_, at) => `${ptxOf(t, WORK)},4,${32 << (at % 2)},${40 + 20 * (at % 2)}`);
  const [measured, model] = [
    write(t, "watts.csv", ["ptx,grid,block,watts", ...rows].join("\n")),
    join(scratch(t), "model.json"),
  ];
  await estimate("static", tinyGpu(), { flags: { measured, train: model, learner: "tree" } });
  near(t, (await staticOf(ptxOf(t, WORK), { fitted: model, grid: "4", block: "64" })).summary.watts, 60, 0.01);
  const faulty = write(t, "watts.csv", ["ptx,grid,block,watts", ...rows, rows[0].replace(",4,", ",four,")].join("\n"));
  await t.rejects(estimate("static", tinyGpu(), { flags: { measured: faulty, train: model } }), /watts.csv:14: "four"/);
});

t.test("a shared issue window limits the warps that hide one another's latency", async (t) => {
  const path = ptxOf(t, loop("A", "%r2", "div.s32 %r1, %r1, 1;"));
  const cyclesWith = async (windowEntries) => {
    const set = [`*.sm*.windowEntries=${windowEntries}`];
    return (await staticOf(path, { launch: "k<<<2, 256>>>(data, 100)" }, { set })).summary.cycles;
  };
  const unlimited = await cyclesWith(0);
  t.equal(await cyclesWith(8), unlimited);
  t.ok((await cyclesWith(1)) > 2 * unlimited);
});
