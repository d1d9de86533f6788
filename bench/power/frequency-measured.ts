// `tickmesh estimate frequency` on Wang and Chu's measurements, from one row of each kernel.

import { join } from "node:path";
import { groupBy } from "../../sdl/lists.js";
import { estimate } from "../../tools/estimate/estimate.js";
import type { Row } from "../../tools/estimate/estimator.js";
import { mean } from "../../tools/estimate/statistics.js";
import { percent } from "../../tools/power/text.js";
import type { Scorecard } from "../scorecard.js";

/** Their Table VI. */
const PAPER_KERNELS: readonly string[] = [
  ...["BlackScholes", "conjugateGradient", "fastWalshTransform", "matrixMul(Global)", "matrixMul", "scan"],
  ...["sortingNetworks", "scalarProd", "transpose", "vectorAdd", "convolutionSeparable"],
];

/** Other kernels, clocks and cards, which had no part in the model's constants. */
const OTHER_SETS = [
  { name: "GTX 980, 500 to 1000 MHz", file: "gtx980-low-dvfs-real-small-workload" },
  { name: "GTX 980, 700 to 1500 MHz", file: "gtx980-high-dvfs-real-small-workload" },
  { name: "V100", file: "v100-dvfs-real", config: "v100" },
] as const;

function sizesOf(rows: readonly Row[]): number[] {
  return rows.map(({ error }) => Math.abs(Number(error)));
}

/** How much more energy than at the best measured pair was measured at the pair that `choose` picks. */
function regretOf(rows: readonly Row[], choose: (row: Row) => number): number {
  const measured = (row: Row): number => Number(row.measuredWatts) * Number(row.measuredSeconds);
  const least = (own: readonly Row[], cost: typeof choose): Row => own.reduce((a, b) => (cost(b) < cost(a) ? b : a));
  const kernels = [...groupBy(rows, ({ launch }) => launch).values()];
  return mean(kernels.map((own) => measured(least(own, choose)) / measured(least(own, measured)) - 1));
}

async function paperSet(card: Scorecard, folder: string): Promise<void> {
  const traces = [join(folder, "gtx980-dvfs-real-Performance.csv")];
  const table = [["mean error over 49 pairs", "in the paper", "counters alone", "anchored"]];
  const results = [];
  for (const anchor of [false, true])
    results.push(await estimate("frequency", undefined, { traces, flags: { anchor, profiledAt: "700/700" } }));
  const [plain, anchored] = results.map(({ tables }) => tables.measured.rows);
  for (const [at, { name, meanErrorShare }] of results[0].kernels.entries()) {
    const errors = [meanErrorShare, results[1].kernels[at].meanErrorShare].map(Number).map(percent);
    table.push([String(name), PAPER_KERNELS.includes(String(name)) ? "yes" : "", ...errors]);
  }
  card.table(table);
  card.compare("BlackScholes at 700/700 MHz, ms", 2.277, 1000 * Number(results[0].kernels[1].seconds), 0.001);
  for (const [form, rows, all] of [
    ["counters alone", plain, 9.2],
    ["anchored", anchored, 5.6],
  ] as const) {
    const own = rows.filter(({ name }) => PAPER_KERNELS.includes(String(name)));
    card.exact(`${form}: points of the paper's 11 kernels`, 539, own.length);
    card.meanError(`${form}: those points, worst ${percent(Math.max(...sizesOf(own)))}`, sizesOf(own), 0.04);
    card.compare(`${form}: all 20 kernels, error in %`, all, 100 * mean(sizesOf(rows)));
  }
  card.flush();
}

export default async function (card: Scorecard): Promise<void> {
  const folder = card.referenceData("hardware", "hkbu-dvfs");
  if (folder === undefined) return;
  await paperSet(card, folder);
  const table = [["not scored", "time error", "power error", "energy above the best pair's", "at the fastest clocks"]];
  for (const set of OTHER_SETS) {
    const traces = [join(folder, `${set.file}-Performance-Power.csv`)];
    const { rows } = (await estimate("frequency", "config" in set ? set.config : undefined, { traces })).tables
      .measured;
    const power = mean(rows.map(({ watts, measuredWatts }) => Math.abs(Number(watts) / Number(measuredWatts) - 1)));
    const chosen = regretOf(rows, ({ joules }) => Number(joules));
    const fastest = regretOf(rows, (row) => -Number(row.coreMegahertz) - Number(row.memoryMegahertz));
    table.push([set.name, ...[mean(sizesOf(rows)), power, chosen, fastest].map(percent)]);
  }
  card.table(table);
}
