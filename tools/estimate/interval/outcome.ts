import type { Machine } from "../machine/machine.js";
import type { Kernel } from "../pipeline/kernel.js";

/** Sums over all executions of one static instruction. */
export class Outcome {
  accesses: number = 0;
  lines: number = 0;
  /** By depth, the accesses whose slowest line came from there. */
  readonly served: number[];
  /** What opening DRAM rows added to their latency. */
  rowCycles: number = 0;
  /** Requests that left the L1. Only the reads take an MSHR. */
  readMisses: number = 0;
  writes: number = 0;
  bytesBelow: number = 0;
  /** Those requests again, by size: up to 32 bytes, up to 64, and more. */
  readonly sizes: number[] = [0, 0, 0];
  /** Requests that reached memory, write-backs included. */
  memoryRequests: number = 0;
  /** For how long they keep the whole network and the whole DRAM busy. */
  networkCycles: number = 0;
  dramCycles: number = 0;

  constructor(depths: number) {
    this.served = new Array<number>(depths).fill(0);
  }
}

/** By static instruction; undefined for one that never reached a cache. */
export type Outcomes = readonly (Outcome | undefined)[];

export interface KernelOutcomes {
  readonly outcomes: Outcomes;
  readonly kernel: Kernel;
}

/** By depth, from a load's issue to its use on an idle machine. */
export function loadCyclesOf({ levels, memory }: Machine, hitCycles: number): number[] {
  const cached = [hitCycles, ...levels.map(({ loadCycles }) => loadCycles)];
  return [...cached, memory?.rowHitCycles ?? cached[cached.length - 1]];
}
