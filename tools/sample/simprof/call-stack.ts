import { BranchKind, type Instruction } from "../../../components/trace/index.js";
import type { ThreadRecord } from "../../../components/trace/records.js";

/** Calls that never return, as in a trace that has lost its returns, must not fill the memory. */
const MOST_FRAMES = 4096;
const UNKNOWN = -1;

/**
 * Rebuilds a thread's stack from its calls and returns. A function with no name goes by the address that was called.
 * Where the trace shows return addresses being stored and loaded, frames that a `longjmp` or an exception left go too.
 */
export class CallStack {
  /** By frame: the call, where its caller was entered, and where the return address lies. */
  private readonly calls: Instruction[] = [];
  private readonly entries: number[] = [];
  private readonly slots: number[] = [];
  private entry: number = UNKNOWN;
  /** By entry. Writing an address out for every frame of every snapshot is slow. */
  private readonly names: Map<number, string> = new Map([[UNKNOWN, "(start)"]]);

  /** Takes in a taken branch. */
  follow(record: ThreadRecord): void {
    const { branch } = record.instruction;
    if (branch === BranchKind.Call || branch === BranchKind.IndirectCall) this.call(record);
    else if (branch === BranchKind.Return) this.leave(record);
  }

  /** The distinct functions on it, outermost first, while `current` runs. */
  snapshot(current: Instruction): string[] {
    const callers = this.calls.map((call, frame) => this.nameOf(call, this.entries[frame]));
    return [...new Set([...callers, this.nameOf(current, this.entry)])];
  }

  private nameOf({ functionName }: Instruction, entry: number): string {
    if (functionName) return functionName;
    const name = this.names.get(entry) ?? `0x${entry.toString(16)}`;
    this.names.set(entry, name);
    return name;
  }

  private call({ instruction, stores, storeCount, target }: ThreadRecord): void {
    const slot = storeCount > 0 ? stores[0] : UNKNOWN;
    this.unwind(slot);
    if (this.calls.length === MOST_FRAMES) {
      for (const frames of [this.calls, this.entries, this.slots]) frames.splice(0, MOST_FRAMES / 2);
    }
    this.calls.push(instruction);
    this.entries.push(this.entry);
    this.slots.push(slot);
    this.entry = target;
  }

  private leave({ loads, loadCount, target }: ThreadRecord): void {
    // A trace that begins within a call returns to a function whose entry it never saw.
    if (this.calls.length === 0) this.entry = target;
    else if (loadCount === 0 || this.slots[this.slots.length - 1] === UNKNOWN) this.pop();
    else this.unwind(loads[0]);
  }

  /** Stacks grow downwards, so the frames at and below an address in use have ended. */
  private unwind(slot: number): void {
    const { slots } = this;
    while (slots.length > 0 && slots[slots.length - 1] !== UNKNOWN && slots[slots.length - 1] <= slot) this.pop();
  }

  private pop(): void {
    this.calls.pop();
    this.slots.pop();
    this.entry = this.entries.pop() ?? UNKNOWN;
  }
}
