import { ADDRESS_SPACES } from "../../../links/address.js";
import { DispatchProtocol } from "../../../links/dispatch.js";
import { RunControlProtocol } from "../../../links/run-control.js";
import { component, param, port, portArray, slot, stat } from "../../../src/index.js";
import { debugParams } from "../../debug-log.js";
import { checkTrace, TRACE_CLASSES } from "../../trace/index.js";
import { checkPlan, PLAN_PARAMS } from "./launch-plan.js";
import { BlockPolicySlot } from "./policies.js";
import { RegionSampler } from "./region-sampler.js";

export const DeclaredDispatcher = component({
  type: "gpu.Dispatcher",
  doc: "Runs the kernels of one GPU application in turn, handing their blocks to SMs, and reports each in the table `kernels`.",
  params: {
    trace: param.path("", "The application; with none, the dispatcher is idle"),
    application: param.integer(0, "Its address space; applications with different numbers share no memory", {
      max: ADDRESS_SPACES - 1,
    }),
    launchLatency: param.time("0ns", "From the start of a kernel to the dispatch of its first block"),
    preloadBytes: param.size(
      0,
      "So much of the trace's last buffers starts in the shared caches, as if the host had copied it",
    ),
    blocksPerTurn: param.integer(1, "Blocks that an SM with room is given before the next SM has its turn", { min: 1 }),
    traceOccupancy: param.boolean(true, "Keeps to the trace's own figure for blocks per SM, where it has one"),
    defaultBlocksPerSm: param.integer(0, "The limit that stands in where that figure is absent or unused; 0 sets none"),
    repeat: param.integer(1, "Times to run the trace", { min: 1 }),
    keepRunning: param.boolean(false, "Having finished, runs the trace again for as long as others keep the run going"),
    maxKernelBlocks: param.integer(0, "Blocks of each kernel to run; 0 runs all"),
    maxInstructions: param.integer(0, "Dispatches no more once ended blocks have run so many; 0 sets no limit"),
    maxWarpInstructions: param.integer(0, "Ends each warp after so many instructions; 0 sets no limit"),
    ...PLAN_PARAMS,
    ...debugParams(["block"]),
  },
  ports: {
    sm: portArray(DispatchProtocol, "To the SMs' dispatch ports", { side: "dispatcher" }),
    start: port(RunControlProtocol, "If wired, nothing runs before an event arrives here", { optional: true }),
  },
  slots: { blockPolicy: slot(BlockPolicySlot, "gpu.first-free", "Which block goes to which SM") },
  stats: {
    kernels: stat.counter("kernels", "Kernels that ended"),
    blocks: stat.counter("blocks", "Blocks that ended"),
    kernelCycles: stat.counter("cycles", "SM cycles of the kernels that ended, launches included", { headline: true }),
  },
  classes: [...TRACE_CLASSES, RegionSampler],
  check(params) {
    if (params.trace === "") return;
    checkTrace(params.trace, "gpu");
    checkPlan(params, params.trace);
  },
});
