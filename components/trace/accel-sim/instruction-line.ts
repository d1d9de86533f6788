import { type InstructionDraft, type InstructionTable, Op, Space } from "../instruction.js";
import { interleavedAddress, THREAD_LOCAL_BYTES } from "../local-memory.js";
import { countLanes, MOST_LANE_BYTES, type WarpRecord } from "../records.js";
import { isGenericAccess, sassFacts, ZERO_REGISTER } from "../sass.js";
import type { KernelHeader } from "./header.js";
import type { LineScanner } from "./lines.js";

enum AddressMode {
  Listed,
  Strided,
  Deltas,
}

const MOST_REGISTERS = 16;
const REGISTER_BYTES = 4;
const ADDRESS_LIMIT: number = 2 ** 49;
/** The size of the shared and the local window. */
const WINDOW_BYTES: number = 2 ** 24;

/** Bytes for each lane. Tracers have misreported the width, so the opcode's own modifier comes first. */
function accessBytesOf(opcode: string, width: number): number {
  if (/^(LD|ST)SM\b/.test(opcode)) return 16;
  const bits = /\.[USF]?(8|16|32|64|128|256)(\.|$)/.exec(opcode)?.[1];
  return bits === undefined ? width || REGISTER_BYTES : Number(bits) / 8;
}

/** Reads `[line] pc mask ndst dst... opcode nsrc src... width [mode addresses...]`, ignoring what follows. */
export class InstructionLineParser {
  constructor(
    private readonly scanner: LineScanner,
    private readonly header: KernelHeader,
    private readonly table: InstructionTable,
  ) {}

  /** `warp` counts through the whole grid. */
  parse(record: WarpRecord, warp: number): void {
    const { scanner, table } = this;
    const sourceLine = this.header.hasSourceLines ? scanner.decimal("the source line") : 0;
    const pc = scanner.hexadecimal("the PC");
    record.mask = scanner.hexadecimal("the mask");
    record.takenMask = 0;
    record.addressCount = 0;

    // The operands are parsed only the first time; after that their digest is enough.
    const operands = scanner.at;
    const variant = this.hashRegisters(scanner.hashField(this.hashRegisters(sourceLine), "the opcode"));
    const width = scanner.decimal("the access width");
    if (width > 0 && record.mask !== 0) this.parseAddresses(record);
    const window = record.addressCount > 0 ? this.windowOf(record.addresses[0]) : Space.None;
    const instruction =
      table.find(pc, window, variant) ?? table.add(pc, window, variant, this.facts(operands, pc, sourceLine, window));

    record.instruction = instruction;
    record.accessBytes = instruction.readBytes || instruction.writeBytes;
    if (record.accessBytes === 0) record.addressCount = 0;
    if (instruction.space === Space.Local) this.interleave(record, warp);
    if (instruction.space === Space.Shared && window === Space.Shared) {
      for (let i = 0; i < record.addressCount; i++)
        record.addresses[i] = Math.max(0, record.addresses[i] - this.header.sharedWindow);
    }
  }

  private hashRegisters(hash: number): number {
    const count = this.scanner.decimal("a register count");
    if (count > MOST_REGISTERS)
      throw this.scanner.damaged(`the trace is corrupt: an instruction has ${count} registers`);
    let mixed = Math.imul(hash, 31) + count;
    for (let i = 0; i < count; i++) mixed = this.scanner.hashField(mixed, "a register");
    return mixed;
  }

  private parseAddresses(record: WarpRecord): void {
    const { scanner } = this;
    const { addresses } = record;
    const mode = scanner.decimal("the address mode");
    if (mode > AddressMode.Deltas) throw scanner.damaged(`the trace is corrupt: there is no address mode ${mode}`);
    record.addressCount = countLanes(record.mask);
    addresses[0] = scanner.address("an address");
    const stride = mode === AddressMode.Strided ? scanner.signed("the stride") : 0;
    for (let i = 1; i < record.addressCount; i++) {
      if (mode === AddressMode.Listed) addresses[i] = scanner.address("an address");
      else
        addresses[i] =
          addresses[i - 1] + (mode === AddressMode.Strided ? stride : scanner.signed("an address difference"));
      if (addresses[i] < 0 || addresses[i] >= ADDRESS_LIMIT)
        throw scanner.damaged("the trace is corrupt: an address is out of range");
    }
  }

  private windowOf(address: number): Space {
    const { sharedWindow, localWindow } = this.header;
    if (address >= sharedWindow && address < sharedWindow + WINDOW_BYTES) return Space.Shared;
    return address >= localWindow && address < localWindow + WINDOW_BYTES ? Space.Local : Space.None;
  }

  private interleave({ addresses, addressCount, accessBytes, mask }: WarpRecord, warp: number): void {
    for (let lane = 0, i = 0; i < addressCount; lane++) {
      if (((mask >>> lane) & 1) === 0) continue;
      addresses[i] = interleavedAddress(warp, lane, addresses[i] % THREAD_LOCAL_BYTES, accessBytes);
      i++;
    }
  }

  private parseRegisters(): number[] {
    const names = Array.from({ length: this.scanner.decimal("a register count") }, () =>
      this.scanner.word("a register"),
    );
    const numbers = names.filter((name) => /^R\d{1,3}$/i.test(name)).map((name) => Number(name.slice(1)));
    return [...new Set(numbers)].filter((register) => register !== ZERO_REGISTER);
  }

  private facts(operands: number, pc: number, sourceLine: number, window: Space): InstructionDraft {
    const { scanner, header } = this;
    scanner.at = operands;
    const named = this.parseRegisters();
    const opcode = scanner.word("the opcode").toUpperCase();
    if (!/^[A-Z]/.test(opcode))
      throw scanner.damaged(`the trace is corrupt: "${opcode.slice(0, 40)}" stands where the opcode should be`);
    const sources = this.parseRegisters();
    const accessBytes = accessBytesOf(opcode, scanner.decimal("the access width"));
    if (accessBytes > MOST_LANE_BYTES)
      throw scanner.damaged(`an access of ${accessBytes} bytes a lane is more than the limit of ${MOST_LANE_BYTES}`);
    if (!Number.isSafeInteger(sourceLine))
      throw scanner.damaged(`the trace is corrupt: there is no source line ${sourceLine}`);
    const facts = sassFacts(opcode, accessBytes);
    // A wide load names only the first of the registers that it fills.
    const filled =
      facts.op === Op.Load && !opcode.startsWith("LDSM")
        ? Math.min(4, Math.ceil((facts.readBytes ?? 0) / REGISTER_BYTES))
        : 1;
    return {
      ...facts,
      pc: pc >>> 0,
      lengthBytes: header.instructionBytes,
      sources,
      destinations: named.length === 1 ? Array.from({ length: filled }, (_, i) => named[0] + i) : named,
      space: isGenericAccess(opcode) && window !== Space.None ? window : facts.space,
      functionName: header.launch.name,
      sourceLine,
    };
  }
}
