import { createRequire } from "node:module";
import type { Piscina } from "piscina";
import { poolEntry } from "../sources.js";
import { LONGEST_TIMER_MS, Pool } from "./pool.js";
import type { Answer, Order } from "./tasks.js";

/** Threads of this process. One that dies or overruns its time is replaced. */
export class ThreadPool extends Pool {
  private readonly threads: Piscina;

  constructor(width: number) {
    super(width);
    const library = createRequire(import.meta.url)("piscina") as typeof import("piscina");
    this.threads = new library.Piscina({
      filename: poolEntry(),
      minThreads: width,
      maxThreads: width,
      atomics: "disabled",
      recordTiming: false,
    });
    // A thread that dies between tasks loses nothing.
    this.threads.on("error", () => undefined);
  }

  close(): Promise<void> {
    return this.threads.destroy();
  }

  protected async perform(order: Order): Promise<Answer> {
    const { timeoutMs = Infinity } = order;
    const signal = timeoutMs <= LONGEST_TIMER_MS ? AbortSignal.timeout(Math.ceil(timeoutMs)) : undefined;
    try {
      return await this.threads.run(order, { signal });
    } catch (error) {
      if (signal?.aborted) return { lost: "timeout", cause: `it was still running after ${timeoutMs / 1000} s` };
      return { lost: "crashed", cause: `its thread died: ${error instanceof Error ? error.message : String(error)}` };
    }
  }
}
