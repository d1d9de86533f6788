import type { SingleBar } from "cli-progress";
import type { Timebase } from "../../sdl/units.js";
import type { RunProgress } from "../../src/run/coordinator.js";
import { terminalBar } from "./terminal-bar.js";

const STEPS = 1000;
/** A run shorter than this shows no bar. */
const QUIET_MS = 300;

/** One line on a terminal's standard error, which is gone again when the run ends. */
export class ProgressBar {
  private readonly startMs: number = performance.now();
  private bar: SingleBar | undefined = undefined;
  private hasFraction: boolean = false;

  constructor(private readonly timebase: Timebase) {}

  update({ fraction, time }: RunProgress): void {
    const elapsedMs = performance.now() - this.startMs;
    if (elapsedMs < QUIET_MS) return;
    if (this.hasFraction !== (fraction !== undefined)) this.clear();
    this.hasFraction = fraction !== undefined;
    const left = fraction ? `, ${Math.ceil((elapsedMs * (1 - fraction)) / fraction / 1000)} s left` : "";
    const payload = { status: `${this.timebase.format(time)} simulated in ${Math.floor(elapsedMs / 1000)} s${left}` };
    if (!this.bar) {
      this.bar = terminalBar(this.hasFraction ? "{bar} {percentage}%  {status}" : "{status}");
      this.bar.start(STEPS, 0, payload);
    }
    this.bar.update(Math.floor(STEPS * (fraction ?? 0)), payload);
  }

  clear(): void {
    this.bar?.stop();
    this.bar = undefined;
  }
}
