import { estimate } from "../../tools/estimate/estimate.js";
import { rankCorrelation } from "../../tools/estimate/statistics.js";
import type { Scorecard } from "../scorecard.js";
import { simulated } from "./reference.js";

const DESIGNS: readonly string[] = ["2KiB/2", "4KiB/4", "8KiB/2", "16KiB/4", "32KiB/8", "64KiB/16"];

export default async function (card: Scorecard): Promise<void> {
  const [config, trace] = ["gtx580", "suite:spmv,size=2k"];
  const { rows } = (await estimate("learned", config, { traces: [trace], flags: { designs: DESIGNS.join() } })).tables
    .designs;
  const truth: number[] = [];
  for (const { sizeBytes, ways } of rows)
    truth.push(
      (await simulated({ config, trace, set: [`*.l1d.size=${sizeBytes}`, `*.l1d.ways=${ways}`] })).figures.l1MissRate,
    );
  const predicted = rows.map(({ l1MissRate }) => Number(l1MissRate));
  card.direction(
    "Spearman's rho for six caches on spmv, against the paper's on gesummv",
    rankCorrelation(truth, predicted),
    ">=",
    0.939,
  );
}
