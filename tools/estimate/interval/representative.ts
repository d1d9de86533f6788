// The warp that stands for the kernel.
import { pathAt } from "../profile/launch-profile.js";
import type { Costs } from "./costs.js";
import { cyclesAlone } from "./intervals.js";
import { WarpClock } from "./warp-clock.js";

export interface Candidate {
  readonly warp: number;
  readonly block: number;
  readonly instructions: number;
  /** When it runs alone. */
  readonly cycles: number;
  /** How many it stands for. */
  count: number;
}

const MOST_ITERATIONS = 100;

/**
 * Two-means on IPC and instructions, each over its average; gives the candidate nearest the centre of the larger
 * cluster. The seeds are the shortest and the longest. It is weighted, since warps on one path are one candidate.
 */
export function representativeOf(candidates: readonly Candidate[]): Candidate {
  if (candidates.length === 1) return candidates[0];
  const centreOf = (points: readonly Point[]): Point => {
    const weight = points.reduce((sum, point) => sum + point.weight, 0);
    const mean = (axis: "x" | "y"): number => points.reduce((sum, p) => sum + p.weight * p[axis], 0) / weight;
    return { x: mean("x"), y: mean("y"), weight };
  };
  const raw = candidates.map(({ instructions, cycles, count }) => ({
    x: instructions / cycles,
    y: instructions,
    weight: count,
  }));
  const average = centreOf(raw);
  const points = raw.map(({ x, y, weight }) => ({ x: x / average.x, y: y / average.y, weight }));
  const byLength = points.toSorted((a, b) => a.y - b.y || a.x - b.x);
  let [one, other] = [byLength[0], byLength[byLength.length - 1]];
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    const [near, far]: Point[][] = [[], []];
    for (const point of points) (apart(point, one) <= apart(point, other) ? near : far).push(point);
    if (far.length === 0) break;
    const before = one;
    [one, other] = [centreOf(near), centreOf(far)];
    if (iteration > 0 && apart(one, before) === 0) break;
  }
  const centre = one.weight > other.weight ? one : other;
  const nearest = points.reduce((best, point) => (apart(point, centre) < apart(best, centre) ? point : best));
  return candidates[points.indexOf(nearest)];
}

interface Point {
  readonly x: number;
  readonly y: number;
  readonly weight: number;
}

function apart(one: Point, other: Point): number {
  return (one.x - other.x) ** 2 + (one.y - other.y) ** 2;
}

/** One for each distinct path that is not empty: of all warps, or of the slowest warp of each block. */
export function candidatesOf(model: Costs, among: "warps" | "blocks"): Candidate[] {
  const { launch, blocks } = model.kernel;
  const { firstWarp, warpPath, paths } = launch;
  const clock = new WarpClock(model);
  const alone = new Float64Array(paths.first.length).fill(-1);
  const candidates = new Map<number, Candidate>();
  const enter = (warp: number, block: number): void => {
    const path = warpPath[warp];
    const instructions = paths.first[path + 1] - paths.first[path];
    const known = candidates.get(path);
    if (known) known.count++;
    else if (instructions > 0) candidates.set(path, { warp, block, instructions, cycles: alone[path], count: 1 });
  };
  for (let block = 0; block < blocks; block++) {
    let slowest = -1;
    for (let warp = firstWarp[block]; warp < firstWarp[block + 1]; warp++) {
      const path = warpPath[warp];
      if (alone[path] < 0) alone[path] = cyclesAlone(pathAt(launch, path), model, clock);
      if (slowest < 0 || alone[path] > alone[warpPath[slowest]]) slowest = warp;
      if (among === "warps") enter(warp, block);
    }
    if (among === "blocks" && slowest >= 0) enter(slowest, block);
  }
  return [...candidates.values()];
}

/** What barriers add to a block's slowest warp where another is slower between two of them. */
export function barrierWaitOf(model: Costs, { block, cycles }: Candidate): number {
  const { launch } = model.kernel;
  const paths = new Set(launch.warpPath.subarray(launch.firstWarp[block], launch.firstWarp[block + 1]));
  if (paths.size === 1) return 0;
  const clock = new WarpClock(model);
  const longest: number[] = [];
  for (const path of paths) {
    const phases: number[] = [];
    cyclesAlone(pathAt(launch, path), model, clock, phases);
    for (const [phase, own] of phases.entries()) longest[phase] = Math.max(longest[phase] ?? 0, own);
  }
  return Math.max(0, longest.reduce((sum, own) => sum + own, 0) - cycles);
}
