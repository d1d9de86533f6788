import { readRun } from "../../../tools/results/read.js";
import { scratch } from "../../support/files.js";
import { GraphBuilder, runModel } from "../../support/simulate.js";

/** SMs at 1 GHz on a memory 100 ns away. */
export function smallGpu(params) {
  const builder = new GraphBuilder();
  const { sms = 1 } = params;
  const gpu = builder.add("gpu", "gpu.Gpu", { sms, clock: "1GHz", ...params });
  const memory = builder.add("memory", "dram.FixedLatency", { latency: "80ns" });
  for (let sm = 0; sm < sms; sm++) builder.link(gpu.port("memory", sm), memory.port("upper", sm), "10ns");
  return builder;
}

/** Runs it, and reads its folder back. */
export async function stored(t, config, given = {}) {
  const out = scratch(t);
  await runModel(config, { ...given, out });
  return readRun(out);
}

export function near(t, actual, expected, what, tolerance = 1e-9) {
  t.ok(Math.abs(actual - expected) <= tolerance * Math.abs(expected), `${what}: ${actual} is near ${expected}`);
}

export function partJoules(estimate, path, part) {
  return estimate.components[path].parts[part].dynamicWatts * estimate.seconds;
}
