// What a worker does with a point.
import { Diagnostics, describeProblem, type Problem } from "../../sdl/problems.js";
import type { Job } from "../../src/run/execute.js";
import { load } from "../load.js";
import type { WorkerMemory } from "../pool/tasks.js";
import { checkStatPatterns } from "./measures.js";
import { findMethod, type MethodContext, SIMULATE } from "./methods.js";
import type { Point, PointResult } from "./point.js";

export interface PointTask extends Pick<MethodContext, "out" | "isEvaluated"> {
  point: Point;
}

/** The pool has the cores, so a point takes one thread unless it asks for more. */
async function jobOf({ config, load: given }: Point, diagnostics: Diagnostics): Promise<Job> {
  const options = { ...given.options, "num-threads": given.options?.["num-threads"] ?? 1 };
  const job = await load(config, { ...given, options }, diagnostics);
  diagnostics.throwIfErrors();
  return job;
}

/** Throws an InputError if the point cannot be loaded. Gives what is wrong with its `stats`, which others may have. */
export async function checkPoint(point: Point): Promise<Problem[]> {
  const diagnostics = new Diagnostics();
  const job = await jobOf(point, diagnostics);
  if ((point.method ?? SIMULATE) === SIMULATE) checkStatPatterns(job, point.stats ?? [], diagnostics);
  return diagnostics.errors;
}

export async function evaluatePoint(
  { point, out, isEvaluated }: PointTask,
  memory: WorkerMemory,
): Promise<PointResult> {
  const diagnostics = new Diagnostics();
  const method = await findMethod(point.method);
  const result = await method(await jobOf(point, diagnostics), { out, isEvaluated, stats: point.stats ?? [], memory });
  const warnings = [...diagnostics.warnings.map(describeProblem), ...(result.warnings ?? [])];
  return warnings.length > 0 ? { ...result, warnings } : result;
}
