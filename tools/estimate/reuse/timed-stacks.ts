import { wordMask } from "../../../links/memory.js";
import { MinHeap } from "../../../src/kernel/min-heap.js";
import { type CacheShape, SetLocator } from "../machine/cache-shape.js";
import { sectorsOf } from "../pipeline/cache.js";
import { ReuseStack } from "../pipeline/reuse-stack.js";

export const enum Outcome {
  Hit,
  /** On a line, or a sector, that was never fetched. */
  CompulsoryMiss,
  Miss,
  /** The line is already on its way. */
  LatencyMiss,
  /** No MSHR is free. Nothing has changed, and the warp must ask again. */
  Cancelled,
}

/** Times count requests, and are whole numbers. */
export interface Latencies {
  readonly hit: number;
  miss(): number;
  /** Whether a latency miss takes effect no later than the miss that it joins. */
  readonly isClipped: boolean;
}

interface Line {
  readonly number: number;
  readonly stack: ReuseStack;
  /** Masks of words: those that it would have if it were still in the cache, and those that it ever had. */
  words: number;
  wordsEver: number;
  /** When the miss that holds an MSHR for it takes effect, and whose miss that is; -1 for none. */
  arrival: number;
  warp: number;
}

/** One cache as Nugteren et al. model it: a reuse stack for each set, which a request changes only after its latency. */
export class TimedStacks {
  /** Of the latest request. */
  distance: number = 0;
  effectTime: number = 0;
  private readonly lines: Map<number, Line> = new Map();
  private readonly stacks: ReuseStack[] = [];
  /** The lines that move to the top at each time, in order of issue. */
  private readonly effects: Map<number, Line[]> = new Map();
  private readonly effectTimes: MinHeap = new MinHeap();
  private readonly mshrsOfWarp: Map<number, number> = new Map();
  private readonly locator: SetLocator;
  private mshrs: number = 0;

  constructor(
    readonly shape: CacheShape,
    public latencies: Latencies,
    private readonly mshrsPerWarp: number = Infinity,
  ) {
    this.locator = new SetLocator(shape);
  }

  get nextEffectTime(): number {
    return this.effectTimes.firstKey;
  }

  /** A lookup sees the effects before `time`. A line that arrives exactly then is a hit, and has freed its MSHR. */
  load(address: number, words: number, time: number, warp: number): Outcome {
    const { latencies, shape } = this;
    this.advanceTo(time - 1);
    const line = this.lineAt(address);
    this.distance = line.arrival === time ? 0 : line.stack.distance(line.number);
    this.advanceTo(time);
    const isPresent = this.distance < shape.ways;
    if (isPresent && (words & ~line.words) === 0 && line.arrival < 0)
      return this.affect(line, time + latencies.hit, Outcome.Hit);
    const sectors = sectorsOf(words, shape.sectorBytes);
    const isNew = (sectors & ~line.wordsEver) !== 0;
    if (line.arrival < 0) {
      const held = this.mshrsOfWarp.get(warp) ?? 0;
      if (this.mshrs >= shape.mshrs || held >= this.mshrsPerWarp) return Outcome.Cancelled;
      this.mshrs++;
      this.mshrsOfWarp.set(warp, held + 1);
      line.words = isPresent ? line.words | sectors : sectors;
      line.wordsEver |= sectors;
      line.warp = warp;
      line.arrival = time + latencies.miss();
      return this.affect(line, line.arrival, isNew ? Outcome.CompulsoryMiss : Outcome.Miss);
    }
    line.words |= sectors;
    line.wordsEver |= sectors;
    const unclipped = time + latencies.miss();
    return this.affect(line, latencies.isClipped ? Math.min(line.arrival, unclipped) : unclipped, Outcome.LatencyMiss);
  }

  /** A store takes no time, and leaves the line as the cache's write policy does. */
  store(address: number, words: number, time: number): void {
    const { writePolicy, writeMiss, ways, lineBytes, sectorBytes } = this.shape;
    this.advanceTo(time);
    const line = this.lineAt(address);
    if (line.stack.distance(line.number) >= ways && line.arrival < 0) line.words = 0;
    if (writePolicy === "evict") line.words = 0;
    if (writePolicy === "evict" || (writeMiss === "around" && line.words === 0)) return;
    line.words |= writeMiss === "validate" ? words : sectorsOf(words, sectorBytes) & wordMask(0, lineBytes);
    line.stack.touch(line.number);
  }

  advanceTo(time: number): void {
    const { effectTimes, effects } = this;
    while (effectTimes.size > 0 && effectTimes.firstKey <= time) {
      const due = effectTimes.firstKey;
      effectTimes.pop();
      for (const line of effects.get(due) ?? []) {
        line.stack.touch(line.number);
        if (line.arrival !== due) continue;
        line.arrival = -1;
        this.mshrs--;
        this.mshrsOfWarp.set(line.warp, (this.mshrsOfWarp.get(line.warp) ?? 1) - 1);
      }
      effects.delete(due);
    }
  }

  private affect(line: Line, time: number, outcome: Outcome): Outcome {
    this.effectTime = time;
    const others = this.effects.get(time);
    if (others) others.push(line);
    else {
      this.effects.set(time, [line]);
      this.effectTimes.push(time, 0);
    }
    return outcome;
  }

  private lineAt(address: number): Line {
    const known = this.lines.get(address);
    if (known) return known;
    const set = this.locator.setOf(address);
    this.stacks[set] ??= new ReuseStack();
    const line = { number: this.lines.size, stack: this.stacks[set], words: 0, wordsEver: 0, arrival: -1, warp: -1 };
    this.lines.set(address, line);
    return line;
  }
}
