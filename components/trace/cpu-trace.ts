import { addressSpaceOrigin, placeAddress } from "../../links/address.js";
import { Unsaved } from "../../src/index.js";
import { Cursor } from "./cursor.js";
import { InstructionTable } from "./instruction.js";
import { openSourceOf } from "./open.js";
import { checkIndex } from "./problems.js";
import { ThreadRecord } from "./records.js";
import { type Allocation, type CpuSource, type InstructionSet, skipRecords, type ThreadInfo } from "./source.js";

/** A CPU application. Each core makes its own, and opens the threads that it runs. */
export class CpuTrace {
  readonly format: string;
  readonly instructionSet: InstructionSet;
  readonly threads: readonly ThreadInfo[];
  /** Shared by all the threads opened from this object. */
  readonly instructions: InstructionTable;
  /** Where the application's address 0 lies. Readers give addresses with this applied. */
  readonly origin: number;
  private readonly opened: Unsaved<CpuSource> = new Unsaved();

  /** Applications with different `addressSpace` numbers share no memory. */
  constructor(
    readonly path: string,
    addressSpace: number = 0,
  ) {
    const source = this.source();
    this.format = source.format;
    this.instructionSet = source.instructionSet;
    this.threads = source.threads;
    this.origin = addressSpaceOrigin(addressSpace);
    this.instructions = new InstructionTable(this.origin);
  }

  get allocations(): readonly Allocation[] {
    return this.source().allocations;
  }

  openThread(thread: number): ThreadReader {
    checkIndex(this.path, "thread", thread, this.threads.length);
    return new ThreadReader(this, thread);
  }

  /** @internal For this folder's readers. */
  source(): CpuSource {
    this.opened.value ??= openSourceOf(this.path, "cpu");
    return this.opened.value;
  }
}

/** The instructions of one thread, in order. After `next()` its fields describe the current one. */
export class ThreadReader extends ThreadRecord {
  /** Records read or skipped so far. */
  position: number = 0;
  private readonly cursor: Unsaved<Cursor<ThreadRecord>> = new Unsaved();

  constructor(
    readonly trace: CpuTrace,
    readonly thread: number,
  ) {
    super();
  }

  /** False at the end, and ever after. */
  next(): boolean {
    const cursor = this.currentCursor();
    if (!cursor.decoder.read(this)) return false;
    this.position = ++cursor.position;
    const origin = this.trace.origin;
    if (origin !== 0) {
      for (let i = 0; i < this.loadCount; i++) this.loads[i] = placeAddress(this.loads[i], origin);
      for (let i = 0; i < this.storeCount; i++) this.stores[i] = placeAddress(this.stores[i], origin);
    }
    return true;
  }

  /** Passes over up to `count` records, and says how many there were. */
  skip(count: number): number {
    const cursor = this.currentCursor();
    const skipped = skipRecords(cursor.decoder, new ThreadRecord(), count);
    cursor.position += skipped;
    this.position = cursor.position;
    return skipped;
  }

  private currentCursor(): Cursor<ThreadRecord> {
    const cursor = this.cursor.value;
    return cursor?.position === this.position ? cursor : this.open();
  }

  private open(): Cursor<ThreadRecord> {
    const { trace } = this;
    const decoder = trace.source().openThread(this.thread, trace.instructions);
    this.cursor.value = new Cursor(decoder, this.position, () => new ThreadRecord(), trace.path);
    return this.cursor.value;
  }
}
