import { Random } from "../../../src/kernel/random.js";
import { UntimedCache } from "../pipeline/cache.js";
import type { Kernel } from "../pipeline/kernel.js";
import { isStore } from "../pipeline/l1-accesses.js";
import { ReuseStack } from "../pipeline/reuse-stack.js";
import { type Plan, Schedule } from "./schedule.js";

export class Tally {
  reads: number = 0;
  readMisses: number = 0;
  cold: number = 0;
  capacity: number = 0;
  conflict: number = 0;
  writes: number = 0;
  writeMisses: number = 0;
  writebacks: number = 0;
}

export type AccessListener = (address: number, kind: "read hit" | "read miss" | "write") => void;

/** `count` distinct numbers below `bound`, in rising order. */
export function chooseGroups(bound: number, count: number, random: Random): number[] {
  const chosen = new Set<number>();
  // Floyd's algorithm, which needs no list of them all.
  for (let top = bound - count; top < bound; top++) {
    const drawn = random.below(top + 1);
    chosen.add(chosen.has(drawn) ? top : drawn);
  }
  return [...chosen].sort((a, b) => a - b);
}

/** One SM's L1, and what it has seen. */
export interface L1State {
  readonly cache: UntimedCache;
  readonly stack: ReuseStack;
  readonly wordsEver: Map<number, number>;
}

export function emptyL1({ l1d }: Kernel, seed: string): L1State {
  return { cache: new UntimedCache(l1d, seed), stack: new ReuseStack(), wordsEver: new Map() };
}

export function runTrial(
  kernel: Kernel,
  plan: Plan,
  blocks: readonly number[],
  seed: string,
  { cache, stack, wordsEver }: L1State,
  listener?: AccessListener,
): Tally {
  const { launch, timings, l1d } = kernel;
  const { first, lines, words, lanes } = plan.transactions;
  const tally = new Tally();
  const read = (line: number, mask: number): void => {
    const isHit = cache.load(line, mask);
    tally.reads++;
    if (!isHit) {
      const had = wordsEver.get(line) ?? 0;
      wordsEver.set(line, had | cache.fetched);
      tally.readMisses++;
      if ((mask & ~had) !== 0) tally.cold++;
      else if (stack.distance(line) >= l1d.sets * l1d.ways) tally.capacity++;
      else tally.conflict++;
    }
    stack.touch(line);
    listener?.(line, isHit ? "read hit" : "read miss");
  };
  const write = (line: number, mask: number): void => {
    tally.writes++;
    if (!cache.store(line, mask)) tally.writeMisses++;
    if (l1d.writePolicy !== "evict" && l1d.writeMiss !== "around") {
      wordsEver.set(line, (wordsEver.get(line) ?? 0) | mask | cache.fetched);
      stack.touch(line);
    }
    listener?.(line, "write");
  };
  new Schedule(plan, new Random(seed)).run(blocks, (warp) => {
    const serve = isStore(timings[launch.accessInstruction[warp.access]]) ? write : read;
    for (let at = first[warp.access]; at < first[warp.access + 1]; at++) {
      if (((lanes[at] || 1) & warp.lanes) === 0) continue;
      serve(lines[at], words[at]);
      if (cache.writtenBack !== 0) tally.writebacks++;
    }
  });
  return tally;
}
