// What governors save, by the simulated energy and time of whole runs, their halts included.
import { sum } from "../../sdl/lists.js";
import { governedStates, governorSettings, scaleClocks } from "../../tools/power/clocks.js";
import { priceRun } from "../../tools/power/price.js";
import type { Scorecard } from "../scorecard.js";
import { runOf } from "./runs.js";
import { workloadSets } from "./workloads.js";

/** About a quarter of a GTX 480, on which the suite's kernels last for several of the paper's intervals. */
const MACHINE: readonly string[] = ["num_sim_small_cores=4", "num_llc=2", "dram_num_mc=2"].map(
  (knob) => `system.knob.${knob}`,
);
/** The paper's line between its two groups. */
const COMPUTE_BOUND_SHARE = 0.75;
const SECOND_SPEED: number = 6 / 7;

/** `power` is that of time in the product which it is to lower; `paper` is the paper's saving in per cent. */
const GOVERNORS = [
  { governor: "edp", predictor: "crisp", power: 1, paper: 10.7 },
  { governor: "edp", predictor: "crit", power: 1, paper: 5.7 },
  { governor: "edp", predictor: "stall", power: 1, paper: 0 },
  { governor: "ed2p", predictor: "crisp", power: 2, paper: 9 },
] as const;

/** As shares of the run without a governor. */
interface Outcome {
  readonly energy: number;
  readonly time: number;
  readonly speed: number;
}

interface Workload {
  readonly name: string;
  readonly computeShare: number;
  /** By place in `GOVERNORS`. */
  readonly outcomes: readonly Outcome[];
}

async function govern(name: string, trace: string): Promise<Workload> {
  const given = (...set: string[]): Parameters<typeof runOf>[1] => ({
    traces: [trace],
    set: [...MACHINE, "*.dvfs=crisp", ...set],
    options: { profile: "off" },
  });
  const plain = await runOf("gtx480", given());
  const before = priceRun(plain);
  // The paper's governor knows the power of the rest of the machine; ours is told it, as `power clocks` advises.
  const settings = Object.entries(governorSettings(plain, before)).map(([key, value]) => `*.dvfs.${key}=${value}`);
  const outcomes: Outcome[] = [];
  for (const { governor, predictor } of GOVERNORS) {
    const run = await runOf(
      "gtx480",
      given(...settings, `*.dvfs.governor=${governor}`, `*.dvfs.predictor=${predictor}`),
    );
    const { joules, seconds } = priceRun(run);
    const speed = sum(governedStates(run).states.map((state) => state.speed * state.share));
    outcomes.push({ energy: joules / before.joules, time: seconds / before.seconds, speed });
  }
  const { overlappedCompute, exposedCompute } = scaleClocks(plain).total.breakdown;
  return { name, computeShare: overlappedCompute + exposedCompute, outcomes };
}

function saving({ outcomes }: Workload, at: number): number {
  return 100 * (1 - outcomes[at].energy * outcomes[at].time ** GOVERNORS[at].power);
}

function mean(workloads: readonly Workload[], figure: (workload: Workload) => number): number {
  return sum(workloads.map(figure)) / workloads.length;
}

function scoreSavings(card: Scorecard, set: string, workloads: readonly Workload[]): void {
  const labels = GOVERNORS.map(({ governor, predictor }) => `${governor} by ${predictor}`);
  card.table([
    [`${set}, in %`, "compute", "clock", "time", "energy", ...labels.map((label) => `saved: ${label}`)],
    ...workloads.map((workload) => {
      const [{ speed, time, energy }] = workload.outcomes;
      const shares = [workload.computeShare, speed, time, energy].map((share) => 100 * share);
      return [
        workload.name,
        ...[...shares, ...labels.map((_, at) => saving(workload, at))].map((each) => each.toFixed(1)),
      ];
    }),
  ]);
  const savings = labels.map((_, at) => mean(workloads, (workload) => saving(workload, at)));
  for (const [at, { predictor, paper }] of GOVERNORS.entries()) {
    if (paper > 0) card.compare(`${set}: ${labels[at]}, % saved beside the paper`, paper, savings[at]);
    if (predictor === "crisp") card.direction(`${set}: ${labels[at]} saves, %`, savings[at], ">", 0);
    else card.direction(`${set}: ${labels[0]} saves more than by ${predictor}, %`, savings[0], ">", savings[at]);
  }
}

export default async function (card: Scorecard): Promise<void> {
  const workloads: Workload[] = [];
  for (const [set, members] of workloadSets()) {
    for (const { name, trace } of members) workloads.push(await govern(name, trace));
    scoreSavings(card, set, workloads.slice(-members.length));
  }
  const speedOf = ({ outcomes }: Workload): number => outcomes[0].speed;
  const computeBound = workloads.filter(({ computeShare }) => computeShare >= COMPUTE_BOUND_SHARE);
  const memoryBound = workloads.filter((workload) => !computeBound.includes(workload));
  card.direction("the mean clock of kernels bound by compute", mean(computeBound, speedOf), ">=", SECOND_SPEED);
  card.direction("the mean clock of those bound by memory", mean(memoryBound, speedOf), "<", SECOND_SPEED);
}
