import t from "tap";
import { errorsOf, runModel } from "../../support/simulate.js";
import { alu, conditional, load, MISS_CYCLES, MISSES, machine, times, writeTrace } from "./programs.js";

const REAL = { predictor: "tage", perfectTargets: false, "l1i.perfect": false, ...MISSES };
const chain = (count) => times(count, () => alu(1, [1]));
/** Each load waits for the one before. */
const walk = (lines) => times(lines, (line) => load(1, 0x10000 + 64 * line, [1]));

async function run(params) {
  const { components, stats } = await runModel(machine(params));
  return { ...components.cpu0, l1d: components["cpu0:l1d"], ...stats.tables };
}

t.test("samples that cover a run change nothing in it, and their cycles add up to its own", async (t) => {
  const params = { ...REAL, trace: "synthetic:sort", maxInstructions: 3000 };
  const { samples, ...sampled } = await run({ ...params, samples: "0+1000, 1000+500, 1500+9999" });
  t.same(sampled, await run(params));
  t.match(samples, [{ instructions: 1000 }, { instructions: 500 }, { start: 1500, instructions: 1500 }]);
  t.equal(samples[0].cycles + samples[1].cycles + samples[2].cycles, sampled.cycles);
});

t.test("a sample is timed with a full pipeline, and what lies between samples costs no cycle", async (t) => {
  const trace = writeTrace(t, chain(1000));
  const found = await run({ trace, samples: "600+50, 100+20, 5000+1", sampleWarmupInstructions: 10 });
  t.same(
    found.samples.map(({ start, cycles }) => [start, cycles]),
    [
      [100, 20],
      [600, 50],
    ],
  );
  t.match(found, { instructions: 90, cycles: 30 + 4 + (60 + 4), threads: [{ instructions: 90 }] });
});

t.test("functional warm-up reaches as far back as it is told, and shows in no statistic", async (t) => {
  const trace = writeTrace(t, [...walk(10), ...walk(10)]);
  const after = (warmed) => run({ ...MISSES, trace, skipInstructions: 10, functionalWarmupInstructions: warmed });
  t.match(await after(0), { instructions: 10, cycles: 4 + 10 * MISS_CYCLES, l1d: { readMisses: 10 } });
  t.match(await after(4), { instructions: 10, cycles: 4 + 6 * MISS_CYCLES + 4 * 3, l1d: { readHits: 4 } });
  t.match(await after(99), { instructions: 10, cycles: 4 + 10 * 3, l1d: { readHits: 10, readMisses: 0 } });
});

t.test("it warms the caches below the first level too", async (t) => {
  const trace = "synthetic:chase,size=2048,repeat=2";
  const missesOf = async (warmed) => {
    const set = ["skipInstructions=12000", "maxInstructions=500", `functionalWarmupInstructions=${warmed}`];
    const { stats } = await runModel("x86", { traces: [trace], set: set.map((each) => `*.${each}`) });
    return Object.entries(stats.components).flatMap(([name, { readMisses }]) => (/llc/.test(name) ? readMisses : []));
  };
  t.ok((await missesOf(0)).some((misses) => misses > 0));
  t.same(new Set(await missesOf(12000)), new Set([0]));
});

t.test("a cache that is bypassed warms only the words asked for, not the rest of its longer line", async (t) => {
  const set = ["*.skipInstructions=1", "*.functionalWarmupInstructions=1"];
  const traces = [writeTrace(t, [load(1, 0x10000), load(1, 0x10040)])];
  const { components } = await runModel("x86", { traces, set });
  t.equal(components["system.dram.0"].reads, 1);
});

t.test("it trains the predictors, unless told not to", async (t) => {
  const program = times(400, (turn) => conditional(0x2000, turn % 3 === 0 ? undefined : 0x2000));
  const params = { ...REAL, trace: writeTrace(t, program), skipInstructions: 300, functionalWarmupInstructions: 300 };
  t.match(await run(params), { branches: 100, directionMispredictions: 0, btbMisses: 0 });
  t.ok((await run({ ...params, warmPredictors: false })).directionMispredictions > 0);
});

t.test("samples count through the passes of a trace, and may name one of the core's threads", async (t) => {
  const trace = writeTrace(t, chain(100), chain(100));
  const params = { trace, siblings: "#1", repeat: 3, sampleWarmupInstructions: 5, samples: "280+50#1" };
  t.match((await run(params)).samples, [{ thread: 1, start: 280, instructions: 20, cycles: 20 }]);
});

t.test("samples that cannot be read, overlap or have no thread are refused", async (t) => {
  const refusal = async (samples) => `${await errorsOf(machine({ trace: "synthetic:sort", samples }))}`;
  t.match(await refusal("10-20"), /not START\+COUNT/);
  t.match(await refusal("10+20, 25+5#0"), /start at 10 and at 25 overlap/);
  t.match(await refusal("10+20#1"), /thread #1, and it has 1/);
});
