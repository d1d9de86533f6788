import t from "tap";
import * as library from "../../../components/cache/index.js";
import { MissTrackerSlot } from "../../../components/cache/policies/miss-tracker.js";
import { checkEveryPolicy } from "../../support/parameters.js";
import { errorsOf } from "../../support/simulate.js";
import { alu, lanes, line, load, runWarps, store } from "./rig.js";

const scattered = (first) => lanes((lane) => 0x10000 + 128 * (first + lane));
const tracker = (name, params) => ({
  "l1d.mshrs": name,
  ...Object.fromEntries(Object.entries(params).map(([key, value]) => [`l1d.mshrs.${key}`, value])),
});
const sendCycles = async (t, program, sm) => {
  const { requests } = await runWarps(t, [program], sm);
  return requests.map(({ cycle }) => cycle - requests[0].cycle);
};

t.test("an instruction takes one entry of a PRT for all its lines, until the last reply", async (t) => {
  const cycles = await sendCycles(t, [load(1, scattered(0)), load(2, line(40))], tracker("prt", { entries: 1 }));
  t.same(cycles.slice(30), [30, 31, 132]);
});

t.test("stores take entries of a PRT and hits take none", async (t) => {
  const one = tracker("prt", { entries: 1 });
  t.same(await sendCycles(t, [store(line(0)), store(line(1))], one), [0, 101]);
  t.same(await sendCycles(t, [store(line(0)), store(line(1))], tracker("mshr", { entries: 1 })), [0, 1]);
  const program = [load(1, line(0)), load(1, line(1)), load(2, line(0)), alu(3, 2)];
  t.same((await runWarps(t, [program], one)).cyclesOf(0), [0, 101, 102, 112]);
});

t.test(
  "two instructions that miss on one line take an entry each, and a full table is a cause of stalls",
  async (t) => {
    const program = [load(1, line(0)), load(2, line(0)), load(3, line(0))];
    const { sm, components } = await runWarps(t, [program], {
      ...tracker("prt", { entries: 1 }),
      memoryQueueEntries: 1,
    });
    t.ok(sm.memoryStructuralStalls.prtFull >= 99);
    t.equal(components["gpu.sm0:l1d"].stallCycles.prtFull, 100);
  },
);

t.test("counted by thread, a full warp takes four entries of eight", async (t) => {
  const program = [load(1, line(0)), load(2, line(1))];
  t.same(await sendCycles(t, program, tracker("thread-mshr", { entries: 8 })), [0, 1]);
  t.same(await sendCycles(t, program, tracker("thread-mshr", { entries: 7 })), [0, 101]);
  t.same(await sendCycles(t, program, tracker("thread-mshr", { entries: 1 })), [0, 101], "a tiny table does not hang");
});

t.test("one flag gives a preset a PRT, although the preset has a parameter that only MSHRs know", async (t) => {
  for (const choice of ["*.l1d.mshrs=prt", "gpu.sm.l1d.mshrs=prt"])
    t.same(await errorsOf("m2070", { set: ["gpu.sms=1", choice] }), [], choice);
  const set = ["gpu.sms=1", "*.l1d.mshrs=prt", "*.l1d.mshrs.mergeLimit=2"];
  t.match(await errorsOf("m2070", { set }), [/mergeLimit/], "but the user's own is still refused");
});

t.test("every parameter of every miss tracker changes a result", async (t) => {
  const program = [load(1, line(0)), load(2, line(0)), load(3, line(1))];
  const run = (params, name) => sendCycles(t, program, tracker(name, params));
  await checkEveryPolicy(t, library, [MissTrackerSlot], {
    mshr: [run, { entries: 1, mergeLimit: 1 }],
    prt: [run, { entries: 1 }],
    "thread-mshr": [run, { entries: 4, mergeLimit: [32, { entries: 4 }] }],
  });
});
