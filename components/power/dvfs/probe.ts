import { Cause } from "../../gpu/profile/causes.js";
import type { DvfsView } from "../../gpu/sm/dvfs.js";
import { Hold } from "../../gpu/sm/fetch-set.js";
import { Wait } from "../../gpu/sm/warp.js";
import { Signal } from "./classify.js";

/** Reads the signals of an SM. It changes nothing there, so a cycle that was slept through reads like one that was not. */
export class Probe {
  /** The first cycle for which the latest answer may not hold, if the SM does nothing. */
  untilCycle: number = 0;

  constructor(private readonly sm: DvfsView) {}

  read(cycle: number): number {
    const { memory } = this.sm;
    this.untilCycle = Infinity;
    let signals = this.issueSignals(cycle);
    if (signals & Signal.EveryIssue) return signals;
    signals |= this.warpSignals((signals & Signal.SomeIssue) !== 0);
    if (memory.inFlight > 0 || memory.hasBufferedStores) signals |= Signal.StorePending;
    if (memory.isBlocked || memory.isFull) signals |= Signal.Full;
    const isReplaying = memory.obstacle === Cause.BankConflict || memory.obstacle === Cause.Uncoalesced;
    if (isReplaying && this.lasts(memory.freeCycle, cycle)) signals |= Signal.BankConflict;
    return signals;
  }

  /** A scheduler is issuing until its next turn. */
  private issueSignals(cycle: number): number {
    const { subCores, params } = this.sm.pipeline;
    let issuing = 0;
    for (const { freeCycle } of subCores) {
      if (this.lasts(Math.ceil(freeCycle / params.issueIntervalCycles) * params.issueIntervalCycles, cycle)) issuing++;
    }
    return issuing === 0 ? 0 : issuing === subCores.length ? Signal.SomeIssue | Signal.EveryIssue : Signal.SomeIssue;
  }

  private warpSignals(isIssuing: boolean): number {
    let signals = 0;
    let hasWork = isIssuing;
    for (const { wait, line, holds } of this.sm.pipeline.control.warps) {
      if (wait === Wait.Operands || (wait === Wait.Turn && (line & 1) === 0)) signals |= Signal.ArithmeticHazard;
      else if (wait === Wait.Memory) signals |= Signal.MemoryHazard;
      else if (wait === Wait.Accesses) signals |= Signal.Draining;
      else if (wait === Wait.Branch) signals |= Signal.ControlHazard;
      else if (wait === Wait.Fetch) {
        hasWork = true;
        if ((holds & Hold.InstructionMiss) !== 0) signals |= Signal.FetchStall;
      }
    }
    hasWork ||= (signals & (Signal.ArithmeticHazard | Signal.ControlHazard)) !== 0;
    return hasWork ? signals & ~Signal.Draining : signals;
  }

  private lasts(endCycle: number, cycle: number): boolean {
    if (endCycle <= cycle) return false;
    if (endCycle < this.untilCycle) this.untilCycle = endCycle;
    return true;
  }
}
