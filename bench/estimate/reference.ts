// The simulator's answer for a workload, kept in the cache folder so that every part and topic can share it.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { writeJson } from "../../sdl/json/write.js";
import { type Estimate, type EstimateOptions, estimateOn } from "../../tools/estimate/estimate.js";
import { readMachine } from "../../tools/estimate/machine/machine.js";
import { Profiles } from "../../tools/estimate/profile/profile.js";
import { processorSeconds, type Simulated, simulatedFigures, simulateJob } from "../../tools/estimate/simulated.js";
import { digestOf, readStored, store, traceDigest } from "../../tools/estimate/store.js";
import { Subject } from "../../tools/estimate/subject.js";
import { ROOT } from "../harness.js";

const FORMAT = "tickmesh-reference/1";

/** A machine and what runs on it. */
export interface Case {
  readonly config: string;
  readonly trace: string;
  readonly set?: readonly string[];
}

/**
 * Any change to the product's code makes every stored answer stale. Whoever knows that a change leaves the simulator's
 * results alone can set TICKMESH_REFERENCE_KEY to a word, which then stands for the code.
 */
export function codeDigest(): string {
  if (process.env.TICKMESH_REFERENCE_KEY) return process.env.TICKMESH_REFERENCE_KEY;
  const [folder, digest] = [join(ROOT, "dist", "bundle"), createHash("sha256")];
  for (const file of readdirSync(folder).sort()) digest.update(readFileSync(join(folder, file)));
  return digest.digest("hex");
}

export async function simulated({ config, trace, set = [] }: Case): Promise<Simulated> {
  const job = await new Subject(config, { traces: [trace], set, options: { "num-threads": 1 } }).job();
  const traces = job.model.components.flatMap(({ params }) =>
    params.trace ? [traceDigest(String(params.trace))] : [],
  );
  // A preset is part of the code.
  const machine = existsSync(config) ? writeJson(job.model.graph) : [config, set];
  const name = `reference-${digestOf(codeDigest(), machine, traces)}`;
  const run = readStored<Simulated>(name, FORMAT) ?? store(name, FORMAT, await simulateJob(job));
  return { ...run, figures: simulatedFigures(run.stats, readMachine(job.model)) };
}

export interface Timed {
  readonly result: Estimate;
  /** Processor time for one more configuration with the profile open, without reading the configuration. */
  readonly seconds: number;
}

/**
 * Runs a model twice: the first time opens the profile and warms the compiler, as a sweep's first point does. With
 * `once`, for a slow model, only the profile is opened beforehand.
 */
export async function estimated(
  model: string,
  { config, trace, set }: Case,
  flags?: EstimateOptions["flags"],
  { once = false }: { once?: boolean } = {},
): Promise<Timed> {
  const options = { traces: [trace], set, flags, profiles: new Profiles() };
  const subject = new Subject(config, options);
  if (once) Array.from((await subject.profile()).launches());
  else await estimateOn(model, subject, flags);
  const further = new Subject(undefined, options, await subject.job());
  const start = processorSeconds();
  const result = await estimateOn(model, further, flags);
  return { result, seconds: processorSeconds() - start };
}
