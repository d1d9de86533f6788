// The NVIDIA presets against measurements of real GPUs. A row marked "sets" is a figure from which a parameter was
// taken, so it shows only that the parts add up to it. A row marked "predicts" had no say in any parameter.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { type Gpu, measureBandwidth, measureLatencies, runKernels, type Stream } from "../gpu/microbenchmarks.js";
import { Silicon } from "../gpu/silicon.js";
import type { Scorecard } from "../scorecard.js";

const MEMORY_TOLERANCE: number = 0.1;
const KERNEL_TOLERANCE: number = 0.15;
const TITAN_V_GIGAHERTZ: number = 1.2;

const V100: Gpu = { preset: "v100", sms: 80, set: [] };
const A100: Gpu = { preset: "a100", sms: 108, set: [] };
const H100: Gpu = { preset: "h100", sms: 114, set: [] };
/** The V100's chip with three of its four stacks, at the clocks of the measurements. */
const TITAN_V: Gpu = {
  ...V100,
  set: ["gpu.partitions=24", `gpu.clock=${TITAN_V_GIGAHERTZ}GHz`, "gpu.dram.clock=850MHz"],
};

const L2_STREAM: Stream = { from: "l2", storeEvery: 0, settleNs: 500, measureNs: 300, ceiling: 10_000 };
/** It is measured for exactly one interval between refreshes. */
const DRAM_STREAM: Stream = { from: "dram", storeEvery: 0, settleNs: 1200, measureNs: 3900, ceiling: 3000 };

async function compareSweeps(card: Scorecard, silicon: Silicon): Promise<void> {
  const gpus: [gpu: Gpu, sweep: string, hasLatencies: boolean, l2Role: string][] = [
    [V100, "v100", true, "predicts"],
    [A100, "a100_80", true, "sets"],
    [H100, "h100_pcie", false, "predicts"],
  ];
  for (const [gpu, sweep, hasLatencies, l2Role] of gpus) {
    const score = (what: string, reference: number, ours: number): void =>
      void card.compare(`${gpu.preset} ${what}`, reference, ours, MEMORY_TOLERANCE);
    if (hasLatencies) {
      const { l1, l2, dram } = await measureLatencies(card.folder, gpu);
      score("L1 cycles (sets)", silicon.latency(sweep, 4), l1);
      score("L2 cycles (sets)", silicon.latency(sweep, 2048), l2);
      score("DRAM cycles (sets)", silicon.latency(sweep, 128 * 1024), dram);
    }
    score(
      `L2 GB/s (${l2Role})`,
      silicon.cacheBandwidth(sweep, 2048),
      await measureBandwidth(card.folder, gpu, L2_STREAM),
    );
    score(
      "DRAM read GB/s (predicts)",
      silicon.readBandwidth(sweep),
      await measureBandwidth(card.folder, gpu, DRAM_STREAM),
    );
  }
}

async function compareTitanV(card: Scorecard, silicon: Silicon): Promise<void> {
  const score = (what: string, label: RegExp, ours: number): void =>
    void card.compare(`v100 as TITAN V, ${what}`, silicon.titanV(label), ours, MEMORY_TOLERANCE);
  const { shared, l1, l2, dramSectors } = await measureLatencies(card.folder, TITAN_V);
  score("shared cycles (sets)", /Shared Memory Latency/, shared);
  // No one latency is within 10% of both this and the V100's, though the SM is the same.
  card.compare("v100 as TITAN V, L1 cycles (the V100's sweep disagrees)", silicon.titanV(/L1 Latency/), l1);
  score("L2 cycles (predicts)", /l2_lat microbenchmark\s+L2 Hit Latency/, l2);
  score("DRAM cycles by sectors (sets the 64-byte fetch)", /Mem latency/, dramSectors);
  score(
    "L2 bytes a cycle (sets)",
    /L2 bandwidth/,
    (await measureBandwidth(card.folder, TITAN_V, L2_STREAM)) / TITAN_V_GIGAHERTZ,
  );
  // Stores reach DRAM only once the L2 is full, which a small one is by the end of the settling time.
  const withSmallL2 = { ...TITAN_V, set: [...TITAN_V.set, "gpu.l2.size=48KiB"] };
  const mixed = { ...DRAM_STREAM, storeEvery: 6, settleNs: 4000, ceiling: 1500 };
  score(
    "DRAM GB/s, 5 loads to a store (predicts)",
    /Byte\/Clk\)\s+Mem BW/,
    await measureBandwidth(card.folder, withSmallL2, mixed),
  );
}

/** The reference data has no measured latencies of this one. */
async function comparePublished(card: Scorecard): Promise<void> {
  const published: [gpu: Gpu, source: string, cycles: Record<"shared" | "l1" | "l2" | "dram", number>][] = [
    [{ preset: "rtx3070", sms: 46, set: [] }, "Accel-Sim's tuner", { shared: 29, l1: 39, l2: 226, dram: 480 }],
  ];
  for (const [gpu, source, cycles] of published) {
    const ours = await measureLatencies(card.folder, gpu);
    for (const [level, name] of [
      ["shared", "shared"],
      ["l1", "L1"],
      ["l2", "L2"],
      ["dram", "DRAM"],
    ] as const) {
      card.compare(`${gpu.preset} ${name} cycles, by ${source} (sets)`, cycles[level], ours[level], MEMORY_TOLERANCE);
    }
  }
}

async function cyclesOf(config: string, trace: string): Promise<number> {
  return (await runKernels(config, trace)).reduce((sum, { cycles }) => sum + cycles, 0);
}

async function compareKernels(card: Scorecard, silicon: Silicon, traces: string): Promise<void> {
  for (const iterations of [10, 20, 40]) {
    const ours = await cyclesOf("h100", join(traces, `ffma-${iterations}-sm90`));
    for (const profiler of ["ncu", "nsys"]) {
      const reference = silicon.h100Cycles("ffmakernel", `thread=32 block=1 iters=${iterations}`, profiler);
      card.compare(`h100 ffma-${iterations} cycles, by ${profiler} (predicts)`, reference, ours, KERNEL_TOLERANCE);
    }
  }
  const reference = silicon.h100Cycles("backprop", "size=128 block=32", "nsys");
  const ours = await cyclesOf("h100", join(traces, "backprop-sm90"));
  card.compare("h100 backprop cycles, by nsys (predicts)", reference, ours, KERNEL_TOLERANCE);
}

/** The one published run of Accel-Sim itself, whose dump of options reads as a gpgpusim.config. */
async function compareImport(card: Scorecard, folder: string): Promise<void> {
  const published = readFileSync(join(folder, "results", "vecadd-100-sm61-published.txt"), "utf8");
  const config = card.write("gpgpusim.config", (published.match(/^-.*$/gm) ?? []).join("\n"));
  const ours = await cyclesOf(config, join(folder, "traces", "vecadd-100-sm61"));
  card.compare(
    "imported GTX 1080, vecadd-100 cycles, by Accel-Sim",
    Number(/gpu_sim_cycle = (\d+)/.exec(published)?.[1]),
    ours,
  );
}

export default async function (card: Scorecard): Promise<void> {
  const folder = card.referenceData("accel-sim");
  if (folder === undefined) return;
  const silicon = new Silicon(join(folder, "hardware"));
  await compareSweeps(card, silicon);
  await compareTitanV(card, silicon);
  await comparePublished(card);
  await compareKernels(card, silicon, join(folder, "traces"));
  await compareImport(card, folder);
}
