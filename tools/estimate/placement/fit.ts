// Fits the overlap's coefficients to the simulator's times for placements of some small workloads.
import { Matrix, solve } from "ml-matrix";
import { Random } from "../../../src/kernel/random.js";
import { shuffle } from "../pipeline/rounds.js";
import type { Simulated } from "../simulated.js";
import type { Subject } from "../subject.js";
import { Advisor } from "./advisor.js";
import { type Cost, cyclesOf, FEATURES, type Settings } from "./cost.js";
import type { Placement } from "./inventory.js";
import { traceOf } from "./rewrite.js";

export const TRAINING_WORKLOADS: readonly string[] = [
  ...[
    "vecadd,size=12k",
    "reduction,size=12k",
    "matmul-naive,size=64",
    "matmul-tiled,size=64",
    "transpose-tiled,size=96",
  ],
  ...["stencil,size=96,steps=1", "convolution,size=64", "histogram,size=32k", "spmv,size=2k", "kmeans,size=2k,steps=1"],
  ...["nbody,size=256", "pointer-chase,size=256,steps=128"],
].map((name) => `suite:${name}`);

/** With the sample, as many for each workload as the paper trains on. */
const OTHER_PLACEMENTS = 3;
/** Draws the coefficients towards 0, since there are few kernels for so many. */
const RIDGE = 0.01;

/** One placement of one workload, and its cycles by launch. */
export interface Observation {
  readonly workload: string;
  readonly advisor: Advisor;
  readonly placement: Placement;
  readonly simulated: readonly number[];
  readonly seconds: number;
}

/** The sample comes first, then moves of one array: to as many different places as may be, the busiest arrays first. */
export async function observe(
  workload: string,
  subject: Subject,
  simulate: (trace: string) => Promise<Simulated>,
): Promise<Observation[]> {
  const advisor = new Advisor(await subject.profile(), await subject.machine());
  const { arrays, sample } = advisor.inventory;
  const moves = arrays.flatMap(({ accesses }, index) =>
    advisor.neighbours(sample, index).map((placement) => ({ placement, place: placement[index], accesses })),
  );
  shuffle(moves, 0, moves.length, new Random(workload));
  moves.sort((a, b) => b.accesses - a.accesses);
  const novel = moves.filter((move) => moves.find(({ place }) => place === move.place) === move);
  const observations: Observation[] = [];
  for (const placement of [
    sample,
    ...[...new Set([...novel, ...moves])].slice(0, OTHER_PLACEMENTS).map((move) => move.placement),
  ]) {
    const { stats, seconds } = await simulate(traceOf(advisor.inventory, placement));
    observations.push({
      workload,
      advisor,
      placement,
      simulated: stats.kernels.map(({ cycles }) => Number(cycles)),
      seconds,
    });
  }
  return observations;
}

export interface Priced extends Observation {
  readonly costs: readonly Cost[];
}

export function price(observations: readonly Observation[], settings: Settings): Priced[] {
  return observations.map((one) => ({ ...one, costs: one.advisor.costsOf(one.placement, settings) }));
}

/** Least squares on each kernel's error, relative to its application's time. */
export function fitOverlap(observations: readonly Priced[]): number[] {
  const rows = observations.flatMap(({ costs, simulated }) => {
    const whole = simulated.reduce((sum, cycles) => sum + cycles, 0);
    return costs.map(({ fixed, computing, memory, features }, launch) => {
      const room = Math.min(computing, memory);
      const overlap = Math.min(room, Math.max(0, fixed + computing + memory - simulated[launch]));
      return [...features.map((value) => (value * room) / whole), overlap / whole];
    });
  });
  const ridge = FEATURES.map((_, own) => [
    ...FEATURES.map((_, at) => (at === own && own > 0 ? Math.sqrt(RIDGE) : 0)),
    0,
  ]);
  const all = new Matrix([...rows, ...ridge]);
  return solve(
    all.subMatrix(0, all.rows - 1, 0, FEATURES.length - 1),
    all.getColumnVector(FEATURES.length),
    true,
  ).to1DArray();
}

/** For each observation, its cycles by coefficients that were fitted to the training workloads other than its own. */
export function crossValidate(observations: readonly Priced[]): number[] {
  const workloads = new Set(observations.map(({ workload }) => workload));
  const training = observations.filter(({ workload }) => TRAINING_WORKLOADS.includes(workload));
  const without = new Map(
    [...workloads].map((left) => [left, fitOverlap(training.filter(({ workload }) => workload !== left))]),
  );
  return observations.map(({ workload, costs }) =>
    costs.reduce((sum, cost) => sum + cyclesOf(cost, without.get(workload) ?? []), 0),
  );
}
