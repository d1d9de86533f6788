// Trains a network on the simulator's results for synthetic traces alone.
import { mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { cacheFolder } from "../../../components/trace/cache-folder.js";
import { GpuTrace } from "../../../components/trace/index.js";
import { Random } from "../../../src/kernel/random.js";
import type { Row } from "../estimator.js";
import { writeKernels } from "../kernel-writer.js";
import type { CacheShape } from "../machine/cache-shape.js";
import type { Machine } from "../machine/machine.js";
import { kernelOn } from "../pipeline/kernel.js";
import { shuffle } from "../pipeline/rounds.js";
import { profileLaunch } from "../profile/pass.js";
import { simulatedFigures, simulateJob } from "../simulated.js";
import { determination, meanAbsoluteError } from "../statistics.js";
import { Subject } from "../subject.js";
import { belowOf, FEATURES, featuresOf } from "./features.js";
import { IntervalCutter, Stream } from "./intervals.js";
import { kernelOfWalks, MOST_LOADS, type Walk } from "./kernel.js";
import { type Example, Network, type Training } from "./network.js";
import { streamBlocks } from "./profiles.js";
import { randomProfile, streamOf } from "./synthetic.js";
import { OUTPUTS } from "./trained.js";

export interface Plan extends Training {
  /** For each of the grid's 44 cells. */
  readonly samples: number;
  readonly length: number;
  readonly layers: readonly number[];
  readonly seed: number;
}

const MOST_DISTANCES: readonly number[] = [16, 128, 1024, 4096];
const PEAKS: readonly number[] = [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12];
const HELD_OUT = 0.2;
/** New lines are drawn from so many times a stream's length, which is enough for their sets to be random. */
const SPARSENESS = 4;

interface Sample {
  readonly walk: Walk;
  readonly shape: CacheShape;
}

/**
 * Algorithm 1's weights seldom put most reads at short distances, where a kernel's warps share lines and merge. So
 * half the streams go over each run of lines several times.
 */
function withSharing(stream: (length: number) => number[], length: number, random: Random): number[] {
  if (random.chance(0.5)) return stream(length);
  const [times, run] = [2 + random.below(15), 2 ** random.below(7)];
  const lines = stream(Math.ceil(length / times));
  return lines.flatMap((_, start) =>
    start % run === 0 ? new Array<number[]>(times).fill(lines.slice(start, start + run)).flat() : [],
  );
}

/** The paper's range of caches: 1 to 128 KiB, with 1 to 1024 ways. */
function drawSample(peaks: number, mostDistance: number, length: number, { l1d, sm }: Machine, random: Random): Sample {
  const power = (least: number, most: number): number =>
    least * 2 ** random.below(Math.floor(Math.log2(most / least)) + 1);
  const lineBytes = random.chance(0.5) ? l1d.lineBytes : power(32, 128);
  const lines = power(1024, 128 * 1024) / lineBytes;
  const ways = power(1, Math.min(lines, random.chance(0.75) ? 16 : 1024));
  const sectorBytes = l1d.sectorBytes === l1d.lineBytes ? lineBytes : Math.min(lineBytes, l1d.sectorBytes);
  const [loads, profile] = [power(1, MOST_LOADS), randomProfile(peaks, mostDistance, random)];
  return {
    shape: { ...l1d, sets: lines / ways, ways, lineBytes, sectorBytes },
    walk: {
      lines: withSharing((count) => streamOf(profile, count, SPARSENESS * length, random), length, random),
      ...{ lineBytes, warps: power(1, Math.min(32, sm.maxWarps)), loads, computes: random.below(4 * loads) },
    },
  };
}

/** One simulation labels a sample on each SM, each with a cache of its own shape. They share the rest, as blocks do. */
async function label(
  samples: readonly Sample[],
  { config, options }: Subject,
  machine: Machine,
  path: string,
): Promise<Example[]> {
  writeKernels(path, "reuse profiles", [kernelOfWalks(samples.map(({ walk }) => walk))]);
  const shapes = samples.flatMap(({ shape: { sets, ways, lineBytes, sectorBytes } }, sm) =>
    Object.entries({ size: sets * ways * lineBytes, ways, lineBytes, sectorBytes }).map(
      ([name, value]) => `${machine.smNames[sm]}.l1d.${name}=${value}`,
    ),
  );
  const set = [...(options.set ?? []), ...shapes, "*.blocksPerTurn=1"];
  const subject = new Subject(config, { ...options, traces: [path], set, onProblem: undefined });
  const [{ stats }, running] = [await simulateJob(await subject.job()), await subject.machine()];
  const launch = { ...profileLaunch(new GpuTrace(path).openLaunch(0)), index: 0, derived: new Map() };
  return samples.map(({ shape }, sm) => {
    const cutter = new IntervalCutter(Infinity);
    streamBlocks({ ...kernelOn(machine, launch), l1d: shape }, [sm], new Stream(shape), cutter);
    const { l1MissRate, l1MergeRate } = simulatedFigures(stats, { ...running, smNames: [machine.smNames[sm]] });
    return {
      inputs: featuresOf(cutter.intervals[0], shape, belowOf(machine)),
      outputs: [l1MissRate, l1MergeRate],
    };
  });
}

export async function makeExamples(
  subject: Subject,
  machine: Machine,
  { samples, length, seed }: Plan,
): Promise<Example[]> {
  const random = new Random(`examples ${seed}`);
  const cells = MOST_DISTANCES.flatMap((most) =>
    PEAKS.flatMap((peaks) => new Array<[number, number]>(samples).fill([peaks, most])),
  );
  shuffle(cells, 0, cells.length, random);
  const folder = mkdtempSync(join(cacheFolder(), "training-"));
  const examples: Example[] = [];
  try {
    for (let start = 0; start < cells.length; start += machine.sms) {
      const drawn = cells
        .slice(start, start + machine.sms)
        .map(([peaks, most]) => drawSample(peaks, most, length, machine, random));
      examples.push(...(await label(drawn, subject, machine, join(folder, `${start}.tmt`))));
      subject.options.onProgress?.(examples.length, cells.length);
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  return examples;
}

/** The scores are on the fifth of the examples that training does not see. */
export function trainNetwork(examples: readonly Example[], plan: Plan): { network: Network; scores: Row } {
  const random = new Random(`network ${plan.seed}`);
  const network = Network.random([FEATURES, ...plan.layers, OUTPUTS], random);
  const held = examples.slice(0, Math.ceil(HELD_OUT * examples.length));
  network.train(examples.slice(held.length), plan, random);
  const scores = ["miss", "merge"].flatMap((name, output) => {
    const truth = held.map(({ outputs }) => outputs[output]);
    const predicted = held.map(({ inputs }) => network.predict(inputs)[output]);
    return [
      [`${name}MeanAbsoluteError`, meanAbsoluteError(truth, predicted)],
      [`${name}RSquared`, determination(truth, predicted)],
    ];
  });
  return { network, scores: { examples: examples.length, heldOut: held.length, ...Object.fromEntries(scores) } };
}
