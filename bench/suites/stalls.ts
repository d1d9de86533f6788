// What stall attribution and the memory profile cost: the CPU time of whole processes on one thread, with results written.
import { type CommandLine, type Harness, shown } from "../harness.js";

const PROFILES: readonly string[] = ["off", "stalls", "full"];

export default async function (bench: Harness): Promise<void> {
  const loads = [
    ["gtx580", bench.referenceData("macsim", "traces", "ptx14-hotspot", "kernel_config_x3.txt"), "hotspot three times"],
    ["v100", "suite:matmul-tiled,size=384"],
    ["v100", "suite:matmul-naive,size=256"],
    ["v100", "suite:bfs,size=32768"],
    ["x86", "suite:mergesort,repeat=20"],
  ];
  const rows: string[][] = [];
  for (const [preset = "", trace, title = trace] of loads) {
    if (trace === undefined) continue;
    const run = (...flags: string[]): CommandLine =>
      bench.tickmesh("run", preset, "--trace", trace, "-n", "1", ...flags);
    // A trace is recorded on its first use, which is not what is timed.
    bench.runOnce(run("--stop-at", "1ns"));
    const commands = PROFILES.map((profile) => run("--profile", profile, "--out", profile));
    const [off, ...others] = await bench.cpuSecondsTogether(...commands);
    rows.push([
      `${preset}, ${title}`,
      shown(off),
      ...others.map((seconds) => `${shown(100 * (seconds / off - 1), 1)}%`),
    ]);
  }
  bench.table([["at most 5% more", "CPU seconds, profile off", "stalls", "full"], ...rows]);
}
