import type { ThreadReader } from "../../trace/index.js";
import { NOT_TAKEN } from "../branch/branch.js";
import type { CoreParams } from "../params.js";
import { EMPTY_UOP, MOST_UOPS, type Uop, UopKind } from "../uop.js";
import type { Program } from "./program.js";

/** Reading ahead in one tight loop lets the host overlap its cache misses, and keeps the decoder out of fetch. */
const BATCH_UOPS = 128;
/** A count that no thread has. Unlike Infinity it is a small integer, which is quicker to compare. */
const NEVER: number = -(2 ** 30);

/** A thread of a trace, as a stream of uops with the skips, passes and limit applied. */
export class SoftwareThread {
  /** Instructions read or passed over since `start`. A functional warm-up within `skipInstructions` starts below 0. */
  count: number = 0;
  /** Those of them that the pipeline never saw. */
  passedOver: number = 0;
  /** A `SampledThread` says where it goes on, and when it has ended. */
  isHeld: boolean = false;
  isAtEnd: boolean = false;
  startCycle: number = 0;
  /** Whether it has run to its end once. */
  hasFinished: boolean = false;
  reader: ThreadReader;
  private readonly uops: Uop[] = Array.from({ length: BATCH_UOPS + MOST_UOPS }, () => EMPTY_UOP);
  private readonly addresses: Float64Array = new Float64Array(BATCH_UOPS + MOST_UOPS);
  /** The place in the batch of the uop that was last given out. */
  private at: number = 0;
  private end: number = 0;
  /** The counts at which it ends, and at which it gives out no more uops for now. */
  private readonly limit: number;
  private pauseAt: number = NEVER;
  private passesDone: number = 0;
  private countAtPass: number = 0;

  constructor(
    readonly program: Program,
    readonly thread: number,
    /** Among the threads of its core. */
    readonly place: number,
    private readonly params: CoreParams,
  ) {
    this.reader = program.trace.openThread(thread);
    this.limit = params.maxInstructions || NEVER;
  }

  /** Of the uop that was last given out: the address that it accesses, or a branch's target or `NOT_TAKEN`. */
  get address(): number {
    return this.addresses[this.at];
  }

  /** Goes to the beginning, and gives the first uop, or null if it is held. Only its first run is sampled. */
  start(): Uop | null {
    const { samples, skipInstructions, functionalWarmupInstructions } = this.params;
    const warmed =
      this.hasFinished || samples.length > 0 ? 0 : Math.min(skipInstructions, functionalWarmupInstructions, -NEVER - 1);
    this.count = this.passedOver = 0 - warmed;
    this.passesDone = 0;
    this.isAtEnd = false;
    this.isHeld = !this.hasFinished && (warmed > 0 || samples.length > 0);
    this.rewind(skipInstructions - warmed);
    this.countAtPass = 0;
    return this.isHeld ? null : this.resume(Infinity);
  }

  /** Gives the next uop, and no more once its count is `pauseAt`. */
  resume(pauseAt: number): Uop | null {
    this.pauseAt = pauseAt === Infinity ? NEVER : pauseAt;
    return this.readBatch();
  }

  /** Passes over one instruction, which `reader` then describes. False at the end. */
  step(): boolean {
    if (!this.readInstruction()) return false;
    this.passedOver++;
    return true;
  }

  /** Passes over instructions, if possible without decoding them. */
  skip(count: number): void {
    const end = Math.min(this.count + count, this.limit === NEVER ? Infinity : this.limit);
    // A step crosses into the next pass.
    while (this.count < end && this.step()) {
      const skipped = this.reader.skip(end - this.count);
      this.count += skipped;
      this.passedOver += skipped;
    }
  }

  /** The next uop, or null at the end. */
  advance(): Uop | null {
    return ++this.at < this.end ? this.uops[this.at] : this.readBatch();
  }

  private readBatch(): Uop | null {
    const { uops, addresses, program } = this;
    let end = 0;
    while (end < BATCH_UOPS && this.count !== this.pauseAt && this.readInstruction()) {
      const { reader } = this;
      for (let uop: Uop | null = program.uopOf(reader); uop !== null; uop = uop.next) {
        const { kind, access } = uop;
        if (access >= 0) addresses[end] = (kind === UopKind.Store ? reader.stores : reader.loads)[access];
        else if (kind === UopKind.Branch) addresses[end] = reader.taken ? reader.target : NOT_TAKEN;
        uops[end++] = uop;
      }
    }
    this.at = 0;
    this.end = end;
    return end === 0 ? null : uops[0];
  }

  private readInstruction(): boolean {
    if (this.isAtEnd || this.count === this.limit || !(this.reader.next() || this.nextPass())) {
      this.isAtEnd = true;
      return false;
    }
    this.count++;
    return true;
  }

  private nextPass(): boolean {
    if (++this.passesDone === this.params.repeat || this.count <= this.countAtPass) return false;
    this.rewind(this.params.skipInstructions);
    this.countAtPass = this.count;
    return this.reader.next();
  }

  private rewind(skipped: number): void {
    if (this.reader.position > 0) this.reader = this.program.trace.openThread(this.thread);
    if (skipped > 0) this.reader.skip(skipped);
  }
}
