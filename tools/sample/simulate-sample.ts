// What a worker does with a sample.
import { Diagnostics, InputError } from "../../sdl/problems.js";
import type { ResultRow } from "../../src/kernel/component.js";
import { execute, type Job } from "../../src/run/execute.js";
import type { Stats } from "../../src/run/results/stats-file.js";
import { RunError } from "../../src/run/run-error.js";
import { load } from "../load.js";
import type { Point } from "../sweep/point.js";

/** A GPU dispatcher's tables, and a CPU core's `samples`. */
export interface SampleTables {
  readonly kernels: readonly ResultRow[];
  readonly warmupKernels: readonly ResultRow[];
  readonly samplingUnits: readonly ResultRow[];
  readonly samples: readonly ResultRow[];
  /** All that were simulated with timing. */
  readonly instructions: number;
}

export async function runToEnd(job: Job): Promise<Stats> {
  const { stats, explanation } = await execute(job, { onPrint: () => {} });
  if (stats.status === "stuck") throw new RunError(`the simulation is stuck: ${explanation}`);
  if (stats.status === "complete") return stats;
  throw new InputError({
    cause: "the simulation was stopped before its end, but a sampler stands for the whole run",
    remedy: "Take stop-at and exit-after out of the configuration.",
  });
}

export async function simulateSample(point: Point): Promise<SampleTables> {
  const diagnostics = new Diagnostics();
  const job = await load(point.config, point.load, diagnostics);
  diagnostics.throwIfErrors();
  const { kernels, tables, summary } = await runToEnd(job);
  const { warmupKernels = [], samplingUnits = [], samples = [] } = tables ?? {};
  return { kernels, warmupKernels, samplingUnits, samples, instructions: summary.instructions };
}
