// Simulates chosen launches, each with its warm-up, in batches that do not depend on the number of workers.
import { totalOf } from "../estimate/estimator.js";
import { type LaunchProfile, warpInstructionsOf } from "../estimate/profile/launch-profile.js";
import type { Point } from "../sweep/point.js";
import { corrected } from "./correction.js";
import type { GpuWork, Selections } from "./gpu-work.js";
import { History } from "./history.js";
import type { SampleTables } from "./simulate-sample.js";
import type { Warmup } from "./warm-up.js";

export interface Choice {
  readonly launch: number;
  /** Blocks that may be skipped, as the dispatcher's `regions`. */
  readonly regions?: string;
}

/** A row of the dispatcher's `samplingUnits`. */
export type Unit = Readonly<Record<"cycles" | "instructions" | "firstSkipped" | "skippedBlocks", number>>;

export interface LaunchSample {
  /** Of the blocks that were simulated. */
  readonly cycles: number;
  readonly instructions: number;
  readonly units: readonly Unit[];
}

export interface LaunchSamples {
  /** In the order of the choices. */
  readonly samples: readonly LaunchSample[];
  /** All that were timed, warm-ups included. */
  readonly instructions: number;
  readonly batches: number;
}

/** The dispatcher's parameter for each way of running a launch, and about what an instruction then costs the host. */
const WAYS = {
  full: { parameter: "launches", cost: 1 },
  memory: { parameter: "memoryWarmup", cost: 0.5 },
  functional: { parameter: "functionalWarmup", cost: 0.1 },
} as const;

/** Building a machine costs about as much as simulating so many instructions. */
const LEAST_BATCH_COST: number = 100_000;
/**
 * Only timing gives the order in which warps reach a predictor, and in a launch of a few instructions the mispredictions
 * show. Up to this size timing is hardly dearer than opening the launch.
 */
const MOST_TIMED_TRAINING: number = 5000;

interface Step {
  readonly launch: number;
  readonly firstBlock: number;
  readonly way: keyof typeof WAYS;
  readonly cost: number;
}

interface Batch {
  readonly choices: Choice[];
  readonly steps: Step[];
  cost: number;
}

function stepOf(launch: LaunchProfile, firstBlock: number, way: Step["way"]): Step {
  const share = 1 - firstBlock / Math.max(1, launch.info.blocks);
  return { launch: launch.index, firstBlock, way, cost: share * warpInstructionsOf(launch) * WAYS[way].cost };
}

function warmupSteps({ profile }: GpuWork, history: History, target: number, warmup: Warmup): Step[] {
  const { mode, launches, hasHistory } = warmup;
  if (mode === "none") return [];
  return history.before(target, launches, hasHistory).map(({ launch, firstBlock, trains }) => {
    const own = profile.launch(launch);
    if (target - launch <= launches) return stepOf(own, mode === "full" ? 0 : firstBlock, mode);
    const timed = stepOf(own, firstBlock, "full");
    return trains && timed.cost <= MOST_TIMED_TRAINING ? timed : stepOf(own, firstBlock, "functional");
  });
}

function costOf(steps: readonly Step[]): number {
  return steps.reduce((sum, { cost }) => sum + cost, 0);
}

/** A launch joins the batch before it if that is small, or if it would otherwise repeat much of that batch's work. */
function joins(batch: Batch, own: Step, warming: readonly Step[]): boolean {
  // A launch whose blocks are skipped does not leave the caches as a warm-up with it would.
  if (batch.choices.some(({ launch, regions }) => regions && warming.some((step) => step.launch === launch)))
    return false;
  const last = batch.choices[batch.choices.length - 1].launch;
  return batch.cost < LEAST_BATCH_COST || costOf(warming.filter(({ launch }) => launch <= last)) > own.cost / 4;
}

function batchesOf(work: GpuWork, choices: readonly Choice[], warmup: Warmup): Batch[] {
  // With nothing to warm or to share out, the trace need not be profiled.
  if (choices.length === 1 && choices[0].launch === 0)
    return [{ choices: [...choices], steps: [{ launch: 0, firstBlock: 0, way: "full", cost: 0 }], cost: 0 }];
  const history = new History(work);
  const batches: Batch[] = [];
  for (const choice of choices) {
    const own = stepOf(work.profile.launch(choice.launch), 0, "full");
    const warming = choice.launch === 0 ? [] : warmupSteps(work, history, choice.launch, warmup);
    const last = batches.at(-1);
    if (last === undefined || !joins(last, own, warming)) batches.push({ choices: [], steps: [], cost: 0 });
    const batch = batches[batches.length - 1];
    batch.choices.push(choice);
    batch.steps.push(...warming, own);
    batch.cost += own.cost;
  }
  return batches;
}

function selectionsOf({ choices, steps }: Batch, { mode }: Warmup): Selections {
  const selections = Object.entries(WAYS).map(([way, { parameter }]) => {
    // A launch that is named twice runs in the dearer way, so that must have the blocks of both.
    const launches = new Set(steps.filter((step) => step.way === way).map(({ launch }) => launch));
    const entries = steps
      .filter(({ launch }) => launches.has(launch))
      .map((step) => `${step.launch}:${step.firstBlock}-`);
    return [parameter, [...new Set(entries)].join(" ")];
  });
  const cold = choices.map(({ launch }) => launch).filter((launch) => launch > 0 && mode === "none");
  const regions = choices.flatMap((choice) => choice.regions ?? []).join(" ");
  return { ...Object.fromEntries(selections), regions, ...(cold.length > 0 && { flushBefore: cold.join(" ") }) };
}

/**
 * Every launch with nothing in the caches but its own warm-up. Launches whose warm-ups do not overlap share a
 * simulation, which is flushed between them.
 */
export function isolatedRuns(work: GpuWork, warmup: Warmup): { launches: number[]; selections: Selections }[] {
  const history = new History(work);
  const runs: (Batch & { starts: number[] })[] = [];
  for (const profile of work.profile.launches()) {
    const launch = profile.index;
    const steps = [stepOf(profile, 0, "full"), ...warmupSteps(work, history, launch, warmup)];
    const start = steps[steps.length - 1].launch;
    const run = runs.find(({ choices }) => choices[choices.length - 1].launch < start);
    if (run === undefined) runs.push({ choices: [{ launch }], steps, cost: 0, starts: [start] });
    run?.choices.push({ launch });
    run?.steps.push(...steps);
    run?.starts.push(start);
  }
  return runs.map((run) => ({
    launches: run.choices.map(({ launch }) => launch),
    selections: { ...selectionsOf(run, warmup), flushBefore: run.starts.filter((start) => start > 0).join(" ") },
  }));
}

function sampleOf(work: GpuWork, tables: SampleTables, launch: number, { correction }: Warmup): LaunchSample {
  const row = tables.kernels.find((kernel) => kernel.launch === launch);
  const units = tables.samplingUnits.filter((unit) => unit.launch === launch) as Unit[];
  const skipped = totalOf(units, "skippedBlocks");
  if (row === undefined || Number(row.blocks) + skipped < work.profile.infos()[launch].blocks)
    throw work.endedEarly(launch);
  // The correction is for a whole launch, and a region's IPC is not taken until it has settled.
  const cycles = corrected(work, launch, Number(row.cycles), skipped > 0 ? "none" : correction);
  return { cycles, instructions: Number(row.instructions), units };
}

/** The simulations that some launches need, and how to read what they give. */
export class LaunchPlan {
  readonly points: readonly Point[];
  private readonly batches: readonly Batch[];

  /** `choices` are in the order of the trace. */
  constructor(
    private readonly work: GpuWork,
    choices: readonly Choice[],
    private readonly warmup: Warmup,
    more: Selections = {},
  ) {
    this.batches = batchesOf(work, choices, warmup);
    this.points = this.batches.map((batch) => work.point({ ...selectionsOf(batch, warmup), ...more }));
  }

  read(results: readonly SampleTables[]): LaunchSamples {
    const { work, batches, warmup } = this;
    const rows = results.flatMap(({ kernels, warmupKernels }) => [...kernels, ...warmupKernels]);
    return {
      samples: batches.flatMap(({ choices }, at) =>
        choices.map(({ launch }) => sampleOf(work, results[at], launch, warmup)),
      ),
      instructions: rows.reduce((sum, row) => sum + Number(row.instructions), 0),
      batches: batches.length,
    };
  }
}
