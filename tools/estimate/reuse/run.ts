// One run of the model over an application, for one shape of cache.
import { WARP_LANES } from "../../../components/trace/index.js";
import { MinHeap } from "../../../src/kernel/min-heap.js";
import { Random } from "../../../src/kernel/random.js";
import type { CacheShape } from "../machine/cache-shape.js";
import type { Machine } from "../machine/machine.js";
import type { Transactions } from "../pipeline/coalesce.js";
import { type Kernel, kernelOn } from "../pipeline/kernel.js";
import { countReads, l1Transactions, missCyclesOf } from "../pipeline/l1-accesses.js";
import { firstBlocks } from "../pipeline/order.js";
import { unitCycles } from "../pipeline/pressure.js";
import { sequencesOf } from "../pipeline/sequences.js";
import type { Profile } from "../profile/profile.js";
import { Core, type Work } from "./core.js";
import { type Latencies, Outcome, TimedStacks } from "./timed-stacks.js";

export interface Settings {
  readonly sms: number | undefined;
  readonly maxThreads: number;
  readonly hitLatency: number;
  readonly missLatency: number | undefined;
  readonly missDeviation: number | undefined;
  readonly delayFactor: number;
  readonly waitAfter: "sequence" | "load";
  readonly mshrsPerWarp: number | undefined;
  readonly clip: boolean;
  readonly stores: boolean;
  readonly seed: number;
}

/** Counts are scaled from the threads that were modelled to the whole kernel. */
export interface Counts {
  readonly kernel: Kernel;
  readonly reads: number;
  /** Latency misses are left out. */
  readonly misses: number;
  readonly compulsory: number;
  readonly latencyMisses: number;
  readonly cancellations: number;
  /** Bin 0 is distance 0, and bin b holds those from 2^(b-1) to 2^b - 1. Infinite ones are left out. */
  readonly distances: readonly number[];
}

function gaussian(random: Random): number {
  return Math.sqrt(2 * random.exponential(1)) * Math.cos(2 * Math.PI * random.fraction());
}

/** Unless they are given, a miss's latencies are the machine's, divided by the cycles between this kernel's requests. */
function latenciesOf(kernel: Kernel, { lines }: Transactions, settings: Settings, core: number): Latencies {
  const { least, most } = missCyclesOf(kernel.machine);
  const issueCycles = unitCycles(kernel.machine.sm, kernel.timings, kernel.launch.issues).get("issue") ?? 0;
  const requestCycles = Math.max(1, issueCycles / Math.max(1, lines.length));
  const minimum = settings.missLatency ?? least / requestCycles;
  const deviation = settings.missDeviation ?? (most - least) / requestCycles;
  const random = new Random(`${settings.seed} ${kernel.launch.index} ${core}`);
  const miss = (): number => Math.round(minimum + Math.abs(deviation * gaussian(random)));
  return { hit: settings.hitLatency, miss, isClipped: settings.clip };
}

/** Blocks go round the cores at first, and then to whichever ends one first. */
function runCores(work: Work, caches: readonly TimedStacks[], threads: number): void {
  const { kernel } = work;
  const given = firstBlocks(kernel);
  const mostBlocks = Math.max(
    kernel.blocksPerSm,
    Math.floor(threads / (kernel.launch.info.warpsPerBlock * WARP_LANES)),
  );
  const firstLater = given.reduce((count, blocks) => count + blocks.length, 0);
  const later = Array.from({ length: kernel.blocks - firstLater }, (_, place) => firstLater + place)
    .filter((_, place) => place % given.length < caches.length)
    .slice(0, (mostBlocks - kernel.blocksPerSm) * caches.length)
    .values();
  const ends = new MinHeap();
  const cores = caches.map((cache) => new Core(work, cache));
  const proceed = (index: number): void => {
    if (cores[index].finishBlock()) ends.push(cores[index].time + index / cores.length, index);
  };
  for (const [index, core] of cores.entries()) {
    for (const block of given[index]) core.admit(block);
    proceed(index);
  }
  while (ends.size > 0) {
    const [index, next] = [ends.pop(), later.next()];
    if (!next.done) cores[index].admit(next.value);
    proceed(index);
  }
  for (const cache of caches) cache.advanceTo(Infinity);
}

function runKernel(kernel: Kernel, kept: TimedStacks[], settings: Settings): Counts {
  const transactions = l1Transactions(kernel);
  const caches = Array.from({ length: Math.min(kernel.activeSms, settings.sms ?? Infinity) }, (_, core) => {
    const latencies = latenciesOf(kernel, transactions, settings, core);
    if (kernel.machine.sm.flushCaches || kept[core]?.shape.ways !== kernel.l1d.ways)
      kept[core] = new TimedStacks(kernel.l1d, latencies, settings.mshrsPerWarp);
    kept[core].latencies = latencies;
    return kept[core];
  });
  const outcomes = new Float64Array(Outcome.Cancelled + 1);
  const distances = new Float64Array(33);
  const onLoad = (outcome: Outcome, distance: number): void => {
    outcomes[outcome]++;
    if (outcome !== Outcome.Cancelled && distance !== Infinity) distances[32 - Math.clz32(distance)]++;
  };
  const sequence = settings.waitAfter === "load" ? null : sequencesOf(kernel.launch).sequence;
  const { delayFactor, stores: withStores } = settings;
  runCores({ kernel, transactions, sequence, delayFactor, withStores, onLoad }, caches, settings.maxThreads);
  const reads = countReads(kernel, transactions);
  const scale = reads / (outcomes.subarray(0, Outcome.Cancelled).reduce((sum, count) => sum + count, 0) || 1);
  return {
    ...{ kernel, reads, misses: scale * (outcomes[Outcome.CompulsoryMiss] + outcomes[Outcome.Miss]) },
    ...{ compulsory: scale * outcomes[Outcome.CompulsoryMiss], latencyMisses: scale * outcomes[Outcome.LatencyMiss] },
    cancellations: scale * outcomes[Outcome.Cancelled],
    distances: Array.from(distances, (count) => scale * count),
  };
}

/** By launch. `vary` changes the cache that each kernel has. */
export function runReuse(
  profile: Profile,
  machine: Machine,
  settings: Settings,
  vary: (shape: CacheShape) => CacheShape = (shape) => shape,
): Counts[] {
  const kept: TimedStacks[] = [];
  return Array.from(profile.launches(), (launch) => {
    const kernel = kernelOn(machine, launch);
    return runKernel({ ...kernel, l1d: vary(kernel.l1d) }, kept, settings);
  });
}
