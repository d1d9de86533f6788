import { readFileSync } from "node:fs";
import { join } from "node:path";
import t from "tap";
import { clocksLoad } from "../../bench/sst/loads.js";
import { stat } from "../../src/index.js";
import { scratch } from "../support/files.js";
import { runScripts } from "../support/probe.js";
import { errorsOf, runModel } from "../support/simulate.js";

const stats = {
  instructions: stat.counter("instructions", "", { summary: "sum" }),
  cycles: stat.counter("cycles", "", { summary: "max" }),
  ipc: stat.ratio("instructions/cycle", "", "instructions", "cycles"),
  pace: stat.rate("instructions/s", "", "instructions"),
  parity: stat.distribution("cycles", "", ["even", "odd"]),
  size: stat.accumulator("bytes", ""),
  spread: stat.histogram("cycles", "", { min: 2, width: 2, count: 2 }),
};

const busy = (component) =>
  component.addClock("1GHz", (cycle) => {
    component.stats.instructions.add(2);
    component.stats.cycles.add();
    component.stats.parity.add(cycle % 2);
    component.stats.size.add(cycle);
    component.stats.spread.add(cycle);
  });

const run = (options, out) => runScripts({ a: busy, b: busy }, [], { stopAt: "8ns", options, out }, { stats });

t.test("every kind of statistic is reported, with its unit and the summary", async (t) => {
  const result = await run();
  const moments = { count: 7, sum: 28, sumOfSquares: 140, mean: 4, min: 1, max: 7 };
  t.strictSame(result.components.a, {
    instructions: 14,
    cycles: 7,
    ipc: 2,
    pace: 14 / 8e-9,
    parity: { even: 3, odd: 4 },
    size: moments,
    spread: { ...moments, binStart: 2, binWidth: 2, below: 1, above: 2, bins: [2, 2] },
  });
  t.same(result.stats.summary, { instructions: 28, cycles: 7 });
  t.match(result.stats.units, { ipc: "instructions/cycle", size: "bytes" });
});

t.test("warm-up resets them after the ticks of its last time", async (t) => {
  t.match((await run({ warmup: "4ns" })).components.a, {
    cycles: 3,
    pace: 6 / 4e-9,
    size: { min: 5 },
    spread: { below: 0 },
  });
});

t.test("periodic samples include the ticks of their time, and stop before the stop time", async (t) => {
  const { periodic } = await run({ "stats-period": "2ns" });
  t.same(
    periodic.samples.map(({ time, components }) => [time, components.b.cycles]),
    [
      [2000, 2],
      [4000, 4],
      [6000, 6],
    ],
  );
});

t.test("stats.csv has SST's layout, a row for each class, and the period's rows", async (t) => {
  const out = scratch(t);
  await run({ "stats-csv": true, "stats-period": "4ns" }, out);
  const lines = readFileSync(join(out, "stats.csv"), "utf8").split("\n");
  t.match(
    lines[0],
    /^ComponentName, StatisticName, StatisticSubId, StatisticType, SimTime, Rank, Sum.u64, SumSQ.u64, Count.u64, Min.u64, Max.u64, /,
  );
  const starts = [
    "a, instructions, , Accumulator, 4000, 0, 8, 16, 4, 2, 2",
    "b, parity, odd, Accumulator, 8000, 0, 4, 4, 4, 1, 1",
    "a, spread, , Histogram, 8000, 0, 14",
  ];
  for (const start of starts)
    t.ok(
      lines.some((line) => line.startsWith(start)),
      start,
    );
});

function oneNode(statistics, name = "n0") {
  const builder = clocksLoad(1, "17ns", 1);
  const [node] = builder.graph.components;
  Object.assign(node, {
    name,
    statistics: Object.entries(statistics).map(([name, params]) => ({ name, params: new Map(Object.entries(params)) })),
  });
  for (const { ends } of builder.graph.links) for (const end of ends) end.component = name;
  return builder;
}

t.test("SST's options choose what is collected and when it is written", async (t) => {
  const { lines } = await runModel(
    oneNode({
      N: { startat: "4ns", stopat: "12ns" },
      E: { type: "sst.UniqueCountStatistic" },
      W: { rate: "3events", resetOnOutput: "True" },
    }),
  );
  t.same(lines, [
    " n0.W : Accumulator : Sum.i32 = 3; SumSQ.i32 = 3; Count.u64 = 3; Min.i32 = 1; Max.i32 = 1; ",
    " n0.N : Accumulator : Sum.i32 = 2; SumSQ.i32 = 2; Count.u64 = 2; Min.i32 = 1; Max.i32 = 1; ",
    " n0.E : UniqueCount : UniqueItems.u64 = 1; ",
    " n0.W : Accumulator : Sum.i32 = 1; SumSQ.i32 = 1; Count.u64 = 1; Min.i32 = 1; Max.i32 = 1; ",
  ]);
  t.match(await errorsOf(oneNode({ n: {}, S: { rate: "often" } })), [
    /no statistic "n".*Did you mean "N"/,
    /statistic S: rate: "often"/,
  ]);
});

t.test("a component's name stays text in CSV", async (t) => {
  const out = scratch(t);
  await runModel(oneNode({}, '=1+1,"x"'), { out, options: { "stats-csv": true } });
  t.match(readFileSync(join(out, "stats.csv"), "utf8"), `\n"'=1+1,""x""", N, , Accumulator, 17000`);
});

t.test("histograms, null statistics, the last rows' order and an output's options are as in SST", async (t) => {
  const histogram = { type: "sst.HistogramStatistic", dumpbinsonoutput: "0", includeoutofbounds: "0" };
  const builder = oneNode({ N: { rate: "1us" }, S: { ...histogram, minvalue: "2" }, E: { type: "sst.NullStatistic" } });
  builder.graph.statisticOutput = { type: "sst.statOutputConsole", params: new Map([["outputsimtime", "True"]]) };
  t.same((await runModel(builder)).lines, [
    " n0.S : Histogram : SimTime = 17000; BinsMinValue.i32 = 2; BinsMaxValue.i32 = 500001; BinWidth.u32 = 5000; TotalNumBins.u32 = 100; Sum.i32 = 0; SumSQ.i32 = 0; NumActiveBins.u32 = 0; NumItemsCollected.u64 = 4; NumItemsBinned.u64 = 0; ",
    " n0.N : Accumulator : SimTime = 17000; Sum.i32 = 4; SumSQ.i32 = 4; Count.u64 = 4; Min.i32 = 1; Max.i32 = 1; ",
  ]);
});
