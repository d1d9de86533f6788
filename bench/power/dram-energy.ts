// DRAM energy against DRAMsim3's, on its own configuration files and the same address traces.
import { join } from "node:path";
import { priceRun } from "../../tools/power/price.js";
import { ROOT } from "../harness.js";
import { readTable } from "../reference-table.js";
import type { Scorecard } from "../scorecard.js";
import { runOf } from "./runs.js";

const TOLERANCE = 0.15;

export default async function (card: Scorecard): Promise<void> {
  const folder = card.referenceData("dram");
  if (folder === undefined) return;
  console.log(
    "DRAMsim3's total_energy is in milliwatts times cycles, though it says pJ; here it is multiplied by tCK.",
  );
  const errors: number[] = [];
  for (const row of readTable(join(folder, "results.csv"))) {
    const set = [
      `*.ini=${join(folder, "configs", `${row.config}.ini`)}`,
      `player.trace=${join(folder, "traces", `${row.trace}.trace`)}`,
    ];
    const { kinds } = priceRun(await runOf(join(ROOT, "examples", "dram-trace.xml"), { set }));
    const microjoules = 1e-6 * Number(row.total_energy_pj) * Number(row.tck_ns);
    errors.push(
      card.compare(`${row.config} ${row.trace}, uJ`, microjoules, 1e6 * (kinds.dram?.joules ?? 0), TOLERANCE),
    );
  }
  card.meanError("DRAM energy, mean error", errors, TOLERANCE);
}
