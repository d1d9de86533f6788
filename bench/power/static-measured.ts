// `tickmesh estimate static --train` on Alavani's measurements of power. The fitted models are thrown away.
import { join } from "node:path";
import { estimate } from "../../tools/estimate/estimate.js";
import { percent } from "../../tools/power/text.js";
import type { Scorecard } from "../scorecard.js";

const SETS = [
  { name: "K20", file: "K20_smaller_dataset", rows: 980, least: 0.88, thesis: 0.9101 },
  { name: "M60", file: "Maxwell_data", rows: 766, least: 0.93, thesis: 0.9544 },
  { name: "V100", file: "V100_data", rows: 621, least: 0.93, thesis: 0.9646 },
] as const;

export default async function (card: Scorecard): Promise<void> {
  const folder = card.referenceData("hardware", "bits-static-power");
  if (folder === undefined) return;
  const table = [["", "the thesis's R²", "shuffled folds: R²", "error", "whole benchmarks left out: R²", "error"]];
  for (const { name, file, rows, least, thesis } of SETS) {
    const flags = { measured: join(folder, `${file}.csv`), train: join(card.folder, "model.json") };
    const { summary, tables } = await estimate("static", undefined, { flags });
    card.exact(`${name}: whole rows`, rows, summary.examples);
    card.direction(`${name}: R² in five shuffled folds`, Number(summary.rSquared), ">=", least);
    const scores = tables.scores.rows.flatMap(({ rSquared, meanErrorShare }) => [
      Number(rSquared).toFixed(3),
      percent(Number(meanErrorShare)),
    ]);
    table.push([name, thesis.toFixed(3), ...scores]);
  }
  card.table(table);
}
