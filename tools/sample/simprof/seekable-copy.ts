// Most CPU traces can be read only from their start, so the profiling pass leaves a compact copy for the samples.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { cacheFolder } from "../../../components/trace/cache-folder.js";
import { VERSION } from "../../../components/trace/compact/layout.js";
import { CpuTraceWriter, type StreamWriter } from "../../../components/trace/compact/writer.js";
import { CpuTrace, isWorkloadName, type ThreadReader } from "../../../components/trace/index.js";
import type { ThreadRecord } from "../../../components/trace/records.js";
import { InputError } from "../../../sdl/problems.js";
import { digestOf, traceDigest } from "../../estimate/store.js";
import type { Stream } from "./workload.js";

/** Undefined unless the stream goes once, from the start, through a trace that needs a copy. */
export function copyPathOf({ threads, limits }: Stream): string | undefined {
  const [{ trace, place }] = threads;
  const isOnce = limits.skipInstructions === 0 && limits.repeat === 1;
  if (!isOnce || threads.length > 1 || place > 0 || isWorkloadName(trace)) return undefined;
  const source = new CpuTrace(trace).source();
  if (source.threads.length > 1 || source.madeFrom !== undefined) return undefined;
  return join(cacheFolder(), `seekable-${digestOf(traceDigest(trace), limits.maxInstructions, VERSION)}.tmt`);
}

/** The stream's copy, if there is a whole one. */
export function storedCopyOf(stream: Stream): string | undefined {
  const path = copyPathOf(stream);
  try {
    return path !== undefined && existsSync(path) ? new CpuTrace(path).path : undefined;
  } catch (error) {
    // A crash of the machine can leave a cut file behind.
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** Takes every record of a trace's one thread. A full disk costs only the copy. */
export class SeekableCopy {
  private writer: CpuTraceWriter | null = null;
  private stream: StreamWriter<ThreadRecord> | null = null;
  private defined: number = 0;

  constructor(path: string, trace: CpuTrace) {
    try {
      this.writer = new CpuTraceWriter(path, { instructionSet: trace.instructionSet, madeFrom: trace.format });
      this.stream = this.writer.addThread(trace.threads[0].startAfter);
    } catch (error) {
      this.giveUp(error);
    }
  }

  add(reader: ThreadReader): void {
    // The two tables get the same indices, so a record needs no translating.
    for (; this.defined <= reader.instruction.index; this.defined++)
      this.writer?.define(reader.trace.instructions.list[this.defined]);
    try {
      this.stream?.write(reader);
    } catch (error) {
      this.giveUp(error);
    }
  }

  finish(): void {
    try {
      this.writer?.finish();
    } catch (error) {
      this.giveUp(error);
    }
  }

  /** Leaves nothing behind, unless it is finished. */
  discard(): void {
    this.writer?.discard();
    this.writer = this.stream = null;
  }

  private giveUp(error: unknown): void {
    this.discard();
    if (!(error instanceof InputError)) throw error;
  }
}
