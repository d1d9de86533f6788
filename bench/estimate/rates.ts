// The cache models against the simulator, on the suite and the real traces.
import { mean, median } from "../../tools/estimate/statistics.js";
import { shown } from "../harness.js";
import type { Scorecard } from "../scorecard.js";
import { simulated, subjectOf, timedEstimate } from "./reference.js";
import { LEAST_SPEED_UP, MACHINES, realTracesOn, suiteOn, unseenOn, type Workload } from "./workloads.js";

/**
 * The mean absolute errors that are allowed, as differences of rates: each is its paper's. Those of `allocations` are
 * relative to the hit rate there, and so no larger in points. The networks of `learned` have seen only synthetic streams.
 */
const AIMS: readonly [model: string, figure: string, error: number][] = [
  ["reuse", "l1MissRate", 0.064],
  ["l1", "l1MissRate", 0.06],
  ["stochastic", "l1MissRate", 0.034],
  ["stochastic", "l2MissRate", 0.019],
  ["allocations", "l1MissRate", 0.0373],
  ["allocations", "l2MissRate", 0.1581],
  ["learned", "l1MissRate", 0.05],
  ["learned", "l1MergeRate", 0.05],
];
const MODELS: readonly string[] = [...new Set(AIMS.map(([model]) => model))];

interface Score {
  readonly name: string;
  /** By aim. */
  readonly rates: { simulated: number; estimated: number }[];
  /** By model. */
  readonly speedUps: number[];
}

async function scoreOf(workload: Workload): Promise<Score> {
  const subject = subjectOf(workload);
  const reference = await simulated(workload, subject);
  // This opens the profile, and stores the reuse profiles.
  await timedEstimate("learned", subject);
  const runs: Awaited<ReturnType<typeof timedEstimate>>[] = [];
  for (const model of MODELS) runs.push(await timedEstimate(model, subject));
  const rates = AIMS.map(([model, figure]) => ({
    simulated: reference.figures[figure],
    estimated: Number(runs[MODELS.indexOf(model)].result.summary[figure] ?? 0),
  }));
  return { name: workload.name, rates, speedUps: runs.map(({ seconds }) => reference.seconds / seconds) };
}

function score(card: Scorecard, title: string, scores: readonly Score[]): void {
  card.table([
    [title, ...AIMS.map(([model]) => model)],
    ["simulated/estimated", ...AIMS.map(([, figure]) => figure)],
    ...scores.map(({ name, rates }) => [
      name,
      ...rates.map((rate) => `${shown(rate.simulated, 3)}/${shown(rate.estimated, 3)}`),
    ]),
  ]);
  for (const [at, [model, figure, aim]] of AIMS.entries()) {
    const error = mean(scores.map(({ rates }) => Math.abs(rates[at].simulated - rates[at].estimated)));
    card.direction(`${model}, ${title}: mean absolute error of ${figure}`, error, "<=", aim);
  }
  card.flush();
}

export default async function (card: Scorecard): Promise<void> {
  for (const config of MACHINES) {
    const groups = {
      suite: suiteOn(config),
      "real traces": realTracesOn(config, card),
      unseen: unseenOn(config, card),
    };
    const all: Score[] = [];
    for (const [group, workloads] of Object.entries(groups)) {
      for (const workload of workloads) all.push(await scoreOf(workload));
      if (workloads.length > 0) score(card, `${config}, ${group}`, all.slice(-workloads.length));
    }
    const speedUps = MODELS.map((_, at) => median(all.map((own) => own.speedUps[at])));
    card.table([
      [config, ...MODELS],
      ["median speed-up", ...speedUps.map((speedUp) => shown(speedUp, 0))],
    ]);
    card.direction(`learned, ${config}: median speed-up`, speedUps[MODELS.indexOf("learned")], ">", LEAST_SPEED_UP);
    card.flush();
  }
}
