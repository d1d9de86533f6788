import { type Instruction, type LaunchReader, Op } from "../../trace/index.js";
import { LANE_CLASSES, laneClassOf } from "./lane-classes.js";
import type { SmParams } from "./params.js";
import type { SmStats } from "./stats.js";
import { Timing } from "./timing.js";

/** The words of a static instruction in `Decoder.code`. Its destinations and then its sources follow them. */
export enum Code {
  /** Indices of its `Instruction` and its `Timing`. */
  Instruction,
  Timing,
  /** Times issued since `book`, and the lanes that were active. */
  Issues,
  Lanes,
  /** Places in `code`. The registers from `FirstAwaited` to `End` must have been written before it issues. */
  FirstAwaited,
  FirstSource,
  End,
  Registers,
}

/** Decodes the instructions of the launch that an SM runs, as they are first met. */
export class Decoder {
  registerCount: number = 0;
  code: Int32Array = new Int32Array(1024);
  /** Those of the launch, and by their index the issues that `book` has counted, for a profile to take. */
  instructions: readonly Instruction[] = [];
  readonly bookedIssues: number[] = [];
  hasFences: boolean = false;
  private length: number = 0;
  /** By `Instruction.index`, its place in `code`. */
  private readonly places: number[] = [];
  private readonly timings: Timing[] = [];
  /** A PTX trace names thousands of registers and uses few, so scoreboards go by order of first use. */
  private readonly denseRegisters: Map<number, number> = new Map();
  /** Indices in `timings`, by opcode and then by the other facts that a timing depends on. */
  private readonly knownTimings: Map<string, Map<number, number>> = new Map();

  constructor(private readonly params: SmParams) {}

  /** No instruction of the launch before may be in flight, or not yet booked. */
  begin(launch: LaunchReader): void {
    this.instructions = launch.instructions.list;
    this.length = this.places.length = this.bookedIssues.length = 0;
    this.hasFences = false;
    this.denseRegisters.clear();
    this.registerCount = 0;
  }

  /** Gives its place in `code`. */
  decode({ index }: Instruction): number {
    while (index >= this.places.length) this.decodeNew(this.instructions[this.places.length]);
    return this.places[index];
  }

  timingAt(at: number): Timing {
    return this.timings[this.code[at + Code.Timing]];
  }

  instructionAt(at: number): Instruction {
    return this.instructions[this.code[at + Code.Instruction]];
  }

  /** Adds the issues since the last call to every statistic that follows from the static instruction alone. */
  book(stats: SmStats): void {
    const { code } = this;
    for (const at of this.places) {
      const issues = code[at + Code.Issues];
      if (issues === 0) continue;
      const lanes = code[at + Code.Lanes];
      code[at + Code.Issues] = code[at + Code.Lanes] = 0;
      const instruction = this.instructionAt(at);
      const { op, isFloat, sources, destinations } = instruction;
      this.bookedIssues[instruction.index] += issues;
      stats.instructions.add(issues);
      stats.threadInstructions.add(lanes);
      stats.laneOperations.add(LANE_CLASSES.indexOf(laneClassOf(instruction)), lanes);
      stats.laneOperands.add(lanes * (sources.length + destinations.length));
      stats.operations.add(op, issues);
      if (isFloat) stats.fpInstructions.add(issues);
      stats.registerReads.add(issues * sources.length);
      stats.registerWrites.add(issues * destinations.length);
    }
  }

  private decodeNew(instruction: Instruction): void {
    const { sources, destinations } = instruction;
    const at = this.length;
    const firstSource = at + Code.Registers + destinations.length;
    this.length = firstSource + sources.length;
    if (this.length > this.code.length) {
      const grown = new Int32Array(2 * this.length);
      grown.set(this.code);
      this.code = grown;
    }
    const { code } = this;
    code[at + Code.Instruction] = instruction.index;
    code[at + Code.Timing] = this.timingOf(instruction);
    code[at + Code.Issues] = code[at + Code.Lanes] = 0;
    code[at + Code.FirstAwaited] = this.params.waitToOverwrite ? at + Code.Registers : firstSource;
    code[at + Code.FirstSource] = firstSource;
    code[at + Code.End] = this.length;
    this.putRegisters(destinations, at + Code.Registers);
    this.putRegisters(sources, firstSource);
    this.places.push(at);
    this.bookedIssues.push(0);
    if (instruction.op === Op.Fence) this.hasFences = true;
  }

  private putRegisters(registers: readonly number[], at: number): void {
    for (let i = 0; i < registers.length; i++) {
      if (!this.denseRegisters.has(registers[i])) this.denseRegisters.set(registers[i], this.registerCount++);
      this.code[at + i] = this.denseRegisters.get(registers[i]) ?? 0;
    }
  }

  private timingOf(instruction: Instruction): number {
    const { opcode, op, space, branch, cacheHint, isFloat, isDouble } = instruction;
    const facts =
      (op << 16) | (space << 12) | (branch << 8) | (cacheHint << 4) | (isFloat ? 2 : 0) | (isDouble ? 1 : 0);
    const variants = this.knownTimings.get(opcode) ?? new Map<number, number>();
    let timing = variants.get(facts);
    if (timing === undefined) {
      timing = this.timings.push(new Timing(instruction, this.params)) - 1;
      this.knownTimings.set(opcode, variants.set(facts, timing));
    }
    return timing;
  }
}
