import type { SmParams } from "./params.js";
import { SharedQueue, sharedSizes } from "./shared-queue.js";

/**
 * A shared queue whose decoder gives each instruction an entry in its warp's reorder buffer. An instruction that finds
 * the buffer full holds up the instructions of all warps behind it. Decoding is in order, so it need only wait for
 * the last holder of its own entry: all older ones were waited for already.
 */
export class ReorderingQueue extends SharedQueue {
  private readonly entries: number;
  /** A ring for each warp: when the holder is done; Infinity before its issue, and `~id` during an access. */
  private readonly doneCycles: Float64Array;
  /** By warp: the places in its ring of the next instruction to be decoded, and of the next to issue. */
  private readonly nextDecoded: Int32Array;
  private readonly nextIssued: Int32Array;
  /** What `decodeCycle` was before the first instruction had to wait; -1 if it does not. */
  private cycleBeforeWait: number = -1;

  constructor(params: SmParams) {
    super(sharedSizes(params));
    this.entries = params.robEntries;
    this.doneCycles = new Float64Array(params.maxWarps * this.entries);
    this.nextDecoded = new Int32Array(params.maxWarps);
    this.nextIssued = new Int32Array(params.maxWarps);
  }

  /** `result` is the cycle in which it is done, or `~id` of its access. */
  issued(slot: number, result: number): void {
    this.doneCycles[slot * this.entries + this.nextIssued[slot]] = result;
    this.nextIssued[slot] = (this.nextIssued[slot] + 1) % this.entries;
    this.retry();
  }

  answered(slot: number, id: number, doneCycle: number): void {
    this.doneCycles[this.doneCycles.indexOf(~id, slot * this.entries)] = doneCycle;
    this.retry();
  }

  protected override decodeFirst(): void {
    const slot = this.firstSlot;
    const entry = slot * this.entries + this.nextDecoded[slot];
    const doneCycle = this.doneCycles[entry];
    if (doneCycle < 0 || doneCycle === Infinity) {
      this.cycleBeforeWait = this.decodeCycle;
      this.decodeCycle = Infinity;
      return;
    }
    this.doneCycles[entry] = Infinity;
    this.nextDecoded[slot] = (this.nextDecoded[slot] + 1) % this.entries;
    this.decodeFrom(doneCycle + 1);
  }

  private retry(): void {
    if (this.cycleBeforeWait < 0) return;
    this.decodeCycle = this.cycleBeforeWait;
    this.cycleBeforeWait = -1;
    this.decodeFirst();
  }
}
