import { type StatHandles, stat } from "../../../src/index.js";
import { STALL_STATS } from "../profile/causes.js";
import { LANE_CLASSES } from "./lane-classes.js";
import { OP_NAMES } from "./rules.js";

export const SM_STATS = {
  instructions: stat.counter("instructions", "Warp instructions issued", { summary: "sum", headline: true }),
  cycles: stat.counter("cycles", "Cycles in which it held a block", { summary: "max" }),
  ipc: stat.ratio("instructions/cycle", "Warp instructions per cycle", "instructions", "cycles", { headline: true }),
  threadInstructions: stat.counter("instructions", "Active lanes of the instructions issued"),
  activeLanes: stat.ratio("lanes", "Active lanes per instruction, of 32", "threadInstructions", "instructions"),
  operations: stat.distribution("instructions", "Instructions by class", OP_NAMES),
  fpInstructions: stat.counter("instructions", "Instructions on floating-point values"),
  registerReads: stat.counter("operands", "Source registers of the instructions issued, once for a warp"),
  registerWrites: stat.counter("operands", "Their destination registers"),
  laneOperations: stat.distribution("operations", "Active lanes, by the hardware that does their work", LANE_CLASSES),
  laneOperands: stat.counter("operands", "Source and destination registers, once for each active lane"),
  blocks: stat.counter("blocks", "Blocks that ended"),
  warpCycles: stat.counter("cycles", "Warps that had not ended, summed over cycles"),
  residentWarps: stat.ratio("warps", "Mean number of warps that had not ended", "warpCycles", "cycles"),
  branches: stat.counter("branches", "Branches fetched"),
  branchStalls: stat.counter("branches", "Branches behind which a warp stopped fetching, such as mispredicted ones"),
  cacheInstructions: stat.counter("instructions", "Accesses to global, local, constant and texture memory"),
  uncoalescedInstructions: stat.counter("instructions", "Those of them that made more than one transaction"),
  transactions: stat.counter("lines", "Lines offered to the data, constant and texture caches"),
  cacheStores: stat.counter("lines", "Those of them that were stores"),
  transactionsPerAccess: stat.ratio(
    "lines",
    "Lines per access; 1 is fully coalesced",
    "transactions",
    "cacheInstructions",
  ),
  sharedInstructions: stat.counter("instructions", "Accesses to shared memory"),
  bankConflicts: stat.counter("passes", "Passes through shared memory beyond the first of each access"),
  missLatency: stat.accumulator("cycles", "From issue to data, for loads that missed"),
  ...STALL_STATS,
} as const;

export type SmStats = StatHandles<typeof SM_STATS>;
