// Counts and times observed in sst-core at commit 431d0bc9, each checked on one thread and on two.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Timebase } from "../../sdl/units.js";
import type { RunResult } from "../../src/run/execute.js";
import type { Config } from "../../tools/load.js";
import { type SimulateOptions, simulate } from "../../tools/simulate.js";
import type { Scorecard } from "../scorecard.js";
import { clocksLoad, linksLoad, meshLoad, type Pair, pairsLoad } from "../sst/loads.js";

/** What a run shows, in the terms of the reference. */
class Observation {
  constructor(
    private readonly result: RunResult,
    readonly lines: readonly string[],
    private readonly folder: string,
  ) {}

  get end(): string {
    return new Timebase("1fs").format(Math.round(1000 * this.result.stats.endTime));
  }

  total(effort: "events" | "clockTicks"): number {
    return this.result.run.partitions.reduce((sum, partition) => sum + partition[effort], 0);
  }

  /** A statistic of every component that has it. */
  all(statistic: string): number[] {
    return Object.values(this.result.stats.components).flatMap(
      (values) => (values[statistic] as number | undefined) ?? [],
    );
  }

  /** When a link tester received on which side, as in `14E`. */
  receipts(id: number): string {
    const matches = this.lines.map((line) => new RegExp(`^${id}: received event at: (\\d+) ns on link (.)`).exec(line));
    return matches.flatMap((match) => (match ? [match[1] + match[2]] : [])).join(" ") || "none";
  }

  /** The generators' sends and receipts in order, as in `S1` for a send at 1 us. */
  get traffic(): string {
    return this.lines.map((line) => line.replace(/^(.).*time=(\d+)us.*/, "$1$2")).join(" ");
  }

  /** The count of statistic N at each time that it was written. */
  get northCounts(): string {
    const [heading, ...rows] = readFileSync(join(this.folder, "StatisticOutput.csv"), "utf8")
      .trim()
      .split("\n")
      .map((line) => line.split(", "));
    return rows
      .filter((row) => row[1] === "N")
      .map((row) => `${row[heading.indexOf("Count.u64")]}@${row[4]}`)
      .join(" ");
  }
}

type Check = [what: string, reference: string | number, measure: (seen: Observation) => string | number];
type Case = [name: string, config: Config, checks: Check[], options?: SimulateOptions["options"]];

const endsAt = (time: string): Check => ["ends at", time, ({ end }) => end];
const events = (count: number): Check => ["events", count, (seen) => seen.total("events")];
const clockCalls = (count: number): Check => ["clock calls", count, (seen) => seen.total("clockTicks")];
const firstNodes = (counts: string): Check => [
  "nodes 0 to 3",
  counts,
  (seen) => seen.all("received").slice(0, 4).join(" "),
];
const receipts = (id: number, times: string): Check => [`${"ab"[id]} receives`, times, (seen) => seen.receipts(id)];
const traffic = (order: string): Check => ["order", order, (seen) => seen.traffic];
const northCounts = (counts: string): Check => ["counts of N", counts, (seen) => seen.northCounts];
const sends = (direction: string, count: number): Check => [
  `${direction} of every node`,
  String(count),
  (seen) => [...new Set(seen.all(direction))].join(" "),
];

function pair(
  clocks: Pair["clocks"],
  latencies: Pair["latencies"],
  sendcount: number = 1000,
  outputinfo: number = 0,
): Config {
  return pairsLoad(1, { clocks, latencies, sendcount, outputinfo });
}

function sampledNode(stopAt: string): Config {
  const builder = clocksLoad(1, stopAt, 1);
  builder.graph.statisticOutput = { type: "sst.statOutputCSV", params: new Map() };
  builder.graph.components[0].statistics = [{ name: "N", params: new Map([["rate", "8ns"]]) }];
  return builder;
}

const END_BY_CLOCK: Readonly<Record<string, string>> = {
  "1.4GHz": "714.001 ns",
  "3GHz": "333.001 ns",
  "1.5GHz": "667.001 ns",
  "2.4Ghz": "417.001 ns",
  "3.2GHz": "312.001 ns",
  "80GHz": "12.001 ns",
  "400GHz": "2.001 ns",
  "3.5ps": "4.001 ns",
};

const LINK_CHECKS: Check[] = [
  receipts(1, "14E 14W 25E 25W 36E 36W 47E 47W"),
  receipts(0, "18E 18W 29E 29W 40E 40W 51E 51W"),
  endsAt("51 ns"),
];

function cases(): Case[] {
  return [
    ["mesh 2x2", meshLoad(2, "100ns"), [firstNodes("387 382 410 405"), events(4 * 4 * 99)]],
    ["mesh 4x4, 1 us", meshLoad(4, "1us"), [firstNodes("3994 3886 3761 3753")]],
    ["mesh 32x32", meshLoad(32, "3us"), [firstNodes("11833 12211 12072 11739"), events(12_283_904)]],
    ["mesh 4x4, 500 us", meshLoad(4, "500us"), [events(31_999_936)]],
    [
      "pairs",
      pairsLoad(32, { clocks: ["1GHz", "1GHz"], latencies: ["10ns", "10ns"], sendcount: 500_000 }),
      [events(32e6), clockCalls(32e6), endsAt("500.01 us")],
    ],
    ["clocks, commFreq 10", clocksLoad(2, "1us", 10), [sends("N", 25), sends("S", 26), sends("E", 25), sends("W", 25)]],
    [
      "clocks 32x32",
      clocksLoad(32, "300us", 100),
      [
        clockCalls(307_198_976),
        [
          "events sent",
          2_995_200,
          (seen) => [..."NSEW"].flatMap((direction) => seen.all(direction)).reduce((a, b) => a + b),
        ],
      ],
    ],
    ["links", linksLoad(), LINK_CHECKS],
    ["links to 14ns", linksLoad(), [receipts(1, "none"), endsAt("14 ns")], { "stop-at": "14ns" }],
    [
      "links to 14001ps",
      linksLoad(),
      [receipts(1, "14E 14W"), receipts(0, "none"), endsAt("14.001 ns")],
      { "stop-at": "14001ps" },
    ],
    ["links to 1us", linksLoad(), [endsAt("51 ns")], { "stop-at": "1us" }],
    ...Object.entries(END_BY_CLOCK).map(
      ([clock, end]): Case => [`generators at ${clock}`, pair([clock, clock], ["1ps", "1ps"]), [endsAt(end)]],
    ),
    [
      "generators on 1 fs ticks",
      pair(["1.4GHz", "1.4GHz"], ["1ps", "1ps"]),
      [endsAt("714.287 ns")],
      { timebase: "1fs" },
    ],
    ["unequal generators", pair(["1.4GHz", "3GHz"], ["1ns", "5ns"]), [endsAt("715 ns")]],
    ["unequal generators, swapped", pair(["1.4GHz", "3GHz"], ["5ns", "1ns"]), [endsAt("719 ns")]],
    ["1 us link", pair(["1MHz", "1MHz"], ["1us", "1us"], 2, 1), [traffic("S1 S1 S2 S2 R2 R2 R3 R3"), endsAt("3 us")]],
    ["0 ns link", pair(["1MHz", "1MHz"], ["0ns", "0ns"], 2, 1), [traffic("S1 S1 R1 R1 S2 S2 R2 R2"), endsAt("2 us")]],
    ["four clocks to 10ns", clocksLoad(2, "10ns", 100), [clockCalls(36)]],
    ["four clocks to 10001ps", clocksLoad(2, "10001ps", 100), [clockCalls(40)]],
    ["statistic to 17ns", sampledNode("17ns"), [northCounts("2@8000 4@16000 4@17000")]],
    ["statistic to 16ns", sampledNode("16ns"), [northCounts("2@8000 3@16000")]],
  ];
}

const EXPORTED_FILES: Readonly<Record<string, Check[]>> = {
  "links-asymmetric.json": LINK_CHECKS,
  "mesh-2x2.json": [firstNodes("387 382 410 405"), endsAt("100 ns")],
  "statistics.json": [northCounts("2@8000 4@16000 4@17000"), endsAt("17 ns")],
  "shared-params-partition.json": [endsAt("715 ns")],
};

export default async function sst(card: Scorecard): Promise<void> {
  const folder = card.referenceData("sst-json");
  const files = folder
    ? Object.entries(EXPORTED_FILES).map(([file, checks]): Case => [file, join(folder, file), checks])
    : [];
  for (const [name, config, checks, options] of [...cases(), ...files]) {
    for (const threads of [1, 2]) {
      const lines: string[] = [];
      const result = await simulate(config, {
        options: { ...options, "num-threads": threads },
        out: card.folder,
        onPrint: (line) => lines.push(line),
      });
      const seen = new Observation(result, lines, card.folder);
      for (const [what, reference, measure] of checks)
        card.exact(`${name}, -n ${threads}: ${what}`, reference, measure(seen));
    }
  }
}
