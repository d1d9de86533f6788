// "tickmesh/trace": the readers of traces. They are apart from the index, so that a library without them never loads them.
import { CpuTrace, checkTrace, GpuTrace } from "../components/trace/index.js";
import { tracePath } from "./suite/resolve.js";

export type { Allocation, LaunchInfo, LaunchReader, ThreadReader, WarpReader } from "../components/trace/index.js";
export { TRACE_CLASSES } from "../components/trace/index.js";
export { CpuTrace, GpuTrace };

/** Opens whatever `--trace` takes for one application, recording a workload of the suite first if need be. */
export async function openTrace(trace: string): Promise<CpuTrace | GpuTrace> {
  const path = await tracePath(trace);
  return checkTrace(path) === "cpu" ? new CpuTrace(path) : new GpuTrace(path);
}
