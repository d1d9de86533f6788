// What the generated GPU kernels are made of.
import { Op } from "../instruction.js";
import { WARP_LANES } from "../records.js";
import { type LaunchInfo, launchInfo } from "../source.js";
import { type Access, Program, type State } from "./program.js";
import type { Kernel } from "./workload.js";

const INSTRUCTION_BYTES = 16;
export const WARPS = 8;
export const BLOCK_THREADS: number = WARPS * WARP_LANES;
const FIRST_CODE_ADDRESS = 0x1000_0000;
const KERNEL_CODE_BYTES = 0x1000;

// Registers.
export const [THREAD, BLOCK, INDEX, POINTER, OTHER, X, Y, Z, SUM, PREDICATE, COUNT] = [
  0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10,
];

type KernelFacts = Pick<LaunchInfo, "name" | "blocks"> & Partial<LaunchInfo>;

/** A kernel of 256-thread blocks that works out its thread's index, then runs `body`. */
export function kernel(facts: KernelFacts, body: (program: Program) => void, ordinal: number = 0): Kernel {
  const program = new Program(facts.name, 0, INSTRUCTION_BYTES);
  program.compute(Op.Move, [THREAD], []);
  program.compute(Op.Move, [BLOCK], []);
  program.compute(Op.IntMul, [INDEX], [BLOCK, THREAD]);
  body(program);
  program.compute(Op.Nop, [], []);
  const codeAddress = FIRST_CODE_ADDRESS + ordinal * KERNEL_CODE_BYTES;
  return { program, info: launchInfo({ warpsPerBlock: WARPS, registersPerThread: 16, codeAddress, ...facts }) };
}

export function firstThread(state: State): number {
  return state.block * BLOCK_THREADS + state.id * WARP_LANES;
}

/** Each thread's own float of an array, or the one `shift` places on. */
export function element(array: number, shift: number = 0): Access {
  return { bytes: 4, address: (state) => array + 4 * (firstThread(state) + shift) };
}

export function load(program: Program, destination: number, access: Access): void {
  program.compute(Op.IntMul, [POINTER], [INDEX]);
  program.access(Op.Load, [destination], [POINTER], access);
}

export function store(program: Program, source: number, access: Access): void {
  program.compute(Op.IntMul, [OTHER], [INDEX]);
  program.access(Op.Store, [], [OTHER, source], access);
}
