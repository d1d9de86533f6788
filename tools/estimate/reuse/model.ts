// Nugteren, van den Braak, Corporaal and Bal, "A Detailed GPU Cache Model Based on Reuse Distance Theory".
import { MOST_BLOCK_BYTES, WORD_BYTES } from "../../../links/memory.js";
import { param } from "../../../src/index.js";
import type { Chart } from "../../results/section.js";
import { estimator, optional, type Row, ratio, totalOf } from "../estimator.js";
import { type CacheShape, SET_INDEXES } from "../machine/cache-shape.js";
import { HARDWARE_FLAG, machineFor } from "../machine/paper-machines.js";
import { requireL1, unseenLoads } from "../pipeline/l1-accesses.js";
import { type Counts, runReuse } from "./run.js";

type Run = (vary?: (shape: CacheShape) => CacheShape) => Counts[];

const MOST_LATENCY = { max: 1e6 } as const;
const FACTORS: readonly number[] = [0.25, 0.5, 1, 2, 4];
const CLASSES = ["compulsory", "capacity", "associativity", "mshr"] as const;

/** Each changes one thing by a factor and keeps the rest, the capacity included. Undefined where that cannot be. */
const SWEEPS: Readonly<Record<string, (shape: CacheShape, factor: number) => Partial<CacheShape> | undefined>> = {
  size: ({ sets, ways }, factor) =>
    sets * factor >= 1 ? { sets: Math.round(sets * factor) } : { ways: Math.ceil(ways * sets * factor), sets: 1 },
  ways: ({ sets, ways }, factor) => {
    const wanted = Math.max(1, Math.round(ways * factor));
    return wanted > sets * ways ? undefined : { ways: wanted, sets: Math.round((sets * ways) / wanted) };
  },
  lineBytes: ({ sets, lineBytes, sectorBytes }, factor) => {
    const bytes = lineBytes * factor;
    if (bytes < WORD_BYTES || bytes > MOST_BLOCK_BYTES || sets < factor) return undefined;
    return {
      sets: Math.round(sets / factor),
      lineBytes: bytes,
      sectorBytes: sectorBytes === lineBytes ? bytes : Math.min(bytes, sectorBytes),
    };
  },
  mshrs: ({ mshrs }, factor) => (mshrs === Infinity ? undefined : { mshrs: Math.ceil(mshrs * factor) }),
};

function missRateOf(counts: readonly Counts[]): number {
  return ratio(totalOf(counts, "misses"), totalOf(counts, "reads"));
}

/** The paper does not define the last two classes. Here each is the misses that go when its limit is lifted. */
function classify(actual: Counts, associative: Counts, unlimited: Counts): Record<(typeof CLASSES)[number], number> {
  const { misses, compulsory } = actual;
  const associativity = Math.min(misses - compulsory, Math.max(0, misses - associative.misses));
  const mshr = Math.min(misses - compulsory - associativity, Math.max(0, misses - unlimited.misses));
  return { compulsory, capacity: misses - compulsory - associativity - mshr, associativity, mshr };
}

function histogramOf(counts: readonly Counts[]): Row[] {
  const reads = totalOf(counts, "reads");
  const bins =
    counts[0]?.distances.map((_, bin) => counts.reduce((sum, { distances }) => sum + distances[bin], 0)) ?? [];
  while (bins.at(-1) === 0) bins.pop();
  const rows = bins.map((count, bin) => ({
    distance: bin < 2 ? `${bin}` : `${2 ** (bin - 1)}-${2 ** bin - 1}`,
    readShare: ratio(count, reads),
  }));
  return [...rows, { distance: "infinite", readShare: Math.max(0, 1 - totalOf(rows, "readShare")) }];
}

function sweepOf(run: Run, shape: CacheShape, actual: readonly Counts[]): Row[] {
  return Object.entries(SWEEPS).flatMap(([parameter, change]) =>
    FACTORS.flatMap((factor) => {
      const changes = change(shape, factor);
      if (changes === undefined) return [];
      const { sets, ways, lineBytes, mshrs } = { ...shape, ...changes };
      const l1MissRate = missRateOf(factor === 1 ? actual : run((own) => ({ ...own, ...change(own, factor) })));
      return [{ parameter, factor, sizeBytes: sets * ways * lineBytes, ways, lineBytes, mshrs, l1MissRate }];
    }),
  );
}

function chartsOf(kernels: readonly Row[], histogram: readonly Row[], sweep: readonly Row[]): Chart[] {
  const rate = { label: "Miss rate", unit: "fraction" };
  const charts: Chart[] = [
    {
      ...{ kind: "stack", title: "Misses by class", value: rate },
      categories: kernels.map(({ launch, name }) => `${launch} ${name}`),
      series: CLASSES.map((name) => ({ name, values: kernels.map((row) => Number(row[`${name}Rate`])) })),
    },
    {
      ...{
        kind: "histogram",
        title: "Reuse distances",
        x: { label: "Lines" },
        y: { label: "Reads", unit: "fraction" },
      },
      series: [{ name: "reads", points: histogram.map(({ distance, readShare }) => [distance, Number(readShare)]) }],
    },
  ];
  if (sweep.length === 0) return charts;
  const series = Object.keys(SWEEPS).map((name) => ({
    name,
    points: sweep
      .filter(({ parameter }) => parameter === name)
      .map((row): [number, number] => [Number(row.factor), Number(row.l1MissRate)]),
  }));
  return [...charts, { kind: "line", title: "Changing one thing", x: { label: "Factor", log: true }, y: rate, series }];
}

export default estimator({
  flags: {
    sweep: param.boolean(false, "also vary the size, ways, line size and MSHRs from a quarter to four times"),
    hardware: HARDWARE_FLAG,
    setIndex: optional(param.choice(null, "how a line finds its set, in place of the cache's own way", SET_INDEXES)),
    sms: optional(param.integer(null, "SMs to model, standing for the rest; all unless given", { min: 1 })),
    maxThreads: param.integer(8192, "threads to model on each of them, of each kernel", { min: 1 }),
    hitLatency: param.integer(0, "in requests, as are the other times", MOST_LATENCY),
    missLatency: optional(
      param.number(null, "the least latency of a miss; from the machine's L2 unless given", MOST_LATENCY),
    ),
    missDeviation: optional(
      param.number(null, "of the half-normal part of that latency; from its DRAM unless given", MOST_LATENCY),
    ),
    delayFactor: param.number(1, "a warp rejoins the queue after so many times its latency; 0 keeps a fixed order", {
      max: 1000,
    }),
    waitAfter: param.choice(
      "sequence",
      "a warp waits after each run of independent accesses, or as in the paper after each load",
      ["sequence", "load"],
    ),
    mshrsPerWarp: optional(
      param.integer(null, "MSHRs that one warp may hold, which is 6 on Fermi; any unless given", { min: 1 }),
    ),
    clip: param.boolean(true, "a miss on a line that is on its way ends when that line arrives"),
    stores: param.boolean(true, "stores evict or allocate lines by the write policy, where the paper has only loads"),
    seed: param.integer(1, "of the random latencies"),
  },

  async estimate(subject, flags) {
    const [given, profile] = [await machineFor(subject, flags.hardware), await subject.profile()];
    requireL1(given);
    const machine = { ...given, l1d: { ...given.l1d, setIndex: flags.setIndex ?? given.l1d.setIndex } };
    const run: Run = (vary) => runReuse(profile, machine, flags, vary);
    const actual = run();
    const associative = run((shape) => ({ ...shape, sets: 1, ways: shape.sets * shape.ways }));
    const unlimited =
      totalOf(actual, "cancellations") === 0
        ? actual
        : runReuse(profile, machine, { ...flags, mshrsPerWarp: undefined }, (shape) => ({ ...shape, mshrs: Infinity }));
    const classes = actual.map((counts, launch) => classify(counts, associative[launch], unlimited[launch]));
    const ratesOf = (from: number, to: number): Row => {
      const counts = actual.slice(from, to);
      const reads = totalOf(counts, "reads");
      const byClass = CLASSES.map((name) => [`${name}Rate`, ratio(totalOf(classes.slice(from, to), name), reads)]);
      const l1MergeRate = ratio(totalOf(counts, "latencyMisses"), reads);
      return { l1MissRate: missRateOf(counts), ...Object.fromEntries(byClass), l1MergeRate, l1Reads: reads };
    };
    const kernels = actual.map(({ kernel }, launch) => ({
      launch,
      name: kernel.launch.info.name,
      ...ratesOf(launch, launch + 1),
    }));
    const histogram = histogramOf(associative);
    const sweep = flags.sweep ? sweepOf(run, actual[0]?.kernel.l1d ?? machine.l1d, actual) : [];
    const chief = CLASSES.reduce((a, b) => (totalOf(classes, b) > totalOf(classes, a) ? b : a));
    const { replacement } = machine.l1d;
    return {
      summary: ratesOf(0, actual.length),
      verdict:
        totalOf(actual, "reads") === 0 ? "No load reaches the L1." : `The largest class of L1 misses is ${chief}.`,
      kernels,
      tables: {
        histogram: { title: "Reuse distances, in lines of the whole cache", rows: histogram },
        sweep: { title: "Changing one thing", rows: sweep },
      },
      charts: chartsOf(kernels, histogram, sweep),
      outside: [
        ...(replacement === "lru" ? [] : [`reuse distances describe LRU, and the L1 has ${replacement}`]),
        ...actual.flatMap(({ kernel }) => unseenLoads(kernel)),
      ],
    };
  },
});
