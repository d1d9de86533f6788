import { AccessKind } from "../../../components/cache/access.js";
import { Path } from "../../../components/gpu/sm/timing.js";
import { MOST_BLOCK_BYTES, maskBytes, WORD_BYTES } from "../../../links/memory.js";
import { Random } from "../../../src/kernel/random.js";
import type { MemoryRequest } from "../dram/batches.js";
import { capacityBytes } from "../machine/cache-shape.js";
import type { Machine } from "../machine/machine.js";
import type { UntimedCache } from "../pipeline/cache.js";
import type { Transactions } from "../pipeline/coalesce.js";
import { fetchCode } from "../pipeline/code.js";
import { Hierarchy, type Observer, Request } from "../pipeline/hierarchy.js";
import { cacheTransactions, type Kernel, kernelOn } from "../pipeline/kernel.js";
import { replayKernel } from "../pipeline/replay.js";
import { SectorMerges } from "../pipeline/sector-merges.js";
import type { Profile } from "../profile/profile.js";
import { randomOrder } from "./order.js";

export interface Settings {
  readonly snapshot: number;
  readonly writeHits: "present" | "written";
}

/** Counts are scaled from the snapshot to the whole kernel. */
export class Counts {
  l1Reads: number = 0;
  l1ReadHits: number = 0;
  l1Merges: number = 0;
  l2Reads: number = 0;
  l2ReadHits: number = 0;
  l2Merges: number = 0;
  l2Writes: number = 0;
  l2WriteHits: number = 0;
}

/** The transactions of one load of the source, by where their data came from. */
export interface LoadCounts {
  readonly kernel: Kernel;
  readonly instruction: number;
  transactions: number;
  l1Hits: number;
  belowL1: number;
  fromMemory: number;
}

export interface Trial {
  /** By launch. */
  readonly kernels: Counts[];
  /** By kernel's name and PC. */
  readonly loads: Map<string, LoadCounts>;
  /** Runs of what reached memory, in order. */
  readonly memoryQueue: MemoryRequest[];
}

const MOST_QUEUED: number = 65536;

/** So many waves of consecutive blocks, and more until they could fill the last cache. */
function snapshotBlocks(kernel: Kernel, { first }: Transactions, waves: number): number {
  const { launch, machine, l1d } = kernel;
  const last = machine.levels.at(-1);
  const wanted = last ? capacityBytes(last) / l1d.sectorBytes : 0;
  const wave = kernel.activeSms * kernel.blocksPerSm;
  let blocks = Math.ceil(waves * wave);
  while (blocks < kernel.blocks && first[launch.firstAccess[launch.firstWarp[blocks]]] < wanted) blocks += wave;
  return Math.min(blocks, kernel.blocks);
}

class Counter implements Observer {
  counts: Counts = new Counts();
  load: LoadCounts | undefined;
  merges: SectorMerges | undefined;
  scale: number = 1;
  readonly memoryQueue: MemoryRequest[] = [];

  constructor(
    private readonly memoryDepth: number,
    private readonly settings: Settings,
  ) {}

  onRequest(
    depth: number,
    request: Request,
    line: number,
    words: number,
    isHit: boolean,
    cache: UntimedCache | null,
  ): void {
    const { counts, load, scale } = this;
    const isRead = request === Request.Read;
    if (isRead && !isHit && cache !== null) this.merges?.onReadMiss(depth, line);
    if (load !== undefined && isRead) {
      if (depth === 0) load.transactions += scale;
      if (depth === 0 && isHit) load.l1Hits += scale;
      if (depth === 1) load.belowL1 += scale;
      if (depth === this.memoryDepth) load.fromMemory += scale;
    }
    if (depth === this.memoryDepth) this.queue(line, words, !isRead);
    else if (depth === 1 && isRead) {
      counts.l2Reads += scale;
      if (isHit) counts.l2ReadHits += scale;
    } else if (depth === 1) {
      counts.l2Writes += scale;
      if (isHit && (this.settings.writeHits === "present" || cache === null || cache.wasDirty))
        counts.l2WriteHits += scale;
    }
  }

  private queue(line: number, words: number, isWrite: boolean): void {
    if (this.memoryQueue.length === MOST_QUEUED) return;
    const address = line + (31 - Math.clz32(words & -words)) * WORD_BYTES;
    this.memoryQueue.push({
      address,
      bytes: Math.min(MOST_BLOCK_BYTES, 2 ** Math.ceil(Math.log2(maskBytes(words)))),
      isWrite,
    });
  }
}

export function runTrial(profile: Profile, machine: Machine, settings: Settings, seed: string): Trial {
  const hierarchy = new Hierarchy(machine, profile.allocations);
  const [counter, random] = [new Counter(hierarchy.memoryDepth, settings), new Random(seed)];
  const loads = new Map<string, LoadCounts>();
  hierarchy.observer = counter;
  const kernels = Array.from(profile.launches(), (launch) => {
    const whole = kernelOn(machine, launch);
    const transactions = cacheTransactions(whole);
    const kernel = { ...whole, blocks: snapshotBlocks(whole, transactions, settings.snapshot) };
    const before = (block: number): number => transactions.first[launch.firstAccess[launch.firstWarp[block]]];
    const own = kernel.timings.map(({ path, accessKind }, instruction) => {
      if (accessKind !== AccessKind.Load || (path !== Path.Data && path !== Path.Texture)) return undefined;
      const key = `${launch.info.name} ${launch.instructions[instruction].pc}`;
      if (!loads.has(key))
        loads.set(key, { kernel, instruction, transactions: 0, l1Hits: 0, belowL1: 0, fromMemory: 0 });
      return loads.get(key);
    });
    const counts = new Counts();
    const merges = new SectorMerges(kernel);
    counter.counts = counts;
    counter.merges = merges;
    counter.load = undefined;
    counter.scale = before(whole.blocks) / before(kernel.blocks) || 1;
    const { traffic } = replayKernel(
      kernel,
      hierarchy,
      transactions,
      randomOrder(kernel, transactions, random),
      (access, sm) => {
        merges.onAccess(access, sm);
        counter.load = own[launch.accessInstruction[access]];
      },
    );
    counts.l1Reads = counter.scale * traffic[0].reads;
    counts.l1ReadHits = counter.scale * (traffic[0].reads - traffic[0].readMisses);
    [counts.l1Merges, counts.l2Merges] = merges.counts.map((count) => counter.scale * count);
    counter.load = counter.merges = undefined;
    counter.scale = 1;
    fetchCode(whole, hierarchy);
    return counts;
  });
  return { kernels, loads, memoryQueue: counter.memoryQueue };
}
