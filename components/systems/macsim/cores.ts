// MacSim's CPU and GPU cores as parameters of `cpu.Core` and `gpu.SM`.
import { inSlot } from "../../in-slot.js";
import { dataCache, instructionCache, MOST_CYCLES, MOST_ENTRIES, readOnlyCache } from "./caches.js";
import type { Knobs } from "./knobs.js";
import { type CoreKind, type Machine, type Params, type Size, sized } from "./machine.js";

const MOST_WIDTH = 1024;
const MOST_WARPS = 1024;
/** More instructions than a warp gets ahead, and the reorder buffer of MacSim's own GPUs. Counting up to it costs time. */
const AMPLE_ENTRIES = 1024;
const MOST_CPU_THREADS = 256;
const PTX_CYCLES = 25;
const PTX_FLOAT_CYCLES = 19;
/** The PTX instructions that hold their scheduler twice as long. */
const HALF_RATE: readonly string[] = "intMul shift convert SHFL SHFL64 SAD double+ADD64 double+fpFma".split(" ");

const PREDICTORS = { gshare: "gshare", tage: "tage", tage_sc_l: "tage", perfect: "perfect" } as const;
const FETCH_POLICIES = { rr: "round-robin", icount: "icount", stall_on_miss: "stall-on-miss" } as const;
const LATENCY_MAPS = { x86: "x86", skylake: "skylake", skylake_x: "skylakeX", coffee_lake: "coffeeLake" } as const;

function predictor(knobs: Knobs): Params {
  const type = knobs.flag("perfect_bp") ? "perfect" : knobs.choice("bp_dir_mech", PREDICTORS);
  if (type !== "gshare") return { predictor: type };
  const [historyBits, counterBits] = [knobs.integer("bp_hist_length", 1, 28), knobs.integer("pht_ctr_bits", 1, 8)];
  return {
    predictor: type,
    ...inSlot("predictor", { historyBits, counterBits, predictsJumps: true, sharedHistory: true }),
  };
}

function frontEndCycles(knobs: Knobs, size: Size): number {
  const stages = [sized("%fetch_latency", size), sized("%alloc_latency", size), "alloc_to_exec_latency" as const];
  const cycles = stages.reduce((sum, name) => sum + knobs.integer(name, 0, MOST_CYCLES / 4), 0);
  return Math.max(1, cycles - knobs.integer("sched_clock", 0, MOST_CYCLES));
}

export function hardwareThreads(knobs: Knobs, size: Size): number {
  return Math.min(MOST_CPU_THREADS, knobs.integer(sized("max_threads_per#_core", size), 1));
}

function branchTargets(knobs: Knobs): Params {
  if (!knobs.flag("enable_btb") || knobs.flag("perfect_btb")) return { perfectTargets: true };
  return {
    ...{ btbEntries: knobs.integer("btb_entries", 1, 2 ** 22), btbWays: knobs.integer("btb_assoc", 1, MOST_WIDTH) },
    ...{ btbMissCycles: 0, indirectEntries: 0, returnStackEntries: 0 },
  };
}

export function cpuCore(machine: Machine, kind: CoreKind): Params {
  const { knobs } = machine;
  const { size } = kind;
  const entries = (pattern: string): number => knobs.integer(sized(pattern, size), 1, MOST_ENTRIES);
  const rate = (pattern: string): number => knobs.integer(sized(pattern, size), 1, MOST_WIDTH);
  const ignoresRegisters = knobs.flag("ignore_dep");
  return {
    clock: machine.clock("cpu"),
    ...{ hardwareThreads: hardwareThreads(knobs, size), sharedOrder: true },
    fetchThreads: knobs.integer("num_warp_scheduler", 1, MOST_WIDTH),
    fetchPolicy: knobs.choice("fetch_policy", FETCH_POLICIES),
    ...{ frontEndCycles: frontEndCycles(knobs, size), fetchQueueEntries: knobs.integer("fe_size", 1, MOST_ENTRIES) },
    ...{ takenBranchesPerCycle: 0, fetchProbe: "afterBranch" },
    recoveryCycles: knobs.integer("extra_recovery_cycles", 0, MOST_CYCLES),
    ...predictor(knobs),
    ...branchTargets(knobs),
    ...{ width: rate("#width"), issueWidth: knobs.flag(sized("sched_to#_width", size)) ? rate("#width") : 0 },
    ...{ inOrder: knobs.choice(sized("%schedule", size), { io: true, ooo: false }), robEntries: entries("rob#_size") },
    ...{ intUnits: rate("isched#_rate"), fpUnits: rate("fsched#_rate"), memoryQueueWidth: rate("msched#_rate") },
    // A perfect access takes no unit.
    memoryUnits: knobs.flag("perfect_dcache") ? MOST_WIDTH : rate("msched#_rate"),
    ...{ intWindowEntries: entries("isched#_size"), intQueueEntries: entries("giaq#_size") },
    ...{ memoryWindowEntries: entries("msched#_size"), memoryQueueEntries: entries("miaq#_size") },
    ...{ fpWindowEntries: entries("fsched#_size"), fpQueueEntries: entries("fq#_size") },
    ...{ loadQueueEntries: entries("meu#_nlb"), storeQueueEntries: entries("meu#_nsb") },
    intRegisters: knobs.integer("int_regfile_size", 1, MOST_ENTRIES),
    fpRegisters: knobs.integer("fp_regfile_size", 1, MOST_ENTRIES),
    latencies: knobs.flag("one_cycle_exec") ? "oneCycle" : knobs.choice("uop_latency_map", LATENCY_MAPS),
    ...{ pipelinedDivide: true, registerDependences: ignoresRegisters ? "none" : "first" },
    memoryDependences: ignoresRegisters || !knobs.flag("mem_obey_store_dep") ? "none" : "exact",
    writeBufferEntries: knobs.flag("use_wb") ? knobs.integer("wb_size", 1, MOST_ENTRIES) : 0,
    ...{ writeBufferInOrder: knobs.flag("wb_fifo"), forwardCycles: 0, splitAccesses: false },
    fences: knobs.flag("fence_enable"),
    ...inSlot("l1i", instructionCache(machine, kind)),
    ...inSlot("l1d", dataCache(machine, kind)),
  };
}

/** How long instructions take, and how long they hold their scheduler or the one special-function unit. */
function gpuTimes(knobs: Knobs, { isNvbit }: CoreKind): Params {
  const factor = knobs.integer("ptx_dispatch_latency_factor", 1, MOST_CYCLES);
  const usual = isNvbit ? `all=${PTX_CYCLES}` : `all=${PTX_CYCLES} float=${PTX_FLOAT_CYCLES}`;
  const latencies = knobs.flag("one_cycle_exec") ? "all=1" : usual;
  if (isNvbit) return { latencies, units: "all=alu", issueCycles: "all=1", intervals: "all=0" };
  const halfRate = HALF_RATE.map((name) => `${name}=${2 * factor}`).join(" ");
  return {
    latencies,
    ...{ units: "all=alu float+transcendental=sfu double+transcendental=alu", sharedUnits: "sfu=1" },
    issueCycles: `all=${factor} ${halfRate} MUL24=${factor} float+transcendental=1 double+transcendental=${factor}`,
    intervals: `all=0 float+transcendental=${4 * factor} double+transcendental=0`,
  };
}

function sharedMemory(knobs: Knobs, issueIntervalCycles: number): Params {
  if (knobs.flag("perfect_dcache")) return { sharedCycles: 1, sharedPassCycles: 0 };
  return {
    ...{ sharedCycles: knobs.integer("shared_mem_cycles", 1, MOST_CYCLES), sharedPassCycles: issueIntervalCycles },
    sharedBanks: knobs.powerOfTwo("shared_mem_banks", 1, 1024),
    sharedBankBytes: knobs.powerOfTwo("shared_mem_line_size", 1, 256),
    sharedPorts: knobs.integer("shared_mem_ports", 1, 1024),
  };
}

export function gpuCore(machine: Machine, kind: CoreKind): Params {
  const { knobs } = machine;
  const { size } = kind;
  const entries = (pattern: string): number => knobs.integer(sized(pattern, size), 1, MOST_ENTRIES);
  const maxWarps = Math.min(MOST_WARPS, knobs.integer(sized("max_threads_per#_core", size), 1));
  const schedulers = knobs.integer("num_warp_scheduler", 1, MOST_WARPS);
  const issueIntervalCycles = knobs.integer("schedule_ratio", 1, MOST_CYCLES);
  const width = knobs.integer(sized("#width", size), 1, MOST_WIDTH);
  return {
    ...{ clock: machine.clock("gpu"), maxWarps, registers: 0, sharedSize: 0 },
    maxBlocks: Math.min(maxWarps, knobs.integer("max_block_per_core_super") || maxWarps),
    ...{ fetchIntervalCycles: knobs.integer("fetch_ratio", 1, MOST_CYCLES), fetchWarps: schedulers, fetchWidth: width },
    ...{ bufferEntries: AMPLE_ENTRIES, decodeCycles: frontEndCycles(knobs, size) + 2 },
    robEntries: entries("rob#_size") < AMPLE_ENTRIES ? entries("rob#_size") : 0,
    fetchWaitsForLoads: knobs.flag("fetch_only_load_ready"),
    ...(knobs.flag("use_branch_prediction")
      ? predictor(knobs)
      : { stallOnBranch: knobs.flag("mt_no_fetch_br") ? "all" : "none" }),
    branchCycles: 1 + knobs.integer("extra_recovery_cycles", 0, MOST_CYCLES),
    ...{ fetchQueueEntries: knobs.integer("fe_size", 1, MOST_ENTRIES), decodeWidth: width },
    ...{ decodedEntries: entries("giaq#_size"), windowEntries: entries("isched#_size") },
    ...{ schedulers, scheduler: "oldest", issueIntervalCycles, waitToOverwrite: false, barrierDrains: true },
    ...gpuTimes(knobs, kind),
    ...{ linesPerCycle: 1024, parameterSpace: "shared", flushCaches: false },
    ...sharedMemory(knobs, issueIntervalCycles),
    ...inSlot("l1i", instructionCache(machine, kind)),
    ...inSlot("l1d", dataCache(machine, kind)),
    ...inSlot("l1c", readOnlyCache(machine, "const")),
    ...inSlot("l1t", readOnlyCache(machine, "texture")),
  };
}
