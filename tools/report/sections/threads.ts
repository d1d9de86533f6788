import { sum } from "../../../sdl/lists.js";
import type { RunInfo } from "../../../src/run/results/run-file.js";
import { counted, formatNumber, percent } from "../../results/format.js";
import { greatestBy, type Run, ratio } from "../../results/run.js";
import type { Block, Figure, Section } from "../../results/section.js";
import { tableOf } from "../../results/tables.js";

const MOST_BARS = 32;

function summaryOf(info: RunInfo): string {
  const { partitions, lookahead, limitingLinks, limitingLinkCount, nextLookahead } = info;
  if (partitions.length === 1) return "The run used one thread, so nothing waited.";
  const busy = partitions.map(({ busySeconds }) => busySeconds);
  const waiting = sum(partitions.map(({ waitingSeconds }) => waitingSeconds));
  const most = greatestBy(busy, (seconds) => seconds) ?? 0;
  const sentences = [
    `${counted(partitions.length, "thread")} spent ${percent(ratio(waiting, waiting + sum(busy)) ?? 0)} of their time waiting for each other.`,
    `The busiest did ${percent(ratio(most, sum(busy)) ?? 0)} of the work, where an even share is ${percent(1 / partitions.length)}.`,
  ];
  if (lookahead !== null && limitingLinks.length > 0) {
    const others = limitingLinkCount > 1 ? ` and ${formatNumber(limitingLinkCount - 1)} more` : "";
    const next =
      nextLookahead === null
        ? ""
        : ` Without cutting ${others ? "those" : "it"}, that would be ${formatNumber(nextLookahead, "ps")}.`;
    sentences.push(
      `The link “${limitingLinks[0].name}”${others} hold${others ? "" : "s"} the lookahead to ${formatNumber(lookahead, "ps")}.${next}`,
    );
  }
  return sentences.join(" ");
}

export function threadsSection({ info }: Run): Section {
  const { partitions, wallSeconds, peakMemoryBytes, lookahead, cutLinks, ranks } = info;
  const figures: Figure[] = [
    { label: "Wall time", value: wallSeconds, unit: "s" },
    { label: "Peak memory", value: peakMemoryBytes, unit: "bytes" },
    { label: "Events", value: sum(partitions.map(({ events }) => events)) },
    { label: "Clock ticks", value: sum(partitions.map(({ clockTicks }) => clockTicks)) },
  ];
  if (ranks > 1) figures.push({ label: "MPI ranks", value: ranks });
  if (lookahead !== null)
    figures.push({ label: "Lookahead", value: lookahead, unit: "ps" }, { label: "Cut links", value: cutLinks });
  const numbered = partitions.map((partition, at) => ({ ...partition, name: `Partition ${at}` }));
  const chart: Block = {
    kind: "stack",
    title: "Host time",
    categories: numbered.map(({ name }) => name),
    value: { label: "Wall time", unit: "s" },
    series: [
      { name: "Working", colour: "#2fa47c", values: partitions.map(({ busySeconds }) => busySeconds) },
      { name: "Waiting", colour: "#94a0ad", values: partitions.map(({ waitingSeconds }) => waitingSeconds) },
    ],
  };
  const table = tableOf("Partitions", numbered, [
    { label: "Partition", of: ({ name }) => name },
    { label: "Rank", of: ({ rank }) => (ranks > 1 ? rank : null) },
    { label: "Components", of: ({ components }) => components },
    { label: "Weight", of: ({ weight }) => weight },
    { label: "Events", of: ({ events }) => events },
    { label: "Clock ticks", of: ({ clockTicks }) => clockTicks },
    { label: "Windows", of: ({ windows }) => windows },
    { label: "Working", unit: "s", style: "bar", of: ({ busySeconds }) => busySeconds },
    { label: "Waiting", unit: "s", of: ({ waitingSeconds }) => waitingSeconds },
  ]);
  const details = partitions.length === 1 ? [] : partitions.length > MOST_BARS ? [table] : [chart, table];
  return { title: "Threads", summary: summaryOf(info), blocks: [{ kind: "figures", figures }, ...details] };
}
