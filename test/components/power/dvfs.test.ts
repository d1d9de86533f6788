import t from "tap";
import { classify, Signal } from "../../../components/power/dvfs/classify.js";
import { CycleClass, countsOf, PathCounters } from "../../../components/power/dvfs/counters.js";
import { forecast } from "../../../components/power/dvfs/forecast.js";
import { GovernorSlot } from "../../../components/power/dvfs/governors.js";
import { predictCycles } from "../../../components/power/dvfs/predictors.js";
import { Crisp } from "../../../components/power/index.js";
import { Diagnostics } from "../../../sdl/problems.js";
import { component } from "../../../src/index.js";
import { load as loadConfig } from "../../../tools/load.js";
import { scaleClocks } from "../../../tools/power/clocks.js";
import { priceRun } from "../../../tools/power/price.js";
import { clocksSection } from "../../../tools/report/sections/clocks.js";
import { scratch } from "../../support/files.js";
import { checkEveryParameter } from "../../support/parameters.js";
import { errorsOf } from "../../support/simulate.js";
import { near, partJoules, smallGpu, stored } from "../../tools/power/support.js";
import { alu, line, load, runGpu, runWarps, store, times, writeTrace } from "../gpu/rig.js";

const CRISP = { dvfs: "crisp" };
const governed = (governor, more = {}) => ({
  ...{
    ...CRISP,
    "dvfs.governor": governor,
    "dvfs.interval": "1us",
    "dvfs.transitionTime": "10ns",
    "dvfs.decisionCycles": 0,
  },
  ...more,
});
const HALF = governed("fixed", { "dvfs.governor.speed": 0.5, "dvfs.states": "1/2:0.5 1:1" });
const chain = (count) => times(count, () => alu(1, 1));
const chase = (count) => times(count, (at) => load(1, line(at), { sources: [1] }));
const dvfsOf = ({ components }, sm = 0) => components[`gpu.sm${sm}:dvfs`];
const stated = (given) => countsOf((name) => given[name] ?? 0);
const onSm = (params) => Object.fromEntries(Object.entries(params).map(([name, value]) => [`sm.${name}`, value]));

t.test("an idle cycle takes the first of the paper's rules that fits", async (t) => {
  const {
    EveryIssue,
    SomeIssue,
    ArithmeticHazard,
    MemoryHazard,
    BankConflict,
    LoadPending,
    StorePending,
    Full,
    FetchStall,
  } = Signal;
  const cases = [
    [EveryIssue | LoadPending | MemoryHazard, "Compute"],
    [SomeIssue | ArithmeticHazard | LoadPending | MemoryHazard, "Compute"],
    [SomeIssue | LoadPending | MemoryHazard, "LoadStall"],
    [BankConflict | LoadPending | MemoryHazard, "Compute"],
    [LoadPending | MemoryHazard | ArithmeticHazard, "LoadStall"],
    [LoadPending | ArithmeticHazard | Full, "Compute"],
    [LoadPending | StorePending | Full, "LoadStall"],
    [LoadPending | FetchStall, "LoadStall"],
    [StorePending | Full, "StoreStall"],
    [StorePending | ArithmeticHazard, "Compute"],
  ];
  t.same(
    cases.map(([signals]) => CycleClass[classify(signals)]),
    cases.map(([, name]) => name),
  );
});

t.test("a miss that crosses a restart counts only what is left of it", async (t) => {
  const counters = new PathCounters();
  counters.miss(3);
  counters.pass(10, CycleClass.Compute, true);
  counters.restart();
  counters.pass(4, CycleClass.Compute, true);
  counters.fill(3);
  counters.fill(3);
  t.match(counters.counts, {
    cycles: 14,
    pathCycles: 4,
    chainCycles: 4,
    leadingCycles: 4,
    misses: 1,
    loadPendingCycles: 14,
  });
});

t.test("a slower clock uses up stalls first, and a faster one shortens only exposed compute", async (t) => {
  const counts = stated({
    cycles: 100,
    pathCycles: 60,
    loadPendingCycles: 70,
    loadStallCycles: 40,
    storeStallCycles: 20,
  });
  t.same(
    [0.5, 1, 2, 4].map((slowdown) => predictCycles("crisp", counts, slowdown)),
    [90, 100, 100, 160],
  );
  t.equal(predictCycles("crisp-l", counts, 3), 90 + 30);
});

t.test("a forecast scales work by V², leakage by V, and the rest of the machine not at all", async (t) => {
  const reading = {
    counts: stated({ cycles: 10 }),
    sms: 2,
    seconds: 2,
    workJoules: 8,
    clockJoules: 4,
    staticWatts: 6,
    otherJoules: 1,
    otherWatts: 5,
  };
  const at = (dynamicEnergy) =>
    forecast(reading, { speed: 1, voltage: 1 }, { speed: 0.5, voltage: 0.5 }, { predictor: "crisp", dynamicEnergy });
  t.match(at("work"), { seconds: 2, joules: 12 / 4 + 1 + (3 + 5) * 2 });
  t.equal(at("printed").joules, 12 / 8 + 1 + (3 + 5) * 2);
});

t.test("dependent loads make one path, parallel ones overlap, and counting changes no timing", async (t) => {
  const serial = await runWarps(t, [chase(3)], CRISP);
  t.match(dvfsOf(serial), {
    misses: 3,
    missCycles: 303,
    pathCycles: 303,
    chainCycles: 303,
    leadingMisses: 3,
    loadStallCycles: 300,
  });
  t.equal(serial.endTime, (await runWarps(t, [chase(3)])).endTime);
  const parallel = await runWarps(t, [times(3, (at) => load(at, line(at)))], CRISP);
  t.match(dvfsOf(parallel), { misses: 3, chainCycles: 101, leadingMisses: 1, loadPendingCycles: 103 });
  t.match(parallel.tables.clockCounts, [{ kernel: "kernel", launch: 0, misses: 3 }]);
});

t.test("stores that fill the write buffer are store stalls, and an instruction miss counts as a load", async (t) => {
  const stores = dvfsOf(
    await runWarps(t, [times(4, (at) => store(line(at)))], { ...CRISP, "l1d.writeBufferEntries": 1 }),
  );
  t.ok(stores.storeStallCycles >= 297 && stores.storeStallCycles <= 303, "while three wait for the first");
  t.match(stores, { misses: 0, loadStallCycles: 103, pathCycles: 103 }, "the wait for the last is a latency");
  const fetch = dvfsOf(await runWarps(t, [[alu(1)]], { ...CRISP, "l1i.perfect": false }));
  t.ok(fetch.misses === 1 && fetch.loadStallCycles >= 100);
});

t.test("a change of state halts the SM, and then its cycles are longer", async (t) => {
  const plain = await runWarps(t, [chain(500)]);
  const slowed = await runWarps(t, [chain(500)], HALF);
  const cyclesLeft = plain.sm.cycles - 999;
  near(t, slowed.endTime - plain.endTime, 1000 * (cyclesLeft + 10), "time", 0.01);
  t.match(dvfsOf(slowed), { decisions: 2, switches: 1, haltedPicoseconds: 10_000 });
  t.match(slowed.tables.clockStates, [
    { speed: 0.5, picoseconds: slowed.endTime - 1_002_000 },
    { speed: 1, picoseconds: 1_002_000 },
  ]);
  const deciding = await runWarps(t, [chain(400)], governed("fixed", { "dvfs.decisionCycles": 100 }));
  t.match(dvfsOf(deciding), { decisions: 1, switches: 0, haltedPicoseconds: 100_000 });
  near(t, deciding.endTime - (await runWarps(t, [chain(400)])).endTime, 100_000, "a decision alone", 0.05);
});

t.test("the pipeline stands still in a halt, so arithmetic issues in the same cycles", async (t) => {
  const warps = times(3, (warp) => chain(100 + 70 * warp));
  const halting = { ...HALF, "dvfs.interval": "333ns", "dvfs.decisionCycles": 37 };
  const [plain, halted] = [await runWarps(t, warps), await runWarps(t, warps, halting)];
  t.same(halted.issues, plain.issues);
  t.equal(halted.sm.cycles, plain.sm.cycles);
});

t.test("governors slow an SM that waits for memory, and not one that computes", async (t) => {
  for (const governor of ["edp", "ed2p", "energy"]) {
    const more = governor === "energy" ? { "dvfs.governor.maxSlowdown": 0.05 } : {};
    t.ok(dvfsOf(await runWarps(t, [chase(40)], governed(governor, more))).meanSpeed < 0.7, `${governor} on loads`);
    t.match(
      dvfsOf(await runWarps(t, [chain(600)], governed(governor, more))),
      { decisions: 2, switches: 0 },
      `${governor} on arithmetic`,
    );
  }
});

t.test("the SMs of a shared domain move together, and those with their own apart", async (t) => {
  const trace = writeTrace(t, [{ blocks: [[chase(40)], [chain(1000)]] }]);
  const speeds = async (domain) => {
    const result = await runGpu(trace, { sms: 2, sm: governed("edp", { "dvfs.domain": domain }) });
    return [dvfsOf(result, 0).meanSpeed, dvfsOf(result, 1).meanSpeed];
  };
  const [[first, second], [waiting, computing]] = [await speeds("shared"), await speeds("own")];
  t.equal(first, second);
  t.ok(waiting < 0.7 && computing === 1);
});

t.test("a governed run is priced at the voltage of each moment, by any table, after a warm-up too", async (t) => {
  const trace = writeTrace(t, [{ blocks: [[[...chain(500), ...chase(2)]]] }]);
  const config = (sm) => smallGpu({ trace, ...onSm({ "l1i.perfect": true, "dvfs.domain": "own", ...sm }) });
  const run = await stored(t, config(HALF));
  const estimate = priceRun(run, { entries: ["sm.intPicojoules=100"] });
  // The block comes after 10 ns, and an instruction takes 4.
  const early = Math.ceil((1000 - 12) / 4);
  near(t, partJoules(estimate, "gpu.sm0", "intUnits"), 32 * 100e-12 * (early + (500 - early) / 4), "work", 0.005);
  const nominal = priceRun(await stored(t, config({ ...HALF, "dvfs.governor.speed": 1 })));
  const leakage = ({ components, seconds }) => components["gpu.sm0"].staticWatts * seconds;
  near(
    t,
    leakage(estimate),
    nominal.components["gpu.sm0"].staticWatts * (1e-6 + (estimate.seconds - 1e-6) / 2),
    "leakage",
  );
  near(t, partJoules(estimate, "gpu.sm0:l1d", "data"), partJoules(nominal, "gpu.sm0:l1d", "data") / 4, "the L1");
  t.ok(estimate.intervals.at(-1).kinds.sm < 0.55 * estimate.intervals[5].kinds.sm, "power falls over time");
  const late = await stored(t, config(HALF), { options: { warmup: "1500ns" } });
  const lanes = late.stats.components["gpu.sm0"].laneOperations.int;
  near(t, partJoules(priceRun(late), "gpu.sm0", "intUnits"), (lanes * 40e-12) / 4, "after a warm-up");
  t.match(clocksSection(run), {
    summary: /governor ran/,
    blocks: [
      { title: "Clock over time" },
      {
        rows: [
          [5e8, 0.5],
          [1e9, 1],
        ],
      },
    ],
  });
});

t.test("one run predicts a kernel's time at another clock, launch apart", async (t) => {
  const trace = writeTrace(t, [{ blocks: [[[...chain(100), ...chase(5)]]] }]);
  const params = { trace, "dispatcher.launchLatency": "1us", "dispatcher.repeat": 2, "sm.l1i.perfect": true };
  const run = await stored(t, smallGpu({ ...params, "sm.dvfs": "crisp" }));
  const real = await stored(t, smallGpu({ ...params, clock: "500MHz" }));
  const { total } = scaleClocks(run, [5e8]);
  t.equal(total.launches, 2);
  near(t, total.predictedSeconds.crisp[0], real.stats.endTime * 1e-12, "at half the clock", 0.02);
  t.match(clocksSection(run).summary, /CRISP predicts/);
  t.equal(clocksSection(real), undefined);
  t.throws(() => scaleClocks(real), /no counters of CRISP\n.*dvfs=crisp/);
});

t.test("at a slower clock a launch may end with another SM", async (t) => {
  const params = { sms: 2, trace: writeTrace(t, [{ blocks: [[chase(10)], [chain(200)]] }]), "sm.l1i.perfect": true };
  const run = await stored(t, smallGpu({ ...params, "sm.dvfs": "crisp" }));
  const real = await stored(t, smallGpu({ ...params, clock: "250MHz" }));
  near(t, scaleClocks(run, [2.5e8]).total.predictedSeconds.crisp[0], real.stats.endTime * 1e-12, "time", 0.02);
});

t.test("a governor of the user's own sees the forecasts, and may choose only among them", async (t) => {
  const seen = [];
  class Wild extends component({ type: "test.wild", doc: "Chooses no state.", fills: GovernorSlot }) {
    choose(forecasts, current) {
      seen.push(forecasts.length, current, forecasts[0].seconds / forecasts[6].seconds);
      return 7;
    }
  }
  const trace = writeTrace(t, [{ blocks: [[chain(300)]] }]);
  const config = smallGpu({ trace, ...onSm({ ...governed("wild"), "l1i.perfect": true }) });
  await t.rejects(stored(t, config, { types: [Wild] }), /its governor chose 7 among 7 states/);
  t.same(seen.map(Math.round), [7, 6, 7]);
});

t.test("every parameter changes a result", async (t) => {
  const folder = scratch(t, { "table.ini": "[layout]\nlogicWattsPerMm2 = 0\nclockPicojoulesPerMm2 = 0" });
  const program = (first) =>
    times(12, (at) => [load(9, line(first + at), { sources: [9] }), ...chain(10), alu(1, 9), ...chain(8)]).flat();
  const trace = writeTrace(t, [{ blocks: [[program(0)], [chase(20)]] }]);
  const states = times(20, (at) => `${(at + 1) / 20}:${0.525 + at / 40}`).join(" ");
  const run = async (params) => {
    const own = Object.fromEntries(Object.entries(params).map(([name, value]) => [`dvfs.${name}`, value]));
    return (await runGpu(trace, { sms: 2, sm: governed("edp", { "dvfs.states": states, ...own }) })).tables.clockStates;
  };
  await checkEveryParameter(t, Crisp, run, {
    ...{
      states: "1:1",
      interval: "700ns",
      domain: "own",
      transitionTime: "50ns",
      decisionCycles: 30,
      predictor: "crit",
    },
    ...{ dynamicEnergy: ["printed", { otherStaticRatio: 0, table: `${folder}/table.ini`, missPicojoules: 0 }] },
    ...{ table: `${folder}/table.ini`, baseTable: "h100", otherStaticRatio: 50, missPicojoules: 1e9 },
  });
});

t.test("the library is loaded only by a configuration that names the slot", async (t) => {
  const isLoaded = async (params, set) =>
    (await loadConfig(smallGpu(params), { set }, new Diagnostics())).catalog.types.has("power.crisp");
  t.same(
    [await isLoaded({}), await isLoaded(onSm(CRISP)), await isLoaded({}, ["gpu.sm0.dvfs=crisp"])],
    [false, true, true],
  );
});

t.test("states and intervals that cannot work are refused before the run", async (t) => {
  const errors = async (params) => (await errorsOf(smallGpu(onSm({ ...CRISP, ...params })))).join("\n");
  t.match(await errors({ "dvfs.states": "0.5:0.7" }), /no state has the SM's own clock/);
  t.match(await errors({ "dvfs.states": "700MHz:1 1:1" }), /not SPEED:VOLTAGE/);
  t.match(await errors({ "dvfs.states": "1:1 2/2:0.9" }), /two states have the same speed/);
  t.match(await errorsOf(smallGpu({}), { set: ["*.dvfs.governor=edp"] }), [/set "dvfs" too/]);
  t.match(await errors({ "dvfs.interval": "0ns" }), /interval is 0/);
  t.match(await errors({ "dvfs.governor": "epd" }), /Did you mean "edp"/);
});
