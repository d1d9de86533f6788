// The controller against DRAMsim3, on its own configuration files and the same address traces.
import { join } from "node:path";
import { simulate } from "../../tools/index.js";
import { ROOT } from "../harness.js";
import { readTable } from "../reference-table.js";
import type { Scorecard } from "../scorecard.js";

const MEAN_TOLERANCE = 0.05;
const WORST_TOLERANCE = 0.15;

export default async function (card: Scorecard): Promise<void> {
  const folder = card.referenceData("dram");
  if (folder === undefined) return;
  const bandwidthErrors: number[] = [];
  const latencyErrors: number[] = [];
  for (const row of readTable(join(folder, "results.csv"))) {
    const set = [
      `*.ini=${join(folder, "configs", `${row.config}.ini`)}`,
      `player.trace=${join(folder, "traces", `${row.trace}.trace`)}`,
    ];
    const { stats } = await simulate(join(ROOT, "examples", "dram-trace.xml"), { set });
    const gigabytesPerSecond = (stats.components.player.bandwidth as number) / 1e9;
    const { mean } = stats.components.memory.readLatency as { mean: number };
    const name = `${row.config} ${row.trace}`;
    bandwidthErrors.push(
      card.compare(`${name}, GB/s`, Number(row.bandwidth_gb_s), gigabytesPerSecond, WORST_TOLERANCE),
    );
    latencyErrors.push(
      card.compare(`${name}, read cycles`, Number(row.avg_read_latency_cycles), mean, WORST_TOLERANCE),
    );
  }
  card.meanError("bandwidth, mean error", bandwidthErrors, MEAN_TOLERANCE);
  card.meanError("read latency, mean error", latencyErrors, MEAN_TOLERANCE);
}
