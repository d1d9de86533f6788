import type { Counter } from "../../src/index.js";
import type { RouterPort } from "./channels.js";

/** Counts by link, which a declared statistic cannot hold, kept in step with the resets of those that are declared. */
export class LinkMeter {
  private readonly linkCount: number;
  /** Flits by port since statistics were last reset. */
  private readonly flits: Float64Array;
  private cycles: number = 0;
  private bookedCycle: number = 0;

  constructor(private readonly ports: readonly RouterPort[]) {
    this.linkCount = ports.filter(({ link }) => link.connected).length;
    this.flits = new Float64Array(ports.length);
  }

  /** Brings the counts up to `cycle`. A reset always follows a booking, so the next one finds `linkCycles` at 0. */
  book(cycle: number, linkCycles: Counter): void {
    if (linkCycles.value === 0) {
      this.flits.fill(0);
      this.cycles = 0;
    }
    for (const port of this.ports) {
      this.flits[port.index] += port.flitsSent;
      port.flitsSent = 0;
    }
    const elapsed = Math.max(0, cycle - this.bookedCycle);
    linkCycles.add(elapsed * this.linkCount);
    this.cycles += elapsed;
    this.bookedCycle += elapsed;
  }

  read(port: number): { flits: number; utilization: number } {
    return { flits: this.flits[port], utilization: this.cycles === 0 ? 0 : this.flits[port] / this.cycles };
  }
}
