import { truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import t from "tap";
import { BranchKind } from "../../../components/trace/index.js";
import { sample, sampleSection } from "../../../tools/sample/sample.js";
import { profileAfresh } from "../../../tools/sample/simprof/profile.js";
import { readProfile } from "../../../tools/sample/simprof/profile-file.js";
import { storedCopyOf } from "../../../tools/sample/simprof/seekable-copy.js";
import { alu, branch, load, MISSES, machine, times, writeTrace } from "../../components/cpu/programs.js";
import { scratch } from "../../support/files.js";

const FLAGS = { unitInstructions: 100, points: 12, detailedWarmup: 20 };
const WHOLE = { skipInstructions: 0, maxInstructions: 0, warmupInstructions: 0, repeat: 1 };
const run = (config, flags, more) => sample("simprof", config, { jobs: 1, flags: { ...FLAGS, ...flags }, ...more });
const profile = (trace, grain, limits) =>
  profileAfresh({ threads: [{ trace, thread: 0, place: 0 }], limits: { ...WHOLE, ...limits } }, grain);

/** Sums for 4,000 instructions at a CPI of 1, then follows pointers for 2,000, of which one in `hitsApart` is new. */
function twoPhases(t, hitsApart = 10) {
  const sums = times(4000, () => ({ ...alu(1, [1]), pc: 0x100, functionName: "sum" }));
  const address = (step) => 0x10000 + 64 * Math.floor(step / hitsApart);
  const walks = times(2000, (step) => ({ ...load(1, address(step), [1]), pc: 0x104, functionName: "walk" }));
  return writeTrace(t, [...sums, ...walks]);
}
const trace = twoPhases(t);
const core = (params) => machine({ ...MISSES, trace, ...params });

t.test("stacks are rebuilt from calls and returns, also where a jump leaves several frames", async (t) => {
  const call = (target, slot) => ({ ...branch(BranchKind.Call, 0x10, target), stores: slot ? [slot] : [] });
  const leave = (slot) => ({ ...branch(BranchKind.Return, 0x20, 0x14), loads: slot ? [slot] : [] });
  const stacksOf = (program) => {
    const { units, stacks } = profile(writeTrace(t, program), { unit: 1, snapshots: 1 });
    return units.map(({ snapshots }) => stacks[snapshots[0]].slice(1).join(">"));
  };
  t.same(stacksOf([call(0xa), call(0xb), leave(), leave()]), ["0xa", "0xa>0xb", "0xa", ""]);
  t.same(stacksOf([call(0xa, 900), call(0xb, 800), call(0xc, 700), leave(800)]).slice(2), ["0xa>0xb>0xc", "0xa"]);
});

t.test("units cover just what the core would measure, through skips, passes, limits and warm-up", async (t) => {
  const spanOf = (limits) => {
    const { units } = profile(trace, { unit: 700, snapshots: 3 }, limits);
    t.ok(units.every(({ start }, at) => at === 0 || start === units[at - 1].start + units[at - 1].instructions));
    return [units[0].start, units.at(-1).start + units.at(-1).instructions];
  };
  t.same(spanOf({}), [0, 6000]);
  t.same(spanOf({ skipInstructions: 1000, repeat: 2, warmupInstructions: 50 }), [50, 10_000]);
  t.same(spanOf({ repeat: 0, maxInstructions: 14_000 }), [0, 14_000]);
});

t.test("it names the phases and estimates the whole from a small part", async (t) => {
  const result = await run(core(), {}, { compare: true });
  t.match(result.tables.phases.rows, [{ functions: "sum" }, { functions: "walk", cpi: 13 }]);
  t.match(result.summary, { instructions: 6000, units: 60, points: 12 });
  t.ok(result.summary.simulatedShare <= 0.24);
  t.same(
    result.comparison.figures.map(({ figure, error }) => [figure, Math.abs(error) < 0.001]),
    [
      ["cycles", true],
      ["cpi", true],
    ],
  );
  t.equal(sampleSection(result).blocks.filter(({ kind }) => kind === "scatter").length, 2);
});

t.test("the answer is the same on any number of workers", async (t) => {
  const on = (jobs) => run("x86", { runs: 3 }, { traces: [trace], jobs });
  t.same(await on(2), await on(1));
});

t.test("a trace that cannot seek is copied as it is profiled, and the copy gives the same answer", async (t) => {
  const records = Buffer.alloc(64 * 6000);
  for (let at = 0; at < 6000; at++) {
    records.writeUInt32LE(0x1000 + 4 * (at % 50), 64 * at);
    records[64 * at + 10] = records[64 * at + 12] = 1;
    if (at % 7 === 0) records.writeUInt32LE(0x10000 + 64 * (at % 900), 64 * at + 32);
  }
  const file = join(scratch(t), "loop.champsimtrace");
  writeFileSync(file, records);
  const stream = { threads: [{ trace: file, thread: 0, place: 0 }], limits: { ...WHOLE, maxInstructions: 5000 } };
  t.equal(storedCopyOf(stream), undefined);
  const copied = await run(core({ trace: file, maxInstructions: 5000 }));
  t.type(storedCopyOf(stream), "string");
  truncateSync(storedCopyOf(stream), 40);
  t.same(await run(core({ trace: file, maxInstructions: 5000 })), copied, "a cut copy is passed over");
});

t.test("warm-up is on unless turned off", async (t) => {
  const looping = core({ trace: "synthetic:chase,size=128,repeat=16" });
  const [warm, cold] = [await run(looping, { runs: 9 }), await run(looping, { runs: 9, functionalWarmup: 0 })];
  t.ok(cold.summary.cpi > 2 * warm.summary.cpi);
});

t.test("points are added until the interval is as narrow as was asked", async (t) => {
  const noisy = machine({ trace: "synthetic:sort,size=512", predictor: "gshare" });
  const [first, more] = [await run(noisy), await run(noisy, { error: "6%" })];
  const marginOf = ({ summary }) => summary.cpiHigh / summary.cpi - 1;
  t.ok(marginOf(first) > 0.06 && marginOf(more) <= 0.06);
  t.ok(more.summary.points > 12 && more.summary.simulatedShare < 0.6);
});

t.test("a trace too short to sample is simulated whole, and it says so", async (t) => {
  const { verdict, summary, comparison } = await run(core(), { unitInstructions: 1000 }, { compare: true });
  t.match(verdict, /^Sampling cannot help/);
  t.match(summary, { simulatedShare: 1, standardError: 0, cycles: comparison.figures[0].simulated });
});

t.test("after a skip, the estimate starts as cold or as warm as the whole run does", async (t) => {
  const cpis = [];
  for (const functionalWarmupInstructions of [0, 2000]) {
    const skipping = { trace: "synthetic:chase,size=128,repeat=8", skipInstructions: 2000, maxInstructions: 1000 };
    const { summary, comparison } = await run(
      core({ ...skipping, functionalWarmupInstructions }),
      { detailedWarmup: 0 },
      { compare: true },
    );
    t.equal(summary.cycles, comparison.figures[0].simulated);
    cpis.push(summary.cpi);
  }
  t.ok(cpis[0] > 2 * cpis[1]);
});

t.test("a profile reads the same with tabs or semicolons between its cells", async (t) => {
  const file = join(scratch(t), "units.csv");
  for (const between of ",;\t") {
    writeFileSync(file, "Unit|instructions|CPI|stack\r\n0|100|2|main;f\r\n1|50|3|main;g\r\n".replaceAll("|", between));
    t.match(readProfile(file), {
      units: [{ cpi: 2 }, { start: 100 }],
      stacks: [
        ["main", "f"],
        ["main", "g"],
      ],
    });
  }
});

t.test("threads that take turns on a core are joined, and of several cores the busiest is sampled alone", async (t) => {
  const joined = await run(core({ siblings: `${trace}@1` }));
  t.match([joined.summary.instructions, joined.outside.length], [12_000, 0]);
  const beside = await run(machine({ trace, maxInstructions: 500 }, { ...MISSES, trace }));
  t.match(beside, { summary: { instructions: 6000 }, outside: [/only thread 0 of cpu1/] });
});

t.test("on another input only the sensitive phases are simulated", async (t) => {
  const { tables } = await run(core(), { reference: twoPhases(t, 5) });
  t.same(
    tables.phases.rows.map(({ inputSensitive }) => inputSensitive),
    ["no", "yes"],
  );
  const [{ cpi, savedShare }] = tables.references.rows;
  t.ok(Math.abs(cpi - (4000 + 2000 * 23) / 6000) < 0.01 && savedShare > 0);
});

t.test("a measured profile can be written, and read again with or without a machine", async (t) => {
  const file = join(scratch(t), "units.csv");
  const measured = await run(core(), { measureProfile: true, writeProfile: file });
  t.equal(measured.summary.simulatedShare, 1);
  t.equal(readProfile(file).units[50].cpi, 13);
  t.equal((await run(undefined, { readProfile: file })).summary.cpi, measured.summary.cpi);
  t.ok((await run(core({ "l1d.hitCycles": 9 }), { readProfile: file })).summary.cpi > measured.summary.cpi);
  await t.rejects(run(core({ maxInstructions: 99 }), { readProfile: file }), /its units have 6000 instructions/);
});

t.test("bad input is refused with its cause", async (t) => {
  const file = join(scratch(t), "units.csv");
  writeFileSync(file, "unit,instructions,cpi,stack\n0,100,1.5,main;f\n0,100,2,main;g\n");
  await t.rejects(run(undefined, { readProfile: file }), /rows of unit 0 disagree/);
  await t.rejects(run(core(), { writeProfile: trace }), /is not a profile/);
  await t.rejects(run(undefined), /needs a machine/);
  await t.rejects(run("8800gt", {}, { traces: ["synthetic:vecadd"] }), /runs a GPU trace/);
  await t.rejects(run(core(), { core: "cpu7" }), /no core "cpu7"/);
  await t.rejects(run(core(), { confidence: 95 }), /not between 0 and 1/);
  await t.rejects(run(core({ skipInstructions: 6000 })), /no instruction to measure/);
  await t.rejects(run(core(), {}, { options: { "stop-at": "1ns" } }), /stopped before its end/);
});
