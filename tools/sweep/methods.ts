import { suggest } from "../../sdl/near-name.js";
import { InputError } from "../../sdl/problems.js";
import type { Job } from "../../src/run/execute.js";
import type { WorkerMemory } from "../pool/tasks.js";
import type { PointResult } from "./point.js";

export interface MethodContext {
  /** The point's own folder, if results are kept. */
  out: string | undefined;
  /** Whether `out` has the files of a finished evaluation, from which only other `stats` are wanted. */
  isEvaluated: boolean;
  stats: readonly string[];
  memory: WorkerMemory;
}

/** A way to get numbers from an elaborated configuration. It may throw an InputError or a RunError. */
export type Method = (job: Job, context: MethodContext) => Promise<PointResult>;

export const SIMULATE: string = "simulate";

/** `--method` takes `simulate`, or a model of `tickmesh estimate` with its flags: `reuse,sms=1`. */
export async function findMethod(text: string = SIMULATE): Promise<Method> {
  if (text === SIMULATE) return (await import("./simulate-point.js")).simulatePoint;
  const [name, ...settings] = text.split(",");
  const names = Object.keys((await import("../estimate/models.js")).MODELS);
  if (names.includes(name)) return (await import("./estimate-point.js")).sweepMethod(name, settings);
  throw new InputError({ cause: `there is no method "${text}"`, remedy: suggest(name, [SIMULATE, ...names]) });
}
