// Where a kernel's cycles go.
import type { Costs } from "./costs.js";
import type { Interval } from "./intervals.js";
import { Cause } from "./warp-clock.js";

/** In the order in which they are drawn, each with what a verdict calls it. GPUMech has the first seven. */
export const CATEGORIES = {
  base: "issuing instructions",
  dep: "waiting for the results of arithmetic",
  l1: "the latency of the L1 and of shared memory",
  l2: "the latency of the L2",
  dram: "the latency of DRAM",
  mshr: "waiting for MSHRs",
  queue: "queueing for DRAM",
  noc: "queueing in the network",
  busy: "waiting for busy schedulers and units",
  control: "branches and fetching code",
  sync: "barriers",
  tail: "waiting for the slowest block",
  launch: "launching kernels",
} as const;

export type Category = keyof typeof CATEGORIES;
export type Stack = Record<Category, number>;

export const CATEGORY_NAMES: readonly Category[] = Object.keys(CATEGORIES) as Category[];

export function emptyStack(): Stack {
  return {
    base: 0,
    dep: 0,
    l1: 0,
    l2: 0,
    dram: 0,
    mshr: 0,
    queue: 0,
    noc: 0,
    busy: 0,
    control: 0,
    sync: 0,
    tail: 0,
    launch: 0,
  };
}

export function addStack(sum: Stack, other: Stack, times: number = 1): Stack {
  for (const name of CATEGORY_NAMES) sum[name] += times * other[name];
  return sum;
}

export function cyclesOf(stack: Stack): number {
  return CATEGORY_NAMES.reduce((sum, name) => sum + stack[name], 0);
}

/** A stall on a load is split as the outcomes of its PC are. Every level below the L1 counts as the L2. */
export function addLoadStall(stack: Stack, cycles: number, served: readonly number[]): void {
  const accesses = served.reduce((sum, count) => sum + count, 0);
  const [hits, misses] = [served[0], served[served.length - 1]];
  stack.l1 += (cycles * hits) / accesses;
  stack.l2 += (cycles * (accesses - hits - misses)) / accesses;
  stack.dram += (cycles * misses) / accesses;
}

/** Of a warp that runs alone. */
export function stackOf(intervals: readonly Interval[], { costs }: Costs): Stack {
  const stack = emptyStack();
  for (const { issueCycles, stallCycles, cause } of intervals) {
    const producer = cause >= 0 ? costs[cause] : undefined;
    stack.base += issueCycles;
    if (producer?.outcome) addLoadStall(stack, stallCycles, producer.outcome.served);
    else if (producer) stack[producer.isAccess ? "l1" : "dep"] += stallCycles;
    else stack[cause === Cause.Branch ? "control" : cause === Cause.Barrier ? "sync" : "busy"] += stallCycles;
  }
  return stack;
}
