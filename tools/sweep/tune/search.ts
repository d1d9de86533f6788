import { InputError } from "../../../sdl/problems.js";
import { Random } from "../../../src/kernel/random.js";
import { RunError } from "../../../src/run/run-error.js";
import { unlessAborted } from "../../pool/interruption.js";
import { geometricMean, speedupOf } from "../baseline.js";
import { withWorkload } from "../grid.js";
import { isFinished, type Point, type PointResult } from "../point.js";
import { type RunnerOptions, runPoints } from "../runner.js";
import type { Design, DesignSpace } from "./designs.js";
import { Breeder, fittest } from "./genetic.js";

export interface SearchRequest {
  base: Point;
  scheduler: string;
  baseline: string;
  /** Fitness is taken on `workloads`. The finalists run on `heldOut` too. */
  workloads: readonly string[];
  heldOut: readonly string[];
  space: DesignSpace;
  population: number;
  generations: number;
  mutation: number;
  seed: string;
}

export interface Scored {
  /** Empty for the scheduler's defaults. */
  design: Design;
  /** The geometric mean of its speed-ups on the search's workloads; 0 if a run failed. */
  fitness: number;
}

export interface Finalist extends Scored {
  /** Likewise on the held-out workloads, if there are any, and on all. */
  heldOut: number | undefined;
  overall: number;
}

export interface SearchResult {
  generations: Scored[][];
  /** The best overall comes first. */
  finalists: Finalist[];
  defaults: Finalist;
}

export interface SearchOptions extends RunnerOptions {
  /** Called once the request has proved sound, and then after each generation. */
  onProgress?(generations: readonly Scored[][]): void;
}

const FINALISTS = 10;

/** The `--set` values that choose a scheduler and its design. */
export function settingsOf(scheduler: string, design: Design): string[] {
  return [`*.scheduler=${scheduler}`, ...Object.entries(design).map(([name, value]) => `*.scheduler.${name}=${value}`)];
}

function pointOf({ base }: SearchRequest, scheduler: string, design: Design, workload: string): Point {
  const set = [...(base.load.set ?? []), ...settingsOf(scheduler, design)];
  return withWorkload({ ...base, load: { ...base.load, set } }, workload);
}

/** Every candidate value must be one that the scheduler takes. */
async function checkRequest(request: SearchRequest, { pool, timeoutMs }: RunnerOptions): Promise<void> {
  const { scheduler, baseline, workloads, heldOut, space } = request;
  const designs = Array.from({ length: Math.max(...space.options) }, (_, option) =>
    space.designOf(space.options.map((count) => Math.min(count - 1, option))),
  ).map(({ variables, ...parameters }) => parameters);
  for (const design of designs)
    await pool.run("checkPoint", pointOf(request, scheduler, design, workloads[0]), timeoutMs);
  for (const workload of [...workloads, ...heldOut])
    await pool.run("checkPoint", pointOf(request, baseline, {}, workload), timeoutMs);
}

function requireFinished(result: PointResult, what: string): void {
  if (isFinished(result)) return;
  const cause = `${what} does not finish: ${result.error}`;
  throw result.status === "invalid" ? new InputError({ cause }) : new RunError(cause);
}

/** The search follows from its seed and the runs' results, so with a folder it goes on where it was stopped. */
export async function search(request: SearchRequest, options: SearchOptions): Promise<SearchResult> {
  const { scheduler, baseline, workloads, heldOut, space, population, mutation } = request;
  const all = [...workloads, ...heldOut];
  await unlessAborted(() => checkRequest(request, options), options.signal);
  options.onProgress?.([]);
  const bases = await runPoints(
    all.map((workload) => pointOf(request, baseline, {}, workload)),
    options,
  );
  for (const [at, result] of bases.entries()) requireFinished(result, `${baseline} on ${all[at]}`);
  /** By design, then for each of the first `count` workloads. */
  const speedups = async (designs: readonly Design[], count: number): Promise<(number | undefined)[][]> => {
    const points = designs.flatMap((design) =>
      all.slice(0, count).map((workload) => pointOf(request, scheduler, design, workload)),
    );
    const results = await runPoints(points, options);
    return designs.map((_, index) =>
      bases.slice(0, count).map((base, at) => speedupOf(results[index * count + at], base)),
    );
  };
  const breeder = new Breeder({ options: space.options, population, mutation }, new Random(`tune\n${request.seed}`));
  const generations: Scored[][] = [];
  while (generations.length < request.generations) {
    const genomes = breeder.next();
    const designs = genomes.map((genome) => space.designOf(genome));
    const fitnesses = (await speedups(designs, workloads.length)).map((each) => geometricMean(each) ?? 0);
    breeder.generations.push(genomes.map((genome, at) => ({ genome, fitness: fitnesses[at] })));
    generations.push(designs.map((design, at) => ({ design, fitness: fitnesses[at] })));
    options.onProgress?.(generations);
  }
  const designs = [{}, ...fittest(breeder.generations.flat(), FINALISTS).map(({ genome }) => space.designOf(genome))];
  const [defaults, ...finalists] = (await speedups(designs, all.length)).map((each, at) => ({
    design: designs[at],
    fitness: geometricMean(each.slice(0, workloads.length)) ?? 0,
    heldOut: geometricMean(each.slice(workloads.length)),
    overall: geometricMean(each) ?? 0,
  }));
  return { generations, finalists: finalists.sort((a, b) => b.overall - a.overall), defaults };
}
