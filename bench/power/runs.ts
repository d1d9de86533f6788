import { type SimulateOptions, simulate } from "../../tools/index.js";
import type { Run } from "../../tools/results/run.js";

/** A run on one thread, as the power model takes it. */
export async function runOf(config: string, given: SimulateOptions): Promise<Run> {
  const { stats, run } = await simulate(config, { ...given, options: { "num-threads": 1, ...given.options } });
  return { folder: "", stats, info: run };
}
