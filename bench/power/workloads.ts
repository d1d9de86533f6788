// The suite, on which the models were developed, and kernels that had no part in any choice.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { cacheFolder } from "../../components/trace/cache-folder.js";
import { digestOf } from "../../tools/estimate/store.js";
import { readModule } from "../../tools/tracer/ptx/files.js";
import { parseCommands } from "../../tools/tracer/ptx/launch/parse.js";
import { recordPtx } from "../../tools/tracer/ptx/record.js";
import { codeDigest } from "../estimate/reference.js";
import { suiteOn } from "../estimate/workloads.js";
import { ROOT } from "../harness.js";

const HELD_OUT_PTX: string = join(ROOT, "bench", "power", "held-out.ptx");

/** Fixed before any of them was run. Do not tune a model on them, nor change them to suit one. */
const HELD_OUT: Readonly<Record<string, string>> = {
  options: `buffer spot f32[48Ki] = 5 + 25 * random(); buffer strike f32[48Ki] = 1 + 99 * random()
    buffer years f32[48Ki] = 0.25 + 10 * random(); buffer call f32[48Ki]; buffer put f32[48Ki]
    priceOptions<<<384, 128>>>(spot, strike, years, call, put)`,
  heat: `buffer heat f32[160 * 160] = random(); buffer power f32[160 * 160] = random(); buffer next f32[160 * 160]
    heatTiles<<<(10, 10), (16, 16)>>>(heat, power, next, 160, 6)`,
  paths: `buffer costs i32[12Ki * 20] = 10 * random(); buffer totals i32[12Ki]
    cheapestPaths<<<48, 256>>>(costs, totals, 12Ki, 20)`,
  elimination: `buffer matrix f32[128 * 128] = random(); buffer factors f32[128] = random()
    repeat 3 as pivot { eliminate<<<(16, 16), (8, 8)>>>(matrix, factors, 128, pivot) }`,
  distances: `buffer places f32[2 * 128Ki] = 90 * random(); buffer lengths f32[128Ki]
    distances<<<512, 256>>>(places, lengths, 30.0, 60.0)`,
  columns: `buffer matrix f32[4Ki * 96] = random(); buffer weights f32[96] = random(); buffer sums f32[4Ki]
    weighColumns<<<32, 128>>>(matrix, weights, sums, 4Ki, 96)`,
  walsh: `buffer data f32[64Ki] = random()
    butterflies<<<128, 256>>>(data, 32Ki); butterflies<<<128, 256>>>(data, 1Ki)
    butterflies<<<128, 256>>>(data, 32); butterflies<<<128, 256>>>(data, 1)`,
  forces: `buffer places f32[4 * 4Ki] = 10 * random(); buffer neighbours i32[12 * 4Ki] = 4Ki * random()
    buffer forces f32[4Ki]
    neighbourForces<<<32, 128>>>(places, neighbours, forces, 4Ki, 12)`,
};

export interface PowerWorkload {
  readonly name: string;
  readonly trace: string;
  /** What `estimate static` takes in place of the trace. */
  readonly program: { readonly ptx: string; readonly launch?: string };
}

function heldOut(name: string, launch: string): PowerWorkload {
  const trace = join(
    cacheFolder(),
    `held-out-${digestOf(codeDigest(), readFileSync(HELD_OUT_PTX, "utf8"), launch)}.tmt`,
  );
  if (!existsSync(trace))
    recordPtx(readModule(HELD_OUT_PTX), { file: name, folder: ".", commands: parseCommands(launch, name) }, trace);
  return { name, trace, program: { ptx: HELD_OUT_PTX, launch } };
}

/** Each set is scored alone. */
export function workloadSets(): [name: string, workloads: PowerWorkload[]][] {
  return [
    ["the suite", suiteOn("").map(({ name, trace }) => ({ name, trace, program: { ptx: trace } }))],
    ["held out", Object.entries(HELD_OUT).map(([name, launch]) => heldOut(name, launch))],
  ];
}
