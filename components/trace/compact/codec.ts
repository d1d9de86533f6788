// How records become numbers, and back. A record begins with a head: the step from the previous instruction's index
// (0 for the next in the table), times 4, plus flags. Every piece starts from the state that `reset` gives.
import type { Instruction } from "../instruction.js";
import {
  ALL_LANES,
  MOST_ACCESSES,
  MOST_LANE_BYTES,
  type ThreadRecord,
  WARP_LANES,
  type WarpRecord,
} from "../records.js";
import { type NumberReader, type NumberWriter, zigzag } from "./numbers.js";

const TAKEN = 1;
/** A thread's record has loads or stores; a warp's has a new mask. */
const HAS_ACCESSES = 2;
const NEW_MASK = 2;

export interface InstructionLookup {
  at(index: number): Instruction;
}

export interface Codec<Record> {
  reset(): void;
  encode(record: Record, out: NumberWriter): void;
  decode(record: Record, input: NumberReader, instructions: InstructionLookup): void;
}

function headOf(previous: number, index: number, flags: number): number {
  return 4 * zigzag(index - previous - 1) + flags;
}

function indexOf(previous: number, head: number): number {
  return previous + 1 + ((head >>> 3) ^ -((head >>> 2) & 1));
}

/** An address is stored as the step from the last one in its slot, which the instruction's index selects. */
const ADDRESS_SLOTS = 1024;

export class ThreadCodec implements Codec<ThreadRecord> {
  private index: number = -1;
  private readonly addresses: Float64Array = new Float64Array(ADDRESS_SLOTS);

  reset(): void {
    this.index = -1;
    this.addresses.fill(0);
  }

  encode(record: ThreadRecord, out: NumberWriter): void {
    const { instruction, loadCount, storeCount } = record;
    const counts = loadCount + 8 * storeCount;
    out.unsigned(headOf(this.index, instruction.index, (record.taken ? TAKEN : 0) + (counts > 0 ? HAS_ACCESSES : 0)));
    this.index = instruction.index;
    if (record.taken) out.signed(record.target - instruction.pc);
    if (counts === 0) return;
    out.unsigned(counts);
    for (let i = 0; i < loadCount + storeCount; i++) {
      const address = i < loadCount ? record.loads[i] : record.stores[i - loadCount];
      const slot = (this.index + i) % ADDRESS_SLOTS;
      out.signed(address - this.addresses[slot]);
      this.addresses[slot] = address;
    }
  }

  decode(record: ThreadRecord, input: NumberReader, instructions: InstructionLookup): void {
    const head = input.unsigned();
    this.index = indexOf(this.index, head);
    record.instruction = instructions.at(this.index);
    record.taken = (head & TAKEN) !== 0;
    if (record.taken) record.target = record.instruction.pc + input.signed();
    const counts = (head & HAS_ACCESSES) === 0 ? 0 : input.unsigned();
    const loadCount = Math.min(counts & 7, MOST_ACCESSES);
    record.loadCount = loadCount;
    record.storeCount = Math.min(counts >>> 3, MOST_ACCESSES);
    for (let i = 0; i < loadCount + record.storeCount; i++) {
      const slot = (this.index + i) % ADDRESS_SLOTS;
      this.addresses[slot] += input.signed();
      if (i < loadCount) record.loads[i] = this.addresses[slot];
      else record.stores[i - loadCount] = this.addresses[slot];
    }
  }
}

/** Added to the number of addresses. */
const EVENLY_SPACED = 64;
const OWN_SIZE = 128;

function isEvenlySpaced(addresses: Float64Array, count: number): boolean {
  for (let i = 2; i < count; i++) if (addresses[i] - addresses[i - 1] !== addresses[1] - addresses[0]) return false;
  return count > 2;
}

export class WarpCodec implements Codec<WarpRecord> {
  private index: number = -1;
  private mask: number = ALL_LANES;
  /** The first address of the last access. */
  private address: number = 0;

  reset(): void {
    this.index = -1;
    this.mask = ALL_LANES;
    this.address = 0;
  }

  encode(record: WarpRecord, out: NumberWriter): void {
    const { instruction, addresses, addressCount } = record;
    const mask = record.mask | 0;
    out.unsigned(
      headOf(this.index, instruction.index, (record.takenMask !== 0 ? TAKEN : 0) + (mask !== this.mask ? NEW_MASK : 0)),
    );
    if (mask !== this.mask) out.signed(mask);
    this.index = instruction.index;
    this.mask = mask;
    if (record.takenMask !== 0) {
      out.signed(record.takenMask ^ mask);
      out.signed(record.target - instruction.pc);
    }
    const usualBytes = instruction.readBytes || instruction.writeBytes;
    if (usualBytes === 0) return;
    const isEven = isEvenlySpaced(addresses, addressCount);
    const hasOwnSize = record.accessBytes !== usualBytes;
    out.unsigned(addressCount + (isEven ? EVENLY_SPACED : 0) + (hasOwnSize ? OWN_SIZE : 0));
    if (hasOwnSize) out.unsigned(record.accessBytes);
    if (addressCount === 0) return;
    out.signed(addresses[0] - this.address);
    this.address = addresses[0];
    out.steps(addresses, isEven ? 2 : addressCount);
  }

  decode(record: WarpRecord, input: NumberReader, instructions: InstructionLookup): void {
    const head = input.unsigned();
    this.index = indexOf(this.index, head);
    const instruction = instructions.at(this.index);
    if ((head & NEW_MASK) !== 0) this.mask = input.signed() | 0;
    record.instruction = instruction;
    record.mask = this.mask;
    record.takenMask = 0;
    if ((head & TAKEN) !== 0) {
      record.takenMask = input.signed() ^ this.mask;
      record.target = instruction.pc + input.signed();
    }
    record.accessBytes = instruction.readBytes || instruction.writeBytes;
    record.addressCount = 0;
    if (record.accessBytes > 0) this.decodeAddresses(record, input);
  }

  private decodeAddresses(record: WarpRecord, input: NumberReader): void {
    const { addresses } = record;
    const shape = input.unsigned();
    const count = Math.min(shape & (EVENLY_SPACED - 1), WARP_LANES);
    record.addressCount = count;
    if ((shape & OWN_SIZE) !== 0) record.accessBytes = Math.min(input.unsigned(), MOST_LANE_BYTES);
    if (count === 0) return;
    this.address += input.signed();
    addresses[0] = this.address;
    if ((shape & EVENLY_SPACED) !== 0) {
      const stride = input.signed();
      for (let i = 1; i < count; i++) addresses[i] = this.address + i * stride;
    } else {
      input.steps(addresses, count);
    }
  }
}
