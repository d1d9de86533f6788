// What a warp scheduler sees, and what it must answer.
import type { Activity } from "../../../links/dispatch.js";
import { type SlotInterface, slotInterface } from "../../../src/index.js";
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
