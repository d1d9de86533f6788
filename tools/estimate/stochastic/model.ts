// Baghsorkhi, Gelado, Delahaye and Hwu, "Efficient Performance Evaluation of Memory Hierarchy for Highly Multithreaded
// Graphics Processors".
import { Path } from "../../../components/gpu/sm/timing.js";
import { param } from "../../../src/index.js";
import { Random } from "../../../src/kernel/random.js";
import type { Chart } from "../../results/section.js";
import { estimator, optional, type Row, ratio, totalOf } from "../estimator.js";
import type { Machine } from "../machine/machine.js";
import { HARDWARE_FLAG, machineFor } from "../machine/paper-machines.js";
import { missCyclesOf } from "../pipeline/l1-accesses.js";
import { mean, standardDeviation } from "../statistics.js";
import type { Subject } from "../subject.js";
import { drawBatches, expectedLatency, modeOf } from "./latency.js";
import { type Counts, runTrial, type Trial } from "./trial.js";

const FEWEST_TRIALS = 8;
/** The largest deviation that the paper saw. */
const WIDE_DEVIATION = 0.02;
const BINS_IN_ONE = 200;

const RATIOS = [
  { name: "l1ReadHitRate", title: "L1 reads", hits: "l1ReadHits", merges: "l1Merges", all: "l1Reads" },
  { name: "l2ReadHitRate", title: "L2 reads", hits: "l2ReadHits", merges: "l2Merges", all: "l2Reads" },
  { name: "l2WriteHitRate", title: "L2 writes", hits: "l2WriteHits", merges: null, all: "l2Writes" },
] as const;

type Ratio = (typeof RATIOS)[number];

function hitRate(kernels: readonly Counts[], { hits, all }: Ratio): number {
  return ratio(totalOf(kernels, hits), totalOf(kernels, all));
}

function ratesOf(trials: readonly Trial[], which: Ratio): number[] {
  return trials.map(({ kernels }) => hitRate(kernels, which));
}

function hasConverged(trials: readonly Trial[], tolerance: number): boolean {
  const isSettled = (which: Ratio): boolean =>
    standardDeviation(ratesOf(trials, which)) < tolerance * Math.sqrt(trials.length);
  return trials.length >= FEWEST_TRIALS && RATIOS.every(isSettled);
}

/** The commonest time for which a group of requests waits, when batches of the kernel's own go to memory together. */
async function memoryCyclesOf(
  subject: Subject,
  machine: Machine,
  { memoryQueue }: Trial,
  seed: number,
): Promise<number> {
  const { memory, hertz, sms } = machine;
  if (memory === null || memoryQueue.length === 0) return missCyclesOf(machine).most;
  const batches = drawBatches(memoryQueue, sms, new Random(`${seed}`));
  const { timeBatches } = await import("../dram/batches.js");
  const cycles = await timeBatches(
    await subject.job(),
    { hertz, memory },
    batches.map((groups) => groups.flat()),
  );
  return modeOf(
    batches.flatMap((groups, batch) => groups.map(({ length }) => Math.max(...cycles[batch].splice(0, length)))),
  );
}

/** Slowest first. */
function loadRows(trials: readonly Trial[], machine: Machine, memoryCycles: number): Row[] {
  const l2Cycles = machine.levels[0]?.loadCycles ?? memoryCycles;
  const rows = [...trials[0].loads].flatMap(([key, { kernel, instruction, transactions }]) => {
    if (transactions === 0) return [];
    const counts = trials.flatMap(({ loads }) => loads.get(key) ?? []);
    const h1 = counts.map((load) => ratio(load.l1Hits, load.transactions));
    const h2 = counts.map((load) => (load.belowL1 === 0 ? 1 : Math.max(0, 1 - load.fromMemory / load.belowL1)));
    const { hitCycles } = kernel.timings[instruction].path === Path.Texture ? machine.l1t : machine.l1d;
    const latencies = h1.map((own, trial) => expectedLatency(own, h2[trial], hitCycles, l2Cycles, memoryCycles));
    const { pc, opcode, sourceFile, sourceLine } = kernel.launch.instructions[instruction];
    return {
      ...{
        name: kernel.launch.info.name,
        pc: `0x${pc.toString(16)}`,
        opcode,
        source: sourceLine > 0 ? `${sourceFile}:${sourceLine}` : "",
      },
      ...{ transactions: Math.round(transactions), l1HitRate: mean(h1), l2HitRate: mean(h2) },
      ...{ latencyCycles: mean(latencies), deviationCycles: standardDeviation(latencies) },
    };
  });
  rows.sort((a, b) => b.latencyCycles - a.latencyCycles);
  return rows.map((row) => ({ ...row, ofSlowestShare: ratio(row.latencyCycles, rows[0].latencyCycles) }));
}

function histogramOf(trials: readonly Trial[], which: Ratio): Row[] {
  const bins = ratesOf(trials, which).map((rate) => Math.round(rate * BINS_IN_ONE));
  return [...new Set(bins)]
    .sort((a, b) => a - b)
    .map((bin) => ({
      ratio: which.title,
      hitRate: bin / BINS_IN_ONE,
      trials: bins.filter((other) => other === bin).length,
    }));
}

function chartsOf(histogram: readonly Row[], loads: readonly Row[]): Chart[] {
  const series = [...new Set(histogram.map((row) => String(row.ratio)))].map((name) => ({
    name,
    points: histogram
      .filter((row) => row.ratio === name)
      .map((row): [number, number] => [Number(row.hitRate), Number(row.trials)]),
  }));
  const slowest = loads.slice(0, 30);
  return [
    {
      kind: "histogram",
      title: "Hit ratios over random orderings",
      x: { label: "Hit ratio", unit: "fraction" },
      y: { label: "Trials" },
      series,
    },
    {
      ...{ kind: "bars", title: "The slowest loads", value: { label: "Expected latency", unit: "cycles" } },
      categories: slowest.map(({ name, pc, source }) => `${name} ${pc} ${source}`),
      series: [{ name: "latency", values: slowest.map(({ latencyCycles }) => Number(latencyCycles)) }],
    },
  ];
}

export default estimator({
  flags: {
    hardware: HARDWARE_FLAG,
    trials: param.integer(64, "the most random orderings to try", { min: 1, max: 10_000 }),
    tolerance: param.number(0.001, "stop once every mean has a standard error below this; 0 never stops early", {
      max: 1,
    }),
    snapshot: param.number(4, "model so many times the blocks that are resident at once, or enough to fill the L2", {
      min: 1,
    }),
    writeHits: optional(
      param.choice(
        null,
        "an L2 write hits on any line that is present, or as with --hardware c2050 only on a written one",
        ["present", "written"],
      ),
    ),
    memoryCycles: optional(
      param.number(null, "a load's latency from memory; timed on the machine's controllers unless given"),
    ),
    seed: param.integer(1, "of the orderings"),
  },

  async estimate(subject, flags) {
    const [machine, profile] = [await machineFor(subject, flags.hardware), await subject.profile()];
    const writeHits = flags.writeHits ?? (flags.hardware === "c2050" ? "written" : "present");
    const trials: Trial[] = [];
    while (trials.length < flags.trials && !hasConverged(trials, flags.tolerance)) {
      const trial = runTrial(profile, machine, { ...flags, writeHits }, `${flags.seed} ${trials.length}`);
      trials.push(trials.length === 0 ? trial : { ...trial, memoryQueue: [] });
    }
    const memoryCycles = flags.memoryCycles ?? (await memoryCyclesOf(subject, machine, trials[0], flags.seed));
    const seen = RATIOS.filter(({ all }) => totalOf(trials[0].kernels, all) > 0);
    const ratios = seen.map((which) => {
      const rates = ratesOf(trials, which);
      const [centre, deviation] = [mean(rates), standardDeviation(rates)];
      const [lowRate, highRate] = [Math.max(0, centre - 2 * deviation), Math.min(1, centre + 2 * deviation)];
      return { ratio: which.title, hitRate: centre, deviation, lowRate, highRate };
    });
    const missRates = seen.map(({ name, merges, all }, at) => {
      const merged = trials.map(({ kernels }) => (merges ? ratio(totalOf(kernels, merges), totalOf(kernels, all)) : 0));
      return [name.replace(/(Read)?Hit/, "Miss"), 1 - ratios[at].hitRate - mean(merged)];
    });
    const kernels = trials[0].kernels.map((counts, launch) => {
      const own = seen.filter(({ all }) => counts[all] > 0);
      const rates = own.map((which) => [
        which.name,
        mean(trials.map((trial) => hitRate([trial.kernels[launch]], which))),
      ]);
      return { launch, name: profile.launch(launch).info.name, ...Object.fromEntries(rates) };
    });
    const [loads, histogram] = [
      loadRows(trials, machine, memoryCycles),
      seen.flatMap((which) => histogramOf(trials, which)),
    ];
    const wide = ratios.filter(({ deviation }) => deviation > WIDE_DEVIATION).map((row) => row.ratio);
    return {
      summary: {
        l1MissRate: machine.l1d.bypass ? 1 : 0,
        ...Object.fromEntries(missRates),
        trials: trials.length,
        memoryCycles,
      },
      verdict:
        loads.length > 0 ? `The slowest load is at ${loads[0].source || loads[0].pc} in ${loads[0].name}.` : undefined,
      kernels,
      tables: {
        ratios: { title: "Hit ratios, with the band that holds 95% of orderings", rows: ratios },
        loads: { title: "Expected latency of each load", rows: loads },
        histogram: { title: "Trials by hit ratio", rows: histogram, isDetail: true },
      },
      charts: chartsOf(histogram, loads),
      outside: wide.map(
        (title) => `the hit ratio of ${title} depends on the schedule, so its mean is not to be trusted`,
      ),
    };
  },
});
