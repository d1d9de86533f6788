import { join } from "node:path";
import t from "tap";
import * as library from "../../../components/gpu/index.js";
import { Survey } from "../../../components/gpu/rlws/survey.js";
import { ValueFunction } from "../../../components/gpu/rlws/value-function.js";
import { bucketEdges, parseVariables, VARIABLE_NAMES } from "../../../components/gpu/rlws/variables.js";
import { WarpSchedulerSlot } from "../../../components/gpu/sm/schedulers.js";
import { Op } from "../../../components/trace/index.js";
import { component } from "../../../src/index.js";
import { schedulerSection } from "../../../tools/report/sections/schedulers.js";
import { readRun } from "../../../tools/results/read.js";
import { ROOT, scratch } from "../../support/files.js";
import { checkEveryPolicy } from "../../support/parameters.js";
import { errorsOf, GraphBuilder, runModel } from "../../support/simulate.js";
import { alu, barrier, compute, line, load, runGpu, SHARED, times, writeTrace } from "./rig.js";

const near = (value) => Number(value.toFixed(6));
const policy = (name, params = {}) => ({
  scheduler: name,
  ...Object.fromEntries(Object.entries(params).map(([key, value]) => [`scheduler.${key}`, value])),
});

/** Two kernels of more blocks than fit, whose unequal warps use every pipeline and a barrier. */
function mixedTrace(t) {
  const step = (seed) => [
    load(1, line(seed % 23)),
    alu(2, 1),
    alu(3),
    compute(Op.Transcendental, [4]),
    load(5, line(0), SHARED),
    alu(6),
  ];
  const warp = (seed) => [...step(seed), barrier(), ...times(1 + (seed % 3), (turn) => step(seed + 5 * turn)).flat()];
  const launch = { blocks: times(6, (block) => times(6, (index) => warp(6 * block + index))) };
  return writeTrace(t, [launch, launch]);
}

t.test(
  "eight variables and five actions take the paper's 208 bytes, where a table for seven would take 327,680",
  async (t) => {
    const trace = writeTrace(t, [{ blocks: [[[alu(1)]]] }]);
    const storage = async (params) => {
      const { components } = await runGpu(trace, { sm: { ...policy("rlws", params), schedulers: 2 } });
      return [0, 1].map((index) => components[`gpu.sm0:scheduler[${index}]`]);
    };
    t.match(await storage({}), [{ storageBits: 8 * 208 }, { storageBits: 0 }]);
    const variables = "AGML:4 GNMIE:4 L1MP:4 L2MP:4 NFMI:4 NRAI:4 SMNMIE:4";
    t.equal((await storage({ variables }))[0].tableEntries, 327_680 / 4);
    t.equal(VARIABLE_NAMES.length, 34);
  },
);

t.test("a reward of 1 confirms the first Q, and a stall lowers only the action taken", async (t) => {
  const values = new ValueFunction(5, 8, 1 / (1 - 0.95));
  const state = new Float64Array(8).fill(1);
  t.equal(near(values.weights[0]), 2.5);
  t.equal(near(Math.abs(values.learn(state, 1, 1 + 0.95 * values.q(state, 2), 0.09))), 0);
  t.equal(near(values.learn(state, 1, 0 + 0.95 * values.q(state, 2), 0.09)), -1);
  t.equal(near(values.weights[8]), 2.41);
  t.same(
    times(5, (action) => near(values.q(state, action))),
    [20, 19.28, 20, 20, 20],
  );
});

t.test("buckets widen as in the paper's example, and narrow for miss rates", async (t) => {
  const edges = (text, places) => parseVariables(text).map((chosen) => bucketEdges(chosen, places).map(Math.round));
  t.same(edges("nrgm:4, L1MP:3; TBW L2MP@51/81", 100), [[10, 30, 60], [50, 83], [1], [51, 81]]);
  const slips = {
    "NRAY:4": /Did you mean "NRAI"/,
    NRAI: /no number/,
    "TBW:4": /give 2/,
    "AGML@9/3": /do not rise/,
    "TBW TBW": /twice/,
    "": /no variable/,
  };
  for (const [text, cause] of Object.entries(slips)) t.throws(() => parseVariables(text), cause, text);
});

t.test("RLWS never issues nothing twice running while a warp is ready", async (t) => {
  const trace = writeTrace(t, [{ blocks: [times(4, () => times(40, (at) => alu(1 + at)))] }]);
  // Rewarded only for stalls, it would stall for ever if it could.
  const sm = { ...policy("rlws", { reward: 0, penalty: 1, optimism: 0 }), debug: "issue" };
  const { lines, components } = await runGpu(trace, { sm });
  const cycles = lines.map((text) => Number(text.split(" ")[1]));
  t.equal(cycles.length, 160);
  t.equal(Math.max(...cycles.slice(1).map((cycle, at) => cycle - cycles[at])), 2);
  t.ok(components["gpu.sm0:scheduler[0]"].actions.nothing > 100, "it learns to stall, when that is what pays");
  const usual = await runGpu(trace, { sm: policy("rlws") });
  t.ok(usual.components["gpu.sm0:scheduler[0]"].actions.nothing < 40, "and to issue, when that is");
});

t.test("RLWS_MS held to one policy is that policy, cycle for cycle", async (t) => {
  const trace = mixedTrace(t);
  const issues = async (sm) =>
    (await runGpu(trace, { sm: { ...sm, schedulers: 2, maxBlocks: 2, debug: "issue" } })).lines;
  const [gto, lrr] = [await issues(policy("gto")), await issues(policy("lrr"))];
  t.notSame(gto, lrr);
  t.same(await issues(policy("rlws-ms", { actions: "gto" })), gto);
  t.same(await issues(policy("rlws-ms", { actions: "lrr" })), lrr);
});

/** Runs two SMs under a scheduler that writes down the state variables of the first in each cycle. */
async function surveyed(trace, dispatchLatency = "1ns") {
  const states = [];
  class Watcher extends component({ type: "test.watcher", doc: "", fills: WarpSchedulerSlot }) {
    survey = new Survey(this.view.observe(10), 0, 1);
    pick(warps, count, cycle) {
      this.note(warps, count, cycle);
      return 0;
    }
    idle(cycle) {
      this.note([], 0, cycle);
    }
    note(warps, count, cycle) {
      this.survey.take(warps, count, cycle);
      const values = VARIABLE_NAMES.map((name, at) => [name, this.survey.values[at]]);
      if (this.name.includes("sm0")) states.push({ cycle, ...Object.fromEntries(values) });
    }
  }
  const builder = new GraphBuilder();
  const sm = { "sm.scheduler": "test.watcher", "sm.schedulers": 1, "sm.maxBlocks": 1, "sm.intervals": "memory=2" };
  const gpu = builder.add("gpu", "gpu.Gpu", {
    sms: 2,
    clock: "1GHz",
    trace,
    dispatchLatency,
    ...sm,
  });
  const memory = builder.add("memory", "dram.FixedLatency", { latency: "200ns" });
  for (const index of [0, 1]) builder.link(gpu.port("memory", index), memory.port("upper", index), "1ns");
  await runModel(builder, { types: [Watcher] });
  return states;
}

t.test("another SM's loads are heard of only after they have crossed both links", async (t) => {
  const waiting = [times(120, () => alu(1, 1))];
  const blocks = [waiting, times(3, (warp) => [load(1, line(warp)), alu(2, 1)])];
  const firstHeard = async (latency) => {
    const states = await surveyed(writeTrace(t, [{ blocks }]), latency);
    t.match(states.at(-1), { GNMIE: 0, SMNMIE: 0, L2MP: 100, TBW: 0 });
    t.ok(states.at(-1).AGML > 200 && states.at(-1).AGML < 260);
    return states.find(({ GNMIE }) => GNMIE === 3).cycle - states[0].cycle;
  };
  t.equal((await firstHeard("41ns")) - (await firstHeard("1ns")), 80);
});

t.test("every state variable moves, and counts of warps add up", async (t) => {
  const sfu = (to) => compute(Op.Transcendental, [to]);
  const warp = (index) => [
    alu(1),
    load(2, line(index)),
    ...times(3, (at) => sfu(3 + at)),
    ...times(3, (at) => load(6 + at, line(0), SHARED)),
    ...times(4, (at) => ({ ...alu(10 + at), mask: 1 })),
    barrier(),
    ...times(1 + 9 * index, () => alu(1, 1)),
  ];
  const states = [
    ...(await surveyed(writeTrace(t, [{ blocks: times(4, () => times(4, warp)) }]))),
    ...(await surveyed("synthetic:gather,size=1024")),
  ];
  t.same(
    VARIABLE_NAMES.filter((name) => new Set(states.map((state) => state[name])).size < 2),
    [],
  );
  t.ok(states.every((s) => s.NWS === s.NIW + s.NWI + s.NRI && s.NPS === s.NMPS + s.NSFPS + s.NSPPS));
});

t.test("every parameter of every scheduler changes a result", async (t) => {
  const trace = mixedTrace(t);
  const run = async (params, name) => (await runGpu(trace, { sm: { ...policy(name, params), maxBlocks: 2 } })).sm;
  const learning = {
    ...{ variables: "NRI:4", learningRate: 0.2, explorationRate: 0.5, discount: 0.5, penalty: -1, optimism: 0 },
    ...{ decayCycles: 10, decisionCycles: 4, ties: "last", keepWeights: true, windowCycles: 16 },
    reward: [5, { penalty: -1 }],
    reportCycles: [200, { variables: "GNMIE@2/4/6" }],
  };
  await checkEveryPolicy(t, library, [WarpSchedulerSlot], {
    "two-level": [run, { groupWarps: 2 }],
    rlws: [run, learning],
    "rlws-ms": [run, { ...learning, actions: "youngest lrr" }],
  });
});

t.test("weights that run away are reset, and the run ends", async (t) => {
  const variables = VARIABLE_NAMES.map((name) => `${name}:2`).join(" ");
  const { components } = await runGpu(mixedTrace(t), { sm: policy("rlws", { variables, learningRate: 1 }) });
  t.ok(components["gpu.sm0:scheduler[0]"].divergences > 0);
  t.ok(Number.isFinite(components["gpu.sm0:scheduler[0]"].meanError));
});

t.test("'*.scheduler' passes over DRAM's slot of that name, and the report says what was learnt", async (t) => {
  const machine = join(ROOT, "examples/scheduling/fermi.xml");
  const traces = ["synthetic:vecadd,size=1024"];
  t.match(await errorsOf(machine, { traces, set: ["*.scheduler=rwls"] }), [/cannot take "rwls" Did you mean "rlws"/]);
  const out = scratch(t);
  const { run, stats, components } = await runModel(machine, { traces, set: ["*.scheduler=rlws"], out });
  t.equal(run.components["dram0:scheduler"].type, "dram.frfcfs");
  const schedulers = Object.values(components).filter(({ turns }) => turns !== undefined);
  t.equal(
    schedulers.reduce((sum, { issues }) => sum + issues, 0),
    stats.summary.instructions,
  );
  const { summary, blocks } = schedulerSection(readRun(out));
  t.match(summary, /chose "SP" most often/);
  t.same(
    blocks.map(({ kind }) => kind),
    ["bars", "area", "steps", "steps"],
  );
  t.equal(near(blocks[0].series[0].values.reduce((a, b) => a + b)), 1);
});
