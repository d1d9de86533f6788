// The cache models against the simulator, on the suite and the real traces.
import { mean, median } from "../../tools/estimate/statistics.js";
import { shown } from "../harness.js";
import type { Scorecard } from "../scorecard.js";
import { estimated, simulated } from "./reference.js";
import { MACHINES, realTracesOn, suiteOn, unseenOn, type Workload } from "./workloads.js";

/** By figure, the mean absolute error that is allowed, as a difference of rates. */
export type Aims = Readonly<Record<string, number>>;

/** Gives the median speed-up on each machine, from stored profiles. `learned` stores its own in a first run. */
export async function scoreRates(card: Scorecard, model: string, aims: Aims): Promise<number[]> {
  const figures = Object.keys(aims);
  const speedUps: number[] = [];
  for (const config of MACHINES) {
    const groups = {
      suite: suiteOn(config),
      "real traces": realTracesOn(config, card),
      unseen: unseenOn(config, card),
    };
    const rows: { workload: Workload; pairs: number[][]; speedUp: number }[] = [];
    for (const workload of Object.values(groups).flat()) {
      const [reference, { result, seconds }] = [
        await simulated(workload),
        await estimated(model, workload, {}, { once: model !== "learned" }),
      ];
      const pairs = figures.map((figure) => [reference.figures[figure], Number(result.summary[figure] ?? 0)]);
      rows.push({ workload, pairs, speedUp: reference.seconds / seconds });
    }
    card.table([
      [`${model} on ${config}`, ...figures.flatMap((figure) => [figure, "estimated"]), "speed-up"],
      ...rows.map(({ workload, pairs, speedUp }) => [
        workload.name,
        ...pairs.flat().map((rate) => shown(rate, 3)),
        shown(speedUp, 0),
      ]),
    ]);
    for (const [group, workloads] of Object.entries(groups)) {
      const some = rows.filter(({ workload }) => workloads.includes(workload));
      for (const [at, figure] of some.length > 0 ? figures.entries() : []) {
        const error = mean(some.map(({ pairs }) => Math.abs(pairs[at][0] - pairs[at][1])));
        card.direction(`${model}, ${config}, ${group}: mean absolute error of ${figure}`, error, "<=", aims[figure]);
      }
    }
    speedUps.push(median(rows.map(({ speedUp }) => speedUp)));
    console.log(`  Median speed-up: ${shown(speedUps.at(-1), 1)}\n`);
  }
  return speedUps;
}
