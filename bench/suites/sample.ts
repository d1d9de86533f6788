// Each sampler beside the full run, in the processor time of whole processes. `validate -- sample` has longer workloads.
import { tracePath } from "../../tools/suite/resolve.js";
import { type Harness, shown } from "../harness.js";
import { emptyCache, sampleProcess, wholeProcess } from "../sample/processes.js";

const CASES: readonly (readonly [method: string, config: string, trace: string])[] = [
  ["tbpoint", "gtx580", "suite:stencil,size=128,steps=60"],
  ["minibench", "gtx580", "suite:nbody,size=2Ki"],
  ["simprof", "x86", "synthetic:sort,size=16384"],
];

export default async function (bench: Harness): Promise<void> {
  const rows = [["", "full run: seconds", "simulated", "error", "speed-up", "with the profile stored"]];
  for (const [method, config, trace] of CASES) {
    const [path, cache] = [await tracePath(trace), emptyCache(bench)];
    const whole = wholeProcess(bench, config, path);
    const [first, again] = [0, 1].map(() => sampleProcess(bench, method, config, path, cache));
    rows.push([
      `${method}, ${trace} on ${config}`,
      shown(whole.seconds),
      `${shown(100 * first.printed.simulatedShare, 1)}%`,
      `${shown(100 * (first.printed.cycles / whole.cycles - 1), 1)}%`,
      ...[first, again].map(({ seconds }) => shown(whole.seconds / seconds, 1)),
    ]);
  }
  console.log("One run of each, on one worker.");
  bench.table(rows);
}
