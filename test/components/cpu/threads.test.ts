import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import t from "tap";
import { BranchKind, Op } from "../../../components/trace/index.js";
import { writeJson } from "../../../sdl/json/write.js";
import { errorsOf, runModel } from "../../support/simulate.js";
import { alu, branch, load, MISS_CYCLES, MISSES, machine, run, runCore, times, writeTrace } from "./programs.js";

const chain = (count) => times(count, () => alu(1, [1]));
const spans = ({ tables, threads = tables.threads }) =>
  threads.map(({ thread, startCycle, endCycle }) => [thread, startCycle, endCycle]);

t.test("two hardware threads overlap, each with its own registers", async (t) => {
  const trace = writeTrace(t, chain(40), chain(40));
  for (const fetchPolicy of ["round-robin", "icount", "stall-on-miss"]) {
    const stats = await runCore({ trace, siblings: "#1", hardwareThreads: 2, fetchPolicy });
    t.match(stats, { instructions: 80, cycles: 4 + 40 + 1 }, fetchPolicy);
  }
});

t.test("fetchThreads threads fetch in a cycle", async (t) => {
  const jumps = times(12, () => branch(BranchKind.Jump, 0x1000, 0x1000));
  const params = { trace: writeTrace(t, jumps, jumps), siblings: "#1", hardwareThreads: 2 };
  t.match(await runCore(params), { cycles: 4 + 24 });
  t.match(await runCore({ ...params, fetchThreads: 2 }), { cycles: 4 + 12 });
});

t.test("a thread with no free hardware thread starts when one ends", async (t) => {
  const stats = await runCore({ trace: writeTrace(t, chain(40), chain(10)), siblings: "#1" });
  t.same(spans(stats), [
    [0, 0, 44],
    [1, 44, 58],
  ]);
  t.equal(stats.cycles, 58);
});

t.test("a stalled thread holds up its sibling only if they share one order", async (t) => {
  const params = { ...MISSES, trace: writeTrace(t, [load(1, 0x8000)], chain(20)), siblings: "#1", hardwareThreads: 2 };
  t.same(spans(await runCore(params)), [
    [1, 0, 25],
    [0, 0, 4 + MISS_CYCLES],
  ]);
  t.same(spans(await runCore({ ...params, sharedOrder: true }))[1], [1, 0, 4 + MISS_CYCLES + 5]);
});

t.test("stall-on-miss keeps a thread that misses from filling the window", async (t) => {
  const trace = writeTrace(
    t,
    [load(1, 0x8000), ...chain(100)],
    times(200, () => alu(2)),
  );
  const params = { ...MISSES, trace, siblings: "#1", hardwareThreads: 2, intWindowEntries: 16 };
  const endOfSecond = async (fetchPolicy) =>
    (await runCore({ ...params, fetchPolicy })).threads.find(({ thread }) => thread === 1).endCycle;
  t.ok((await endOfSecond("round-robin")) > MISS_CYCLES);
  t.ok((await endOfSecond("stall-on-miss")) < MISS_CYCLES);
  t.ok((await endOfSecond("icount")) < MISS_CYCLES);
});

t.test("a thread starts when thread 0 has retired its start count", async (t) => {
  const trace = writeTrace(t, chain(40), { startAfter: 10, program: chain(5) }, { startAfter: 999, program: chain(5) });
  const local = await runCore({ trace, siblings: "#1; #2", hardwareThreads: 3 });
  t.same(
    spans(local),
    [
      [1, 14, 23],
      [0, 0, 44],
      [2, 44, 53],
    ],
    "or when it ends",
  );

  const threeCores = () => machine({ trace }, {}, { trace, thread: 1 });
  const ring = threeCores();
  for (const [from, latency] of ["2ns", "3ns", "50ns"].entries()) {
    ring.link(ring.cores[from].port("peer", 0), ring.cores[(from + 1) % 3].port("peer", 1), latency);
  }
  const { stats, components } = await runModel(ring);
  t.same(
    spans(stats).find(([thread]) => thread === 1),
    [1, 19, 28],
    "word passes through an idle core",
  );
  t.equal(components.cpu2.cycles, 9, "the wait is not counted");
  t.same(
    spans((await runModel(threeCores())).stats).find(([thread]) => thread === 1),
    [1, 0, 9],
    "no peer, no wait",
  );
});

t.test("skipping, limits and repeats choose the instructions", async (t) => {
  const program = [alu(1, [], Op.IntDiv), ...chain(9)];
  t.match(await run(t, program, { skipInstructions: 1 }), { instructions: 9, cycles: 4 + 9 });
  t.match(await run(t, program, { maxInstructions: 3 }), { instructions: 3, cycles: 4 + 26 + 2 });
  t.match(await run(t, program, { skipInstructions: 1, repeat: 3 }), { instructions: 27, cycles: 4 + 27 });
  t.match(await run(t, program, { repeat: 0, maxInstructions: 35 }), { instructions: 35 });
  const nothing = { skipInstructions: 99, repeat: 0, maxInstructions: 5, keepRunning: true };
  t.match(await run(t, program, nothing), { instructions: 0, cycles: 0 }, "an empty pass is not repeated");
});

t.test("a warm-up leaves out exactly its instructions, and their cycles", async (t) => {
  const program = [load(1, 0x8000), ...chain(30)];
  t.match(await run(t, program, { ...MISSES, warmupInstructions: 11 }), { instructions: 20, cycles: 20, loads: 0 });
  t.match(
    await run(
      t,
      times(40, () => alu(1)),
      { warmupInstructions: 5 },
    ),
    { instructions: 35, cycles: 8 },
  );
});

t.test("with keepRunning a short thread repeats until the longest has ended once", async (t) => {
  const [short, long] = [writeTrace(t, chain(6)), writeTrace(t, chain(100))];
  const { components, stats } = await runModel(
    machine({ trace: short, keepRunning: true }, { trace: long, keepRunning: true }),
  );
  t.match(components.cpu0, { instructions: 60, cycles: 104 });
  t.same(spans(stats), [
    [0, 0, 10],
    [0, 0, 104],
  ]);
});

t.test("--trace fills every core before it fills second hardware threads", async (t) => {
  const traces = [writeTrace(t, chain(1), chain(2)), writeTrace(t, chain(4), chain(8))];
  const cores = (second) => machine({ hardwareThreads: 2, siblings: "synthetic:chase@9" }, { hardwareThreads: second });
  const { components } = await runModel(cores(2), { traces });
  t.same([components.cpu0.instructions, components.cpu1.instructions], [1 + 4, 2 + 8]);
  t.match(await errorsOf(cores(1), { traces }), [
    /needs 2 hardware threads, and the machine has 3, of which earlier traces leave 1/,
  ]);
});

t.test("a sibling's path counts from the file that names it", async (t) => {
  const folder = dirname(writeTrace(t, chain(7)));
  const file = join(folder, "machine.json");
  writeFileSync(file, writeJson(machine({ siblings: "program.trace@1" }).graph));
  t.equal((await runModel(file)).components.cpu0.instructions, 7);
});
