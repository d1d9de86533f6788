import { ByteWindow, LARGE_WINDOW_BYTES } from "../bytes/window.js";
import { BranchKind, type InstructionDraft, type InstructionTable, Op } from "../instruction.js";
import type { ThreadRecord } from "../records.js";
import type { Decoder } from "../source.js";
import { cpuOp } from "./cpu-opcodes.js";
import { branchKind, corruptRecord, opcodeName, registers } from "./fields.js";

/** Offsets that differ between the generations. The addresses are load 1, load 2, store, PC and target, in a row. */
export interface CpuLayout {
  readonly recordBytes: number;
  readonly opcode: number;
  readonly flags: number;
  readonly addresses: number;
  readonly addressBytes: 4 | 8;
}

export const LAYOUT_80: CpuLayout = { recordBytes: 80, opcode: 19, flags: 20, addresses: 32, addressBytes: 8 };
export const LAYOUT_A64: CpuLayout = { recordBytes: 80, opcode: 20, flags: 22, addresses: 32, addressBytes: 8 };
export const LAYOUT_52: CpuLayout = { recordBytes: 52, opcode: 19, flags: 20, addresses: 28, addressBytes: 4 };

export const BRANCH_TYPE_OFFSET: number = 17;

// Bytes from `flags` on.
const HAS_STORE = 0;
const IS_FLOAT = 1;
const LOAD_COUNT = 3;
const LENGTH = 4;
// Bytes after the addresses.
const READ_SIZE = 0;
const WRITE_SIZE = 1;
const TAKEN = 3;

function sizesOffset(layout: CpuLayout): number {
  return layout.addresses + 5 * layout.addressBytes;
}

/** The static facts of the CPU-style record at the window's position. */
export function cpuFacts(
  window: ByteWindow,
  layout: CpuLayout,
  names: readonly string[],
  pc: number,
): InstructionDraft {
  const { bytes, at } = window;
  const flags = at + layout.flags;
  const stores = bytes[flags + HAS_STORE];
  const loads = bytes[flags + LOAD_COUNT];
  const isFloat = bytes[flags + IS_FLOAT] !== 0;
  if (loads > 2 || stores > 1) throw corruptRecord(window, `${loads} loads and ${stores} stores`);
  const opcode = opcodeName(names, bytes.readUIntLE(at + layout.opcode, layout.flags - layout.opcode));
  const branch = branchKind(window, bytes[at + BRANCH_TYPE_OFFSET]);
  const sizes = at + sizesOffset(layout);
  // A size of 0 is a string instruction repeated no times, or else a multiple of 256 that overflowed its byte.
  const leastBytes = opcode === "STRINGOP" ? 0 : 1;
  // The Pin tracer marks a fence by a second load address of 1 on an instruction that loads nothing.
  const isFence =
    opcode === "MISC" &&
    loads === 0 &&
    bytes[at] + bytes[at + 1] === 0 &&
    window.word(at + layout.addresses + layout.addressBytes) >>> 0 === 1;
  const op = isFence ? Op.Fence : cpuOp(opcode, isFloat);
  return {
    pc,
    lengthBytes: bytes[flags + LENGTH],
    opcode,
    op: branch === BranchKind.None ? op : Op.Branch,
    isFloat,
    sources: registers(window, at + 2, bytes[at], 9, 1),
    destinations: registers(window, at + 11, bytes[at + 1], 6, 1),
    branch,
    readBytes: loads > 0 ? Math.max(leastBytes, bytes[sizes + READ_SIZE]) : 0,
    writeBytes: stores > 0 ? Math.max(leastBytes, bytes[sizes + WRITE_SIZE]) : 0,
  };
}

export class CpuDecoder implements Decoder<ThreadRecord> {
  private readonly window: ByteWindow;
  private readonly sizes: number;

  constructor(
    file: string,
    private readonly layout: CpuLayout,
    private readonly names: readonly string[],
    private readonly table: InstructionTable,
  ) {
    this.window = new ByteWindow(file, LARGE_WINDOW_BYTES);
    this.sizes = sizesOffset(layout);
  }

  read(record: ThreadRecord): boolean {
    const { window, layout, table } = this;
    if (!window.hasRecord(layout.recordBytes)) return false;
    const { bytes, at } = window;
    const width = layout.addressBytes;
    const addresses = at + layout.addresses;
    const pc = addresses + 3 * width;
    const low = window.word(pc);
    const high = width === 8 ? window.word(pc + 4) : 0;
    const loads = bytes[at + layout.flags + LOAD_COUNT];
    const stores = bytes[at + layout.flags + HAS_STORE];
    const readBytes = loads > 0 ? bytes[at + this.sizes + READ_SIZE] + 1 : 0;
    const writeBytes = stores > 0 ? bytes[at + this.sizes + WRITE_SIZE] + 1 : 0;
    const variant = bytes[at + layout.opcode] | (readBytes << 8) | (writeBytes << 17) | (loads << 26);
    const instruction =
      table.findAfter(record.instruction, low, high, variant) ??
      table.add(low, high, variant, cpuFacts(window, layout, this.names, this.address(pc)));

    record.instruction = instruction;
    record.loadCount = 0;
    record.storeCount = 0;
    if (instruction.readBytes > 0 && (instruction.op !== Op.Prefetch || width === 4 || window.isAddress(addresses))) {
      record.loads[0] = this.address(addresses);
      if (loads === 2) record.loads[1] = this.address(addresses + width);
      record.loadCount = loads === 2 ? 2 : 1;
    }
    if (instruction.writeBytes > 0) {
      record.stores[0] = this.address(addresses + 2 * width);
      record.storeCount = 1;
    }
    record.taken = instruction.branch !== BranchKind.None && bytes[at + this.sizes + TAKEN] !== 0;
    if (record.taken) record.target = this.address(pc + width);
    window.at += layout.recordBytes;
    return true;
  }

  private address(offset: number): number {
    return this.layout.addressBytes === 8 ? this.window.address(offset) : this.window.word(offset) >>> 0;
  }
}
