import { Figure } from "../../profile/access-profile.js";
import type { WarpAccess } from "../sm/access.js";
import type { Pipeline } from "../sm/pipeline.js";
import { Field } from "../sm/records.js";
import { Path } from "../sm/timing.js";
import { Wait, type Warp } from "../sm/warp.js";
import { CAUSE_COLUMNS, Cause, CLASS_COUNT, classOf } from "./causes.js";
import type { Classifier } from "./classifier.js";
import type { InstructionProfile } from "./instruction-profile.js";

/**
 * Gives every cycle of an SM its cause. The cycles that the SM skips are charged from the state in which it left them,
 * so `catchUp` must come before anything that changes what a warp waits for. Where the schedulers act only on some
 * cycles, each such beat decides for the cycles since the one before.
 */
export class StallAccount {
  /** The first beat that has not been charged. */
  nextBeat: number;
  /** By `Cause`, since the start of the run. */
  readonly cycles: number[] = CAUSE_COLUMNS.map(() => 0);
  private readonly booked: number[] = CAUSE_COLUMNS.map(() => 0);
  private readonly interval: number;
  private chargedCycle: number = 0;
  /** It stays set through the beat in which the last warp ends. */
  private isBusy: boolean = false;

  constructor(
    private readonly sm: Pipeline,
    private readonly classifier: Classifier,
    private readonly instructions: InstructionProfile | null,
  ) {
    this.nextBeat = this.interval = sm.params.issueIntervalCycles;
  }

  /** Charges the beats up to and including `cycle`, in none of which anything issued. */
  catchUp(cycle: number): void {
    if (!this.isBusy) this.chargeIdle(cycle);
    const { interval, classifier } = this;
    while (this.nextBeat <= cycle) {
      const cause = classifier.classify(this.nextBeat, cycle);
      const end = classifier.untilCycle - 1;
      const lastBeat = interval === 1 ? end : end - (end % interval);
      this.charge(cause, lastBeat);
      this.nextBeat = lastBeat + interval;
    }
  }

  /** The schedulers have had their turn in `cycle`, which is `nextBeat`. */
  endBeat(cycle: number, hasIssued: boolean): void {
    if (hasIssued) {
      this.cycles[Cause.NoStall] += cycle - this.chargedCycle;
      this.chargedCycle = cycle;
      this.nextBeat = cycle + this.interval;
    } else {
      this.catchUp(cycle);
      this.isBusy = this.sm.control.runningWarps > 0;
    }
  }

  /** A block has come, after a `catchUp`. */
  onAdmission(): void {
    if (this.isBusy) return;
    this.isBusy = this.sm.control.runningWarps > 0;
    this.classifier.slot = 0;
  }

  /** An access is complete and its warp has been told. If that set the warp free, it is what the warp waited for. */
  onAnswer(access: WarpAccess, cycle: number): void {
    const { warp, row } = access;
    if (access.doneCycle > cycle + 1) this.classifier.noteLoad(warp, access.code, access.doneCycle);
    const { owedDataCycles, owedSynchronizationCycles } = warp;
    if (owedDataCycles + owedSynchronizationCycles === 0 || warp.wait === Wait.Memory || warp.wait === Wait.Accesses)
      return;
    if (row !== null) {
      row.counts[Figure.DataStallCycles] += owedDataCycles;
      row.counts[Figure.SynchronizationStallCycles] += owedSynchronizationCycles;
    }
    this.settleDebt(warp, access.timing.path === Path.Shared ? Cause.Shared : Cause.L1 + access.served);
  }

  /** Charges everything up to and including `cycle`, so that classes and subclasses add up. */
  close(cycle: number): void {
    this.catchUp(cycle);
    if (this.chargedCycle < cycle) this.charge(this.classifier.classify(cycle, cycle), cycle);
    for (const warp of this.sm.control.warps) this.settleDebt(warp, Cause.Unanswered);
  }

  /** Brings the statistics up to what has been charged. */
  book(): void {
    const { cycles, booked } = this;
    const { stats } = this.sm;
    for (let cause = 0; cause < cycles.length; cause++) {
      const gain = cycles[cause] - booked[cause];
      if (gain === 0) continue;
      booked[cause] = cycles[cause];
      if (cause >= Cause.MshrFull) stats.memoryStructuralStalls.add(cause - Cause.MshrFull, gain);
      else if (cause >= Cause.L1) stats.memoryDataStalls.add(cause - Cause.L1, gain);
      else if (cause >= Cause.Barrier) stats.synchronizationStalls.add(cause - Cause.Barrier, gain);
      else stats.stalls.add(cause, gain);
      if (cause < CLASS_COUNT) stats.elapsedCycles.add(gain);
    }
  }

  private chargeIdle(cycle: number): void {
    this.cycles[Cause.Idle] += cycle - this.chargedCycle;
    this.chargedCycle = cycle;
    this.nextBeat = cycle - (cycle % this.interval) + this.interval;
  }

  private charge(found: Cause, lastCycle: number): void {
    const cause = found === Cause.Idle ? Cause.Exit : found;
    const cycles = lastCycle - this.chargedCycle;
    const warp = this.sm.control.warps[this.classifier.slot];
    this.chargedCycle = lastCycle;
    this.cycles[cause] += cycles;
    if (cause >= CLASS_COUNT) this.cycles[classOf(cause)] += cycles;
    if (cause === Cause.MemoryData) warp.owedDataCycles += cycles;
    if (this.instructions !== null) this.blame(this.instructions, warp, cause, cycles);
  }

  /** Charges the instruction that waited, and the access that it waited for. */
  private blame(instructions: InstructionProfile, warp: Warp, cause: Cause, cycles: number): void {
    const at = warp.wait === Wait.Fetch ? this.sm.records.words[warp.head + Field.Code] : warp.code;
    const counts = instructions.stallsOf(at);
    const stallClass = classOf(cause);
    counts[cause] += cycles;
    if (cause < CLASS_COUNT) return;
    counts[stallClass] += cycles;
    if (stallClass === Cause.MemoryStructural) {
      const row = this.classifier.culprit(cause, instructions.latestRow(at));
      if (row !== null) row.counts[Figure.StructuralStallCycles] += cycles;
    } else if (stallClass === Cause.MemoryData || (cause === Cause.Atomic && warp.wait === Wait.Operands)) {
      const row = instructions.latestRow(this.classifier.load);
      const figure = cause === Cause.Atomic ? Figure.SynchronizationStallCycles : Figure.DataStallCycles;
      if (row !== null) row.counts[figure] += cycles;
    } else if (warp.wait === Wait.Memory || warp.wait === Wait.Accesses) {
      warp.owedSynchronizationCycles += cycles;
    }
  }

  /** The level that serves a load is not known until it returns, so the subclass of its stall is owed until then. */
  private settleDebt(warp: Warp, subclass: Cause): void {
    const cycles = warp.owedDataCycles;
    warp.owedDataCycles = warp.owedSynchronizationCycles = 0;
    if (cycles === 0) return;
    this.cycles[subclass] += cycles;
    if (this.instructions !== null) this.instructions.stallsOf(warp.code)[subclass] += cycles;
  }
}
