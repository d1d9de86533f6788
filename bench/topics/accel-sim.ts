// Every Accel-Sim trace in the reference data runs to its end on a preset, with the counts of kernels.csv.
import { join } from "node:path";
import { runKernels } from "../gpu/microbenchmarks.js";
import { readTable } from "../reference-table.js";
import type { Scorecard } from "../scorecard.js";

/** By the SM version that a trace was recorded on. */
const PRESETS: Readonly<Record<string, string>> = { 61: "v100", 70: "v100", 75: "rtx3070", 80: "a100", 90: "h100" };

export default async function (card: Scorecard): Promise<void> {
  const folder = card.referenceData("accel-sim");
  if (folder === undefined) return;
  const rows = readTable(join(folder, "kernels.csv"));
  for (const trace of new Set(rows.map((row) => row.trace))) {
    const launches = rows.filter((row) => row.trace === trace);
    const preset = PRESETS[launches[0].sm];
    const kernels = await runKernels(preset, join(folder, "traces", trace));
    const agreeing = launches.filter(
      (launch, at) =>
        kernels[at]?.instructions === Number(launch.warp_instructions) &&
        kernels[at].threadInstructions === Number(launch.thread_instructions),
    );
    card.exact(`${trace} on ${preset}, launches`, launches.length, kernels.length);
    card.exact(`${trace} on ${preset}, launches with the right counts`, launches.length, agreeing.length);
  }
}
