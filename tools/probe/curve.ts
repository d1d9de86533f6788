// What a worker does for the probe: one thread-latency curve.
import { harmonicMean } from "simple-statistics";
import { blockSizes } from "../../components/trace/synthetic/outstanding.js";
import { Diagnostics } from "../../sdl/problems.js";
import { execute } from "../../src/run/execute.js";
import { RunError } from "../../src/run/run-error.js";
import { load } from "../load.js";
import { findKnee, rises, type Sample } from "./knee.js";
import type { ProbedMachine } from "./machine.js";

/** The options of `synthetic:outstanding`. */
export interface Pattern {
  readonly loads: number;
  readonly merge: number;
  readonly sharers: number;
}

export interface CurveTask {
  readonly machine: ProbedMachine;
  readonly pattern: Pattern;
  readonly maxThreads: number;
  readonly step: number;
  readonly runs: number;
}

export interface Curve extends Pattern {
  /** The most threads before latency jumps. */
  readonly knee: number | null;
  /** Every `step` threads, and every thread around the knee. */
  readonly samples: Sample[];
}

/** A trace has no clock to read, so a latency is the time of a launch less that of the one which loads nothing. */
async function sample(
  { machine, pattern, runs }: CurveTask,
  first: number,
  step: number,
  last: number,
): Promise<Sample[]> {
  const settings = Object.entries({ ...pattern, first, step, size: last, repeat: runs }).map((pair) => pair.join("="));
  const traces = [`synthetic:outstanding,${settings.join(",")}`];
  const diagnostics = new Diagnostics();
  const job = await load(
    machine,
    { ...machine.load, traces, options: { "num-threads": 1, profile: "off" } },
    diagnostics,
  );
  diagnostics.throwIfErrors();
  const { stats, explanation } = await execute(job, { onPrint: () => {} });
  const sizes = blockSizes(first, step, last);
  const [empty, ...launches] = stats.kernels.map(({ cycles }) => Number(cycles));
  if (launches.length !== sizes.length * runs)
    throw new RunError(`the microbenchmark did not finish: ${explanation ?? "the dispatcher has a limit on its work"}`);
  return sizes.map((threads, at) => ({
    threads,
    cycles: harmonicMean(launches.slice(at * runs, (at + 1) * runs).map((cycles) => Math.max(1, cycles - empty))),
  }));
}

export async function measureCurve(task: CurveTask): Promise<Curve> {
  const coarse = await sample(task, 1, task.step, task.maxThreads);
  const baseCycles = coarse[0].cycles;
  for (const at of rises(coarse, baseCycles)) {
    const fine = await sample(task, coarse[at].threads, 1, coarse[at + 1].threads);
    const knee = findKnee(fine, baseCycles);
    if (knee !== null) return { ...task.pattern, knee, samples: coarse.toSpliced(at, 2, ...fine) };
  }
  return { ...task.pattern, knee: null, samples: coarse };
}
