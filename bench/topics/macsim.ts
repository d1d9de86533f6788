// `tickmesh macsim` against MacSim 63a7d8b: its stored results, and what it gave when single knobs were changed.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { coreCycles, readStatFiles, setUpCase } from "../macsim/cases.js";
import type { Scorecard } from "../scorecard.js";

const MEAN_TOLERANCE = 0.1;
const CYCLE_TOLERANCE = 0.2;
const DRAM_TOLERANCE = 0.15;
/** For the ratio of a variant's cycles to those of its case. */
const CHANGE_TOLERANCE = 0.1;

const SCORED: readonly string[] = [
  ...["cpu-mergesort", "cpu-mergesort-4core", "cpu-mergesort-inorder", "cpu-mergesort-perfect-caches"],
  ...["gpu-hotspot-gtx465", "gpu-hotspot-gtx580", "gpu-hotspot-perfect-caches", "gpu-vectoradd-gtx580"],
  ...["hetero-mergesort-hotspot", "speed-gpu-hotspot-x3"],
];
/** MacSim reads uninitialised memory in the first, and leaves the GPU idle in the second. */
const REPORTED: readonly string[] = ["gpu-nvbit-vectormultadd", "hetero-vectoradd-as-shipped"];

const SLOW_DRAM = "dram_column=44 dram_activate=100 dram_precharge=40";
const SMALL_CACHES = "l1_large_num_set=4 l2_large_num_set=8";
const FOUR_SMS = "num_sim_cores=4 num_sim_small_cores=4";

/** A case, the knobs changed, and MacSim's cycles and DRAM accesses. */
const VARIANTS: readonly (readonly [string, string, number, number])[] = [
  ["cpu-mergesort", SLOW_DRAM, 1_938_368, 2265],
  ["cpu-mergesort", "dram_num_mc=4", 1_539_988, 2265],
  ["cpu-mergesort", SMALL_CACHES, 1_612_584, 2265],
  ["cpu-mergesort", `${SMALL_CACHES} llc_num_set=16 llc_assoc=4`, 1_703_700, 2911],
  ["cpu-mergesort", "noc_topology=mesh noc_dimension=2", 1_413_836, 2265],
  ["cpu-mergesort", "noc_topology=simple_noc", 918_396, 2265],
  ["cpu-mergesort", "rob_large_size=32", 1_524_016, 2264],
  [
    "cpu-mergesort-4core",
    "num_sim_cores=2 num_sim_large_cores=2 max_threads_per_large_core=2 max_insts=60000",
    1_392_263,
    6782,
  ],
  ["gpu-hotspot-gtx465", SLOW_DRAM, 96_821, 4205],
  ["gpu-hotspot-gtx465", FOUR_SMS, 196_529, 3928],
  ["gpu-hotspot-gtx580", SLOW_DRAM, 36_952, 2368],
  ["gpu-hotspot-gtx580", "l1_small_num_set=2 llc_num_set=4", 36_274, 3397],
  ["gpu-hotspot-gtx580", FOUR_SMS, 120_386, 2000],
  ["gpu-hotspot-gtx580", "rob_size=4", 36_026, 2210],
];

/**
 * MacSim moves lane 0 of every access of a GPU application to a line of its own, unless the application is the
 * first. These are its cycles and DRAM accesses for the heterogeneous case with the GPU's trace listed first.
 */
const GPU_FIRST = { cycles: 1_333_101, dram: 6245 } as const;

interface Result {
  readonly cycles: number;
  readonly dram: number;
}

function resultIn(folder: string): Result {
  const counts = readStatFiles(folder);
  return { cycles: coreCycles(counts), dram: counts.get("TOTAL_DRAM") ?? Number.NaN };
}

function run(card: Scorecard, knobs: readonly string[] = []): Result {
  card.runOnce(card.tickmesh("macsim", "-n", "1", ...knobs.map((knob) => `--${knob}`)));
  return resultIn(card.folder);
}

function compare(card: Scorecard, name: string, theirs: Result, ours: Result, isScored: boolean = true): number {
  const error = card.compare(`${name}: cycles`, theirs.cycles, ours.cycles, isScored ? CYCLE_TOLERANCE : undefined);
  card.compare(`${name}: DRAM accesses`, theirs.dram, ours.dram, isScored ? DRAM_TOLERANCE : undefined);
  return error;
}

function compareGpuFirst(card: Scorecard, reference: string): void {
  setUpCase(card, reference);
  const [count, cpu, gpu] = readFileSync(join(card.folder, "trace_file_list"), "utf8").split("\n");
  card.write("trace_file_list", `${count}\n${gpu}\n${cpu}\n`);
  compare(card, "hetero-mergesort-hotspot, GPU listed first", GPU_FIRST, run(card));
}

export default function (card: Scorecard): void {
  const references = card.referenceData("macsim", "reference");
  if (!references) return;
  const ourCycles = new Map<string, number>();
  const errors: number[] = [];
  for (const name of [...SCORED, ...REPORTED]) {
    setUpCase(card, join(references, name));
    const ours = run(card);
    const error = compare(card, name, resultIn(join(references, name)), ours, SCORED.includes(name));
    if (SCORED.includes(name)) errors.push(error);
    ourCycles.set(name, ours.cycles);
  }
  card.meanError("mean of the scored cycles", errors, MEAN_TOLERANCE);
  compareGpuFirst(card, join(references, "hetero-mergesort-hotspot"));
  card.flush();

  for (const [name, knobs, cycles, dram] of VARIANTS) {
    setUpCase(card, join(references, name));
    const ours = run(card, knobs.split(" "));
    const [theirBase, ourBase] = [resultIn(join(references, name)).cycles, ourCycles.get(name) ?? Number.NaN];
    card.compare(`${name} ${knobs}: change in cycles`, cycles / theirBase, ours.cycles / ourBase, CHANGE_TOLERANCE);
    card.compare("  DRAM accesses", dram, ours.dram, DRAM_TOLERANCE);
  }
}
