// What a trace format implements. Nothing here is saved in a checkpoint: a resumed reader opens its source again and
// skips to where it was, so a source must give the same records every time.
import type { InstructionTable } from "./instruction.js";
import type { ThreadRecord, WarpRecord } from "./records.js";

export const INSTRUCTION_SETS = ["x86", "a64", "igpu", "ptx", "sass", "generic"] as const;
/** Whose names `Instruction.opcode` holds. "generic" names are no more than the name of the `Op`. */
export type InstructionSet = (typeof INSTRUCTION_SETS)[number];

export interface ThreadInfo {
  /** How many instructions thread 0 executes before this one starts. */
  readonly startAfter: number;
}

export interface Allocation {
  readonly name: string;
  /** As the program knows it (folded). */
  readonly address: number;
  readonly bytes: number;
}

export type Dimensions = readonly [x: number, y: number, z: number];

/** One kernel launch. A count of 0 means that the trace does not say. */
export interface LaunchInfo {
  readonly name: string;
  /** Blocks in the trace, numbered from 0 in the order of dispatch. */
  readonly blocks: number;
  /** The most warps in any block. */
  readonly warpsPerBlock: number;
  readonly grid: Dimensions;
  readonly block: Dimensions;
  readonly registersPerThread: number;
  readonly sharedBytesPerBlock: number;
  /** How many blocks fit on one SM, by the tracer's own reckoning. */
  readonly residentBlocks: number;
  /** Added to a PC to give its fetch address, where PCs count from the start of each kernel. */
  readonly codeAddress: number;
}

export interface Decoder<Record> {
  /** Fills in every field of `record`, with folded addresses. False at the end, and ever after. */
  read(record: Record): boolean;
  /** Passes over up to `count` records without decoding them, where that is faster; says how many. */
  skip?(count: number): number;
}

interface Source {
  /** For people: "MacSim PTX 1.4". */
  readonly format: string;
  /** Of a compact trace: the format or tracer that it came from. */
  readonly madeFrom?: string;
  readonly instructionSet: InstructionSet;
  readonly allocations: readonly Allocation[];
  /** Throws an InputError for whatever damage is cheap to find before a run. */
  check?(): void;
  /** The files that it reads beside the one that was opened, for whoever keeps something made from it. */
  files?(): string[];
}

export interface CpuSource extends Source {
  readonly kind: "cpu";
  readonly threads: readonly ThreadInfo[];
  openThread(thread: number, table: InstructionTable): Decoder<ThreadRecord>;
}

export interface LaunchSource {
  readonly info: LaunchInfo;
  warpsIn(block: number): number;
  openWarp(block: number, warp: number, table: InstructionTable): Decoder<WarpRecord>;
}

export interface GpuSource extends Source {
  readonly kind: "gpu";
  readonly launchCount: number;
  openLaunch(launch: number): LaunchSource;
}

export type TraceSource = CpuSource | GpuSource;
export type TraceKind = TraceSource["kind"];

/** Launch facts from the little that every format knows. */
export function launchInfo(
  known: Pick<LaunchInfo, "name" | "blocks" | "warpsPerBlock"> & Partial<LaunchInfo>,
): LaunchInfo {
  return {
    grid: [known.blocks, 1, 1],
    block: [known.warpsPerBlock * 32, 1, 1],
    registersPerThread: 0,
    sharedBytesPerBlock: 0,
    residentBlocks: 0,
    codeAddress: 0,
    ...known,
  };
}

/** Passes over up to `count` records, using `scratch` for those that must be decoded; says how many there were. */
export function skipRecords<Record>(decoder: Decoder<Record>, scratch: Record, count: number): number {
  let skipped = decoder.skip?.(count) ?? 0;
  while (skipped < count && decoder.read(scratch)) skipped++;
  return skipped;
}
