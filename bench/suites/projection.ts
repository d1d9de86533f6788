// Projects runs onto more threads and hosts than this machine has; docs/scaling.md gives the model.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { probit, sum } from "simple-statistics";
import { Diagnostics } from "../../sdl/problems.js";
import { place } from "../../src/parallel/partitioners.js";
import type { RunInfo } from "../../src/run/results/run-file.js";
import { load } from "../../tools/load.js";
import { type CommandLine, type Harness, ROOT, shown } from "../harness.js";
import { hasMpirun, onRanks } from "../parallel/mpirun.js";
import { ring } from "../parallel/ring.js";

interface Workload {
  title: string;
  config: string;
  trace: string;
}

interface Target {
  title: string;
  partitions: number;
  /** Measured on two partitions. */
  meetingSeconds: number;
  /** Ranks without a primary component move by half the lookahead. */
  windowsPerLookahead: number;
}

const WORKLOADS: readonly Workload[] = [
  {
    title: "gpu.xml, 256x256 matrix multiply",
    config: join(ROOT, "examples/gpu.xml"),
    trace: "synthetic:matmul,size=256",
  },
  { title: "v100, 256x256 matrix multiply", config: "v100", trace: "synthetic:matmul,size=256" },
];

/** The run.json of the fastest of the harness's repeats. */
function measure(bench: Harness, command: CommandLine, out: string = "out"): RunInfo {
  const runs = Array.from({ length: bench.repeats }, (): RunInfo => {
    bench.runOnce([...command, "--out", out]);
    return JSON.parse(readFileSync(join(bench.folder, out, "run.json"), "utf8"));
  });
  return runs.reduce((best, run) => (loopSeconds(run) < loopSeconds(best) ? run : best));
}

/** The time in windows, without start-up and results. */
function loopSeconds({ partitions }: RunInfo): number {
  return Math.max(...partitions.map(({ busySeconds, waitingSeconds }) => busySeconds + waitingSeconds));
}

/** Blom's estimate of the greatest of `count` standard normal draws. */
function expectedGreatest(count: number): number {
  return count < 2 ? 0 : probit((count - 0.375) / (count + 0.25));
}

/** Times windows that hold next to no work. */
function measureTargets(bench: Harness): Target[] {
  const idle = ["run", bench.write("idle.xml", ring(2)), "--stop-at", "200us"];
  const perWindow = (command: CommandLine): number => {
    const run = measure(bench, command);
    return loopSeconds(run) / run.partitions[0].windows;
  };
  const threads = perWindow(bench.tickmesh(...idle, "-n", "2"));
  const rows = [["threads", shown(1e6 * threads)]];
  const targets = [2, 16].map(
    (partitions): Target => ({
      title: `${partitions} threads`,
      partitions,
      meetingSeconds: threads,
      windowsPerLookahead: 1,
    }),
  );
  if (hasMpirun()) {
    const [memory, tcp] = (["shared memory", "tcp"] as const).map((transport) =>
      perWindow(onRanks(2, bench.tickmesh(...idle), transport)),
    );
    rows.push(["ranks, shared memory", shown(1e6 * memory)], ["ranks, TCP on loopback", shown(1e6 * tcp)]);
    targets.push({ title: "64 hosts, TCP", partitions: 64, meetingSeconds: tcp, windowsPerLookahead: 2 });
  }
  bench.table([["measured: an empty window of two", "microseconds"], ...rows]);
  return targets;
}

async function project(bench: Harness, { title, config, trace }: Workload, targets: readonly Target[]): Promise<void> {
  const run = (...flags: string[]): CommandLine => bench.tickmesh("run", config, "--trace", trace, ...flags);
  const profile = join(bench.folder, "profile");
  measure(bench, run("-n", "1", "--measure-load"), "profile");
  const serial = measure(bench, run("-n", "1"));
  const pair = measure(bench, run("-n", "2", "--partition-from", profile));
  const busiest = pair.partitions.reduce((a, b) => (a.busySeconds > b.busySeconds ? a : b));
  // It includes what events cost to cross.
  const workSeconds = sum(pair.partitions.map(({ busySeconds }) => busySeconds));
  // The busier of two waits only because the work of a window varies. This is that variation, over the mean.
  const pairSpread = busiest.waitingSeconds / busiest.busySeconds / expectedGreatest(2);
  const { model } = await load(config, { traces: [trace], options: { "partition-from": profile } }, new Diagnostics());
  const rows = targets.map((target) => {
    const placement = place("balanced", model.topology, target.partitions, model.timebase.ticksPerNanosecond);
    const { partitionCount, loads } = placement;
    const lookahead = model.timebase.picoseconds(placement.lookahead);
    const windows = (target.windowsPerLookahead * serial.simulatedTime) / lookahead;
    const [mean, greatest] = [1 / partitionCount, Math.max(...loads) / sum(loads)].map(
      (share) => (share * workSeconds) / windows,
    );
    const spread = pairSpread * Math.sqrt(busiest.busySeconds / busiest.windows / mean);
    const slowest = greatest + mean * spread * expectedGreatest(partitionCount);
    const meeting = target.meetingSeconds * Math.log2(partitionCount);
    const microseconds = [mean, greatest, slowest, meeting].map((seconds) => shown(1e6 * seconds, 1));
    const gain = loopSeconds(serial) / (windows * (slowest + meeting));
    return [target.title, String(partitionCount), shown(lookahead / 1000, 1), ...microseconds, shown(gain, 1)];
  });
  console.log(
    `${title}: measured ${shown(loopSeconds(serial))} s in windows on one thread and ${shown(loopSeconds(pair))} s on two.`,
  );
  const heading = [
    "PROJECTED",
    "partitions",
    "lookahead ns",
    "us a window: mean work",
    "heaviest",
    "slowest",
    "meeting",
  ];
  bench.table([[...heading, "times one thread"], ...rows]);
}

export default async function projection(bench: Harness): Promise<void> {
  const targets = measureTargets(bench);
  for (const workload of WORKLOADS) await project(bench, workload, targets);
}
