// The static models against the simulator. The thesis's time is 28% off against hardware.
import { estimateOn } from "../../tools/estimate/estimate.js";
import { simulateJob } from "../../tools/estimate/simulated.js";
import { mean } from "../../tools/estimate/statistics.js";
import { Subject } from "../../tools/estimate/subject.js";
import { percent } from "../../tools/power/text.js";
import { MACHINES } from "../estimate/workloads.js";
import type { Scorecard } from "../scorecard.js";
import { type PowerWorkload, workloadSets } from "./workloads.js";

/** The default comes first. */
const SCHEDULES: readonly string[] = ["pipelined", "reserved", "parallelism"];
const THESIS_ERROR = 0.283;

async function check(card: Scorecard, config: string, set: string, workloads: readonly PowerWorkload[]): Promise<void> {
  const table = [[`${config}, ${set}`, "simulated cycles", ...SCHEDULES, "watts", "outside the model"]];
  const machine = await new Subject(config).jobAlone();
  const rows: number[][] = [];
  for (const { name, trace, program } of workloads) {
    const job = await new Subject(config, { traces: [trace], options: { "num-threads": 1 } }).job();
    const { cycles, watts } = (await simulateJob(job, true)).figures;
    const results = [];
    for (const schedule of SCHEDULES)
      results.push(await estimateOn("static", new Subject(undefined, {}, machine), { ...program, schedule }));
    const errors = [
      ...results.map(({ summary }) => Number(summary.cycles) / cycles - 1),
      Number(results[0].summary.watts) / watts - 1,
    ];
    rows.push(errors);
    table.push([name, String(cycles), ...errors.map(percent), results[0].outside.length > 0 ? "yes" : ""]);
  }
  const columns = rows[0].map((_, at) => rows.map((errors) => errors[at]));
  card.table([...table, ["mean size", "", ...columns.map((errors) => percent(mean(errors.map(Math.abs))))]]);
  card.meanError(`${config}, ${set}: time by the default model`, columns[0], THESIS_ERROR);
}

export default async function (card: Scorecard): Promise<void> {
  for (const config of MACHINES)
    for (const [set, workloads] of workloadSets()) await check(card, config, set, workloads);
}
