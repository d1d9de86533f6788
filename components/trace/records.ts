import { type Instruction, makeInstruction, Op } from "./instruction.js";

export const WARP_LANES: number = 32;
export const ALL_LANES: number = -1;
/** The most that one lane reads or writes at once. */
export const MOST_LANE_BYTES: number = 256;
/** The most loads, and the most stores, of one CPU record. */
export const MOST_ACCESSES: number = 4;

const NOTHING_READ: Instruction = makeInstruction({ pc: 0, opcode: "NOP", op: Op.Nop }, -1, 0);

/** One executed CPU instruction. A reader overwrites it with the next. */
export class ThreadRecord {
  instruction: Instruction = NOTHING_READ;
  /** The first `loadCount` entries count, each `instruction.readBytes` long. Likewise the stores. */
  readonly loads: Float64Array = new Float64Array(MOST_ACCESSES);
  loadCount: number = 0;
  readonly stores: Float64Array = new Float64Array(MOST_ACCESSES);
  storeCount: number = 0;
  taken: boolean = false;
  /** The PC that a taken branch goes to. Meaningless unless `taken`. */
  target: number = 0;
}

/** One instruction issued by a warp. A reader overwrites it with the next. */
export class WarpRecord {
  instruction: Instruction = NOTHING_READ;
  /** Bit i is lane i, as a signed 32-bit integer. It can be 0: issued, but no lane ran it. */
  mask: number = 0;
  /**
   * The first `addressCount` entries count, each `accessBytes` long: one for each lane that reaches memory, lowest
   * lane first, with no gaps. Formats that coalesce as they record give fewer. A memory instruction can have none.
   */
  readonly addresses: Float64Array = new Float64Array(WARP_LANES);
  addressCount: number = 0;
  accessBytes: number = 0;
  /** The lanes that take a branch. */
  takenMask: number = 0;
  /** The PC that they go to. Meaningless unless `takenMask` has a lane. */
  target: number = 0;
}

export function countLanes(mask: number): number {
  const pairs = mask - ((mask >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
