// Simulated instructions per second of one core over a memory of fixed latency, start-up included.
import { GraphBuilder } from "../../sdl/builder.js";
import type { Params } from "../gpu/loads.js";
import { type Harness, shown } from "../harness.js";
import { macsimCore } from "../macsim/cores.js";

export default function (bench: Harness): void {
  const mergesort = bench.referenceData("macsim", "traces", "x86-mergesort");
  const mcf = bench.referenceData("champsim", "mcf-10m.champsimtrace.xz");
  const long = { repeat: 0, maxInstructions: 5_000_000 };
  const loads: [string, string | undefined, Params][] = [
    ["sort (mispredictions)", "synthetic:sort", long],
    ["stream (bandwidth)", "synthetic:stream", long],
    ["mergesort, once", mergesort, {}],
    ["mergesort", mergesort, long],
    ["mergesort, in order", mergesort, { ...long, inOrder: true }],
    ["mergesort, MacSim's core", mergesort, { ...long, ...macsimCore() }],
    ["mcf-10m", mcf, {}],
  ];
  const rows = [["load", "instructions", "IPC", "seconds", "million instructions/s"]];
  for (const [name, trace, settings] of loads) {
    if (!trace) continue;
    const builder = new GraphBuilder();
    const core = builder.add("core", "cpu.Core", { ...settings, trace });
    builder.link(core.port("memory"), builder.add("memory", "dram.FixedLatency").port("upper", 0), "1ns");
    const [timing] = bench.time(bench.tickmesh("run", bench.write("core.json", builder), "-n", "1", "--json"));
    if (!timing) continue;
    const { instructions, cycles } = JSON.parse(timing.stdout).summary;
    const { seconds } = timing;
    rows.push([
      name,
      String(instructions),
      shown(instructions / cycles),
      shown(seconds),
      shown(instructions / seconds / 1e6),
    ]);
  }
  bench.table(rows);
}
