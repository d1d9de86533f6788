// Takes one warp through a function's blocks, to count them. A branch that is not known goes both ways, as in the
// thesis. A loop whose bound moves in even steps is not walked to its end: a few trips stand for the rest.
import { countLanes, WARP_LANES } from "../../../../components/trace/index.js";
import type { Code } from "./code.js";
import type { Item, Loop } from "./loops.js";
import { Registers, type Shape } from "./registers.js";
import type { Tally } from "./tally.js";

/** The trips in the middle of a long loop that stand for those left out. */
const SAMPLED_TRIPS = 8;
/** One trip before them, so that they find the cache as it would be, and the last ones, in which lanes leave. */
const OTHER_TRIPS = 3;
const MOST_STILL_TRIPS = 256;
/** For one warp. Beyond it, loops get the trips that are assumed. */
export const MOST_STEPS: number = 500_000;

/** What one trip showed. */
interface Trip {
  readonly loop: Loop;
  /** By block that can leave the loop: the gaps of its predicate, by lane. */
  readonly tests: Map<number, Float64Array>;
  hasUnknownExit: boolean;
  /** The loop's carried registers at its end. */
  carried: number[];
}

export interface Assumptions {
  /** The trips that the user gave for this very loop, if any. */
  stated(code: Code, loop: Loop): number | undefined;
  readonly trips: number;
}

/** How many more trips all `lanes` will make: Infinity if no test moves, and undefined if one moves unevenly. */
function tripsLeft(history: readonly Trip[], lanes: number): number | undefined {
  const [last, before, earliest] = [history.at(-1), history.at(-2), history.at(-3)];
  let least = Infinity;
  for (const [block, gaps] of last?.tests ?? []) {
    for (let lane = 0; lane < WARP_LANES; lane++) {
      if (!(lanes & (1 << lane))) continue;
      const [one, two] = [before, earliest].map((trip) => trip?.tests.get(block)?.[lane] ?? Number.NaN);
      const step = gaps[lane] - one;
      if (step === 0) continue;
      if (step !== one - two) return undefined;
      if (-gaps[lane] / step >= 0) least = Math.min(least, Math.floor(-gaps[lane] / step));
    }
  }
  return least;
}

export class Walk {
  steps: number = 0;
  private readonly code: Code;
  private readonly registers: Registers;
  /** By block: the lanes that wait to enter it. */
  private readonly waiting: Int32Array;
  private readonly open: Trip[] = [];
  private warp: number = 0;

  /** With no `shape`, no value is followed. */
  constructor(
    private readonly tally: Tally,
    private readonly shape: Shape | undefined,
    private readonly assumptions: Assumptions,
  ) {
    this.code = tally.code;
    this.registers = new Registers(this.code, shape);
    this.waiting = new Int32Array(this.code.blocks.length);
  }

  /** `weight` is how many warps it stands for. */
  run(block: number, warp: number, lanes: number, weight: number): void {
    [this.warp, this.steps] = [warp, 0];
    this.registers.begin(block, warp);
    this.waiting.fill(0);
    this.waiting[0] = lanes >= WARP_LANES ? -1 : 2 ** lanes - 1;
    this.pass(this.code.nest.items, weight);
  }

  private pass(items: readonly Item[], weight: number): void {
    for (const item of items) {
      if (typeof item !== "number") this.repeat(item, weight);
      else if (this.waiting[item] !== 0) this.enter(item, weight);
    }
  }

  private enter(block: number, weight: number): void {
    const { code, registers, tally, waiting } = this;
    const { start, end, successors } = code.blocks[block];
    const lanes = waiting[block];
    waiting[block] = 0;
    if (start === end) return;
    this.steps += end - start;
    for (let at = start; at < end; at++) {
      const { readBytes, writeBytes } = code.instructions[at];
      const [active] = registers.split(code.body[at], lanes);
      tally.issues[at] += weight;
      tally.lanes[at] += weight * countLanes(active);
      if (active !== 0 && readBytes + writeBytes > 0)
        tally.access(at, registers.addressesOf(at), active, this.warp, weight);
      if (active !== 0) registers.evaluate(at, active);
    }
    const last = code.body[end - 1];
    const isDecided = successors.length === 2 && last.guard !== undefined;
    const [taken, passed] = isDecided ? registers.split(last, lanes) : [lanes, lanes];
    for (const [place, next] of successors.entries()) waiting[next] |= place === 0 ? passed : taken;
    for (const trip of this.open) {
      if (successors.every((next) => trip.loop.blocks.has(next))) continue;
      const first = (last.guard?.register.index ?? 0) * WARP_LANES;
      if (taken & passed) trip.hasUnknownExit = true;
      else trip.tests.set(block, registers.gaps.slice(first, first + WARP_LANES));
    }
  }

  private trip(loop: Loop, weight: number): Trip {
    const trip: Trip = { loop, tests: new Map(), hasUnknownExit: false, carried: [] };
    this.open.push(trip);
    this.pass(loop.items, weight);
    this.open.pop();
    for (const register of this.code.carried.get(loop) ?? [])
      trip.carried.push(...this.registers.values.subarray(register * WARP_LANES, (register + 1) * WARP_LANES));
    return trip;
  }

  /** Moves on by so many trips every value that has gone in even steps. */
  private leap([earliest, before, last]: readonly Trip[], trips: number): void {
    for (const [place, register] of (this.code.carried.get(last.loop) ?? []).entries()) {
      for (let lane = 0, at = place * WARP_LANES; lane < WARP_LANES; lane++, at++) {
        const step = last.carried[at] - before.carried[at];
        if (step === before.carried[at] - earliest.carried[at])
          this.registers.values[register * WARP_LANES + lane] += trips * step;
      }
    }
  }

  /** Makes `trips` trips, of which it walks only a few. */
  private skim(history: readonly Trip[], trips: number, weight: number): void {
    const { loop } = history[0];
    const left = trips - SAMPLED_TRIPS - 1;
    this.leap(history, Math.floor(left / 2));
    this.trip(loop, weight);
    for (let trip = 0; trip < SAMPLED_TRIPS; trip++) this.trip(loop, weight * (1 + left / SAMPLED_TRIPS));
    this.leap(history, Math.ceil(left / 2));
  }

  private repeat(loop: Loop, weight: number): void {
    const { waiting, assumptions } = this;
    if (waiting[loop.header] === 0) return;
    const stated = assumptions.stated(this.code, loop);
    const assumed = stated ?? assumptions.trips;
    const seen = this.tally.loops.get(loop) ?? { entries: 0, trips: 0, isAssumed: false };
    this.tally.loops.set(loop, seen);
    let [history, trips] = [[] as Trip[], 0];
    while (waiting[loop.header] !== 0) {
      if (this.shape === undefined || this.steps > MOST_STEPS) {
        const rest = Math.max(1, assumed - trips);
        this.trip(loop, weight * rest);
        trips += rest;
        this.leave(loop);
        seen.isAssumed = true;
        break;
      }
      history = [...history.slice(-2), this.trip(loop, weight)];
      trips++;
      if (waiting[loop.header] === 0) break;
      let left = tripsLeft(history, waiting[loop.header]);
      const isUnbounded = left === Infinity && (history.at(-1)?.hasUnknownExit || trips > MOST_STILL_TRIPS);
      if (stated !== undefined || isUnbounded) {
        left = Math.min(left ?? Infinity, assumed - trips);
        seen.isAssumed = true;
        if (trips >= assumed) this.leave(loop);
      }
      if (history.length < 3 || left === undefined || left === Infinity || left <= SAMPLED_TRIPS + OTHER_TRIPS)
        continue;
      this.skim(history, left - OTHER_TRIPS + 1, weight);
      [history, trips] = [[], trips + left - OTHER_TRIPS + 1];
    }
    seen.entries += weight;
    seen.trips += weight * trips;
  }

  /** The lanes that would go round again take the loop's last way out. */
  private leave({ header, blocks }: Loop): void {
    const exits = [...blocks].sort((a, b) => a - b).flatMap((block) => this.code.blocks[block].successors);
    const exit = exits.findLast((next) => !blocks.has(next));
    if (exit !== undefined) this.waiting[exit] |= this.waiting[header];
    this.waiting[header] = 0;
  }
}
