import { InputError } from "../../src/index.js";
import { CpuTrace, checkTrace } from "../trace/index.js";
import type { CoreParams } from "./params.js";
import { chosenThreads } from "./threads/siblings.js";

function refuse(cause: string, remedy: string): never {
  throw new InputError({ cause, remedy });
}

/** Throws an InputError if a core's parameters do not fit together, or name a thread that cannot run. */
export function checkCore(params: CoreParams): void {
  const { repeat, maxInstructions, warmupInstructions, btbEntries, btbWays, siblings } = params;
  if (repeat === 0 && maxInstructions === 0) {
    refuse(
      "repeat=0 repeats the trace until maxInstructions, which is not set",
      "Set maxInstructions, or give repeat.",
    );
  }
  if (btbEntries % btbWays !== 0) {
    refuse(`btbEntries (${btbEntries}) is not a multiple of btbWays (${btbWays})`, "Change either.");
  }
  if (params.trace === "" && siblings.some(({ trace }) => trace === "")) {
    refuse("siblings names a thread of `trace`, which is not set", "Set trace, or write TRACE#THREAD@APPLICATION.");
  }
  const choices = chosenThreads(params, siblings);
  if (maxInstructions > 0 && choices.length > 0 && warmupInstructions >= maxInstructions * choices.length) {
    refuse(
      `a warm-up of ${warmupInstructions} instructions leaves none to measure`,
      `Raise maxInstructions (${maxInstructions}), which includes the warm-up.`,
    );
  }
  const stray = params.samples.find(({ place }) => place >= choices.length);
  if (stray !== undefined && choices.length > 0) {
    refuse(
      `a sample is for the core's thread #${stray.place}, and it has ${choices.length}`,
      "The core's own thread is #0, and its siblings follow in their order.",
    );
  }
  for (const path of new Set(choices.map(({ trace }) => trace))) {
    checkTrace(path, "cpu");
    const trace = new CpuTrace(path);
    for (const choice of choices) if (choice.trace === path) trace.openThread(choice.thread);
  }
}
