// Warp instructions per second, whole process on one thread, for the v100 preset and for SMs on a memory of fixed latency.
import { inSlot } from "../../components/in-slot.js";
import { gpuOnMemory, type Params } from "../gpu/loads.js";
import { type Harness, shown } from "../harness.js";
import { macsimSm } from "../macsim/cores.js";

type Load = [name: string, sms: number, trace: string | undefined, sm?: Params];

function timeRun(bench: Harness, name: string, ...model: string[]): string[][] {
  const [timing] = bench.time(bench.tickmesh("run", ...model, "-n", "1", "--json", "--out", "out"));
  if (timing === undefined) return [];
  const { instructions } = JSON.parse(timing.stdout).summary;
  return [[name, String(instructions), shown(timing.seconds), shown(instructions / timing.seconds / 1e6)]];
}

/** From the workloads that compute most to one that only streams through DRAM. */
function v100Rows(bench: Harness): string[][] {
  const traces = [
    ["n-body", "suite:nbody,size=2048"],
    ["tiled matrix multiply", "suite:matmul-tiled,size=384"],
    ["Accel-Sim's vector add of a million floats", bench.referenceData("accel-sim", "traces", "vecadd-1m-sm75")],
  ];
  return traces.flatMap(([name, trace]) => {
    if (trace === undefined) return [];
    // A trace is recorded or converted on its first use, which is not what is timed.
    bench.runOnce(bench.tickmesh("run", "v100", "--trace", trace, "--stop-at", "1ns", "-n", "1", "--out", "out"));
    return timeRun(bench, `v100 preset, ${name}`, "v100", "--trace", trace);
  });
}

export default function (bench: Harness): void {
  const hotspot = bench.referenceData("macsim", "traces", "ptx14-hotspot", "kernel_config_x3.txt");
  const loads: Load[] = [
    ["hotspot three times, 16 of MacSim's SMs", 16, hotspot, macsimSm()],
    ["hotspot three times, 16 Volta SMs", 16, hotspot],
    ["tiled matrix multiply, 8 Volta SMs", 8, "synthetic:matmul,size=256"],
    ["tiled matrix multiply, 80 Volta SMs", 80, "synthetic:matmul,size=256"],
    ["divergent gather, 8 Volta SMs", 8, "synthetic:gather,size=32Ki"],
  ];
  const rows = loads.flatMap(([name, sms, trace, sm = {}]) => {
    if (trace === undefined) return [];
    const config = bench.write("gpu.json", gpuOnMemory(sms, { trace, ...inSlot("sm", sm) }));
    return timeRun(bench, name, config);
  });
  bench.table([["", "warp instructions", "seconds", "million/s"], ...v100Rows(bench), ...rows]);
}
