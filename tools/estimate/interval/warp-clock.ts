import { Op } from "../../../components/trace/index.js";
import type { Machine } from "../machine/machine.js";
import { type Cost, type Costs, onBeat, stallsFetch } from "./costs.js";

/** Why a warp waited, if not for the result of the static instruction with that index. */
export const enum Cause {
  Unit = -1,
  Branch = -2,
  Barrier = -3,
}

/** The scoreboard of one in-order warp: it tells when each instruction can issue, and why no sooner. */
export class WarpClock {
  /** Of the latest `readyFor` or `drain`: the static instruction that was awaited, or a `Cause`. */
  cause: number = Cause.Unit;
  /** When its scheduler is done with its latest instruction. */
  freeCycle: number = 0;
  private readonly machine: Machine;
  private readonly readyCycles: Float64Array;
  private readonly producers: Int32Array;
  private readonly unitCycles: Float64Array;
  private readonly refillCycles: number;
  private heldCycle: number = 0;
  private holder: number = Cause.Unit;
  private doneCycle: number = 0;
  private slowest: number = Cause.Unit;

  constructor({ kernel, registers, units }: Costs) {
    const { sm } = kernel.machine;
    this.machine = kernel.machine;
    this.readyCycles = new Float64Array(registers);
    this.producers = new Int32Array(registers);
    this.unitCycles = new Float64Array(units);
    // The shared queue passes an instruction to its window a cycle before that can issue it.
    this.refillCycles = sm.decodeCycles + (sm.windowEntries > 0 ? sm.issueIntervalCycles : 0);
  }

  restart(): void {
    this.readyCycles.fill(0);
    this.unitCycles.fill(0);
    this.freeCycle = this.heldCycle = this.doneCycle = 0;
  }

  readyFor({ instruction, unit }: Cost): number {
    const { sources, destinations, op } = instruction;
    let cycle = op === Op.Fence ? this.drain() : this.freeCycle;
    if (this.unitCycles[unit] > cycle) {
      cycle = this.unitCycles[unit];
      this.cause = Cause.Unit;
    }
    if (this.heldCycle > cycle) {
      cycle = this.heldCycle;
      this.cause = this.holder;
    }
    cycle = this.await(sources, cycle);
    return this.machine.sm.waitToOverwrite ? this.await(destinations, cycle) : cycle;
  }

  /** `next` is the instruction that follows in the warp. */
  issue(cost: Cost, cycle: number, doneCycle: number, next: Cost): void {
    const { instruction, outcome } = cost;
    const { destinations, index, op } = instruction;
    const { machine } = this;
    for (let at = 0; at < destinations.length; at++) {
      this.readyCycles[destinations[at]] = doneCycle;
      this.producers[destinations[at]] = index;
    }
    this.freeCycle = cycle + cost.slotCycles;
    this.unitCycles[cost.unit] = cycle + cost.intervalCycles;
    if (doneCycle > this.doneCycle) {
      this.doneCycle = doneCycle;
      this.slowest = index;
    }
    if (op === Op.Barrier) {
      const isDraining = machine.sm.barrierDrains && this.doneCycle > doneCycle;
      this.hold(
        (isDraining ? this.doneCycle : doneCycle) + this.refillCycles,
        isDraining ? this.slowest : Cause.Barrier,
      );
    } else if (op === Op.Fence) {
      this.hold(doneCycle, Cause.Barrier);
    } else if (machine.sm.fetchWaitsForLoads && op === Op.Load && outcome !== undefined) {
      this.hold(doneCycle, index);
    } else if (stallsFetch(machine, instruction, next.instruction)) {
      this.hold(cycle + onBeat(machine, machine.sm.branchCycles + this.refillCycles), Cause.Branch);
    }
  }

  /** When all that it has issued is done. */
  drain(): number {
    this.cause = this.slowest;
    return Math.max(this.freeCycle, this.doneCycle);
  }

  private hold(untilCycle: number, cause: number): void {
    this.heldCycle = untilCycle;
    this.holder = cause;
  }

  private await(registers: readonly number[], from: number): number {
    let cycle = from;
    for (let at = 0; at < registers.length; at++) {
      if (this.readyCycles[registers[at]] <= cycle) continue;
      cycle = this.readyCycles[registers[at]];
      this.cause = this.producers[registers[at]];
    }
    return cycle;
  }
}
