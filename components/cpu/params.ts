import { ADDRESS_SPACES } from "../../links/address.js";
import { type ParamDeclaration, type ParamValues, param } from "../../src/index.js";
import { debugParams } from "../debug-log.js";
import { MOST_HARDWARE_THREADS } from "../trace/thread-choice.js";
import { LATENCY_TABLE_NAMES, parseLatencies } from "./latencies.js";
import { SAMPLES } from "./sampling/samples.js";
import { SIBLINGS } from "./threads/siblings.js";

const USUAL_LATENCIES = "skylake";
const TOPICS = ["fetch", "branch", "dispatch", "issue", "memory", "retire"] as const;
export type CoreTopic = (typeof TOPICS)[number];

type Count = ParamDeclaration<number, number>;

const width = (fallback: number, doc: string): Count => param.integer(fallback, doc, { min: 1, max: 1024 });
const entries = (fallback: number, doc: string, min: number = 1): Count =>
  param.integer(fallback, doc, { min, max: 65_536 });
const cycles = (fallback: number, doc: string, min: number = 0): Count =>
  param.integer(fallback, doc, { min, max: 10_000, unit: "cycles" });

const WORKLOAD = {
  trace: param.path("", "The trace or generated workload to run. With none the core is idle"),
  thread: param.integer(0, "Which of the trace's threads it runs"),
  application: param.integer(0, "Its address space. Threads with different numbers share no memory", {
    max: ADDRESS_SPACES - 1,
  }),
  siblings: SIBLINGS,
  skipInstructions: param.integer(0, "Instructions that each thread passes over, unsimulated, at its start"),
  maxInstructions: param.integer(0, "The most instructions that each thread runs, warm-up included; 0 for no limit"),
  warmupInstructions: param.integer(0, "The core zeroes its statistics once it has retired this many instructions"),
  repeat: param.integer(1, "How often each thread runs its trace; 0 for as often as `maxInstructions` takes"),
  keepRunning: param.boolean(false, "A finished thread starts again, to load the machine until the run ends"),
};

const SAMPLING = {
  samples: SAMPLES,
  sampleWarmupInstructions: param.integer(
    1000,
    "Instructions that are simulated before each sample, to fill the pipeline",
  ),
  functionalWarmupInstructions: param.integer(
    0,
    "Of the instructions passed over, at the start or before a sample, the last so many warm the caches of every level",
  ),
  warmPredictors: param.boolean(true, "Functional warm-up also trains the predictors of directions and targets"),
};

const THREADING = {
  hardwareThreads: param.integer(1, "How many threads run at once. Any others wait for one to end", {
    min: 1,
    max: MOST_HARDWARE_THREADS,
  }),
  fetchThreads: width(1, "How many threads may each fetch `width` uops in a cycle"),
  sharedOrder: param.boolean(
    false,
    "Threads share one fetch queue and reorder buffer in fetch order. Otherwise each has an equal part of the buffers",
  ),
};

const FRONT_END = {
  frontEndCycles: cycles(12, "Cycles from fetch to dispatch", 1),
  fetchQueueEntries: entries(128, "The most uops between fetch and dispatch"),
  takenBranchesPerCycle: param.integer(1, "Taken branches that end a thread's fetch for the cycle; 0 for no limit"),
  fetchProbe: param.choice(
    "everyLine",
    "When fetch consults the instruction cache: at every new line, or only at the latest predicted branch's successor",
    ["everyLine", "afterBranch"],
  ),
  recoveryCycles: cycles(0, "Further cycles before fetch resumes after a mispredicted branch has issued"),
  perfectTargets: param.boolean(false, "Every branch's target is known, with no target buffer or return stack"),
  btbEntries: param.integer(4096, "Entries of the branch target buffer", { min: 1, max: 2 ** 22 }),
  btbWays: width(4, "Its associativity"),
  btbMissCycles: cycles(4, "Cycles that fetch loses to a direct branch with no entry; 0 to wait until it issues"),
  indirectEntries: entries(1024, "Entries of the path-indexed table of indirect targets; 0 for none", 0),
  returnStackEntries: entries(32, "Entries of each thread's return stack; 0 for none", 0),
};

const BACK_END = {
  width: width(4, "Uops fetched, dispatched and retired in a cycle"),
  issueWidth: param.integer(0, "Uops issued in a cycle; 0 for as many as there are units", { max: 1024 }),
  inOrder: param.boolean(false, "Uops issue in program order"),
  robEntries: entries(256, "Uops in the reorder buffer"),
  intUnits: width(4, "Integer and branch uops issued in a cycle"),
  memoryUnits: width(3, "Loads and stores issued in a cycle"),
  fpUnits: width(2, "Floating-point and vector uops issued in a cycle"),
  intWindowEntries: entries(64, "Integer and branch uops that the scheduler holds"),
  memoryWindowEntries: entries(48, "Loads and stores that the scheduler holds"),
  fpWindowEntries: entries(48, "Floating-point and vector uops that the scheduler holds"),
  intQueueEntries: entries(0, "An in-order queue in front of the integer window, a cycle long; 0 for none", 0),
  memoryQueueEntries: entries(0, "The same in front of the memory window", 0),
  fpQueueEntries: entries(0, "The same in front of the floating-point window", 0),
  memoryQueueWidth: param.integer(0, "Uops that leave the memory queue in a cycle; 0 for `memoryUnits`", {
    max: 1024,
  }),
  intRegisters: entries(180, "Rename registers for integer results. A load's result stays in the load queue"),
  fpRegisters: entries(168, "Rename registers for floating-point and vector results"),
  latencies: param.custom(
    "latencies",
    USUAL_LATENCIES,
    "A table of result latencies, then any changes to it: `skylake, intDiv=12, opcode.AES=3`",
    (text) => parseLatencies(text, USUAL_LATENCIES),
    { range: LATENCY_TABLE_NAMES.join(", "), unit: "cycles" },
  ),
  pipelinedDivide: param.boolean(
    false,
    "Divides overlap. Otherwise there is one integer and one floating-point divider",
  ),
  registerDependences: param.choice(
    "all",
    "The registers that later uops wait for: all that an instruction writes, only the first of them, or none",
    ["all", "first", "none"],
  ),
};

const MEMORY = {
  loadQueueEntries: entries(96, "Loads between dispatch and retirement"),
  storeQueueEntries: entries(64, "Stores between dispatch and retirement"),
  writeBufferEntries: entries(
    32,
    "Retired stores still to be written. With 0 a store that misses blocks retirement",
    0,
  ),
  writeBufferInOrder: param.boolean(true, "Stores leave the write buffer in program order"),
  forwardCycles: cycles(4, "The latency of a load served by an earlier store; 0 if it must read the cache"),
  memoryDependences: param.choice(
    "exact",
    "What a load waits for: the latest store that overlaps it, all earlier stores, or none",
    ["exact", "allStores", "none"],
  ),
  splitAccesses: param.boolean(true, "An access that crosses a line issues once for each line"),
  fences: param.boolean(true, "Fences, atomics and system instructions order memory accesses"),
};

export const CORE_PARAMS = {
  clock: param.clock("4GHz", "The core's clock"),
  id: param.integer(0, "The number by which its requests name their origin", { max: 2 ** 31 - 1 }),
  ...WORKLOAD,
  ...SAMPLING,
  ...THREADING,
  ...FRONT_END,
  ...BACK_END,
  ...MEMORY,
  ...debugParams(TOPICS),
};

export type CoreParams = ParamValues<typeof CORE_PARAMS>;
