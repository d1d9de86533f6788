import type { Timebase } from "../../sdl/units.js";
import type { Survey, Waiter } from "./partition/survey.js";

/** Fewer handler calls than this over a whole interval is a long wait and not a busy loop. */
const FEWEST_CALLS = 1000;
const MOST_WAITERS_LISTED = 20;

function total(surveys: readonly Survey[], count: (survey: Survey) => number): number {
  return surveys.reduce((sum, survey) => sum + count(survey), 0);
}

/** Notices a run whose clocks tick on while no work gets done. It looks at fixed simulated times. */
export class StallWatch {
  /** When to look next. */
  nextTime: number = Infinity;
  private readonly interval: number;
  private done: number = -1;
  private calls: number = 0;

  constructor(cycles: number, surveys: readonly Survey[], timebase: Timebase) {
    const cycleTicks = Math.max(
      Math.ceil(timebase.ticksPerNanosecond),
      ...surveys.map(({ slowestPeriod }) => slowestPeriod),
    );
    this.interval = cycles === 0 ? Infinity : cycles * cycleTicks;
  }

  /** Whether nothing was done since the last look. `nextActivity` lets it skip idle stretches. */
  look(surveys: readonly Survey[], nextActivity: number): boolean {
    // For a primary component that reports no progress, any event at all may be progress.
    const countsEvents = surveys.some(({ silentHolders }) => silentHolders > 0);
    const done = total(surveys, (survey) => survey.done + (countsEvents ? survey.deliveries : 0));
    const calls = total(surveys, ({ deliveries, clockCalls }) => deliveries + clockCalls);
    const expectsEvent = countsEvents && surveys.some(({ hasPendingEvents }) => hasPendingEvents);
    const stalled = done === this.done && calls - this.calls >= FEWEST_CALLS && !expectsEvent;
    this.done = done;
    this.calls = calls;
    if (this.interval !== Infinity) this.nextTime = (Math.floor(nextActivity / this.interval) + 1) * this.interval;
    return stalled;
  }
}

/** A line for each component that holds the run or waits, those that hold it first. */
export function describeWaiters(waiters: readonly Waiter[]): string[] {
  const sorted = waiters.toSorted((a, b) => Number(b.holding) - Number(a.holding) || a.rank - b.rank);
  const lines = sorted
    .slice(0, MOST_WAITERS_LISTED)
    .map(({ path, waitingFor }) =>
      waitingFor ? `${path} waits for ${waitingFor}` : `${path} has not released the run`,
    );
  return sorted.length > lines.length ? [...lines, `and ${sorted.length - lines.length} more`] : lines;
}
