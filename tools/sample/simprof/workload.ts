// The one stream of instructions that is sampled.
import type { CoreParams } from "../../../components/cpu/params.js";
import { type ChosenThread, chosenThreads } from "../../../components/cpu/threads/siblings.js";
import { CpuTrace } from "../../../components/trace/index.js";
import { suggest } from "../../../sdl/near-name.js";
import { InputError } from "../../../sdl/problems.js";
import type { Model } from "../../../src/run/elaborate/model.js";

export interface StreamThread extends ChosenThread {
  /** Among the threads of its core. */
  readonly place: number;
}

/** The threads that one core runs one after another, or one thread of a core that runs several at once. */
export interface Stream {
  readonly core: string;
  readonly threads: readonly StreamThread[];
  readonly limits: Pick<CoreParams, "skipInstructions" | "maxInstructions" | "warmupInstructions" | "repeat">;
  /** The skipped instructions that a whole run warms up with. */
  readonly warmedSkip: number;
}

export interface Workload {
  readonly stream: Stream;
  /** The streams that run beside it in the whole run. */
  readonly others: readonly Stream[];
}

function streamsOf(core: string, params: CoreParams): Stream[] {
  const { skipInstructions, maxInstructions, warmupInstructions, repeat } = params;
  const limits = { skipInstructions, maxInstructions, warmupInstructions, repeat };
  const warmedSkip = Math.min(skipInstructions, params.functionalWarmupInstructions);
  const threads = chosenThreads(params, params.siblings).map((thread, place) => ({ ...thread, place }));
  const groups = params.hardwareThreads === 1 && threads.length > 0 ? [threads] : threads.map((thread) => [thread]);
  return groups.map((group) => ({ core, threads: group, limits, warmedSkip }));
}

export function instructionsOf({ threads, limits }: Stream): number {
  const { skipInstructions, maxInstructions, repeat } = limits;
  return threads.reduce((total, { trace, thread }) => {
    const reader = new CpuTrace(trace).openThread(thread);
    reader.skip(skipInstructions);
    const once = reader.skip(maxInstructions || Infinity);
    return total + (once && Math.min(once * (repeat || Infinity), maxInstructions || Infinity));
  }, 0);
}

/** Takes the longest stream, of the core with this name if one is given. */
export function workloadOf({ components }: Model, core: string | undefined): Workload {
  const gpu = components.find(({ type, params }) => type.startsWith("gpu.") && params.trace);
  const streams = components.flatMap(({ type, path, params }) =>
    type === "cpu.Core" ? streamsOf(path, params as CoreParams) : [],
  );
  if (gpu !== undefined) {
    const cause = `simprof samples a CPU's instructions, and ${gpu.path} runs a GPU trace`;
    throw new InputError({ cause, remedy: "Give it a CPU trace alone. For a GPU there is tbpoint." });
  }
  if (streams.length === 0) {
    const remedy = "Name a machine with a CPU and a trace, as in: tickmesh sample simprof x86 --trace PATH";
    throw new InputError({ cause: "no CPU core has a trace to sample", remedy });
  }
  const candidates = streams.filter((stream) => core === undefined || stream.core === core);
  if (candidates.length === 0) {
    const names = [...new Set(streams.map((stream) => stream.core))];
    const remedy = suggest(String(core), names) || `Those that have one are ${names.join(", ")}.`;
    throw new InputError({ cause: `there is no core "${core}" with a trace`, remedy });
  }
  const lengths = candidates.length === 1 ? [0] : candidates.map(instructionsOf);
  const stream = candidates[lengths.indexOf(Math.max(...lengths))];
  return { stream, others: streams.filter((other) => other !== stream) };
}
