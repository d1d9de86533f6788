// The package's public face. All of it is promised to later versions, so it stays small.
import type { LIBRARIES } from "../components/index.js";
import { GraphBuilder as UntypedGraphBuilder } from "../sdl/builder.js";
import type { RunResult } from "../src/run/execute.js";
import type { Config } from "./load.js";
import type { SimulateOptions } from "./simulate.js";

export { Access, AccessFlag, AccessKind, Outcome } from "../components/cache/access.js";
export { type L1Cache, L1Slot, type L1View } from "../components/cache/l1-interface.js";
export { type LowerClient, LowerPorts } from "../components/cache/lower-ports.js";
export { type MissTracker, MissTrackerSlot, type MissTrackerView } from "../components/cache/policies/miss-tracker.js";
export {
  Found,
  type Origin,
  type Prefetcher,
  PrefetcherSlot,
  type PrefetcherView,
} from "../components/cache/policies/prefetcher.js";
export { type Replacement, ReplacementSlot, type ReplacementView } from "../components/cache/policies/replacement.js";
export { SHARE_PARAMS, shareOf } from "../components/cache/share-params.js";
export {
  type BranchPredictor,
  BranchPredictorSlot,
  type BranchPredictorView,
} from "../components/cpu/branch/predictor.js";
export { type FetchPolicy, FetchPolicySlot, type FetchPolicyView } from "../components/cpu/threads/fetch-policy.js";
export {
  type BankView,
  type DramScheduler,
  DramSchedulerSlot,
  type DramSchedulerView,
  type QueuedAccess,
} from "../components/dram/schedulers.js";
export { type BlockPolicy, BlockPolicySlot } from "../components/gpu/dispatch/policies.js";
export {
  type BlockState,
  Pipe,
  type SmActivity,
  type WarpScheduler,
  WarpSchedulerSlot,
  type WarpSchedulerView,
  type WarpState,
  WarpStatus,
} from "../components/gpu/sm/schedulers.js";
export {
  type HazardTracker,
  HazardTrackerSlot,
  type HazardTrackerView,
  type MissPredictor,
  MissPredictorSlot,
  type MissPredictorView,
} from "../components/hazard/slots.js";
export {
  ANY_LANE,
  type Route,
  type Routing,
  RoutingSlot,
  type RoutingView,
} from "../components/noc/routing/routing.js";
export { type Forecast, type Governor, GovernorSlot } from "../components/power/dvfs/governors.js";
export { BranchKind, CacheHint, type Instruction, Op, Space } from "../components/trace/instruction.js";
export { Flag, Kind, Level, type MemoryMessage, MemoryProtocol, memoryMessage, toReply } from "../links/memory.js";
export { MemoryContents } from "../links/memory-contents.js";
export {
  type AddressMap,
  type AddressShare,
  localAddress,
  type Requester,
  type Responder,
} from "../links/memory-map.js";
export { ResponderEnd } from "../links/memory-ports.js";
export type { Announcement, Neighbour, Packet, RouterRecord } from "../links/network.js";
export { type RunControl, RunControlProtocol, RunSignal } from "../links/run-control.js";
export * from "../src/index.js";
export type { RunInfo } from "../src/run/results/run-file.js";
export type { Stats } from "../src/run/results/stats-file.js";
export { RunError } from "../src/run/run-error.js";
export type { Config, RunResult, SimulateOptions };

type Libraries = typeof LIBRARIES;
type ExportsOf<Module> = Module extends unknown ? Module[keyof Module] : never;
type BuiltInType = ExportsOf<Awaited<ReturnType<Libraries[keyof Libraries]>>>;

/** Builds a graph in code. The compiler checks the parameters and ports of built-in types and of your own classes. */
export class GraphBuilder extends UntypedGraphBuilder<BuiltInType> {}

/** Runs a configuration, as `tickmesh run` does. Throws an InputError for bad input, and a RunError if a component fails. */
export async function simulate(config: Config, options?: SimulateOptions): Promise<RunResult> {
  // Every worker imports this index with a user's library, and has no need of the rest.
  return (await import("./simulate.js")).simulate(config, options);
}
