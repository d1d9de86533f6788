import { availableParallelism, cpus } from "node:os";
import { type Placement, place } from "../parallel/partitioners.js";
import type { RunProgress } from "./coordinator.js";
import type { Model } from "./elaborate/model.js";

// What threads cost on a typical machine, in milliseconds.
const THREAD_START_MS = 250;
const WINDOW_MS = 0.001;
const CROSSING_MS = 0.00005;
/** Partitions are never evenly busy within a window. */
const JITTER = 1.15;

/** Before this the code is still being compiled, and its pace says little. */
const FIRST_DECISION_MS = 400;
const LAST_DECISION_MS = 20_000;
/** A core counts as free if it is idle this much. The compiler keeps one busy until the code is warm. */
const FREE_CORE_SHARE = 0.7;
/** A run of unknown length that has lasted this long is taken to last several times longer. */
const BLIND_DECISION_MS = 1500;
const BLIND_FACTOR = 5;
/** Starting again must save this many times what it costs. */
const MARGIN = 1.5;

interface Sample extends RunProgress {
  wallMs: number;
  /** Summed over the machine's cores. */
  idleMs: number;
}

/**
 * `-n auto`: the run starts on one thread, and its pace there shows how much work a window would hold. If more threads
 * would repay the time spent so far, the run starts again on them; the results are the same either way.
 */
export class AutoThreads {
  /** Set when it is time to start again. */
  choice: Placement | undefined = undefined;
  private readonly startMs: number = performance.now();
  private previous: Sample | undefined = undefined;
  private candidates: Placement[] | undefined = undefined;

  constructor(private readonly model: Model) {}

  /** Call between slices of the serial run. */
  consider(progress: RunProgress): void {
    const wallMs = performance.now() - this.startMs;
    const { previous } = this;
    if (previous && wallMs - previous.wallMs < FIRST_DECISION_MS / 2) return;
    const sample = { ...progress, wallMs, idleMs: cpus().reduce((sum, { times }) => sum + times.idle, 0) };
    this.previous = sample;
    if (!previous || sample.wallMs < FIRST_DECISION_MS || previous.wallMs > LAST_DECISION_MS) return;
    const freeCores = (sample.idleMs - previous.idleMs) / (wallMs - previous.wallMs) / FREE_CORE_SHARE;
    const leftMs = this.timeLeftMs(previous, sample);
    // Every thread compiles the code again, and now no core is spare for that.
    const restartMs = 2 * wallMs + THREAD_START_MS;
    if (freeCores < 1 || leftMs < MARGIN * restartMs) return;
    let bestSavingMs = MARGIN * restartMs;
    for (const candidate of this.placements().filter(({ partitionCount }) => partitionCount - 1 <= freeCores)) {
      const savingMs = leftMs * (1 - this.parallelShare(candidate, previous, sample));
      if (savingMs <= bestSavingMs) continue;
      bestSavingMs = savingMs * 1.05;
      this.choice = candidate;
    }
  }

  private timeLeftMs(previous: Sample, { fraction, wallMs }: Sample): number {
    const gain = (fraction ?? 0) - (previous.fraction ?? 0);
    const guessMs = wallMs < BLIND_DECISION_MS ? 0 : BLIND_FACTOR * wallMs;
    if (fraction === undefined || gain <= 0) return guessMs;
    const projectedMs = ((1 - fraction) / gain) * (wallMs - previous.wallMs);
    // A stop time that is days away is a safeguard, and says nothing of when the run will end.
    return projectedMs > 86_400_000 ? guessMs : projectedMs;
  }

  /** The time that the stretch between two samples would have taken with `placement`, over the time that it took. */
  private parallelShare({ loads, cutLinks, lookahead, partitionCount }: Placement, from: Sample, to: Sample): number {
    const events = to.events - from.events;
    const windows = Math.min((to.time - from.time) / lookahead, events + to.clockTicks - from.clockTicks);
    const crossings = (events * cutLinks) / Math.max(1, this.model.topology.edges.length);
    const overheadMs = windows * WINDOW_MS * Math.log2(partitionCount) + (crossings * CROSSING_MS) / partitionCount;
    return (
      (JITTER * Math.max(...loads)) / loads.reduce((sum, load) => sum + load) + overheadMs / (to.wallMs - from.wallMs)
    );
  }

  private placements(): Placement[] {
    const { settings, topology, timebase } = this.model;
    const cores = availableParallelism();
    const counts = Array.from({ length: Math.ceil(Math.log2(cores)) }, (_, step) => Math.min(cores, 2 << step));
    this.candidates ??= counts.map((count) =>
      place(settings.partitioner, topology, count, timebase.ticksPerNanosecond),
    );
    return this.candidates;
  }
}
