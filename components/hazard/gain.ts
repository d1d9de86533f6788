import type { SmParams } from "../gpu/sm/params.js";
import { lookUp } from "../gpu/sm/rules.js";
import { makeInstruction, Op } from "../trace/instruction.js";

/** Arithmetic instructions that an SM can start in a cycle: its integer and floating-point units, if it can feed them. */
export function aluRateOf(params: SmParams): number {
  const { schedulers, issueWidth, issueIntervalCycles } = params;
  const byUnit = new Map<string, number>();
  let issueCycles = issueIntervalCycles;
  for (const sample of [{ op: Op.IntAlu }, { op: Op.FpFma, isFloat: true }]) {
    const instruction = makeInstruction({ pc: 0, opcode: "", ...sample }, 0, 0);
    const unit = lookUp(params.units, instruction);
    byUnit.set(unit, (new Map(params.sharedUnits).get(unit) ?? schedulers) / lookUp(params.intervals, instruction));
    issueCycles = Math.max(issueCycles, lookUp(params.issueCycles, instruction));
  }
  const byUnits = [...byUnit.values()].reduce((sum, rate) => sum + rate);
  return Math.min(byUnits, (schedulers * issueWidth) / issueCycles);
}

/** The cycles saved if arithmetic could have used every cycle in which the collector was blocked. */
export function recoverableCycles(blockedCycles: number, aluInstructions: number, aluRate: number): number {
  return Math.min(blockedCycles, Math.floor(aluInstructions / aluRate));
}
