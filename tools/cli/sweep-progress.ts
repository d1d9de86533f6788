import type { SingleBar } from "cli-progress";
import { terminalBar } from "./terminal-bar.js";

/** In a log, a line at most this often. */
const LINE_PERIOD_MS = 1000;

function duration(ms: number): string {
  const seconds = Math.ceil(ms / 1000);
  return seconds < 120
    ? `${seconds} s`
    : seconds < 7200
      ? `${Math.ceil(seconds / 60)} min`
      : `${(seconds / 3600).toFixed(1)} h`;
}

/** Points done and time left, on standard error: a bar on a terminal, and lines elsewhere. */
export class SweepProgress {
  private readonly startMs: number = performance.now();
  private lastLineMs: number = -Infinity;
  private done: number = 0;
  private failed: number = 0;
  private bar: SingleBar | undefined = undefined;

  /** `kept` of the `total` were finished before. */
  constructor(
    private readonly total: number,
    private readonly kept: number,
  ) {
    if (process.stderr.isTTY && kept < total) this.show();
  }

  add(hasFailed: boolean): void {
    this.done++;
    if (hasFailed) this.failed++;
    this.show();
  }

  /** Takes the bar away until the next point ends. */
  clear(): void {
    this.bar?.stop();
    this.bar = undefined;
  }

  private show(): void {
    const { total, kept, done, failed } = this;
    const nowMs = performance.now();
    const left = total - kept - done;
    const status = [
      `${kept + done} of ${total} points`,
      ...(failed > 0 ? [`${failed} failed`] : []),
      ...(done > 0 && left > 0 ? [`about ${duration(((nowMs - this.startMs) * left) / done)} left`] : []),
    ].join(", ");
    if (process.stderr.isTTY) {
      if (!this.bar) {
        this.bar = terminalBar("{bar} {status}");
        this.bar.start(total, kept + done, { status });
      }
      this.bar.update(kept + done, { status });
    } else if (left === 0 || nowMs - this.lastLineMs >= LINE_PERIOD_MS) {
      this.lastLineMs = nowMs;
      process.stderr.write(`${status}\n`);
    }
  }
}
