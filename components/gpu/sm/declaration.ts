import { DispatchProtocol } from "../../../links/dispatch.js";
import { MemoryProtocol } from "../../../links/memory.js";
import { component, port, slot } from "../../../src/index.js";
import { Access, L1Slot } from "../../cache/index.js";
import { BranchPredictorSlot } from "../../cpu/branch/predictor.js";
import { ACCESS_PROFILE_CLASSES } from "../../profile/access-profile.js";
import { TRACE_CLASSES } from "../../trace/index.js";
import { SM_TABLES } from "../profile/sm-profile.js";
import { WarpAccess } from "./access.js";
import { checkParams } from "./check.js";
import { Transaction } from "./coalescer.js";
import { DvfsSlot } from "./dvfs.js";
import { HazardsSlot } from "./hazards.js";
import { SM_PARAMS } from "./params.js";
import { WarpSchedulerSlot } from "./schedulers.js";
import { SM_STATS } from "./stats.js";
import { Timing } from "./timing.js";
import { Block, Warp } from "./warp.js";

const TO_MEMORY = { side: "requester", optional: true } as const;
const DATA_CACHE = {
  size: "32KiB",
  ways: 8,
  lineBytes: 128,
  sectorBytes: 32,
  hitCycles: 28,
  writePolicy: "through",
  writeMiss: "around",
  coherence: "none",
} as const;
const READ_ONLY_CACHE = { ways: 4, coherence: "none" } as const;

export const DeclaredSm = component({
  type: "gpu.SM",
  doc: "A GPU's streaming multiprocessor: it runs the blocks that a dispatcher gives it, warp by warp, from the trace.",
  params: SM_PARAMS,
  ports: {
    memory: port(MemoryProtocol, "To the memory below its L1s; it may be open if they are all perfect", TO_MEMORY),
    instructionMemory: port(MemoryProtocol, "If wired, the instruction cache uses it in place of `memory`", TO_MEMORY),
    constantMemory: port(MemoryProtocol, "Likewise for the constant cache", TO_MEMORY),
    textureMemory: port(MemoryProtocol, "Likewise for the texture cache", TO_MEMORY),
    dispatch: port(DispatchProtocol, "To its dispatcher", { side: "sm" }),
  },
  slots: {
    scheduler: slot(WarpSchedulerSlot, "gpu.gto", "Chooses the warp that issues", { copies: "schedulers" }),
    predictor: slot(BranchPredictorSlot, null, "Predicts branches for all warps, with one history"),
    dvfs: slot(DvfsSlot, null, "With `crisp`, predicts its time at other clocks, and can take a governor", {
      loadsOnUse: true,
    }),
    hazards: slot(HazardsSlot, null, "With `stall` or `replay`, adds an operand collector and counts hazards", {
      loadsOnUse: true,
    }),
    l1d: slot(L1Slot, "cache.L1", "The cache for global and local memory", { defaults: DATA_CACHE }),
    l1i: slot(L1Slot, "cache.L1", "The instruction cache, whose hits are part of decodeCycles", {
      defaults: { ...READ_ONLY_CACHE, size: "32KiB", lineBytes: 128 },
    }),
    l1c: slot(L1Slot, "cache.L1", "The constant cache", {
      defaults: { ...READ_ONLY_CACHE, size: "8KiB", lineBytes: 64, hitCycles: 8 },
    }),
    l1t: slot(L1Slot, "cache.L1", "The texture cache", {
      defaults: { ...READ_ONLY_CACHE, size: "16KiB", lineBytes: 128, sectorBytes: 32, hitCycles: 80 },
    }),
  },
  stats: SM_STATS,
  classes: [...TRACE_CLASSES, ...ACCESS_PROFILE_CLASSES, Timing, Block, Warp, WarpAccess, Transaction, Access],
  tables: SM_TABLES,
  weight: 80,
  check: checkParams,
});
