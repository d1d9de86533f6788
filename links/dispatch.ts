// Between a block dispatcher and its SMs. Before time starts the two exchange an `SmCapacity` and an `Assignment`.
import { type Protocol, protocol } from "./protocol.js";

/** An SM's use of memory or, from the dispatcher, the sum of what its SMs last reported. */
export interface Activity {
  /** Memory instructions that have issued and are not complete. */
  accessesInFlight: number;
  /** Since the start: global and local loads that missed, and their cycles from issue to data. */
  missedLoads: number;
  missCycles: number;
  /** Since the start: lines that were served from below the L1s, and those of them that came from main memory. */
  linesServed: number;
  linesFromMemory: number;
  /** From the dispatcher: blocks of the kernel that it has still to assign. */
  blocksWaiting: number;
}

/** How a block is run. */
export const enum Mode {
  Full,
  /** Only its instructions that reach a cache are simulated. */
  MemoryOnly,
  /** Its lines are put in the caches, with no timing and no statistics. */
  Functional,
}

/** Sent to an SM it means "run this block"; the SM sends it back when the block has ended. */
export interface BlockEvent {
  /** Counts the kernels that the dispatcher has started, so it also tells two runs of one launch apart. */
  kernel: number;
  /** The launch in the trace, and the block in that launch. */
  launch: number;
  block: number;
  mode: Mode;
  /** On the way back: the warp instructions that the block ran, and their active lanes. */
  instructions: number;
  threadInstructions: number;
  /** In place of a block, to and from an SM whose schedulers observe it. */
  activity: Activity | null;
  /** In place of a block: an interval's counters from an SM that shares its clock, and on the way back their sums. */
  readings: number[] | null;
}

/** In place of a block: word for the SM's profile that the launch has begun or, with `NO_LAUNCH`, that none is left. */
export const NO_BLOCK: number = -1;
export const NO_LAUNCH: number = -1;
/** In place of a block: the SM is to send the event back with all the `instructions` that it has issued. */
export const COUNT_ISSUES: number = -2;
/** In place of a block: the SM is to empty its caches and all that lie below them. */
export const FLUSH_CACHES: number = -3;

/** What an SM can hold at once. A resource of 0 sets no limit. */
export interface SmCapacity {
  name: string;
  /** Of its clock, in ticks. */
  period: number;
  warps: number;
  blocks: number;
  registers: number;
  /** A warp's registers, and a block's shared memory, are taken in multiples of these. */
  registerUnit: number;
  sharedUnitBytes: number;
  sharedBytes: number;
  /** Whether it is to be told when a kernel's last block has been assigned. */
  isObserved?: boolean;
  /** Whether it has a governor that decides together with those of the other SMs. */
  sharesClock?: boolean;
}

/** The application whose blocks an SM will be given. */
export interface Assignment {
  trace: string;
  application: number;
  /** The most instructions that a warp runs, or 0 for all. */
  maxWarpInstructions: number;
  /** How much of the trace's buffers it puts in the caches below it before the first kernel. */
  preloadBytes: number;
}

export const DispatchProtocol: Protocol<BlockEvent> = protocol<BlockEvent>("dispatch", {
  kernel: "int",
  launch: "int",
  block: "int",
  mode: "int",
  instructions: "number",
  threadInstructions: "number",
  activity: protocol<Activity>("dispatch.Activity", {
    accessesInFlight: "int",
    missedLoads: "number",
    missCycles: "number",
    linesServed: "number",
    linesFromMemory: "number",
    blocksWaiting: "number",
  }),
  readings: "any",
});

export function blockEvent(kernel: number, launch: number, block: number, mode: Mode = Mode.Full): BlockEvent {
  return { kernel, launch, block, mode, instructions: 0, threadInstructions: 0, activity: null, readings: null };
}

export function noActivity(): Activity {
  return { accessesInFlight: 0, missedLoads: 0, missCycles: 0, linesServed: 0, linesFromMemory: 0, blocksWaiting: 0 };
}

/** It carries a copy. */
export function activityEvent(activity: Activity): BlockEvent {
  const event = blockEvent(0, NO_LAUNCH, NO_BLOCK);
  event.activity = { ...activity };
  return event;
}

/** It carries a copy. */
export function readingsEvent(readings: readonly number[]): BlockEvent {
  const event = blockEvent(0, NO_LAUNCH, NO_BLOCK);
  event.readings = [...readings];
  return event;
}
