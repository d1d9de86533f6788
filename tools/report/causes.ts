// What the stall classes are called, what colour they have, and how a sentence puts them.
import { words } from "../results/format.js";

export interface Cause {
  label: string;
  colour?: string;
  /** Follows "spend 40% of their cycles". */
  doing: string;
}

type Entry = readonly [label: string, doing: string, colour?: string];

// biome-ignore format: a table
const GPU: Readonly<Record<string, Entry>> = {
  noStall: ["Issuing", "issuing instructions", "#2fa47c"],
  computeData: ["Compute data", "waiting for the results of arithmetic", "#3b76d1"],
  computeStructural: ["Compute structural", "waiting for a free arithmetic unit", "#38accb"],
  control: ["Control", "waiting for branches and instruction fetch", "#c29a14"],
  synchronization: ["Synchronization", "synchronizing", "#8d68cd"],
  memoryData: ["Memory data", "waiting for loads", "#ec8533"],
  memoryStructural: ["Memory structural", "unable to start a memory access", "#d9506b"],
  idle: ["Idle", "with no warp to run", "#94a0ad"],

  "synchronization.barrier": ["Barrier", "waiting at barriers"],
  "synchronization.fence": ["Fence", "waiting at fences"],
  "synchronization.atomic": ["Atomic", "waiting for atomics"],
  "synchronization.exit": ["Last stores", "waiting for the stores of warps that have ended"],

  "memoryData.l1": ["L1", "waiting for loads that hit in L1"],
  "memoryData.l1Coalescing": ["Joined a miss", "waiting for lines that an earlier miss is fetching"],
  "memoryData.l2": ["L2", "waiting for loads from L2"],
  "memoryData.remoteL1": ["Another L1", "waiting for loads from another core's cache"],
  "memoryData.mainMemory": ["Main memory", "waiting for loads from main memory"],
  "memoryData.shared": ["Shared memory", "waiting for loads from shared memory"],
  "memoryData.unanswered": ["Unanswered", "waiting for loads that had not returned at the end"],

  "memoryStructural.mshrFull": ["MSHRs full", "held up by a full table of outstanding misses (MSHRs)"],
  "memoryStructural.storeBufferFull": ["Store buffer full", "held up by a full store buffer"],
  "memoryStructural.bankConflict": ["Bank conflict", "held up by bank conflicts"],
  "memoryStructural.pendingRelease": ["Pending release", "waiting for the store buffer to drain"],
  "memoryStructural.pendingDma": ["Pending DMA", "waiting for a copy into shared memory"],
  "memoryStructural.missQueueFull": ["Miss queue full", "held up by a full queue from L1 to the memory below"],
  "memoryStructural.setReserved": ["Set reserved", "held up by L1 sets whose lines all await misses"],
  "memoryStructural.uncoalesced": ["Uncoalesced", "held up by uncoalesced accesses, which take a turn for each line"],
  "memoryStructural.accessLimit": ["Access limit", "at the limit of accesses that a warp may have under way"],
  "memoryStructural.unitBusy": ["Unit busy", "waiting for the load/store unit"],
  "memoryStructural.prtFull": ["PRT full", "held up by a full pending request table"],
  "memoryStructural.replay": ["Replay", "replaying memory instructions"],
  "memoryStructural.restricted": ["Restricted", "holding back loads that would find no MSHR"],
  "memoryStructural.collectorFull": ["Collector full", "kept from arithmetic by a collector full of memory instructions"],
};

// biome-ignore format: a table
const CPU: Readonly<Record<string, Entry>> = {
  retiring: ["Retiring", "retiring instructions", "#2fa47c"],
  execution: ["Execution", "waiting for arithmetic", "#3b76d1"],
  branch: ["Branch", "recovering from mispredicted branches", "#c29a14"],
  frontEnd: ["Front end", "waiting for the front end", "#8d68cd"],
  instructionCache: ["Instruction cache", "waiting for the instruction cache", "#dd7fc0"],
  store: ["Store", "waiting for stores", "#38accb"],
  loadL1: ["Load: L1", "waiting for loads that hit in L1", "#e9a85e"],
  loadL2: ["Load: L2", "waiting for loads from L2", "#e5762a"],
  loadL3: ["Load: L3", "waiting for loads from L3", "#a9714b"],
  loadRemote: ["Load: another core", "waiting for loads from another core's cache", "#86194a"],
  loadMemory: ["Load: main memory", "waiting for loads from main memory", "#d9506b"],
  loadUnanswered: ["Load: unanswered", "waiting for loads that had not returned at the end", "#94a0ad"],
};

const ORDER: readonly string[] = [...Object.keys(GPU), ...Object.keys(CPU)];

/** `name` is a class, or `CLASS.SUBCLASS`. One that is not known here is put in its own words. */
export function causeOf(name: string): Cause {
  const own = words(name.slice(name.indexOf(".") + 1));
  const [label, doing, colour] = ORDER.includes(name) ? (GPU[name] ?? CPU[name]) : [own, `stalled (${own})`];
  return { label, doing, colour };
}

/** Useful work first, and memory last. */
export function inStackOrder(names: Iterable<string>): string[] {
  const place = (name: string): number => (ORDER.includes(name) ? ORDER.indexOf(name) : ORDER.length);
  return [...names].sort((a, b) => place(a) - place(b));
}

/** Cycles by class and by `CLASS.SUBCLASS`. */
export type Stalls = Record<string, number>;

export function classesOf(stalls: Stalls): string[] {
  return inStackOrder(Object.keys(stalls).filter((name) => !name.includes(".")));
}

export function subclassesOf(stalls: Stalls, parent: string): string[] {
  return Object.keys(stalls).filter((name) => name.startsWith(`${parent}.`));
}

export function cyclesOf(stalls: Stalls): number {
  return classesOf(stalls).reduce((soFar, name) => soFar + stalls[name], 0);
}

/** A series for each class that occurs, with a value for each of `bars`, divided by that bar's divisor. */
export function stackOf(
  bars: readonly Stalls[],
  divisors: readonly number[],
): { name: string; colour?: string; values: (number | null)[] }[] {
  const names = inStackOrder(new Set(bars.flatMap((stalls) => classesOf(stalls).filter((name) => stalls[name] > 0))));
  return names.map((name) => ({
    name: causeOf(name).label,
    colour: causeOf(name).colour,
    values: bars.map((stalls, at) => (divisors[at] > 0 ? (stalls[name] ?? 0) / divisors[at] : null)),
  }));
}
