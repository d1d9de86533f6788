// The worked examples and claims of Sys's thesis.
import { join } from "node:path";
import { GraphBuilder } from "../../sdl/builder.js";
import type { Estimate, EstimateOptions } from "../../tools/estimate/estimate.js";
import { type KernelScript, loadAt, storeAt, writeKernels } from "../../tools/estimate/kernel-writer.js";
import type { Config } from "../../tools/load.js";
import { accuracyOf } from "../../tools/sample/coldstart/method.js";
import { effectiveControllers, lostCycles } from "../../tools/sample/correction.js";
import { sample } from "../../tools/sample/sample.js";
import { MACHINES } from "../estimate/workloads.js";
import type { Scorecard } from "../scorecard.js";
import { chains, figure, plainGpu } from "./gpus.js";

const WAITS_FOR_THE_LAST = { sources: [1], destinations: [1] } as const;

function coldstart(config: Config, trace: string, flags: EstimateOptions["flags"] = {}): Promise<Estimate> {
  return sample("coldstart", config, { traces: [trace], jobs: 1, flags });
}

/** One access at a time, of 180 cycles for a hit and 250 for a miss, in a direct-mapped cache of four lines. */
function serialMachine(): GraphBuilder {
  const builder = new GraphBuilder();
  const gpu = builder.add("gpu", "gpu.Gpu", {
    ...{ sms: 1, clock: "1GHz", "sm.flushCaches": false, "sm.l1i.perfect": true },
    ...{
      "sm.l1d.size": 512,
      "sm.l1d.ways": 1,
      "sm.l1d.sectorBytes": 0,
      "sm.l1d.hitCycles": 180,
      "sm.l1d.missCycles": 0,
    },
    ...{ "sm.l1d.writePolicy": "back", "sm.l1d.writeMiss": "alwaysFetch" },
  });
  const memory = builder.add("memory", "dram.FixedLatency", { latency: "247ns" });
  builder.link(gpu.port("memory", 0), memory.port("upper", 0), "1ns");
  return builder;
}

async function checkToy(card: Scorecard): Promise<void> {
  const lineOf: Readonly<Record<string, number>> = { A: 0, B: 1, C: 2, D: 5 };
  const kernel = (text: string): KernelScript => ({
    ...{ name: text, blocks: 1, warps: 1 },
    write(script): void {
      for (const [at, [op, name]] of text.split(" ").entries())
        script.issue({ ...(op === "l" ? loadAt(16 * at, 1) : storeAt(16 * at)), ...WAITS_FOR_THE_LAST }, [
          4096 + 128 * lineOf[name],
        ]);
    },
  });
  // The last kernel is one hit, and shows what a launch costs beside its accesses.
  const kernels = ["lA lB sA sC lD", "lD lB sA", "lA"].map(kernel);
  const [first, second, hit] = (
    await coldstart(serialMachine(), writeKernels(join(card.folder, "toy.tmt"), "a check", kernels))
  ).kernels;
  const launchCycles = Number(hit.warmCycles) - 180;
  card.exact("1. kernel 1", 1180, Number(first.warmCycles) - launchCycles);
  card.exact("1. kernel 2, warm", 610, Number(second.warmCycles) - launchCycles);
  card.exact("1. kernel 2, cold", 750, Number(second.coldCycles) - launchCycles);
  card.exact("1. forward reuse", 0.75, second.forwardReuseShare);
  card.exact("1. backward reuse", 1, second.backwardReuseShare);
}

function checkArithmetic(card: Scorecard): void {
  const table = [
    [11, 1028.44, 0.8728, 1171.94, 0.9946, 1178.3],
    [13, 634.89, 0.8617, 758.18, 0.971, 736.78],
    [114, 1230.01, 0.8942, 1381.29, 0.9958, 1375.52],
    [115, 636.46, 0.854, 750.03, 0.9936, 745.25],
  ];
  for (const [kernel, cold, coldAccuracy, warmed, warmedAccuracy, perfect] of table) {
    card.compare(`2. kernel ${kernel}: accuracy, cold`, coldAccuracy, accuracyOf(cold, perfect), 1e-4);
    card.compare(`2. kernel ${kernel}: accuracy, warmed`, warmedAccuracy, accuracyOf(warmed, perfect), 1e-4);
  }
  // The thesis gives no inputs; 64 lines on its 16 controllers, at its latencies, make its D.
  const lost = lostCycles(64, effectiveControllers(new Array(16).fill(4)), 1, 254 - 187);
  const ipc = (1035.63 * 9407) / (9407 - lost);
  card.exact("2. kernel 11: D", 268, lost);
  card.compare("2. kernel 11: corrected IPC", 1066, ipc, 1e-4);
  card.compare("2. kernel 11: its accuracy", 0.9077, accuracyOf(ipc, 1174.34), 1e-4);
}

async function checkRemedies(card: Scorecard): Promise<void> {
  for (const config of MACHINES) {
    const result = await coldstart(config, "suite:producer-consumer,steps=1", { history: false });
    card.compare(
      `3. producer and consumer on ${config}: cycles, cold`,
      figure(result, "warmCycles"),
      figure(result, "coldCycles"),
    );
    card.direction(`3. producer and consumer on ${config}: error closed`, figure(result, "closedShare"), ">=", 0.75);
  }
  const remedies = [
    {},
    { history: false },
    { history: false, warmupLaunches: 3 },
    { warmupMode: "functional" },
    { correction: "lines" },
    { correction: "printed" },
  ];
  for (const flags of remedies) {
    const result = await coldstart(plainGpu(), "suite:producer-consumer,size=4Ki", flags);
    const name = Object.entries(flags).flat().join(" ") || "the default warm-up";
    card.compare(`3. two small pairs, ${name}: cycles`, figure(result, "warmCycles"), figure(result, "cycles"));
  }
  const apart = writeKernels(
    join(card.folder, "apart.tmt"),
    "a check",
    [0, 1, 1].map((array) => chains(64, () => 4, array)),
  );
  const lost = (await coldstart(plainGpu(), apart, { correction: "lines" })).kernels.map(
    (row) => Number(row.coldCycles) - Number(row.cycles),
  );
  card.exact("3. D of the first kernel", 0, lost[0]);
  card.exact("3. D after a disjoint footprint", 0, lost[1]);
  card.direction("3. D after the same footprint", lost[2], ">", 0);
}

export default async function (card: Scorecard): Promise<void> {
  await checkToy(card);
  checkArithmetic(card);
  await checkRemedies(card);
}
