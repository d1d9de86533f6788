// The simulator's answer for a workload, kept in the cache folder so that every part and topic can share it.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { writeJson } from "../../sdl/json/write.js";
import { type Estimate, estimateOn } from "../../tools/estimate/estimate.js";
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

/** Models that are asked about it share its profile. */
export function subjectOf({ config, trace, set = [] }: Case): Subject {
  return new Subject(config, { traces: [trace], set, options: { "num-threads": 1 }, profiles: new Profiles() });
}

export async function simulated(given: Case, subject: Subject = subjectOf(given)): Promise<Simulated> {
  const [{ config, set = [] }, job] = [given, await subject.job()];
  const traces = job.model.components.flatMap(({ params }) =>
    params.trace ? [traceDigest(String(params.trace))] : [],
  );
  // A preset is part of the code.
  const machine = existsSync(config) ? writeJson(job.model.graph) : [config, set];
  const name = `reference-${digestOf(codeDigest(), machine, traces)}`;
  const run = readStored<Simulated>(name, FORMAT) ?? store(name, FORMAT, await simulateJob(job));
  return { ...run, figures: simulatedFigures(run.stats, readMachine(job.model)) };
}

/** A model's answer and its processor time, with the configuration read and the profile open, as in a sweep. */
export async function timedEstimate(model: string, subject: Subject): Promise<{ result: Estimate; seconds: number }> {
  const further = new Subject(undefined, subject.options, await subject.job());
  const start = processorSeconds();
  const result = await estimateOn(model, further);
  return { result, seconds: processorSeconds() - start };
}
