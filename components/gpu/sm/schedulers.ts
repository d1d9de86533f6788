import type { Activity } from "../../../links/dispatch.js";
import { component, param, type SlotInterface, slotInterface } from "../../../src/index.js";
import type { Instruction } from "../../trace/index.js";

/** The kind of pipeline that an instruction needs. On-chip memory is shared, constant and texture memory. */
export enum Pipe {
  Sp,
  Sfu,
  GlobalMemory,
  OnChipMemory,
}

export enum WarpStatus {
  /** No warp has this place. */
  Absent,
  /** It waits for its next instruction. */
  Fetching,
  Operands,
  /** It lacks only its turn, or room in its pipeline. */
  Ready,
  Barrier,
  /** It has issued its last instruction, and its block has not ended. */
  Ended,
}

/** What a scheduler sees of a warp. */
export interface WarpState {
  /** Its place among the warps of its scheduler, from 0. A later block's warp may take it over. */
  readonly place: number;
  /** Counts the warps that the SM has been given: the lowest is the oldest. */
  readonly age: number;
  readonly block: BlockState;
  readonly status: WarpStatus;
  /** Whether fewer of its lanes are active than at its start. */
  readonly isDiverged: boolean;
  /**
   * While it is ready or waits for operands: the instruction that it issues next, its pipeline, its active lanes, and a
   * number that counts the SM's fetches.
   */
  readonly instruction: Instruction;
  readonly pipe: Pipe;
  readonly mask: number;
  readonly fetchOrder: number;
}

export interface BlockState {
  readonly warpCount: number;
  /** Warps that have not ended, and those of them that wait at a barrier. */
  readonly running: number;
  readonly arrived: number;
}

/** An SM as it runs. Counts are from the start of the run, and no reset of statistics touches them. */
export interface SmActivity {
  /** By scheduler, then by place. */
  readonly warps: readonly (readonly WarpState[])[];
  /** It differs from kernel to kernel. */
  readonly kernel: number;
  /** Of this kernel: blocks that ended here, and whether any is still to be assigned to an SM. */
  readonly blocksEnded: number;
  readonly areBlocksWaiting: boolean;
  readonly instructions: number;
  readonly memoryInstructions: number;
  readonly lastMemoryBlock: BlockState | null;
  /** Lines looked up in the instruction cache, and lines loaded from the data cache. */
  readonly fetches: number;
  readonly fetchMisses: number;
  readonly l1Loads: number;
  readonly l1Misses: number;
  /** Its own, and that of all its dispatcher's SMs as last heard. */
  readonly sm: Readonly<Activity>;
  readonly gpu: Readonly<Activity>;
  /** Whether the warp's next instruction is a load that missed when it last ran on this SM. */
  missedLastTime(warp: WarpState): boolean;
}

export interface WarpSchedulerView {
  /** Which of the SM's schedulers this is. */
  readonly index: number;
  readonly places: number;
  /**
   * For the constructor. With `reportCycles` the SM trades its figures for the GPU's that often, over the link to its
   * dispatcher. An SM that is observed skips no cycle while it has warps.
   */
  observe(reportCycles?: number): SmActivity;
  /** For the constructor: one value for all the schedulers of the SM, made by the first that asks. */
  share<Shared>(make: () => Shared): Shared;
}

export interface WarpScheduler {
  /**
   * Chooses among the first `count` of `warps`, which can all issue now and are in no particular order. It gives the
   * index of its choice, or -1 to issue nothing. It is not asked in cycles in which no warp can issue.
   */
  pick(warps: readonly WarpState[], count: number, cycle: number): number;
  /** Follows each cycle in which it was free to issue and did not, while the SM has warps. The SM then skips none. */
  idle?(cycle: number): void;
}

export const WarpSchedulerSlot: SlotInterface<WarpScheduler, WarpSchedulerView> = slotInterface(
  "gpu.WarpScheduler",
  "Which of the warps that can issue does so",
  ["pick"],
  ["idle"],
);

/** Steps from `from` forward to `to` around a ring of `size`. */
function stepsAround(from: number, to: number, size: number): number {
  return to >= from ? to - from : to - from + size;
}

/** The first warp from the place `first` on, round the ring of places. */
export function nextAround(warps: readonly WarpState[], count: number, first: number, places: number): number {
  let best = 0;
  for (let i = 1; i < count; i++) {
    if (stepsAround(first, warps[i].place, places) < stepsAround(first, warps[best].place, places)) best = i;
  }
  return best;
}

/** The warp of that age, or else the oldest. */
export function greedyOrOldest(warps: readonly WarpState[], count: number, age: number): number {
  let oldest = 0;
  for (let i = 0; i < count; i++) {
    if (warps[i].age === age) return i;
    if (warps[i].age < warps[oldest].age) oldest = i;
  }
  return oldest;
}

export class LooseRoundRobin
  extends component({
    type: "gpu.lrr",
    doc: "Loose round robin: the first warp that can issue, after the one that issued last.",
    fills: WarpSchedulerSlot,
  })
  implements WarpScheduler
{
  private first: number = 0;

  pick(warps: readonly WarpState[], count: number): number {
    const best = nextAround(warps, count, this.first, this.view.places);
    this.first = warps[best].place + 1;
    return best;
  }
}

export class GreedyThenOldest
  extends component({
    type: "gpu.gto",
    doc: "Greedy then oldest: stays with one warp until it stalls, then takes the oldest.",
    fills: WarpSchedulerSlot,
  })
  implements WarpScheduler
{
  private lastAge: number = -1;

  pick(warps: readonly WarpState[], count: number): number {
    const choice = greedyOrOldest(warps, count, this.lastAge);
    this.lastAge = warps[choice].age;
    return choice;
  }
}

export class TwoLevel
  extends component({
    type: "gpu.two-level",
    doc: "Round robin within a group of warps, moving to the next group only when none of this one can issue.",
    fills: WarpSchedulerSlot,
    params: { groupWarps: param.integer(8, "Warps in a group", { min: 1, max: 1024 }) },
  })
  implements WarpScheduler
{
  private readonly groups: number = Math.ceil(this.view.places / this.params.groupWarps);
  private group: number = 0;
  /** By group, the place with the first claim. */
  private readonly first: Int32Array = new Int32Array(this.groups);

  pick(warps: readonly WarpState[], count: number): number {
    const { groupWarps } = this.params;
    let best = 0;
    let bestRank = Infinity;
    for (let i = 0; i < count; i++) {
      const group = Math.floor(warps[i].place / groupWarps);
      const rankInGroup = stepsAround(this.first[group], warps[i].place % groupWarps, groupWarps);
      const rank = stepsAround(this.group, group, this.groups) * groupWarps + rankInGroup;
      if (rank >= bestRank) continue;
      best = i;
      bestRank = rank;
    }
    this.group = Math.floor(warps[best].place / groupWarps);
    this.first[this.group] = (warps[best].place + 1) % groupWarps;
    return best;
  }
}

export class OldestInstruction
  extends component({
    type: "gpu.oldest",
    doc: "The instruction that was fetched first, whichever warp it belongs to.",
    fills: WarpSchedulerSlot,
  })
  implements WarpScheduler
{
  pick(warps: readonly WarpState[], count: number): number {
    let oldest = 0;
    for (let i = 1; i < count; i++) if (warps[i].fetchOrder < warps[oldest].fetchOrder) oldest = i;
    return oldest;
  }
}
