// Whole processes beside the binary that MACSIM names; two instances on two threads; memory against trace length.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { GraphBuilder } from "../../sdl/builder.js";
import { type CommandLine, type Harness, shown, speedup } from "../harness.js";
import { setUpCase } from "../macsim/cases.js";

/** The cases, and how many times faster each should run. */
const SPEED_TARGETS: Readonly<Record<string, number>> = {
  "speed-gpu-hotspot-x3": 10,
  "hetero-mergesort-hotspot": 10,
  "cpu-mergesort-4core": 8,
};
const LEAST_SERIAL_SECONDS = 10;
const FIRST_REPEATS = 30;
const LONGER = 10;
const PEAK_MEMORY_HOOK = `process.on("exit", () => console.log(process.resourceUsage().maxRSS));`;

function besideMacsim(bench: Harness, references: string): void {
  const macsim = bench.peer("MACSIM");
  const rows = [["case", "seconds", "MacSim", "times faster", "target"]];
  for (const [name, target] of Object.entries(SPEED_TARGETS)) {
    setUpCase(bench, join(references, name));
    const [ours, theirs] = bench.time(bench.tickmesh("macsim", "-n", "1"), macsim ? [macsim] : undefined);
    rows.push([name, shown(ours?.seconds), shown(theirs?.seconds), shown(speedup(ours, theirs), 1), String(target)]);
  }
  bench.table(rows);
}

function twoInstances(bench: Harness, references: string): void {
  setUpCase(bench, join(references, "gpu-hotspot-gtx580"));
  const command = (repeats: number, names: string[], threads: number): CommandLine => {
    const builder = new GraphBuilder();
    const command_line = `--repeat_trace=1 --repeat_trace_n=${repeats}`;
    const params = { param_file: "params.in", trace_file: "trace_file_list", command_line };
    for (const name of names) builder.add(name, "macsimComponent.macsimComponent", { ...params, output_dir: name });
    return bench.tickmesh("run", bench.write(`${names.join("-")}.json`, builder), "-n", String(threads));
  };
  const { seconds } = bench.runOnce(command(FIRST_REPEATS, ["probe"], 1));
  // Start-up is part of the probe's time, so aim well beyond the least.
  const repeats = Math.ceil((FIRST_REPEATS * 0.8 * LEAST_SERIAL_SECONDS) / seconds);
  bench.runOnce(command(repeats, ["alone"], 1));
  const [serial, parallel] = bench.time(command(repeats, ["a", "b"], 1), command(repeats, ["a", "b"], 2));
  const resultsOf = (name: string): string =>
    ["general", "memory", "dram"]
      .map((group) => readFileSync(join(bench.folder, name, `${group}.stat.out`), "utf8"))
      .join();
  const isSame = resultsOf("a") === resultsOf("alone") && resultsOf("b") === resultsOf("alone");
  bench.table([
    ["two instances", "1 thread", "2 threads", "ratio", "target", "results as alone"],
    [
      ...[`hotspot x ${repeats}`, shown(serial?.seconds), shown(parallel?.seconds)],
      ...[shown(speedup(serial, parallel)), "0.6", isSame ? "yes" : "NO"],
    ],
  ]);
}

/** The traces are files, so that reading them is part of what is measured. */
function peakMemory(bench: Harness): void {
  const hook = bench.write("peak-memory.cjs", PEAK_MEMORY_HOOK);
  const peakMiB = (preset: string, workload: string): number => {
    const trace = `${workload.replace(/\W/g, "-")}.tmt`;
    bench.runOnce(bench.tickmesh("trace", "convert", workload, trace));
    const [node, ...args] = bench.tickmesh("macsim", "-n", "1", "--preset", preset, "--trace", trace);
    return (
      Number(
        bench
          .runOnce([node, "--require", hook, ...args])
          .stdout.trim()
          .split("\n")
          .at(-1),
      ) / 1024
    );
  };
  const loads: [string, (scale: number) => string][] = [
    ["x86", (scale) => `synthetic:stream,size=${32 * scale}k,repeat=1`],
    ["gtx580", (scale) => `synthetic:vecadd,size=${256 * scale}k`],
  ];
  const rows = loads.map(([preset, workload]) => {
    const [short, long] = [1, LONGER].map((scale) => peakMiB(preset, workload(scale)));
    return [`${preset}, ${workload(1)}`, shown(short, 0), shown(long, 0), shown(long / short), "1.2"];
  });
  bench.table([["peak memory", "MiB", `${LONGER} times longer`, "ratio", "target"], ...rows]);
}

export default function (bench: Harness): void {
  const references = bench.referenceData("macsim", "reference");
  if (references) {
    besideMacsim(bench, references);
    twoInstances(bench, references);
  }
  peakMemory(bench);
}
