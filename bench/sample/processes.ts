// Commands as whole processes, timed by the processor so that other work on the host does not count.
import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { digestOf, readStored, store, traceDigest } from "../../tools/estimate/store.js";
import { codeDigest } from "../estimate/reference.js";
import type { Harness } from "../harness.js";

const FORMAT = "tickmesh-sample-reference/1";
const PRINT_USAGE: string =
  "data:text/javascript,import{isMainThread as m}from'node:worker_threads';" +
  "m&&process.on('exit',()=>console.log(JSON.stringify(process.cpuUsage())))";

export interface Timed<Printed> {
  readonly printed: Printed;
  readonly seconds: number;
}

export interface Whole {
  readonly cycles: number;
  readonly instructions: number;
  readonly seconds: number;
}

/** A cache folder in which nothing has been profiled. */
export function emptyCache({ folder }: Harness): string {
  return mkdtempSync(join(folder, "cache"));
}

function timed<Printed>(harness: Harness, cache: string, words: readonly string[]): Timed<Printed> {
  const [node, ...rest] = harness.tickmesh(...words, "--json");
  const { stdout } = harness.runOnce(["env", `TICKMESH_CACHE=${cache}`, node, "--import", PRINT_USAGE, ...rest]);
  const end = stdout.lastIndexOf("{");
  const { user, system } = JSON.parse(stdout.slice(end));
  return { printed: JSON.parse(stdout.slice(0, end)), seconds: (user + system) / 1e6 };
}

/** On one worker. `trace` is no `suite:` name, or recording it would count. */
export function sampleProcess(
  harness: Harness,
  method: string,
  config: string,
  trace: string,
  cache: string = emptyCache(harness),
): Timed<Record<"cycles" | "simulatedShare", number>> {
  return timed(harness, cache, ["sample", method, config, "--trace", trace, "-j", "1"]);
}

/** A GPU's cycles are those of its kernels, as the samplers count them. */
export function wholeProcess(harness: Harness, config: string, trace: string): Whole {
  const { printed, seconds } = timed<{ summary: Whole; kernels: Whole[] }>(harness, emptyCache(harness), [
    ...["run", config, "--trace", trace, "-n", "1"],
  ]);
  const { summary, kernels } = printed;
  const cycles = kernels.length > 0 ? kernels.reduce((sum, kernel) => sum + kernel.cycles, 0) : summary.cycles;
  return { cycles, instructions: summary.instructions, seconds };
}

/** What takes long to simulate is kept until the product's code changes. */
export async function kept<Value>(
  facts: readonly string[],
  trace: string,
  make: () => Value | Promise<Value>,
): Promise<Value> {
  const name = `sample-${digestOf(codeDigest(), facts, traceDigest(trace))}`;
  return readStored<Value>(name, FORMAT) ?? store(name, FORMAT, await make());
}

export function keptWhole(harness: Harness, config: string, trace: string): Promise<Whole> {
  return kept(["whole", config], trace, () => wholeProcess(harness, config, trace));
}
