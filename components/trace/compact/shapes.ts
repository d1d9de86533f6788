// What the tables of a compact trace must hold. A checksum tells only that they are as some program wrote them.
import { FOLDED_BYTES } from "../../../links/address.js";
import { isWhole, type Shape, tuple } from "../../../sdl/shape.js";
import {
  BranchKind,
  CacheHint,
  CPU_REGISTERS,
  GPU_REGISTERS,
  type InstructionFacts,
  Op,
  Space,
} from "../instruction.js";
import { MOST_LANE_BYTES } from "../records.js";
import { INSTRUCTION_SETS, type TraceKind } from "../source.js";

/** The longest access is that of XSAVE, which stores all of a core's registers. */
const MOST_CPU_ACCESS_BYTES: number = 65536;
const MOST_LENGTH_BYTES: number = 255;

const isAddress = (value: unknown): boolean => isWhole(value, FOLDED_BYTES - 1);
const EXTENT: Shape = tuple(isWhole, isWhole);
const DIMENSIONS: Shape = tuple(isWhole, isWhole, isWhole);
const LAUNCH: Shape = {
  info: {
    ...{ name: "string", blocks: isWhole, warpsPerBlock: isWhole, grid: DIMENSIONS, block: DIMENSIONS },
    ...{ registersPerThread: isWhole, sharedBytesPerBlock: isWhole, residentBlocks: isWhole, codeAddress: isAddress },
  },
  instructions: EXTENT,
  directory: isWhole,
};
const THREAD: Shape = { startAfter: isWhole, pieces: [tuple(isWhole, isWhole, isWhole)] };
const COMMON: Record<string, Shape> = {
  instructionSet: (value) => INSTRUCTION_SETS.some((name) => name === value),
  madeFrom: "string",
  allocations: [{ name: "string", address: isAddress, bytes: isWhole }],
};

export const INDEX: Shape = (index) =>
  (index as { kind?: unknown } | null)?.kind === "gpu"
    ? { ...COMMON, launches: [LAUNCH] }
    : { kind: (kind) => kind === "cpu", ...COMMON, threads: [THREAD], instructions: EXTENT };

function areRegisters(list: unknown, count: number): boolean {
  return Array.isArray(list) && list.length <= count && list.every((register) => isWhole(register, count - 1));
}

/** A table may have a million entries, and this is several times faster than a shape. */
export function isInstruction(facts: Partial<InstructionFacts> | undefined, kind: TraceKind): boolean {
  if (!facts) return false;
  const registers = kind === "cpu" ? CPU_REGISTERS : GPU_REGISTERS;
  const accessBytes = kind === "cpu" ? MOST_CPU_ACCESS_BYTES : MOST_LANE_BYTES;
  return (
    isAddress(facts.pc) &&
    isWhole(facts.lengthBytes, MOST_LENGTH_BYTES) &&
    isWhole(facts.op, Op.System) &&
    isWhole(facts.branch, BranchKind.Other) &&
    isWhole(facts.space, Space.Parameter) &&
    isWhole(facts.cacheHint, CacheHint.Streaming) &&
    isWhole(facts.readBytes, accessBytes) &&
    isWhole(facts.writeBytes, accessBytes) &&
    isWhole(facts.sourceLine) &&
    areRegisters(facts.sources, registers) &&
    areRegisters(facts.destinations, registers) &&
    typeof facts.opcode === "string" &&
    typeof facts.functionName === "string" &&
    typeof facts.sourceFile === "string"
  );
}
