// How the GPU samplers deal with the caches that a launch would have inherited.
import { InputError } from "../../sdl/problems.js";
import { type ParamValues, param } from "../../src/kernel/declare/params.js";
import { optional } from "../estimate/estimator.js";
import { CORRECTIONS, type Correction } from "./correction.js";

const MODES = ["memory", "functional", "full", "none"] as const;
export type WarmupMode = (typeof MODES)[number];

export const WARMUP_FLAGS = {
  warmupMode: optional(
    param.choice("memory", "how the launches before a sample are run; memory, unless there is a correction", MODES),
  ),
  warmupLaunches: param.integer(1, "how many launches before a sample are run in that way", { min: 1 }),
  correction: param.choice("none", "in place of a warm-up, subtract the cycles that a cold start costs", CORRECTIONS),
  history: param.boolean(true, "warming caches and predictors with the still earlier launches that matter"),
} as const;

export interface Warmup {
  readonly mode: WarmupMode;
  readonly launches: number;
  readonly hasHistory: boolean;
  readonly correction: Correction;
}

export function warmupOf(flags: ParamValues<typeof WARMUP_FLAGS>): Warmup {
  const { correction, warmupMode: mode = correction === "none" ? "memory" : "none", history } = flags;
  if (mode === "none" || correction === "none")
    return { mode, launches: flags.warmupLaunches, hasHistory: history, correction };
  throw new InputError({
    cause: `--correction is for launches that start cold, which --warmup-mode ${mode} prevents`,
    remedy: "Give only one of the two.",
  });
}
