export { Dispatcher } from "./dispatch/dispatcher.js";
export { type BlockPolicy, BlockPolicySlot, FirstFree, StaticBlocks } from "./dispatch/policies.js";
export { Gpu } from "./gpu.js";
export { Rlws } from "./rlws/rlws.js";
export { RlwsMeta } from "./rlws/rlws-ms.js";
export { GreedyThenOldest, LooseRoundRobin, OldestInstruction, TwoLevel } from "./sm/scheduler-policies.js";
export {
  type BlockState,
  type WarpScheduler,
  WarpSchedulerSlot,
  type WarpSchedulerView,
  type WarpState,
} from "./sm/schedulers.js";
export { SM } from "./sm/sm.js";
