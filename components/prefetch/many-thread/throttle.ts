// The adaptive throttle of Lee et al., "Many-Thread Aware Prefetching Mechanisms for GPGPU Applications", section V.
import { type ParamValues, param } from "../../../src/index.js";

/** At this degree every prefetch is dropped. */
export const FULL_THROTTLE = 5;

export const THROTTLE_PARAMS = {
  periodCycles: param.integer(100_000, "The time between the throttle's decisions", { min: 1, unit: "cycles" }),
  throttleDegree: param.integer(2, "Of five instructions that prefetch, how many it stops as a kernel starts", {
    max: FULL_THROTTLE,
  }),
  highEvictionRate: param.number(0.02, "Early evictions per useful prefetch above which it stops prefetching"),
  lowEvictionRate: param.number(0.01, "The rate from which it drops more"),
  highMergeRatio: param.number(0.15, "The share of merged requests above which it drops fewer; else it stops", {
    max: 1,
  }),
  retryPeriods: param.integer(
    0,
    "Not in the paper: after so many periods with no prefetching it returns to throttleDegree; 0 never does",
  ),
};

export enum Reason {
  ManyEarlyEvictions,
  SomeEarlyEvictions,
  ManyMerges,
  FewMerges,
  Retry,
}

export const REASON_NAMES: readonly string[] = [
  "manyEarlyEvictions",
  "someEarlyEvictions",
  "manyMerges",
  "fewMerges",
  "retry",
];

export class Throttle {
  degree: number;
  /** Counts of the present period. */
  earlyEvictions: number = 0;
  usefulPrefetches: number = 0;
  merges: number = 0;
  requests: number = 0;
  /** Averaged over periods, each weighing half as much as the next. */
  mergeRatio: number = 0;
  private stoppedPeriods: number = 0;
  private turn: number = 0;
  private isTurnTaken: boolean = false;

  constructor(private readonly params: ParamValues<typeof THROTTLE_PARAMS>) {
    this.degree = params.throttleDegree;
  }

  beginInstruction(): void {
    this.isTurnTaken = false;
  }

  /** A load waits for its slowest line, so the lines that one instruction prefetches are kept or dropped together. */
  admits(): boolean {
    if (!this.isTurnTaken) this.turn = (this.turn + 1) % FULL_THROTTLE;
    this.isTurnTaken = true;
    return this.turn >= this.degree;
  }

  /** Sets the degree from the period's counts, which `clearCounts` then clears. */
  decide(): Reason {
    this.mergeRatio = (this.mergeRatio + this.merges / Math.max(1, this.requests)) / 2;
    this.stoppedPeriods = this.degree === FULL_THROTTLE ? this.stoppedPeriods + 1 : 0;
    const reason = this.reason();
    if (reason === Reason.SomeEarlyEvictions) this.degree = Math.min(FULL_THROTTLE, this.degree + 1);
    else if (reason === Reason.ManyMerges) this.degree = Math.max(0, this.degree - 1);
    else this.degree = reason === Reason.Retry ? this.params.throttleDegree : FULL_THROTTLE;
    return reason;
  }

  clearCounts(): void {
    this.earlyEvictions = this.usefulPrefetches = this.merges = this.requests = 0;
  }

  restart(): void {
    this.clearCounts();
    this.degree = this.params.throttleDegree;
    this.mergeRatio = this.stoppedPeriods = 0;
  }

  private reason(): Reason {
    const { highEvictionRate, lowEvictionRate, highMergeRatio, retryPeriods } = this.params;
    if (retryPeriods > 0 && this.stoppedPeriods >= retryPeriods) return Reason.Retry;
    const evictionRate = this.earlyEvictions === 0 ? 0 : this.earlyEvictions / this.usefulPrefetches;
    if (evictionRate > highEvictionRate) return Reason.ManyEarlyEvictions;
    if (evictionRate >= lowEvictionRate) return Reason.SomeEarlyEvictions;
    return this.mergeRatio > highMergeRatio ? Reason.ManyMerges : Reason.FewMerges;
  }
}
