// The simulator runs each placement's rewritten trace. Every workload is predicted by a fit that leaves it out.
import { Advisor } from "../../tools/estimate/placement/advisor.js";
import { anchored, type Settings } from "../../tools/estimate/placement/cost.js";
import {
  crossValidate,
  type Observation,
  observe,
  price,
  TRAINING_WORKLOADS,
} from "../../tools/estimate/placement/fit.js";
import { processorSeconds } from "../../tools/estimate/simulated.js";
import { mean, median, sum } from "../../tools/estimate/statistics.js";
import { Subject } from "../../tools/estimate/subject.js";
import { shown } from "../harness.js";
import type { Scorecard } from "../scorecard.js";
import { simulated } from "./reference.js";
import { MACHINES, realTracesOn } from "./workloads.js";

const FULL: Settings = { queue: "kingman", instructionCounting: true };
const AIM = 0.1;
/** The real traces that are short enough to simulate four times. */
const SHORT: RegExp = /vectoradd|vectormultadd|matmul-32|vecadd-50k/;
/** Two placements count as tied unless their simulated times differ by more than this. */
const TIE = 0.02;

interface Case extends Observation {
  readonly config: string;
}

interface Scored extends Case {
  readonly cycles: number;
  readonly unscaled: number;
  /** Starting from the sample's time, as in the paper. */
  readonly predicted: number;
  readonly isSample: boolean;
}

async function gather(card: Scorecard): Promise<Case[]> {
  const cases: Case[] = [];
  for (const config of MACHINES) {
    const real = realTracesOn(config, card).filter(({ name }) => SHORT.test(name));
    // The name seeds the choice of moves, so it must not depend on where the traces lie.
    for (const { name, trace } of [...TRAINING_WORKLOADS.map((name) => ({ name, trace: name })), ...real]) {
      const subject = new Subject(config, { traces: [trace] });
      const observations = await observe(name, subject, (placed) => simulated({ config, trace: placed }));
      cases.push(...observations.map((one) => ({ ...one, config })));
    }
  }
  return cases;
}

function score(cases: readonly Case[], settings: Settings): Scored[] {
  const unscaled = crossValidate(price(cases, settings));
  return cases.map((one, at) => {
    const sample = cases.findIndex(({ advisor }) => advisor === one.advisor);
    const predicted = anchored(unscaled[at], unscaled[sample], sum([...cases[sample].simulated]));
    return { ...one, cycles: sum([...one.simulated]), unscaled: unscaled[at], predicted, isSample: sample === at };
  });
}

function meanError(scored: readonly Scored[]): number {
  return mean(
    scored.filter(({ isSample }) => !isSample).map(({ predicted, cycles }) => Math.abs(predicted / cycles - 1)),
  );
}

function rightPairs(scored: readonly Scored[]): number {
  const pairs = scored.flatMap((fast) =>
    scored
      .filter((slow) => slow.advisor === fast.advisor && slow.cycles > (1 + TIE) * fast.cycles)
      .map((slow) => [fast, slow]),
  );
  return mean(pairs.map(([fast, slow]) => Number(fast.predicted < slow.predicted)));
}

async function checkBursts(card: Scorecard): Promise<void> {
  const variationOf = async (trace: string): Promise<number> => {
    const subject = new Subject("gtx480", { traces: [trace] });
    const advisor = new Advisor(await subject.profile(), await subject.machine());
    return [...advisor.censusOf(advisor.inventory.sample)][0].queues?.arrivalVariation ?? 0;
  };
  const [spmv, gather, matmul] = [
    await variationOf("suite:spmv"),
    await variationOf("synthetic:gather"),
    await variationOf("suite:matmul-tiled"),
  ];
  card.compare("variation of the gaps at a DRAM bank: spmv (another kernel and input)", 1.11, spmv);
  card.compare("  md (a gather over neighbour lists stands in)", 2.22, gather);
  card.compare("  matrixMul", 1.72, matmul);
  card.direction(
    "  the last two are burstier than spmv, and than a Poisson stream",
    Math.min(gather, matmul),
    ">",
    Math.max(1, spmv),
  );
}

export default async function (card: Scorecard): Promise<void> {
  const cases = await gather(card);
  const start = processorSeconds();
  const scored = score(cases, FULL);
  const speedUp = median(cases.map(({ seconds }) => seconds)) / ((processorSeconds() - start) / cases.length);
  card.table([
    ["machine", "workload", "placement", "simulated", "predicted", "unscaled"],
    ...scored.map(({ config, workload, advisor, placement, cycles, predicted, unscaled }) => [
      ...[config, workload, advisor.inventory.describe(placement)],
      ...[cycles, predicted, unscaled].map((value) => shown(value, 0)),
    ]),
  ]);
  for (const config of MACHINES) {
    const own = scored.filter((one) => one.config === config);
    for (const [group, isSuite] of Object.entries({ suite: true, "real traces": false })) {
      const some = own.filter(({ workload }) => workload.startsWith("suite:") === isSuite);
      if (some.length > 0)
        card.direction(`placement, ${config}, ${group}: mean error of the moves`, meanError(some), "<=", AIM);
    }
    const unscaled = mean(own.map((one) => Math.abs(one.unscaled / one.cycles - 1)));
    const unchanged = own.map((one) => ({
      ...one,
      predicted: own.find(({ advisor }) => advisor === one.advisor)?.cycles ?? 0,
    }));
    card.direction("  over both, less than that of predicting no change", meanError(own), "<", meanError(unchanged));
    console.log(`  ${config}: without the sample's time, the mean error is ${shown(100 * unscaled, 1)}%.`);
  }
  console.log(`  A placement is priced ${shown(speedUp, 1)} times faster than it is simulated.\n`);
  card.direction("pairs of placements that are ranked as by the simulator", rightPairs(scored), ">=", 0.8);
  card.direction(
    "without instruction counting the error is larger",
    meanError(score(cases, { ...FULL, instructionCounting: false })),
    ">",
    meanError(scored),
  );
  card.direction("without queuing too", meanError(score(cases, { ...FULL, queue: "none" })), ">", meanError(scored));
  await checkBursts(card);
}
