import { type ParamValues, param } from "../../../src/index.js";
import { debugParams } from "../../debug-log.js";
import { carveoutsParam } from "./carveout.js";
import { SM_TOPICS } from "./log.js";
import { countsParam, cyclesTable, namesTable } from "./rules.js";

const MOST_WARPS: number = 1024;
const MOST_ENTRIES: number = 65536;
const MOST_CYCLES: number = 1_000_000;
const CYCLES = { min: 1, max: MOST_CYCLES, unit: "cycles" } as const;
const ENTRIES = { min: 1, max: MOST_ENTRIES } as const;

// The defaults describe a Volta SM, after Jia et al., "Dissecting the NVIDIA Volta GPU Architecture via
// Microbenchmarking". Division stands for the sequence that a PTX instruction compiles to.
export const SM_PARAMS = {
  clock: param.clock("1.4GHz", "Its clock"),
  id: param.integer(0, "The core number that its memory requests carry", { max: 2 ** 31 - 1 }),

  maxWarps: param.integer(64, "Warps resident at once", { min: 1, max: MOST_WARPS }),
  maxBlocks: param.integer(32, "Blocks resident at once", { min: 1, max: MOST_WARPS }),
  registers: param.integer(65536, "32-bit registers, which limit the resident blocks; 0 sets no limit"),
  registerUnit: param.integer(256, "A warp's registers are rounded up to a multiple of this", { min: 1 }),
  sharedSize: param.size("96KiB", "Shared memory, which limits the resident blocks; 0 sets no limit"),
  sharedUnitBytes: param.size(256, "A block's shared memory is rounded up to a multiple of this", { min: 1 }),
  sharedCarveouts: carveoutsParam(
    "If given, l1d.size includes shared memory, and each kernel takes from it the least of these sizes that it needs",
  ),

  fetchIntervalCycles: param.integer(1, "It fetches once in so many cycles", CYCLES),
  fetchWarps: param.integer(4, "Warps that fetch at a time, in round-robin order", { min: 1, max: MOST_WARPS }),
  fetchWidth: param.integer(2, "Instructions that each of them fetches", ENTRIES),
  bufferEntries: param.integer(4, "Instructions that a warp may have between fetch and issue", { min: 1, max: 4096 }),
  decodeCycles: param.integer(1, "From the fetch of an instruction to its earliest issue", CYCLES),
  sequentialFetchHits: param.boolean(
    true,
    "Stands for an ideal prefetcher of straight-line code: only a warp's first line and those after branches can miss",
  ),
  fetchWaitsForLoads: param.boolean(false, "A warp does not fetch while one of its loads has missed"),
  stallOnBranch: param.choice("taken", "With no predictor: the branches behind which a warp stops fetching", [
    "all",
    "taken",
    "none",
  ]),
  branchCycles: param.integer(
    8,
    "From the issue of such a branch, or of a mispredicted one, to the next fetch",
    CYCLES,
  ),

  windowEntries: param.integer(
    0,
    "If not 0, all warps share one in-order queue that feeds an issue window of this size",
    { max: MOST_ENTRIES },
  ),
  fetchQueueEntries: param.integer(256, "Instructions in the shared queue ahead of its decoder", ENTRIES),
  decodeWidth: param.integer(1, "Instructions that the shared queue decodes in a cycle", ENTRIES),
  decodedEntries: param.integer(32, "Instructions in the shared queue between its decoder and the window", ENTRIES),
  robEntries: param.integer(
    0,
    "Instructions that a warp may have between the shared queue's decoder and their retirement in order; 0 sets no limit",
    { max: MOST_ENTRIES },
  ),

  schedulers: param.integer(4, "Warp schedulers, or sub-cores; warp i belongs to number i modulo this", {
    min: 1,
    max: MOST_WARPS,
  }),
  issueIntervalCycles: param.integer(1, "The schedulers act once in so many cycles", CYCLES),
  issueWidth: param.integer(1, "Independent instructions of the chosen warp that issue together", { min: 1, max: 16 }),
  waitToOverwrite: param.boolean(true, "An instruction also waits for earlier writes to its own destinations"),
  barrierDrains: param.boolean(false, "A warp arrives at a barrier only when all its earlier instructions are done"),
  units: namesTable(
    "all=int float=fp32 intMul=fp32 double=fp64 transcendental=sfu convert=sfu intDiv=sfu fpDiv=sfu tensor=tensor " +
      "memory=memory shuffle=memory branch=control barrier=control fence=control nop=control",
    "The unit that runs an instruction; any name makes a unit",
  ),
  sharedUnits: countsParam(
    "Units of which the SM has so many in all, such as `sfu=1`; of others each scheduler has one",
  ),
  latencies: cyclesTable(
    "all=4 intMul=5 double=8 transcendental=18 convert=14 intDiv=80 fpDiv=40 tensor=16 shuffle=24 barrier=20 " +
      "fence=8 branch=1 nop=1",
    "Cycles from issue to result, for instructions that do not access memory",
    1,
  ),
  intervals: cyclesTable(
    "all=2 double=4 transcendental=8 convert=8 intDiv=16 fpDiv=16 memory=1 nop=1",
    "Cycles for which an instruction occupies its unit",
    0,
  ),
  issueCycles: cyclesTable("all=1", "Cycles for which an instruction occupies its scheduler", 1),

  memoryQueueEntries: param.integer(8, "Instructions that wait for or occupy the load/store unit", ENTRIES),
  linesPerCycle: param.integer(1, "Lines that the load/store unit offers to the caches in a cycle", {
    min: 1,
    max: 1024,
  }),
  coalescedLanes: param.integer(32, "Neighbouring lanes whose accesses to one line can merge", {
    min: 1,
    max: 32,
    powerOfTwo: true,
  }),
  accessesPerWarp: param.integer(0, "Memory instructions that a warp may have in flight; 0 sets no limit", {
    max: MOST_ENTRIES,
  }),
  storeBufferEntries: param.integer(
    0,
    "Lines in a buffer that combines stores to global memory until it is full, a fence comes or the SM's last warp ends; 0 has none",
    { max: MOST_WARPS },
  ),
  dmaEntries: param.integer(
    0,
    "Asynchronous copies to or from shared memory that a DMA engine can queue; with 0 they are ordinary accesses",
    { max: MOST_ENTRIES },
  ),
  parameterSpace: param.choice("constant", "Where kernel parameters are read from", ["constant", "shared"]),
  sharedCycles: param.integer(19, "The latency of shared memory", CYCLES),
  sharedBanks: param.integer(32, "Banks of shared memory", { min: 1, max: 1024, powerOfTwo: true }),
  sharedBankBytes: param.size(4, "The width of a bank", { min: 1, max: 256, powerOfTwo: true }),
  sharedPorts: param.integer(1, "Words that a bank serves in one pass", { min: 1, max: 1024 }),
  sharedPassCycles: param.integer(1, "The length of a pass; with 0, bank conflicts cost nothing", {
    ...CYCLES,
    min: 0,
  }),
  flushCaches: param.boolean(true, "Empties the data, constant and texture caches between kernels"),

  ...debugParams(SM_TOPICS),
} as const;

export type SmParams = ParamValues<typeof SM_PARAMS>;
