// What stall attribution and the memory profile cost: the CPU time of whole processes on one thread, with results written.
import { type CommandLine, type Harness, shown } from "../harness.js";

const PROFILES: readonly string[] = ["off", "stalls", "full"];
const MOST_OVERHEAD: number = 0.05;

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
    const overheads = others.map((seconds) => seconds / off - 1);
    const verdict = Math.max(...overheads) <= MOST_OVERHEAD ? "met" : "MISSED";
    rows.push([`${preset}, ${title}`, shown(off), ...overheads.map((share) => `${shown(100 * share, 1)}%`), verdict]);
  }
  bench.table([["", "CPU seconds, profile off", "stalls", "full", `at most ${100 * MOST_OVERHEAD}%`], ...rows]);
}
