import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import t from "tap";
import { component, stat } from "../../src/index.js";
import { readRun } from "../../tools/results/read.js";
import { scratch } from "../support/files.js";
import { GraphBuilder, runModel } from "../support/simulate.js";
import { smallGpu } from "../support/small-gpu.js";

class Ticker extends component({
  type: "test.Ticker",
  doc: "",
  stats: {
    ticks: stat.counter("cycles", ""),
    never: stat.counter("cycles", ""),
    parity: stat.distribution("cycles", "", ["even", "odd"]),
  },
}) {
  clock = this.addClock("1ns", (cycle) => {
    this.stats.ticks.add();
    this.stats.parity.add(cycle % 2);
  });
}

async function seriesOf(t, count, options) {
  const builder = new GraphBuilder();
  for (let index = 0; index < count; index++) builder.add(`t${index}`, Ticker);
  const out = scratch(t);
  await runModel(builder, { types: [Ticker], out, options });
  return readRun(out).series;
}

t.test("a run of any length is cut into 40 to 80 equal intervals", async (t) => {
  for (const [nanoseconds, period] of [
    [2000, 25],
    [2050, 50],
    [16000, 200],
  ]) {
    const { times, groups } = await seriesOf(t, 1, { "stop-at": `${nanoseconds}ns` });
    const intervals = nanoseconds / period;
    t.same(
      times,
      Array.from({ length: intervals + 1 }, (_, index) => 1000 * period * index),
    );
    t.same(groups[0].counts.ticks, [...Array(intervals - 1).fill(period), period - 1]);
    t.same(Object.keys(groups[0].counts), ["ticks", "parity.even", "parity.odd"]);
  }
});

t.test("a family of more than eight is summed, and the series starts where warm-up ends", async (t) => {
  t.equal((await seriesOf(t, 8, { "stop-at": "20ns" })).groups.length, 8);
  t.match(await seriesOf(t, 9, { "stop-at": "75ns", warmup: "15ns" }), {
    times: [15000, 25000, 50000, 75000],
    groups: [{ name: "t*", members: { length: 9 }, counts: { ticks: [90, 225, 216] } }],
  });
});

t.test("the series changes no statistic, and is the same on two threads and across a checkpoint", async (t) => {
  const config = smallGpu("synthetic:vecadd,size=2048");
  const given = { stopAt: "1us" };
  const [whole, spread, resumed] = [scratch(t), scratch(t), scratch(t)];
  const first = await runModel(config, { ...given, out: whole, options: { "checkpoint-sim-period": "555ns" } });
  t.same(first.stats, (await runModel(config, given)).stats);
  await runModel(config, { ...given, out: spread, threads: 2 });
  await runModel(first.run.checkpoints[0], { out: resumed });
  const [text, ...others] = [whole, spread, resumed].map((out) => readFileSync(join(out, "series.json"), "utf8"));
  t.ok(others.every((other) => other === text));
  const gains = JSON.parse(text).groups.flatMap(({ counts }) => counts.instructions ?? []);
  t.ok(gains.length > 40);
  t.equal(
    gains.reduce((a, b) => a + b),
    first.stats.summary.instructions,
  );
});

t.test("short of a full profile, the run is one interval", async (t) => {
  t.match(await seriesOf(t, 1, { "stop-at": "200ns", profile: "stalls" }), {
    times: { length: 2, 1: 200_000 },
    groups: [{ counts: { ticks: [199] } }],
  });
});

t.test("a run leaves no periodic statistics or timeline of the run before it", async (t) => {
  const out = scratch(t);
  const builder = new GraphBuilder();
  builder.add("ticker", Ticker);
  const optionalFiles = async (options) => {
    await runModel(builder, { types: [Ticker], stopAt: "20ns", out, options });
    return readdirSync(out).filter((file) => /periodic|timeline/.test(file));
  };
  t.same(await optionalFiles({ "stats-period": "5ns", timeline: "0ns..10ns" }), ["periodic.json", "timeline.json"]);
  t.same(await optionalFiles({}), []);
});
