import { type SlotInterface, slotInterface } from "../../../src/index.js";

/**
 * Predicts the direction of conditional branches. There is no wrong path, so each `predict` is followed at once by
 * `train` for the same branch. `thread` is the hardware thread.
 */
export interface BranchPredictor {
  /** Whether it will be taken. Only an oracle looks at `outcome`. */
  predict(pc: number, thread: number, outcome: boolean): boolean;
  train(pc: number, thread: number, taken: boolean): void;
  /** Sees each direct jump. Returning false mispredicts it, as in a design that cannot tell jumps from branches. */
  jump?(pc: number, thread: number): boolean;
}

export interface BranchPredictorView {
  /** Hardware threads, for a history each. */
  readonly threads: number;
}

export const BranchPredictorSlot: SlotInterface<BranchPredictor, BranchPredictorView> = slotInterface<
  BranchPredictor,
  BranchPredictorView
>("cpu.BranchPredictor", "Predicts the direction of conditional branches.", ["predict", "train"], ["jump"]);
