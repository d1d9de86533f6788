// The figures of Lal et al., "The GPUSimPow Simulator".

import { join } from "node:path";
import { sum } from "../../sdl/lists.js";
import { Diagnostics } from "../../sdl/problems.js";
import { load } from "../../tools/load.js";
import { type PowerEstimate, priceModel, priceRun } from "../../tools/power/price.js";
import { type Run, total } from "../../tools/results/run.js";
import { ROOT } from "../harness.js";
import type { Scorecard } from "../scorecard.js";
import { runOf } from "./runs.js";

const ROUNDING = 1e-3;
/** The report's own least requirement. */
const TOLERANCE = 0.25;
const FRONT_END: readonly string[] = [
  "warpTable",
  "schedulers",
  "instructionBuffer",
  "scoreboard",
  "reconvergenceStack",
];

async function runOnGt240(card: Scorecard, name: string, launch: string): Promise<Run> {
  const trace = join(card.folder, `${name}.tmt`);
  card.runOnce(card.tickmesh("trace", "ptx", join(ROOT, "bench", "power", "kernels.ptx"), "-e", launch, "-o", trace));
  return runOf("gt240", { traces: [trace] });
}

function dynamicJoules({ components, seconds }: PowerEstimate, parts: readonly string[]): number {
  return (
    seconds * sum(Object.values(components).flatMap((each) => parts.map((part) => each.parts[part]?.dynamicWatts ?? 0)))
  );
}

async function unitEnergies(card: Scorecard): Promise<void> {
  const withLanes = (lanes: number): Promise<Run> =>
    runOnGt240(card, `lanes${lanes}`, `buffer out f32[32]; arithmetic<<<1, ${lanes}>>>(out, 100)`);
  const [whole, half] = [await withLanes(32), await withLanes(16)];
  const perOperation = (unit: string, entries: string[] = []): number =>
    dynamicJoules(priceRun(whole, { entries }), [`${unit}Units`]) /
    total(whole, Object.keys(whole.stats.components), "laneOperations", unit);
  card.compare("1e9 floating-point lane operations, mJ", 75, 1e12 * perOperation("fp32"), ROUNDING);
  card.compare("1e9 integer lane operations, mJ", 40, 1e12 * perOperation("int"), ROUNDING);
  card.compare(
    "a special function at 180 nm, pJ",
    160e3 / 420,
    1e12 * perOperation("special", ["chip.nanometres=180"]),
    ROUNDING,
  );
  const halved = (parts: readonly string[]): number =>
    dynamicJoules(priceRun(half), parts) / dynamicJoules(priceRun(whole), parts);
  card.compare("half the lanes: the units' energy, as a share", 0.5, halved(["intUnits", "fp32Units"]), ROUNDING);
  card.compare("half the lanes: the front end's energy, as a share", 1, halved(FRONT_END), ROUNDING);
}

async function machine(preset: string): Promise<PowerEstimate> {
  return priceModel((await load(preset, {}, new Diagnostics())).model);
}

export default async function (card: Scorecard): Promise<void> {
  await unitEnergies(card);
  const buffers = "buffer keys u32[24Ki] = 65536 * random(); buffer values u32[24Ki] = i";
  const sort = priceRun(await runOnGt240(card, "sort", `${buffers}; sortTiles<<<24, 512>>>(keys, values)`));
  card.compare("GT 240, merge sort in shared memory, W", 1.303852 / 40.064e-3, sort.watts, TOLERANCE);
  const [gt240, gtx580] = [await machine("gt240"), await machine("gtx580")];
  card.compare("GTX 580 / GT 240, peak power", 244 / 69, gtx580.peakWatts / gt240.peakWatts, TOLERANCE);
  card.compare("GTX 580 / GT 240, area", 520 / 139, gtx580.squareMillimetres / gt240.squareMillimetres, TOLERANCE);
  card.compare("GT 240 at rest, W (sets the leakage)", 22.4, gt240.staticWatts);
  card.compare("GT 240, mm2 by GPUSimPow (sets the area factor)", 92.98, gt240.squareMillimetres);
  card.compare("GTX 580, mm2 by GPUSimPow", 292.78, gtx580.squareMillimetres);
  card.compare("GT 240, peak W by GPUSimPow", 94.44, gt240.peakWatts);
  card.compare("GTX 580, peak W by GPUSimPow", 287.5, gtx580.peakWatts);
  card.compare("GT 240, peak W as specified", 69, gt240.peakWatts);
  card.compare("GTX 580, peak W as specified", 244, gtx580.peakWatts);
}
