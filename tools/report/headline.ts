import { groupBy, sum } from "../../sdl/lists.js";
import { pathsWith, type Run, ratio, total } from "../results/run.js";
import type { Figure } from "../results/section.js";
import { busUtilization, cpusOf, hitsAndMisses, memoriesOf, smsOf } from "./hardware.js";

/** Data caches by level. Those inside a core are its first. */
function cacheLevels(run: Run): Map<string, string[]> {
  const caches = pathsWith(run, "readHits").filter((path) => !/:l1[ict]$/.test(path));
  return groupBy(caches, (path) => `L${run.info.components[path]?.params.level ?? 1}`);
}

/** The figures at the top of a run's page. Runs are compared by their labels. */
export function headlineOf(run: Run): Figure[] {
  const { endTime, summary } = run.stats;
  const [sms, cpus, memories, nodes] = [smsOf(run), cpusOf(run), memoriesOf(run), pathsWith(run, "packetLatency")];
  const over = (paths: string[], above: string, below: string): number | null =>
    ratio(total(run, paths, above), total(run, paths, below));
  const latency = ratio(total(run, nodes, "packetLatency", "sum"), total(run, nodes, "packetLatency", "count"));
  const figures: [label: string, value: number | null, unit?: string][] = [
    ["Simulated time", endTime, "ps"],
    ["Instructions", summary.instructions || null],
    ["Cycles", summary.cycles || null],
    ["Events", summary.instructions > 0 ? null : sum(run.info.partitions.map(({ events }) => events))],
    ["IPC of a CPU core", over(cpus, "instructions", "cycles")],
    ["IPC of an SM", over(sms, "instructions", "cycles")],
    ["Lines per access", over(sms, "transactions", "cacheInstructions")],
    ...[...cacheLevels(run)].sort().map(([level, caches]): [string, number | null, string] => {
      const [hits, misses] = hitsAndMisses(run, caches);
      return [`${level} hit rate`, ratio(hits, hits + misses), "fraction"];
    }),
    ["Memory bandwidth", total(run, memories, "bandwidth") || null, "bytes/s"],
    ["DRAM utilization", busUtilization(run, memories) || null, "fraction"],
    ["Packet latency", sms.length + cpus.length > 0 ? null : latency, "cycles"],
  ];
  return figures.flatMap(([label, value, unit]) => (value === null ? [] : [{ label, value, unit }]));
}
