// Each predictor's times at the six lower clocks, from one run at the full clock, against real runs at those clocks.

import { PREDICTOR_NAMES, type PredictorName } from "../../components/power/dvfs/predictors.js";
import { sum } from "../../sdl/lists.js";
import { scaleClocks } from "../../tools/power/clocks.js";
import { simulated } from "../estimate/reference.js";
import type { Scorecard } from "../scorecard.js";
import { GTX_480, type ScaledMachine, SMALL_AMPERE } from "./crisp-machines.js";
import { runOf } from "./runs.js";
import { type PowerWorkload, workloadSets } from "./workloads.js";

const AIM = 0.04;
/** The paper has 4.5% and 6.2% on its two GPUs; about this much shows that the model works. */
const WORKING = 0.05;
const RIVALS: readonly PredictorName[] = ["stall", "miss", "lead", "crit"];

type Errors = Record<PredictorName, number[]>;

function meanSize(errors: readonly number[]): number {
  return sum(errors.map(Math.abs)) / errors.length;
}

async function errorsOn({ config, set, sms }: ScaledMachine, trace: string): Promise<Errors> {
  const counting = { traces: [trace], set: [...set, `${sms}.dvfs=crisp`], options: { profile: "off" } };
  const { total, hertz } = scaleClocks(await runOf(config, counting));
  const seconds: number[] = [];
  for (const each of hertz.slice(0, -1)) {
    const { stats } = await simulated({ config, trace, set: [...set, `${sms}.clock=${Math.round(1e12 / each)}ps`] });
    seconds.push(1e-12 * sum(stats.kernels.map(({ startTime, endTime }) => Number(endTime) - Number(startTime))));
  }
  const errorsOf = (name: PredictorName): number[] =>
    seconds.map((real, at) => total.predictedSeconds[name][at] / real - 1);
  return Object.fromEntries(PREDICTOR_NAMES.map((name) => [name, errorsOf(name)])) as Errors;
}

async function check(
  card: Scorecard,
  title: string,
  machine: ScaledMachine,
  workloads: readonly PowerWorkload[],
): Promise<void> {
  const byWorkload = new Map<string, Errors>();
  for (const { name, trace } of workloads) byWorkload.set(name, await errorsOn(machine, trace));
  const all = (name: PredictorName): number[] => [...byWorkload.values()].flatMap((errors) => errors[name]);
  const row = (what: string, figure: (name: PredictorName) => number): string[] => [
    what,
    ...PREDICTOR_NAMES.map((name) => (100 * figure(name)).toFixed(1)),
  ];
  card.table([
    [`${title}: mean error in %`, ...PREDICTOR_NAMES],
    ...[...byWorkload].map(([workload, errors]) => row(workload, (name) => meanSize(errors[name]))),
    row("all", (name) => meanSize(all(name))),
    row("the worst prediction", (name) => Math.max(...all(name).map(Math.abs))),
  ]);
  card.meanError(`${title}: CRISP, as in the paper`, all("crisp"), WORKING);
  card.meanError(`${title}: CRISP, the aim`, all("crisp"), AIM);
  for (const rival of RIVALS)
    card.direction(
      `${title}: CRISP's error below ${rival.toUpperCase()}'s`,
      meanSize(all("crisp")),
      "<",
      meanSize(all(rival)),
    );
}

export default async function (card: Scorecard): Promise<void> {
  for (const machine of [GTX_480, SMALL_AMPERE])
    for (const [set, workloads] of workloadSets()) await check(card, `${machine.name}, ${set}`, machine, workloads);
}
