import fc from "fast-check";
import t from "tap";
import { HazardsSlot } from "../../../components/gpu/sm/hazards.js";
import { recoverableCycles } from "../../../components/hazard/gain.js";
import * as library from "../../../components/hazard/index.js";
import { HazardTrackerSlot, MissPredictorSlot } from "../../../components/hazard/slots.js";
import { Op } from "../../../components/trace/index.js";
import { hazardsSection } from "../../../tools/report/sections/hazards.js";
import { checkEveryPolicy } from "../../support/parameters.js";
import { errorsOf, runModel } from "../../support/simulate.js";
import { smallGpu } from "../../support/small-gpu.js";
import {
  alu,
  barrier,
  branch,
  compute,
  lanes,
  line,
  load,
  nop,
  runGpu,
  runWarps,
  SHARED,
  store,
  times,
  writeTrace,
} from "./rig.js";

const scattered = (first, count) => lanes((lane) => 0x10000 + 128 * (first + lane), count);
const sum = (counts) => Object.values(counts).reduce((all, count) => all + count, 0);
const nonZero = (counts) => Object.fromEntries(Object.entries(counts).filter(([, count]) => count > 0));
const inSlot = (slot, params) => Object.fromEntries(Object.entries(params).map(([k, v]) => [`${slot}.${k}`, v]));
const statsOf = (run) => run.components["gpu.sm0:hazards"];
const ONE_MSHR = { "l1d.mshrs.entries": 1 };

t.test("a load takes a cycle for each line if it stalls, and a round trip for each if it is replayed", async (t) => {
  const program = [load(1, scattered(0, 3)), alu(2, 1)];
  t.same((await runWarps(t, [program])).cyclesOf(0), [0, 103], "with no collector");
  const stalled = await runWarps(t, [program], { hazards: "stall" });
  t.same([stalled.cyclesOf(0), nonZero(statsOf(stalled).hazardCycles)], [[0, 105], { div: 2 }]);
  const replayed = await runWarps(t, [program], { hazards: "replay" });
  t.same([replayed.cyclesOf(0), nonZero(statsOf(replayed).hazardCycles)], [[0, 3, 6, 109], { div: 2 }]);
  t.match(statsOf(replayed), { firstIssues: 2, replays: 2, finishedLanes: 3 });
  t.same((await runWarps(t, [program], { hazards: "replay", "hazards.signalCycles": 3 })).cyclesOf(0), [0, 5, 10, 113]);
});

t.test("each hazard is counted under its own name", async (t) => {
  const twoLines = [load(1, line(0)), load(2, line(1))];
  const cases = {
    bank: [[load(1, scattered(0, 3), SHARED)], {}],
    mshr: [twoLines, ONE_MSHR],
    rsv: [twoLines, { "l1d.size": 128, "l1d.ways": 1 }],
    comq: [[store(line(0)), store(line(1))], { "l1d.writeBufferEntries": 1 }],
  };
  for (const [name, [program, sm]] of Object.entries(cases)) {
    for (const hazards of ["stall", "replay"]) {
      const run = await runWarps(t, [program], { hazards, ...sm });
      t.same(Object.keys(nonZero(statsOf(run).hazardCycles)), [name], `${name}, ${hazards}`);
      if (name === "bank") t.same([statsOf(run).hazardCycles.bank, run.sm.bankConflicts], [2, 2]);
    }
  }
});

t.test(
  "stalled loads fill the collector and starve arithmetic, unless it has its own slots or they replay",
  async (t) => {
    const warps = [...times(4, (warp) => [load(1, line(warp))]), [alu(1)]];
    const run = (sm) => runWarps(t, warps, { ...ONE_MSHR, fetchWarps: 5, "hazards.collectorEntries": 2, ...sm });
    const starved = await run({ hazards: "stall" });
    t.same(starved.cyclesOf(4), [104]);
    t.ok(statsOf(starved).blockedCycles >= 98 && starved.sm.memoryStructuralStalls.collectorFull >= 98);
    t.same((await run({ hazards: "stall", "hazards.aluEntries": 1 })).cyclesOf(4), [4]);
    t.same((await run({ hazards: "replay", "hazards.tracker": "credit" })).cyclesOf(4), [4]);
  },
);

t.test("the thesis's example: the oldest ready entry goes first, and the tail holds up fetch", async (t) => {
  const [a, c] = [lanes((lane) => 0x10000 + 128 * (lane >> 1), 4), lanes(() => 0x20000, 2)];
  const program = [nop(), load(1, a), branch(false, { mask: 15 }), load(2, c, { opcode: "SLOW" }), alu(3), alu(4)];
  // C keeps its scheduler until both signals are back, and finds the one entry taken by A.
  const sm = { hazards: "replay", issueCycles: "SLOW=5", "l1d.mshrs": "prt", "l1d.mshrs.entries": 1 };
  const { lines } = await runWarps(t, [program], { ...sm, bufferEntries: 4, debug: "fetch,issue" });
  const events = lines.map((text) => {
    const [, what, pc, mask = ""] = /(fetch|issue): warp 0 (\w+) \w+(?: again, lanes (\w+))?/.exec(text);
    return `${what} ${"XABCDE"[pc / 16]} ${mask}`.trim();
  });
  const afterFills = events.slice(events.indexOf("issue A"), events.indexOf("issue A") + 8);
  t.same(afterFills, [
    ...["issue A", "issue B", "issue C", "issue A 0xc"],
    ...["issue C 0x3", "fetch D", "fetch E", "issue C 0x3"],
  ]);
  t.equal(events.at(-1), "issue E");
});

t.test("a barrier waits for its warp's replays", async (t) => {
  const run = await runWarps(t, [[store(scattered(0, 2), SHARED), barrier()]], { hazards: "replay" });
  t.same(run.cyclesOf(0), [0, 3, 6]);
});

t.test("credits hold back the loads that the naive tracker lets into the pipeline", async (t) => {
  const warps = times(4, (warp) => [load(1, line(warp))]);
  const run = (more) => runWarps(t, warps, { hazards: "replay", ...ONE_MSHR, ...inSlot("hazards", more) });
  const mshrHazards = async (tracker, predictor) => statsOf(await run({ tracker, predictor })).hazardCycles.mshr;
  t.ok(statsOf(await run({})).hazardCycles.mshr > 100, "with no tracker");
  t.equal(await mshrHazards("credit", "always-hit"), 3, "once for each load, until it is known to miss");
  t.equal(await mshrHazards("naive", "always-hit"), 6);
  t.equal(await mshrHazards("credit", "always-miss"), 0);
  t.equal(await mshrHazards("credit", "oracle"), 0);
  const { components, sm } = await run({ tracker: "credit" });
  t.match(components["gpu.sm0:hazards:tracker"], { takenCredits: 3, spentCredits: 3, virtualCredits: 1 });
  t.ok(sm.memoryStructuralStalls.restricted > 280 && components["gpu.sm0:hazards"].schedulerCycles.restrict > 280);
});

/** One PC misses four times and then hits three times, each load waiting for the last. */
const AT_ONE_PC = [0, 1, 2, 3, 0, 0, 0].map((number) => load(1, line(number), { pc: 0 }));

t.test("predictions are scored, and two-bit counters turn after two misses or hits", async (t) => {
  const scores = async (predictor) =>
    nonZero(statsOf(await runWarps(t, [AT_ONE_PC], { hazards: "stall", "hazards.predictor": predictor })).predictions);
  t.same(await scores("counters"), { falseHit: 2, trueMiss: 2, falseMiss: 2, trueHit: 1 });
  t.same(await scores("oracle"), { trueMiss: 4, trueHit: 3 });
  t.same(await scores("always-hit"), { falseHit: 4, trueHit: 3 });
  t.same(await scores("always-miss"), { trueMiss: 4, falseMiss: 3 });
});

const instruction = fc.oneof(
  fc.nat(3).map((register) => alu(register, (register + 1) % 4)),
  fc.tuple(fc.nat(3), fc.nat(12), fc.integer({ min: 1, max: 4 })).map(([to, at, n]) => load(to, scattered(at, n))),
  fc.nat(12).map((at) => store(scattered(at, 2))),
  fc.nat(3).map((to) => load(to, scattered(0, 3), SHARED)),
  fc.constantFrom(barrier(), compute(Op.Fence, []), compute(Op.Transcendental, [1], [2])),
);
const machine = fc.record({
  hazards: fc.constantFrom("stall", "replay"),
  "hazards.tracker": fc.constantFrom("naive", "credit"),
  "hazards.predictor": fc.constantFrom("always-hit", "always-miss", "counters", "oracle"),
  "hazards.collectorEntries": fc.constantFrom(1, 8),
  "l1d.mshrs": fc.constantFrom("mshr", "prt", "thread-mshr"),
  "l1d.mshrs.entries": fc.constantFrom(1, 3),
  storeBufferEntries: fc.constantFrom(0, 2),
  issueWidth: fc.constantFrom(1, 2),
  issueIntervalCycles: fc.constantFrom(1, 1, 3),
  schedulers: fc.constantFrom(1, 2),
});

t.test("in every mode each lane finishes once, credits return, and cycles add up, asleep or not", async (t) => {
  const programs = fc.array(fc.array(instruction, { minLength: 1, maxLength: 8 }), { minLength: 1, maxLength: 4 });
  const work = ({ sm }) => [sm.instructions, sm.threadInstructions, sm.transactions, sm.bankConflicts];
  const holds = async (warps, sm) => {
    const own = warps.map((program, warp) => program.map((step, at) => ({ ...step, pc: 256 * warp + 16 * at })));
    const trace = writeTrace(t, [{ blocks: [own] }]);
    const memory = { latency: "18ns" };
    const run = await runGpu(trace, { sm, memory });
    const stats = statsOf(run);
    const { takenCredits = 0, spentCredits = 0, unusedCredits = 0 } = run.components["gpu.sm0:hazards:tracker"] ?? {};
    t.same(
      {
        work: work(run),
        lanes: stats.finishedLanes ?? run.sm.laneOperations.memory,
        creditsOut: takenCredits - spentCredits - unusedCredits,
        stalls: [sum(run.sm.stalls), sum(run.sm.memoryStructuralStalls), sum(run.sm.memoryDataStalls)],
        turns: sum(stats.schedulerCycles),
        components: run.components,
      },
      {
        work: work(await runGpu(trace, { memory })),
        lanes: run.sm.laneOperations.memory,
        creditsOut: 0,
        stalls: [run.sm.elapsedCycles, run.sm.stalls.memoryStructural, run.sm.stalls.memoryData],
        turns: sm.schedulers * Math.floor(run.sm.elapsedCycles / sm.issueIntervalCycles),
        components: (await runGpu(trace, { sm, memory, sleeping: false })).components,
      },
    );
  };
  await fc.assert(fc.asyncProperty(programs, machine, holds), { seed: 8, numRuns: 12 });
});

const MIXED = times(4, (warp) => [
  load(1, scattered(4 * warp, 3)),
  ...times(6, (at) => (at % 2 === 0 ? alu(2 + at) : compute(Op.Transcendental, [2 + at]))),
  load(9, scattered(4 * warp + 1, 2)),
]);

t.test("under stalling, always-hit changes nothing with either tracker", async (t) => {
  const run = async (more) => (await runWarps(t, MIXED, { hazards: "stall", "l1d.mshrs.entries": 2, ...more })).issues;
  for (const tracker of ["naive", "credit"]) t.same(await run({ "hazards.tracker": tracker }), await run({}));
  t.notSame(await run({ "hazards.tracker": "credit", "hazards.predictor": "always-miss" }), await run({}));
});

t.test("the possible gain is the blocked cycles that arithmetic could fill", async (t) => {
  const saved = recoverableCycles(300, 400, 2);
  t.same([1000 - saved, 1000 / (1000 - saved) - 1, recoverableCycles(100, 400, 2)], [800, 0.25, 100]);
  const run = await runWarps(t, MIXED, { hazards: "stall", ...ONE_MSHR, "hazards.collectorEntries": 2 });
  t.match(statsOf(run), { aluInstructions: 12, recoverableCycles: 12, possibleGain: 12 / (run.sm.cycles - 12) });
});

t.test("every parameter of every policy, tracker and predictor changes a result", async (t) => {
  const trace = writeTrace(t, [{ blocks: [MIXED] }]);
  const issues = async (params, hazards) => {
    const sm = { hazards, "l1d.mshrs.entries": 2, ...inSlot("hazards", params) };
    return (await runGpu(trace, { sm, memory: { latency: "18ns" } })).issues;
  };
  const tight = { collectorEntries: 1 };
  const collector = { ...tight, aluEntries: [1, tight], sfuEntries: [1, tight], memoryEntries: [1, tight] };
  const counters = async (params) => {
    const sm = { hazards: "stall", "hazards.predictor": "counters", ...inSlot("hazards.predictor", params) };
    return statsOf(await runWarps(t, [[...AT_ONE_PC.slice(0, 4), load(1, line(9), { pc: 16 })]], sm)).predictions;
  };
  await checkEveryPolicy(t, library, [HazardsSlot, HazardTrackerSlot, MissPredictorSlot], {
    stall: [issues, { ...collector, collectCycles: 9, retain: true }],
    replay: [issues, { ...collector, collectCycles: 9, signalCycles: 2 }],
    counters: [counters, { entries: 1, counterBits: 1 }],
  });
});

t.test("a collector that some instruction could never enter is refused", async (t) => {
  const set = ["*.hazards=replay", "*.hazards.collectorEntries=0", "*.hazards.aluEntries=4"];
  t.match(await errorsOf(smallGpu("synthetic:vecadd"), { set }), [/sfuEntries and memoryEntries are 0/]);
});

t.test("the report names the chief hazard, and has no section without the policy", async (t) => {
  const sectionWith = async (...set) => {
    const { stats, run } = await runModel(smallGpu("synthetic:vecadd,size=256"), { set });
    return hazardsSection({ folder: "", stats, info: run });
  };
  t.equal(await sectionWith(), undefined);
  const tight = "*.l1d.mshrs.entries=1";
  t.match(await sectionWith("*.hazards=stall", tight), { summary: /most often MSHR.*could add about/ });
  const { summary, blocks } = await sectionWith("*.hazards=replay", tight);
  t.match(summary, /were replays/);
  t.equal(Math.round(1e6 * sum(blocks[1].series[0].values)), 1e6);
});
