import { words } from "../../results/format.js";
import { type Family, familiesOf, familiesWith, greatestBy, type Run, ratio, total } from "../../results/run.js";
import type { Section } from "../../results/section.js";
import { type Source, tableOf } from "../../results/tables.js";
import { busUtilization, hitsAndMisses, memoriesOf, rowHitRate } from "../hardware.js";

function counts(run: Run, label: string, statistic: string, unit?: string): Source<Family> {
  return { label, unit, of: ({ paths }) => total(run, paths, statistic) };
}

function mean(run: Run, label: string, statistic: string): Source<Family> {
  const of = ({ paths }: Family): number | null =>
    ratio(total(run, paths, statistic, "sum"), total(run, paths, statistic, "count"));
  return { label, unit: "cycles", of };
}

const NAME_AND_COUNT: Source<Family>[] = [
  { label: "Name", of: ({ name }) => name },
  { label: "Count", of: ({ paths }) => paths.length },
];

export function memorySection(run: Run): Section | undefined {
  const accessesOf = ({ paths }: Family): number => hitsAndMisses(run, paths).reduce((a, b) => a + b);
  const caches = familiesWith(run, "readHits").filter((family) => accessesOf(family) > 0);
  const memories = familiesOf(run, memoriesOf(run));
  const chiefRefusal = ({ paths }: Family): string | undefined => {
    const cycles = (reason: string): number => total(run, paths, "stallCycles", reason);
    const reason = greatestBy(Object.keys(run.stats.components[paths[0]].stallCycles ?? {}), cycles);
    return reason && cycles(reason) > 0 ? words(reason) : undefined;
  };
  const blocks = [
    tableOf(
      "Caches",
      caches,
      [
        ...NAME_AND_COUNT,
        {
          label: "Size of each",
          unit: "bytes",
          of: ({ paths }) => Number(run.info.components[paths[0]]?.params.size) || null,
        },
        { label: "Accesses", of: accessesOf },
        {
          label: "Hit rate",
          unit: "fraction",
          style: "bar",
          of: (each) => hitsAndMisses(run, each.paths)[0] / accessesOf(each),
        },
        counts(run, "Merged misses", "merges"),
        mean(run, "Miss latency", "missLatency"),
        counts(run, "Read from below", "bytesRead", "bytes"),
        counts(run, "Written below", "bytesWritten", "bytes"),
        { label: "Most refusals", of: chiefRefusal },
      ],
      "A star stands for any number, and a row adds up all that match.",
    ),
    tableOf("Main memory", memories, [
      ...NAME_AND_COUNT,
      counts(run, "Reads", "reads"),
      counts(run, "Writes", "writes"),
      counts(run, "Data", "bytes", "bytes"),
      counts(run, "Bandwidth", "bandwidth", "bytes/s"),
      { label: "Share of peak", unit: "fraction", style: "bar", of: ({ paths }) => busUtilization(run, paths) },
      {
        label: "Row hit rate",
        unit: "fraction",
        style: "bar",
        of: ({ paths }) => rowHitRate(run, paths),
      },
      mean(run, "Read latency", "readLatency"),
    ]),
  ].filter(({ rows }) => rows.length > 0);
  return blocks.length > 0 ? { title: "Caches and DRAM", blocks } : undefined;
}
