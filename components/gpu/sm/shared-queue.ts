import type { SmParams } from "./params.js";

interface QueueSizes {
  capacity: number;
  decodeWidth: number;
  decodedEntries: number;
  windowEntries: number;
}

/**
 * One in-order queue that carries the instructions of all warps from fetch, through a decoder of limited width, into
 * an issue window that they also share. A few stalled warps can fill the window and block the rest, as in MacSim.
 */
export class SharedQueue {
  room: number;
  private readonly capacity: number;
  /** A ring, filled as it is first used: each instruction's warp, and the first cycle in which it can be decoded. */
  private readonly slots: number[] = [];
  private readonly cycles: number[] = [];
  private first: number = 0;
  private next: number = 0;
  private windowRoom: number;
  private readonly width: number;
  /** When the first in the queue is decoded, or else the last to leave was, and how many are in that cycle. */
  protected decodeCycle: number = 0;
  private decodedThen: number = 0;
  /** When each of the last `decodedEntries` instructions left: the decoder runs no further ahead than that. */
  private readonly leftCycles: number[];
  private oldestLeft: number = 0;

  constructor({ capacity, decodedEntries, decodeWidth, windowEntries }: QueueSizes) {
    this.capacity = this.room = capacity;
    this.windowRoom = windowEntries;
    this.width = decodeWidth;
    this.leftCycles = Array.from({ length: decodedEntries }, () => 0);
  }

  /** The first cycle in which `take` may give something. */
  get dueCycle(): number {
    return this.windowRoom > 0 && this.room < this.capacity ? this.decodeCycle : Infinity;
  }

  push(slot: number, decodeCycle: number): void {
    this.slots[this.next] = slot;
    this.cycles[this.next] = decodeCycle;
    if (++this.next === this.capacity) this.next = 0;
    if (this.room-- === this.capacity) this.decodeFirst();
  }

  /** The warp whose instruction enters the window in this cycle, to issue from the next on; -1 if there is none. */
  take(cycle: number): number {
    if (this.windowRoom === 0 || this.room === this.capacity || this.decodeCycle > cycle) return -1;
    const slot = this.slots[this.first];
    if (++this.first === this.capacity) this.first = 0;
    this.windowRoom--;
    this.leftCycles[this.oldestLeft] = cycle;
    if (++this.oldestLeft === this.leftCycles.length) this.oldestLeft = 0;
    if (++this.room < this.capacity) this.decodeFirst();
    return slot;
  }

  leaveWindow(): void {
    this.windowRoom++;
  }

  protected get firstSlot(): number {
    return this.slots[this.first];
  }

  /** Decoding is in order, so its cycle can be worked out when an instruction comes to the front. */
  protected decodeFirst(): void {
    this.decodeFrom(0);
  }

  protected decodeFrom(earliestCycle: number): void {
    const decoderFree = this.decodedThen === this.width ? this.decodeCycle + 1 : this.decodeCycle;
    const cycle = Math.max(this.cycles[this.first], this.leftCycles[this.oldestLeft] + 1, decoderFree, earliestCycle);
    this.decodedThen = cycle === this.decodeCycle ? this.decodedThen + 1 : 1;
    this.decodeCycle = cycle;
  }
}

export function sharedSizes({ windowEntries, fetchQueueEntries, decodedEntries, decodeWidth }: SmParams): QueueSizes {
  return { capacity: fetchQueueEntries + decodedEntries, decodeWidth, decodedEntries, windowEntries };
}

/** With no shared window the queue is only a delay, too large to hold anything up; with no delay either, there is none. */
export function buildQueue(params: SmParams): SharedQueue | null {
  const { windowEntries, maxWarps, bufferEntries, fetchWidth } = params;
  if (windowEntries > 0) return new SharedQueue(sharedSizes(params));
  if (params.decodeCycles === 1) return null;
  const all = maxWarps * bufferEntries;
  const perBeat = Math.min(all, params.fetchWarps * fetchWidth * params.issueIntervalCycles);
  return new SharedQueue({ capacity: all + fetchWidth, decodeWidth: all, decodedEntries: perBeat, windowEntries: all });
}
