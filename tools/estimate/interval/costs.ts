// What one execution of each static instruction costs on a machine.
import { Path, unitNames } from "../../../components/gpu/sm/timing.js";
import { BranchKind, type Instruction, Op } from "../../../components/trace/index.js";
import type { Machine } from "../machine/machine.js";
import { sharedPassesOf } from "../pipeline/coalesce.js";
import type { Kernel } from "../pipeline/kernel.js";
import { derive } from "../profile/launch-profile.js";
import { type KernelOutcomes, loadCyclesOf, type Outcome } from "./outcome.js";

/** Means over the instruction's executions. Times are in SM cycles. */
export interface Cost {
  readonly instruction: Instruction;
  /** From its issue to the use of its result, on an idle machine. */
  readonly latency: number;
  /** For how long it holds its scheduler, and its unit. */
  readonly slotCycles: number;
  readonly unit: number;
  readonly intervalCycles: number;
  /** Its part of the whole SM's time for issue, on units of its kind, and in the load/store unit. */
  readonly issueCycles: number;
  readonly unitCycles: number;
  readonly loadStoreCycles: number;
  readonly isAccess: boolean;
  readonly outcome: Outcome | undefined;
}

export interface Costs extends KernelOutcomes {
  /** By static instruction. */
  readonly costs: readonly Cost[];
  readonly units: number;
  readonly registers: number;
}

/** The average memory access time of a PC. */
export function meanLatency(served: readonly number[], loadCycles: readonly number[]): number {
  let [cycles, accesses] = [0, 0];
  for (let depth = 0; depth < served.length; depth++) {
    cycles += served[depth] * loadCycles[depth];
    accesses += served[depth];
  }
  return cycles / accesses;
}

/** Schedulers act only once in `issueIntervalCycles` cycles. */
export function onBeat({ sm }: Machine, cycles: number): number {
  return Math.ceil(cycles / sm.issueIntervalCycles) * sm.issueIntervalCycles;
}

/** By static instruction, its passes through the banks of shared memory in all. */
export function passesOf({ launch, machine, timings }: Kernel): Float64Array {
  const { sharedBanks, sharedBankBytes, sharedPorts, parameterSpace } = machine.sm;
  return derive(launch, `total passes ${[sharedBanks, sharedBankBytes, sharedPorts, parameterSpace]}`, () => {
    const isShared = timings.map(({ path }) => path === Path.Shared);
    const passes = sharedPassesOf(launch, machine.sm, isShared);
    const totals = new Float64Array(timings.length);
    for (let access = 0; access < passes.length; access++) totals[launch.accessInstruction[access]] += passes[access];
    return totals;
  });
}

export function costsOf({ kernel, outcomes }: KernelOutcomes): Costs {
  const { launch, machine, timings } = kernel;
  const { sm } = machine;
  const copies = unitNames(sm).map((name) => new Map(sm.sharedUnits).get(name) ?? sm.schedulers);
  const loadCycles = [machine.l1d, machine.l1c, machine.l1t].map(({ hitCycles }) => loadCyclesOf(machine, hitCycles));
  const fetchCycles = sm.fetchIntervalCycles / (sm.fetchWarps * sm.fetchWidth);
  const frontCycles = Math.max(fetchCycles, sm.windowEntries > 0 ? 1 / sm.decodeWidth : 0);
  const passes = passesOf(kernel);
  let registers = 0;
  const costs = launch.instructions.map((instruction, index): Cost => {
    const { path, line, interval, op } = timings[index];
    const outcome = outcomes[index];
    let [latency, loadStoreCycles] = [path === Path.None ? onBeat(machine, timings[index].latency) : 1, 0];
    if (path === Path.Shared) {
      loadStoreCycles = Math.max(1, passes[index] / (launch.issues[index] || 1)) * sm.sharedPassCycles;
      latency = sm.sharedCycles + loadStoreCycles - sm.sharedPassCycles;
    } else if (outcome !== undefined) {
      loadStoreCycles = outcome.lines / launch.issues[index] / sm.linesPerCycle;
      const waited = meanLatency(outcome.served, loadCycles[path]) + outcome.rowCycles / outcome.accesses;
      // Even alone, an access waits for its own lines to pass one after another.
      const queued = Math.max(outcome.networkCycles, outcome.dramCycles) / outcome.accesses;
      const passing = Math.max(0, loadStoreCycles - 1, queued * (1 - outcome.accesses / outcome.lines));
      if (op !== Op.Prefetch) latency = waited + passing;
    }
    for (const register of instruction.sources) registers = Math.max(registers, register + 1);
    for (const register of instruction.destinations) registers = Math.max(registers, register + 1);
    const slotCycles = onBeat(machine, timings[index].issueCycles) / sm.issueWidth;
    return {
      instruction,
      latency,
      slotCycles: Math.max(slotCycles, sm.fetchIntervalCycles / sm.fetchWidth),
      unit: line >> 1,
      intervalCycles: interval,
      issueCycles: Math.max(slotCycles / sm.schedulers, frontCycles),
      unitCycles: interval / copies[line >> 1],
      loadStoreCycles,
      isAccess: path !== Path.None,
      outcome,
    };
  });
  return { kernel, outcomes, costs, units: copies.length, registers };
}

const LONGEST_INSTRUCTION_BYTES = 16;

/** Whether the warp stops fetching behind `instruction`. The next PC tells a taken branch. */
export function stallsFetch({ sm }: Machine, { branch, pc }: Instruction, next: Instruction): boolean {
  if (branch === BranchKind.None || sm.stallOnBranch === "none") return false;
  return sm.stallOnBranch === "all" || next.pc <= pc || next.pc > pc + LONGEST_INSTRUCTION_BYTES;
}

/** The cycles for which the mean warp keeps an SM's schedulers busy, and its busiest part. */
export function busiestOf({ costs, units, kernel }: Costs): { issueCycles: number; busiestCycles: number } {
  const { issues, warpPath } = kernel.launch;
  const unitCycles = new Float64Array(units);
  let [issueCycles, loadStoreCycles] = [0, 0];
  for (let index = 0; index < costs.length; index++) {
    const cost = costs[index];
    const times = issues[index] / warpPath.length;
    issueCycles += times * cost.issueCycles;
    loadStoreCycles += times * cost.loadStoreCycles;
    unitCycles[cost.unit] += times * cost.unitCycles;
  }
  return { issueCycles, busiestCycles: Math.max(issueCycles, loadStoreCycles, ...unitCycles) };
}
