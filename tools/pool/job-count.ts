import { availableParallelism } from "node:os";
import { InputError } from "../../sdl/problems.js";

const MOST_JOBS = 1024;

/** The width of a pool: what `--jobs` gave, or else as many tasks of `threadsEach` as the cores take. */
export function jobCount(given: string | undefined, threadsEach: number = 1): number {
  if (given === undefined || given.toLowerCase() === "auto")
    return Math.max(1, Math.floor(availableParallelism() / threadsEach));
  if (/^\d+$/.test(given) && Number(given) >= 1 && Number(given) <= MOST_JOBS) return Number(given);
  throw new InputError({
    cause: `--jobs ${given} is not a number of jobs`,
    remedy: `Give 1 to ${MOST_JOBS}, or auto.`,
  });
}
