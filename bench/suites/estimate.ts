// Each analytical model beside the simulator: as a whole command with a stored profile, and as a sweep's further point.
import type { Job } from "../../src/run/execute.js";
import { estimateOn } from "../../tools/estimate/estimate.js";
import { Profiles } from "../../tools/estimate/profile/profile.js";
import { processorSeconds, simulateJob } from "../../tools/estimate/simulated.js";
import { median } from "../../tools/estimate/statistics.js";
import { Subject } from "../../tools/estimate/subject.js";
import { type Harness, shown, speedup } from "../harness.js";

const CASES: readonly { config: string; trace: string; l1Sizes: readonly string[] }[] = [
  { config: "gtx580", trace: "suite:matmul-naive", l1Sizes: ["12KiB", "24KiB", "96KiB"] },
  { config: "rtx3070", trace: "suite:spmv", l1Sizes: ["32KiB", "64KiB", "256KiB"] },
];
/** Those that are meant for sweeps over many machines. */
const SWEPT: readonly string[] = ["learned", "interval", "mdm", "mwp"];
/** These take longer, and run once. */
const OTHERS: readonly string[] = ["reuse", "l1", "stochastic", "allocations", "placement"];

/** The median processor time for one of `jobs`, in a sweep that has opened the profile with `first`. */
async function furtherSeconds(model: string, first: Job, jobs: readonly Job[]): Promise<number> {
  const options = { profiles: new Profiles() };
  const times: number[] = [];
  for (const job of [first, ...jobs]) {
    const start = processorSeconds();
    await estimateOn(model, new Subject(undefined, options, job));
    times.push(processorSeconds() - start);
  }
  return median(times.slice(1));
}

export default async function (bench: Harness): Promise<void> {
  for (const { config, trace, l1Sizes } of CASES) {
    const jobsWith = (setting: string, values: readonly (string | number)[]): Promise<Job[]> =>
      Promise.all(
        values.map((value) =>
          new Subject(config, { traces: [trace], set: [`${setting}=${value}`], options: { "num-threads": 1 } }).job(),
        ),
      );
    const [first, ...otherMshrs] = await jobsWith("*.l1d.mshrs.entries", [128, 16, 32, 64]);
    const otherCaches = await jobsWith("*.l1d.size", l1Sizes);
    const { seconds } = await simulateJob(first);
    const [simulation] = bench.time(bench.tickmesh("run", config, "--trace", trace, "-n", "1"));
    const rows = [
      [`${trace} on ${config}`, "command: seconds", "speed-up", "another L1 size: speed-up", "other MSHRs: speed-up"],
      ["simulator", shown(simulation?.seconds)],
    ];
    for (const model of [...SWEPT, ...OTHERS]) {
      const further: string[] = [];
      for (const jobs of SWEPT.includes(model) ? [otherCaches, otherMshrs] : [])
        further.push(shown(seconds / (await furtherSeconds(model, first, jobs)), 0));
      const line = bench.tickmesh("estimate", model, config, "--trace", trace);
      const [command] = SWEPT.includes(model) ? bench.time(line) : [bench.runOnce(line)];
      rows.push([model, shown(command?.seconds), shown(speedup(command, simulation), 1), ...further]);
    }
    bench.table(rows);
  }
}
