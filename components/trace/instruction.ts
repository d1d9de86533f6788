import { placeAddress } from "../../links/address.js";

// The compact format stores these numbers: append to the enumerations, never reorder them.

/** The kind of work, whatever the instruction set. */
export enum Op {
  Nop,
  /** A copy. With a load or a store on a CPU, the access is all that there is to do. */
  Move,
  IntAlu,
  Shift,
  IntMul,
  IntDiv,
  FpAdd,
  FpMul,
  FpFma,
  FpDiv,
  /** Reciprocal, root, logarithm, power, sine. */
  Transcendental,
  Convert,
  /** Packed arithmetic on a CPU. */
  Vector,
  Tensor,
  /** An exchange or a vote among the lanes of a warp. */
  Shuffle,
  Branch,
  /** Waits for the other warps of the block. */
  Barrier,
  Fence,
  /** Load and Store occur on GPUs only: a CPU instruction of any kind may carry loads and stores. */
  Load,
  Store,
  Atomic,
  /** Has addresses like a load, but nothing waits for them. */
  Prefetch,
  System,
}

export enum BranchKind {
  None,
  Jump,
  Conditional,
  Call,
  IndirectJump,
  IndirectCall,
  Return,
  /** A system call, an interrupt, the exit of a warp's lanes, or a transfer that fits no other kind. */
  Other,
}

export enum Space {
  None,
  /** Also all of a CPU's memory. */
  Global,
  Local,
  Shared,
  Constant,
  Texture,
  Parameter,
}

export enum CacheHint {
  None,
  /** Keep in the L2 only. */
  BypassL1,
  /** Used once: evict first. */
  Streaming,
}

/** A CPU instruction's register numbers are below this. */
export const CPU_REGISTERS: number = 256;
/** Likewise a GPU's, of which a kernel uses few: see `registerLimit`. */
export const GPU_REGISTERS: number = 65536;

/** What holds for every execution of an instruction. */
export interface InstructionFacts {
  /** As the program knows it (folded). Branch targets are in the same terms. */
  readonly pc: number;
  /** 0 where the trace does not say. */
  readonly lengthBytes: number;
  /** The format's own name, such as DATAXFER, MAD64 or LDG.E.64. */
  readonly opcode: string;
  readonly op: Op;
  readonly isFloat: boolean;
  /** Double precision. */
  readonly isDouble: boolean;
  /** Registers read and written. One that always reads as zero is left out. */
  readonly sources: readonly number[];
  readonly destinations: readonly number[];
  readonly branch: BranchKind;
  readonly space: Space;
  /** The size of each load (for each lane, on a GPU); 0 if the instruction never loads. */
  readonly readBytes: number;
  readonly writeBytes: number;
  readonly cacheHint: CacheHint;
  /** "" and 0 where the trace does not say. */
  readonly functionName: string;
  readonly sourceFile: string;
  readonly sourceLine: number;
}

/** Facts with the usual values left out. */
export type InstructionDraft = Pick<InstructionFacts, "pc" | "opcode" | "op"> & Partial<InstructionFacts>;

export interface Instruction extends InstructionFacts {
  /** Its place in its table, for a model's own arrays. It tells only the order of first sight. */
  readonly index: number;
  /** Where the memory system finds it: the PC in the application's address space. */
  readonly fetchAddress: number;
}

export function makeInstruction(draft: InstructionDraft, index: number, fetchAddress: number): Instruction {
  // What is read at every execution comes first, to share a line of the host's cache.
  return {
    index,
    branch: draft.branch ?? BranchKind.None,
    readBytes: draft.readBytes ?? 0,
    writeBytes: draft.writeBytes ?? 0,
    op: draft.op,
    pc: draft.pc,
    fetchAddress,
    lengthBytes: draft.lengthBytes ?? 4,
    opcode: draft.opcode,
    isFloat: draft.isFloat ?? false,
    isDouble: draft.isDouble ?? false,
    sources: draft.sources ?? [],
    destinations: draft.destinations ?? [],
    space: draft.space ?? (draft.readBytes || draft.writeBytes ? Space.Global : Space.None),
    cacheHint: draft.cacheHint ?? CacheHint.None,
    functionName: draft.functionName ?? "",
    sourceFile: draft.sourceFile ?? "",
    sourceLine: draft.sourceLine ?? 0,
  };
}

/** For each instruction: three words of key, then the index of the one that last followed it. */
const KEY_WORDS = 4;
const FOLLOWER = 3;
const FREE = -1;
const FIRST_CAPACITY = 32;

/**
 * The static instructions met so far; it grows as records are read. A reader files each under three 32-bit words:
 * usually the halves of the PC, and a digest of whatever else can differ at one PC, as in rewritten code.
 */
export class InstructionTable {
  readonly list: Instruction[] = [];
  /** One more than the highest register number in the list. */
  registerLimit: number = 0;
  /** In the order of the list, so that the keys of a loop lie together. */
  private keys: Int32Array = new Int32Array(0);
  /** A hash table of indices, at most half full. */
  private slots: Int32Array = new Int32Array(0);

  constructor(
    private readonly origin: number = 0,
    private readonly codeAddress: number = 0,
  ) {
    this.grow(FIRST_CAPACITY);
  }

  find(low: number, high: number, variant: number): Instruction | undefined {
    const index = this.slots[this.slotOf(low | 0, high | 0, variant | 0)];
    return index === FREE ? undefined : this.list[index];
  }

  /** Like `find`, but first tries what followed `previous` last time, which spares the host a cache miss. */
  findAfter(previous: Instruction, low: number, high: number, variant: number): Instruction | undefined {
    const { index } = previous;
    if (index < 0) return this.find(low, high, variant);
    const guess = this.keys[index * KEY_WORDS + FOLLOWER];
    if (this.hasKey(guess, low, high, variant)) return this.list[guess];
    const found = this.find(low, high, variant);
    this.keys[index * KEY_WORDS + FOLLOWER] = found === undefined ? index : found.index;
    return found;
  }

  add(low: number, high: number, variant: number, draft: InstructionDraft): Instruction {
    const index = this.list.length;
    const instruction = makeInstruction(draft, index, placeAddress(this.codeAddress + draft.pc, this.origin));
    if (index * KEY_WORDS === this.keys.length) this.grow(4 * index);
    this.list.push(instruction);
    for (const register of instruction.sources) this.registerLimit = Math.max(this.registerLimit, register + 1);
    for (const register of instruction.destinations) this.registerLimit = Math.max(this.registerLimit, register + 1);
    const at = index * KEY_WORDS;
    this.keys[at] = low;
    this.keys[at + 1] = high;
    this.keys[at + 2] = variant;
    this.file(index);
    return instruction;
  }

  private hasKey(index: number, low: number, high: number, variant: number): boolean {
    const { keys } = this;
    const at = index * KEY_WORDS;
    return ((keys[at] ^ low) | (keys[at + 1] ^ high) | (keys[at + 2] ^ variant)) === 0;
  }

  private slotOf(low: number, high: number, variant: number): number {
    const { slots } = this;
    const wrap = slots.length - 1;
    let at = Math.imul(low ^ Math.imul(high ^ variant, 0x85ebca6b), 0x9e3779b1) >>> Math.clz32(wrap);
    while (slots[at] !== FREE && !this.hasKey(slots[at], low, high, variant)) at = (at + 1) & wrap;
    return at;
  }

  private file(index: number): void {
    const { keys } = this;
    const at = index * KEY_WORDS;
    this.slots[this.slotOf(keys[at], keys[at + 1], keys[at + 2])] = index;
  }

  private grow(capacity: number): void {
    const keys = new Int32Array(capacity * KEY_WORDS);
    keys.set(this.keys);
    this.keys = keys;
    this.slots = new Int32Array(2 * capacity).fill(FREE);
    for (let index = 0; index < this.list.length; index++) this.file(index);
  }
}
