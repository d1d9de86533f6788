// The workloads on which every model is scored.
import type { Harness } from "../harness.js";
import type { Case } from "./reference.js";

export interface Workload extends Case {
  readonly name: string;
}

const SUITE: readonly string[] = [
  ...[
    "vecadd",
    "reduction",
    "scan",
    "matmul-naive",
    "matmul-tiled",
    "transpose-naive,size=256",
    "transpose-tiled,size=256",
    "stencil",
  ],
  ...["convolution", "histogram", "spmv", "bfs", "kmeans", "nbody", "producer-consumer", "pointer-chase"],
];

/** Recorded from real programs; by their paths in the reference data. */
const REAL: readonly string[] = [
  "macsim/traces/ptx14-hotspot",
  "macsim/traces/ptx14-vectoradd",
  "macsim/traces/nvbit-vectormultadd-4096",
  "accel-sim/traces/backprop-sm90",
  "accel-sim/traces/bfs-sm80",
  "accel-sim/traces/matmul-32-sm61",
  "accel-sim/traces/pytorch-train-sm70",
  "accel-sim/traces/vecadd-50k-sm80",
];

/** For a further configuration, of the models that are meant for sweeps. */
export const LEAST_SPEED_UP = 20;

/** One machine in MacSim's manner and one in NVIDIA's. */
export const MACHINES: readonly string[] = ["gtx580", "rtx3070"];

/**
 * The timing models' additions were chosen by studying the workloads and machines above. These were listed before any
 * model was run on them; to keep them a fair test, change no model for their sake.
 */
export const UNSEEN_MACHINES: readonly string[] = ["v100", "gtx280"];
const UNSEEN_SYNTHETIC: readonly string[] = ["vecadd", "matmul", "gather", "jacobi", "mixed", "staged"];
const UNSEEN_REAL: readonly string[] = [
  "macsim/traces/ptx2012-hotspot",
  "accel-sim/traces/raw-lineinfo-sm75",
  "accel-sim/traces/vecadd-f64-sm75",
  "accel-sim/traces/ffma-10-sm90",
];

export function suiteOn(config: string): Workload[] {
  return SUITE.map((name) => ({ name: name.replace(/,.*/, ""), config, trace: `suite:${name}` }));
}

/** Empty, with a word of explanation, where the reference data is absent. */
export function realTracesOn(config: string, harness: Harness, paths: readonly string[] = REAL): Workload[] {
  const folder = harness.referenceData();
  if (folder === undefined) return [];
  return paths.map((path) => ({ name: path.replace(/.*\//, ""), config, trace: `${folder}/${path}` }));
}

export function unseenOn(config: string, harness: Harness): Workload[] {
  const synthetic = UNSEEN_SYNTHETIC.map((name) => ({ name: `synthetic:${name}`, config, trace: `synthetic:${name}` }));
  return [...synthetic, ...realTracesOn(config, harness, UNSEEN_REAL)];
}

/** Like GPUMech's own machine, it has 32 MSHRs and cold caches, takes several waves, and no launch latency hides an error. */
export function suiteOnEightSms(scheduler: string): Workload[] {
  const set = ["gpu.sms=8", "*.launchLatency=0ns", "*.preloadBytes=0", "*.l1d.mshrs.entries=32"];
  return suiteOn("rtx3070").map((own) => ({ ...own, set: [...set, `gpu.sm*.scheduler=${scheduler}`] }));
}

/** Four SMs with small caches, which a small kernel can fill. */
export const SMALL_GPU = {
  config: "rtx3070",
  set: ["gpu.sms=4", "*.l1d.size=16KiB", "*.l1d.ways=4", "gpu.l2slice*.size=8KiB", "*.preloadBytes=0"],
} as const;
