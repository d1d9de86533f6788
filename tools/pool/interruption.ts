import { Interrupted } from "../../src/run/run-error.js";

/** Throws Interrupted as soon as `signal` aborts. Closing the pool then ends the work in hand. */
export function unlessAborted<T>(work: () => Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  return new Promise((resolve, reject) => {
    const interrupt = (): void => reject(new Interrupted("it was interrupted before it had a result"));
    if (signal?.aborted) return interrupt();
    signal?.addEventListener("abort", interrupt);
    work()
      .then(resolve, reject)
      .finally(() => signal?.removeEventListener("abort", interrupt));
  });
}
