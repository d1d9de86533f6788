import t from "tap";
import { Op } from "../../../components/trace/index.js";
import { alu, barrier, branch, compute, issueCycles, line, load, nop, runWarps, store, times } from "./rig.js";

const independent = (count) => times(count, (register) => alu(register));

t.test("independent instructions issue back to back, and a dependent one after its source's latency", async (t) => {
  t.same(await issueCycles(t, [alu(1), alu(2), alu(3, 1), alu(4, 3)]), [0, 1, 4, 8]);
});

t.test("an SM is busy from a block's arrival until the last result", async (t) => {
  const { sm } = await runWarps(t, [[alu(1), { ...alu(2, 1), mask: 0xff }]]);
  t.match(sm, { cycles: 2 + 4 + 4, instructions: 2, threadInstructions: 40, ipc: 0.2, operations: { intAlu: 2 } });
});

t.test("operands, floating point, branches and stores are counted", async (t) => {
  const add = compute(Op.FpAdd, [3], [1, 2], { isFloat: true });
  const { sm } = await runWarps(t, [[add, branch(false), store([0, 128, 256], { sources: [3] }), load(1, line(0))]]);
  t.match(sm, { registerReads: 3, registerWrites: 2, fpInstructions: 1, branches: 1, branchStalls: 0 });
  t.match(sm, { cacheInstructions: 2, uncoalescedInstructions: 1, transactions: 4, cacheStores: 3 });
});

t.test("a latency longer than the wake-up wheel is kept exactly", async (t) => {
  const slow = compute(Op.FpDiv, [1]);
  const { cyclesOf } = await runWarps(t, [[slow, alu(2, 1)], times(200, () => alu(1, 1))], { latencies: "fpDiv=702" });
  t.same(cyclesOf(0), [0, 702]);
});

t.test("writing a register again waits for the first write only with waitToOverwrite", async (t) => {
  const program = [load(1, line(0)), alu(1), alu(2, 1)];
  t.same(await issueCycles(t, program), [0, 101, 105]);
  t.same(await issueCycles(t, program, { waitToOverwrite: false }), [0, 1, 5]);
});

t.test("a late load does not overrule a later write of its register", async (t) => {
  const program = [load(1, line(0)), compute(Op.FpDiv, [1]), load(9, line(1)), alu(2, 9), alu(3, 1)];
  const cycles = await issueCycles(t, program, { waitToOverwrite: false, latencies: "fpDiv=300" });
  t.equal(cycles.at(-1), 301);
});

t.test("the last rule that matches gives the latency: by class, by precision or by opcode", async (t) => {
  const latencyOf = async (facts) => {
    const latencies = "float=6, double + fpFma = 9; MUFU.RCP=30";
    return (await issueCycles(t, [compute(facts.op, [1], [], facts), alu(2, 1)], { latencies }))[1];
  };
  t.equal(await latencyOf({ op: Op.FpFma, isFloat: true }), 6);
  t.equal(await latencyOf({ op: Op.FpFma, isFloat: true, isDouble: true }), 9);
  t.equal(await latencyOf({ op: Op.Transcendental, opcode: "MUFU.RCP.FTZ" }), 30);
  t.equal(await latencyOf({ op: Op.Transcendental, opcode: "MUFU.RCP64H" }), 18);
});

t.test("a busy unit delays its own instructions and no others", async (t) => {
  const sine = (to) => compute(Op.Transcendental, [to]);
  const { cyclesOf } = await runWarps(t, [[sine(1), sine(2)], independent(3)], { intervals: "all=1 transcendental=8" });
  t.same(cyclesOf(0), [0, 8]);
  t.same(cyclesOf(1), [1, 2, 3]);
});

t.test("schedulers have a unit each, unless it is shared", async (t) => {
  const warps = times(2, () => [compute(Op.Transcendental, [1])]);
  const cycles = async (sm) => (await runWarps(t, warps, { schedulers: 2, intervals: "all=8", ...sm })).issues;
  t.match(await cycles({}), [{ cycle: 0 }, { cycle: 0 }]);
  t.match(await cycles({ sharedUnits: "sfu=1" }), [{ cycle: 0 }, { cycle: 8 }]);
});

t.test("issueCycles holds the scheduler, and issueIntervalCycles lets it act only on the beat", async (t) => {
  const program = [compute(Op.Shift, [1]), alu(2), alu(3, 2)];
  t.same(await issueCycles(t, program, { issueCycles: "shift=3" }), [0, 3, 7]);
  t.same(await issueCycles(t, program, { issueIntervalCycles: 3 }), [0, 3, 9]);
});

t.test("dual issue takes two independent instructions for different units", async (t) => {
  const float = (to, ...from) => compute(Op.FpAdd, [to], from, { isFloat: true });
  const picks = (program) => issueCycles(t, program, { issueWidth: 2 });
  t.same(await picks([alu(1), float(2), alu(3), float(4)]), [0, 1]);
  t.same(await picks([alu(1), alu(2)]), [0, 1]);
  t.same(await picks([alu(1), float(2, 1)]), [0, 4]);
});

t.test("fetchIntervalCycles, fetchWidth and fetchWarps bound the supply of instructions", async (t) => {
  t.same(await issueCycles(t, independent(4), { fetchIntervalCycles: 4, fetchWidth: 2 }), [0, 1, 4, 5]);
  const { cyclesOf } = await runWarps(
    t,
    times(2, () => independent(2)),
    { schedulers: 2, fetchWarps: 1, fetchWidth: 1 },
  );
  t.same(
    [cyclesOf(0), cyclesOf(1)],
    [
      [0, 2],
      [1, 3],
    ],
  );
});

t.test("a buffer shorter than the decoder's depth leaves bubbles", async (t) => {
  t.same(await issueCycles(t, independent(4), { decodeCycles: 5, fetchWidth: 1, bufferEntries: 2 }), [0, 1, 5, 6]);
});

t.test("a deep decoder with buffers to match only delays the start", async (t) => {
  const warps = times(4, () => times(100, nop));
  const cycles = async (sm) => (await runWarps(t, warps, { schedulers: 4, bufferEntries: 64, ...sm })).sm.cycles;
  t.same([await cycles({}), await cycles({ decodeCycles: 21 })], [102, 122]);
});

t.test("a warp stops fetching behind the branches that stallOnBranch names", async (t) => {
  const program = [branch(false), branch(true), nop()];
  t.same(await issueCycles(t, program, { stallOnBranch: "none" }), [0, 1, 2]);
  t.same(await issueCycles(t, program, { stallOnBranch: "taken", branchCycles: 5 }), [0, 1, 7]);
  t.same(await issueCycles(t, program, { stallOnBranch: "all", branchCycles: 5 }), [0, 6, 12]);
});

t.test("with a predictor, only mispredicted branches stall", async (t) => {
  const { cyclesOf, sm } = await runWarps(t, [[branch(true), branch(false), nop()]], {
    predictor: "gshare",
    branchCycles: 5,
  });
  t.same(cyclesOf(0), [0, 1, 7]);
  t.match(sm, { branchStalls: 1 });
});

t.test("a shared window fills with a stalled warp's instructions and blocks the other warps", async (t) => {
  const warps = [[load(1, line(0)), ...times(8, () => alu(2, 1))], times(9, nop)];
  const lastOfOther = async (windowEntries) =>
    (await runWarps(t, warps, { windowEntries, bufferEntries: 64, fetchWidth: 1 })).cyclesOf(1).at(-1);
  t.equal(await lastOfOther(16), 17);
  t.ok((await lastOfOther(4)) > 101);
});

t.test("the shared queue decodes decodeWidth instructions a cycle, and runs only decodedEntries ahead", async (t) => {
  const sm = { schedulers: 2, windowEntries: 2, bufferEntries: 64, fetchWidth: 1 };
  const finish = async (warps, more) => (await runWarps(t, warps, { ...sm, ...more })).issues.at(-1).cycle;
  const free = times(2, () => times(10, nop));
  t.equal(await finish(free, { decodeWidth: 1 }), 19);
  t.equal(await finish(free, { decodeWidth: 2 }), 9);
  const stalled = times(2, () => [compute(Op.FpDiv, [1]), alu(2, 1), ...times(10, nop)]);
  t.equal(await finish(stalled, { decodedEntries: 32 }), 51);
  t.equal(await finish(stalled, { decodedEntries: 1 }), 60);
});

t.test(
  "an instruction that finds its warp's reorder buffer full holds up all warps until the oldest is done",
  async (t) => {
    const sm = { schedulers: 2, windowEntries: 16, bufferEntries: 64, fetchWidth: 1, latencies: "fpDiv=50" };
    const behind = (first, robEntries) => runWarps(t, [[first, nop(), nop()], times(3, nop)], { ...sm, robEntries });
    const divide = compute(Op.FpDiv, [1]);
    const [free, roomy, full] = [await behind(divide, 0), await behind(divide, 3), await behind(divide, 2)];
    t.same(roomy.issues, free.issues);
    t.same(full.cyclesOf(0), [0, 2, 52]);
    t.same(full.cyclesOf(1), [1, 3, 53]);
    const user = (await runWarps(t, [[load(1, line(0)), alu(2, 1)]], sm)).cyclesOf(0)[1];
    t.equal(
      (await behind(load(1, line(0)), 2)).cyclesOf(0)[2],
      user + 2,
      "a miss keeps its entry until it is answered",
    );
    await t.rejects(runWarps(t, [[nop()]], { robEntries: 2 }), /Set windowEntries too/);
  },
);

t.test("a barrier holds every warp until the last has arrived", async (t) => {
  const { cyclesOf } = await runWarps(
    t,
    [
      [barrier(), nop()],
      [compute(Op.FpDiv, [1]), alu(2, 1), barrier(), nop()],
    ],
    {
      latencies: "fpDiv=50 barrier=5",
    },
  );
  t.same(cyclesOf(1), [1, 51, 52, 59]);
  t.same(cyclesOf(0), [0, 58]);
});

t.test("with barrierDrains a warp arrives only when its stores are done", async (t) => {
  const program = [store(line(0)), barrier(), nop()];
  t.same(await issueCycles(t, program, { latencies: "barrier=5" }), [0, 1, 7]);
  t.same(await issueCycles(t, program, { latencies: "barrier=5", barrierDrains: true }), [0, 1, 102]);
});

t.test("warps that are empty, exit early or pass fewer barriers do not hang the others", async (t) => {
  const warps = [[], [nop()], [barrier()], [barrier(), load(1, line(0))], [barrier(), barrier(), barrier(), nop()]];
  for (const windowEntries of [0, 1]) {
    t.match((await runWarps(t, warps, { windowEntries })).sm, { instructions: 8, blocks: 1 });
  }
});

t.test("each scheduler orders ready warps in its own way", async (t) => {
  const warps = times(4, (warp) => times(2, (at) => store(line(2 * warp + at))));
  const order = async (sm) => (await runWarps(t, warps, sm)).requests.map(({ warp }) => warp).join("");
  t.equal(await order({ scheduler: "lrr" }), "01230123");
  t.equal(await order({ scheduler: "gto" }), "00112233");
  t.equal(await order({ scheduler: "two-level", "scheduler.groupWarps": 2 }), "01012323");
  t.equal(await order({ scheduler: "oldest", fetchWidth: 1 }), "01230123");
  t.equal(await order({ scheduler: "oldest", fetchWidth: 2 }), "00112233");
});

t.test("gto stays with a younger warp when an older one becomes ready", async (t) => {
  const warps = [[alu(1), store(line(0), { sources: [1] })], times(6, (at) => store(line(1 + at)))];
  const { requests } = await runWarps(t, warps, { scheduler: "gto" });
  t.equal(requests.map(({ warp }) => warp).join(""), "1111110");
});

t.test("a table or a pair of sizes that cannot work is refused with its cause", async (t) => {
  const run = (sm) => runWarps(t, [[nop()]], sm);
  await t.rejects(run({ latencies: "intMull=4" }), /Did you mean "intMul"/);
  await t.rejects(run({ latencies: "intMul" }), /"intMul" is not NAME=VALUE/);
  await t.rejects(run({ latencies: "all=0" }), /"0" is out of range/);
  await t.rejects(run({ sharedUnits: "sfv=1" }), /Did you mean "sfu"/);
  await t.rejects(run({ sharedUnits: "sfu=2" }), /more than one for each/);
  await t.rejects(run({ units: times(10, (unit) => `OP${unit}=u${unit}`).join(" ") }), /the most is 16/);
  await t.rejects(run({ fetchWidth: 8 }), /no warp could ever fetch/);
});
