// What the commands that run many points share: the pool, on this host or over MPI ranks, and the ways to stop.

import { Diagnostics } from "../../sdl/problems.js";
import { findLauncher } from "../../src/parallel/mpi/launcher.js";
import { SETTINGS } from "../../src/run/settings.js";
import { jobCount } from "../pool/job-count.js";
import { LONGEST_TIMER_MS, type Pool } from "../pool/pool.js";
import { ProcessPool } from "../pool/process-pool.js";
import type { RunnerOptions } from "../sweep/runner.js";
import { flagReader } from "./flag-values.js";
import { reportError } from "./messages.js";
import { SIGNALS } from "./run-guard.js";

export interface PoolFlags {
  jobs?: string;
  timeout?: string;
  exitAfter?: string;
}

/** Opens the pool, for so many points of so many threads each. */
export type PoolOpener = (
  points: number,
  threadsEach: number,
) => Required<Pick<RunnerOptions, "pool" | "timeoutMs" | "signal">>;

type Work = (open: PoolOpener) => Promise<void>;

async function lead(
  flags: PoolFlags,
  makePool: (points: number, threadsEach: number) => Pool,
  work: Work,
): Promise<void> {
  const diagnostics = new Diagnostics();
  const read = flagReader(diagnostics);
  const timeoutMs = read("--timeout", flags.timeout ?? "", SETTINGS["exit-after"]);
  const exitAfterMs = read("--exit-after", flags.exitAfter ?? "", SETTINGS["exit-after"]);
  diagnostics.throwIfErrors();
  const interruption = new AbortController();
  const interrupt = (): void => interruption.abort();
  for (const signal of SIGNALS) process.once(signal, interrupt);
  if (exitAfterMs <= LONGEST_TIMER_MS) setTimeout(interrupt, exitAfterMs).unref();
  let pool: Pool | undefined;
  try {
    await work((points, threadsEach) => {
      pool = makePool(points, threadsEach);
      return { pool, timeoutMs, signal: interruption.signal };
    });
  } finally {
    await pool?.close();
    for (const signal of SIGNALS) process.off(signal, interrupt);
  }
}

/** Does `work` and closes the pool that it opened. Under a launcher only rank 0 does so, and the others serve it. */
export async function withPool(flags: PoolFlags, work: Work): Promise<void> {
  const world = findLauncher() && (await import("../../src/parallel/mpi/world.js")).World.join();
  if (!world)
    return lead(flags, (points, threads) => new ProcessPool(Math.min(jobCount(flags.jobs, threads), points)), work);
  const { RankPool, serveRank } = await import("../pool/rank-pool.js");
  if (world.rank > 0) {
    await serveRank(world).catch((error) => world.abort(reportError(error)));
    return world.leave();
  }
  let pool: Pool | undefined;
  const makePool = (): Pool => {
    pool = new RankPool(world, jobCount(flags.jobs ?? "1"));
    return pool;
  };
  try {
    await lead(flags, makePool, work);
  } finally {
    // Even after bad input the others wait to be sent away.
    if (!pool) await new RankPool(world, 1).close();
    world.leave();
  }
}
