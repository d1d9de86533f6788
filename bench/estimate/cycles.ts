// The timing models against the simulator, on the suite and the real traces.
import { estimateOn } from "../../tools/estimate/estimate.js";
import { mean, median } from "../../tools/estimate/statistics.js";
import { shown } from "../harness.js";
import type { Scorecard } from "../scorecard.js";
import { simulated, subjectOf, timedEstimate } from "./reference.js";
import {
  LEAST_SPEED_UP,
  MACHINES,
  realTracesOn,
  suiteOn,
  suiteOnEightSms,
  UNSEEN_MACHINES,
  unseenOn,
  type Workload,
} from "./workloads.js";

const MODELS = ["interval", "mdm", "mwp"] as const;
/** A coalesced access that is not aligned touches two lines. More than that on average is memory divergence. */
const MOST_REGULAR_LINES = 2;

interface Score {
  readonly name: string;
  readonly isDivergent: boolean;
  readonly cycles: number;
  /** By model, and then for the first two as published. */
  readonly errors: number[];
  /** By model, for a further configuration: one with other caches or memory, and one that shares the pass through them. */
  readonly speedUps: number[];
  readonly sharedSpeedUps: number[];
}

async function scoreOf(workload: Workload): Promise<Score> {
  const first = subjectOf(workload);
  const reference = await simulated(workload, first);
  const { cycles } = reference.figures;
  const results = [];
  for (const model of MODELS) results.push(await estimateOn(model, first));
  for (const model of MODELS.slice(0, 2)) results.push(await estimateOn(model, first, { published: true }));
  const { derived } = (await first.profile()).launch(0);
  const speedUpOf = async (model: string): Promise<number> =>
    reference.seconds / (await timedEstimate(model, first)).seconds;
  const [speedUps, sharedSpeedUps]: number[][] = [[], []];
  for (const model of MODELS) {
    sharedSpeedUps.push(await speedUpOf(model));
    // Without its pass through the caches, it does all the work of a machine with other ones.
    for (const key of derived.keys()) if (key.startsWith("outcomes")) derived.delete(key);
    speedUps.push(await speedUpOf(model));
  }
  const isDivergent = Number(results[0].summary.linesPerAccess) > MOST_REGULAR_LINES;
  const errors = results.map(({ summary }) => Number(summary.cycles) / cycles - 1);
  return { name: workload.name, isDivergent, cycles, errors, speedUps, sharedSpeedUps };
}

function percent(error: number): string {
  return `${shown(100 * error, 1)}%`;
}

function score(card: Scorecard, machine: string, scores: readonly Score[]): void {
  const regular = scores.filter((own) => !own.isDivergent);
  const divergent = scores.filter((own) => own.isDivergent);
  const errorsOf = (some: readonly Score[], at: number): number[] => some.map(({ errors }) => errors[at]);
  card.table([
    [machine, "kind", "simulated", ...MODELS, "interval, published", "mdm, published", "speed-up", "same caches"],
    ...scores.map(({ name, isDivergent, cycles, errors, speedUps, sharedSpeedUps }) => [
      ...[name, isDivergent ? "divergent" : "regular", shown(cycles, 0), ...errors.map(percent)],
      ...[speedUps, sharedSpeedUps].map((byModel) => shown(median(byModel), 0)),
    ]),
    ...Object.entries({ regular, divergent }).map(([kind, some]) => [
      ...[`mean size of ${some.length}`, kind, ""],
      ...[...some[0].errors.map((_, at) => percent(mean(errorsOf(some, at).map(Math.abs)))), "", ""],
    ]),
  ]);
  card.meanError(`interval, ${machine}: cycles of regular workloads`, errorsOf(regular, 0), 0.15);
  card.meanError(`mdm, ${machine}: cycles of divergent workloads`, errorsOf(divergent, 1), 0.32);
  for (const [at, model] of MODELS.entries()) {
    for (const [caches, key] of [
      ["other", "speedUps"],
      ["same", "sharedSpeedUps"],
    ] as const) {
      const speedUp = median(scores.map((own) => own[key][at]));
      card.direction(`${model}, ${machine}: median speed-up, ${caches} caches`, speedUp, ">", LEAST_SPEED_UP);
    }
  }
  const fast = scores.filter(({ speedUps }) => median(speedUps) > LEAST_SPEED_UP);
  card.flush();
  console.log(`  With other caches, ${fast.length} of ${scores.length} workloads reach the speed-up.\n`);
}

export default async function cycles(card: Scorecard): Promise<void> {
  const machines: [string, Workload[]][] = [
    ...MACHINES.map((config): [string, Workload[]] => [config, [...suiteOn(config), ...realTracesOn(config, card)]]),
    ...["gto", "lrr"].map((scheduler): [string, Workload[]] => [`8 SMs, ${scheduler}`, suiteOnEightSms(scheduler)]),
    ...MACHINES.map((config): [string, Workload[]] => [`${config}, unseen workloads`, unseenOn(config, card)]),
    ...UNSEEN_MACHINES.map((config): [string, Workload[]] => [`unseen ${config}`, suiteOn(config)]),
  ];
  for (const [machine, workloads] of machines) {
    const scores: Score[] = [];
    for (const workload of workloads) scores.push(await scoreOf(workload));
    score(card, machine, scores);
  }
}
