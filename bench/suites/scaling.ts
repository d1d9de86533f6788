// Whole systems on several threads and on two ranks, and the cost of very large models.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { RunInfo } from "../../src/run/results/run-file.js";
import { type CommandLine, type Harness, ROOT, shown, speedup } from "../harness.js";
import { hasMpirun, onRanks } from "../parallel/mpirun.js";
import { ring } from "../parallel/ring.js";

/** `counts` are of threads; a row for two ranks follows them. */
function onThreads(bench: Harness, title: string, model: string[], counts: string[]): void {
  const run = (threads: string): CommandLine => bench.tickmesh("run", ...model, "-n", threads);
  const ways = new Map(counts.map((threads) => [`-n ${threads}`, run(threads)]));
  if (hasMpirun()) ways.set("mpirun -np 2", onRanks(2, run("1")));
  const timings = bench.time(...ways.values());
  const rows = [...ways.keys()].map((way, index) => {
    const timing = timings[index];
    const [, instructions, used] = /([\d,]+) instructions in .* on (\d+) thread/.exec(timing?.stdout ?? "") ?? [];
    const pace = Number(instructions.replaceAll(",", "")) / 1e6 / (timing?.seconds ?? Number.NaN);
    return [way, used, shown(timing?.seconds), shown(pace), shown(speedup(timing, timings[0]))];
  });
  bench.table([[title, "threads", "s", "million instructions/s", "times one thread"], ...rows]);
}

function largeModels(bench: Harness): void {
  const rows = [10_000, 30_000, 100_000].map((count) => {
    const config = bench.write("ring.xml", ring(count));
    const [timing] = bench.time(bench.tickmesh("run", config, "-n", "1", "--stop-at", "5ns", "--out", "ring"));
    const { peakMemoryBytes }: RunInfo = JSON.parse(readFileSync(join(bench.folder, "ring/run.json"), "utf8"));
    return [String(count), shown(timing?.seconds), shown(peakMemoryBytes / 1e6, 0)];
  });
  bench.table([["components: load, run 5 ns, write results", "s", "peak MB"], ...rows]);
}

export default function scaling(bench: Harness): void {
  const hetero = join(ROOT, "examples/hetero.xml");
  onThreads(bench, "hetero.xml", [hetero], ["1", "2", "auto"]);
  const traces = bench.referenceData("macsim", "traces");
  if (traces) {
    const flags = ["x86-mergesort", "ptx14-hotspot"].flatMap((name) => ["--trace", join(traces, name)]);
    onThreads(bench, "hetero.xml, mergesort and hotspot", [hetero, ...flags], ["1", "2", "auto"]);
  }
  const longGpuRun = [join(ROOT, "examples/gpu.xml"), "--trace", "synthetic:matmul,size=512"];
  onThreads(bench, "gpu.xml, 512x512 matrix multiply", longGpuRun, ["1", "2", "8", "auto"]);
  largeModels(bench);
}
