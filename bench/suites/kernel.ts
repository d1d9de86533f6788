// SST's kernel benchmarks, each from one JSON file in both simulators, and a PHOLD, which SST does not bundle.
import { join } from "node:path";
import type { GraphBuilder } from "../../sdl/builder.js";
import { type CommandLine, type Harness, ROOT, shown, speedup } from "../harness.js";
import { clocksLoad, meshLoad, pairsLoad } from "../sst/loads.js";

const LOADS: Readonly<Record<string, () => GraphBuilder>> = {
  "mesh 32x32": () => meshLoad(32, "3us"),
  "mesh 4x4": () => meshLoad(4, "500us"),
  pairs: () => pairsLoad(32, { clocks: ["1GHz", "1GHz"], latencies: ["10ns", "10ns"], sendcount: 500_000 }),
  clocks: () => clocksLoad(32, "300us", 100),
};

function endTimeIn(output: string): string | undefined {
  return /simulated time: (.*)/.exec(output)?.[1].trim();
}

function besideSst(bench: Harness, sst: string | undefined, threads: number): void {
  const ratios: number[] = [];
  const rows = Object.entries(LOADS).map(([name, build]) => {
    const args = [bench.write("load.json", build()), "-n", String(threads)];
    const theirCommand: CommandLine | undefined = sst === undefined ? undefined : [sst, ...args];
    const [ours, theirs] = bench.time(bench.tickmesh("run", ...args), theirCommand);
    if (ours && theirs && endTimeIn(ours.stdout) !== endTimeIn(theirs.stdout))
      throw new Error(`the two runs of ${name} end at different times`);
    ratios.push(speedup(ours, theirs) ?? Number.NaN);
    return [name, shown(ours?.seconds), shown(theirs?.seconds), shown(ratios.at(-1))];
  });
  const mean = ratios.reduce((product, ratio) => product * ratio) ** (1 / ratios.length);
  bench.table([
    [`${threads} thread${threads > 1 ? "s" : ""}`, "ours, s", "SST, s", "times faster"],
    ...rows,
    ["geometric mean", "", "", shown(mean)],
  ]);
}

function phold(bench: Harness): void {
  const model = [
    join(ROOT, "examples/phold.xml"),
    "--lib",
    join(ROOT, "examples/phold.ts"),
    "--set",
    "torus.side=32",
    "--stop-at",
    "20us",
  ];
  const timings = bench.time(...["1", "2"].map((threads) => bench.tickmesh("run", ...model, "-n", threads)));
  const rows = timings.map((timing, index) => {
    const events = Number(/([\d,]+) events/.exec(timing?.stdout ?? "")?.[1].replaceAll(",", ""));
    return [
      `${index + 1} thread${index > 0 ? "s" : ""}`,
      shown(timing?.seconds),
      shown(events / 1e6 / (timing?.seconds ?? Number.NaN)),
    ];
  });
  bench.table([["PHOLD 32x32, scattered delays", "s", "million events/s"], ...rows]);
}

export default function kernel(bench: Harness): void {
  const sst = bench.peer("SST");
  for (const threads of [1, 2]) besideSst(bench, sst, threads);
  phold(bench);
}
