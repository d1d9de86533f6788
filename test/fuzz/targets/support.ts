import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { GraphBuilder } from "../../../sdl/builder.js";
import { Diagnostics } from "../../../sdl/problems.js";
import { execute } from "../../../src/run/execute.js";
import { RunError } from "../../../src/run/run-error.js";
import { load } from "../../../tools/load.js";
import { ROOT } from "../../support/files.js";

/** A larger model is valid, and takes long to build. */
export const MOST_COMPONENTS = 100;

/** A function of the product, loaded at its first call: the short form of fuzzing never pays for what only `use` needs. */
export const lazily =
  (module, name) =>
  async (...values) =>
    (await import(`../../../${module}.js`))[name](...values);

export const example = (path) => readFileSync(join(ROOT, "examples", path));

/** The files below a folder, by path. */
export function filesIn(folder) {
  const paths = readdirSync(folder, { recursive: true }).filter((path) => statSync(join(folder, path)).isFile());
  return Object.fromEntries(paths.sort().map((path) => [path, readFileSync(join(folder, path))]));
}

export async function loadJob(config, given = {}, stopAt = "100ns") {
  const diagnostics = new Diagnostics();
  const options = { "stop-at": stopAt, "num-threads": 1, ...given.options };
  const job = await load(config, { ...given, options }, diagnostics);
  diagnostics.throwIfErrors();
  return job;
}

/** Runs until the stop time or the first report of progress, and writes nothing. */
export async function runBriefly(job) {
  if (job.model.components.length > MOST_COMPONENTS) return;
  // A mutated path could lead anywhere.
  job.model.graph.reports = [];
  const enough = new AbortController();
  await execute(job, { signal: enough.signal, onProgress: () => enough.abort() });
}

/** A run may fail in words of ours, but not with the runtime's, nor with the frames that a component's fault shows. */
export const isClearRunError = (error) =>
  error instanceof RunError &&
  (/beyond 2\^53 ticks/.test(error.message) || !/^the run failed|\n {2}at /.test(error.message));

/** Two small cores on one memory. */
export function tinyCpu(trace = "") {
  const builder = new GraphBuilder();
  const bus = builder.add("l2", "cache.Cache", { size: "4KiB", hitCycles: 1 });
  for (const index of [0, 1]) {
    const core = builder.add(`core${index}`, "cpu.Core", { trace, "l1i.perfect": true, "l1d.size": "1KiB" });
    builder.link(core.port("memory"), bus.port("upper", index), "1ns");
  }
  return withMemory(builder, bus);
}

/** One SM on one memory. */
export function tinyGpu(trace = "", memoryType = "dram.FixedLatency") {
  const builder = new GraphBuilder();
  const gpu = builder.add("gpu", "gpu.Gpu", { sms: 1, trace, "sm.l1i.perfect": true });
  const cache = builder.add("l2", "cache.Cache", { size: "8KiB", lineBytes: 128, coherence: "none", hitCycles: 1 });
  builder.link(gpu.port("memory", 0), cache.port("upper", 0), "1ns");
  return withMemory(builder, cache, memoryType);
}

function withMemory(builder, cache, type = "dram.FixedLatency") {
  const memory = builder.add("memory", type, type === "dram.FixedLatency" ? { latency: "2ns" } : {});
  return builder.link(cache.port("lower", 0), memory.port("upper", 0), "1ns");
}
