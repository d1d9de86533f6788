// The core alone, with perfect caches, against MacSim: its stored result, and runs of the binary that MACSIM names.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { GraphBuilder } from "../../sdl/builder.js";
import { knobFlags, macsimCore, PERFECT_CACHES } from "../macsim/cores.js";
import type { Scorecard } from "../scorecard.js";

const TOLERANCE = 0.05;
const MEAN_TOLERANCE = 0.03;

/** A name, and the knobs changed. */
type Variant = readonly [string, string];

const VARIANTS: readonly Variant[] = [
  ["perfect predictor", "perfect_bp=1"],
  ["8 bits of history", "bp_hist_length=8"],
  ["20 bits of history", "bp_hist_length=20"],
  ["10 recovery cycles", "extra_recovery_cycles=10"],
  ["front end of 6 cycles", "large_core_alloc_latency=1"],
  ["8 ROB entries", "rob_large_size=8"],
  ["16 ROB entries", "rob_large_size=16"],
  ["32 ROB entries", "rob_large_size=32"],
  ["width 1", "large_width=1"],
  ["width 2", "large_width=2"],
  ["width 8, perfect predictor", "large_width=8 perfect_bp=1"],
  ["in order", "large_core_schedule=io"],
  ["one integer unit", "isched_large_rate=1"],
  ["2 memory window entries", "msched_large_size=2"],
  ["4 load queue entries", "meu_large_nlb=4"],
  ["Skylake latencies", "uop_latency_map=skylake"],
  ["two threads", "max_threads_per_large_core=2"],
];

/** Reported, not scored: each is dominated by a defect of MacSim's that the core does not copy. */
const DEFECTS: readonly Variant[] = [
  ["width 8 (MacSim predicts past a misprediction)", "large_width=8"],
  ["target buffer (MacSim misses on untaken branches)", "enable_btb=1 perfect_btb=0"],
];

function macsimCycles(folder: string): number {
  const text = readFileSync(join(folder, "general.stat.out"), "utf8");
  return Number(/^CYC_COUNT_CORE_0\s+(\d+)/m.exec(text)?.[1]);
}

/** One copy of the trace for each hardware thread. */
function copiesFor(knobs: string): number {
  return Number(macsimCore(knobs).hardwareThreads);
}

function ourCycles(card: Scorecard, trace: string, knobs: string): number {
  const builder = new GraphBuilder();
  builder.add("core", "cpu.Core", macsimCore(`${PERFECT_CACHES} ${knobs}`));
  const traces = Array.from({ length: copiesFor(knobs) }, () => `--trace=${trace}`);
  const { stdout } = card.runOnce(card.tickmesh("run", card.write("core.json", builder), ...traces, "--json"));
  return JSON.parse(stdout).summary.cycles;
}

export default function (card: Scorecard): void {
  const reference = card.referenceData("macsim", "reference", "cpu-mergesort-perfect-caches");
  const trace = card.referenceData("macsim", "traces", "x86-mergesort", "mergesort.txt");
  if (!reference || !trace) return;
  const errors = [card.compare("cycles, params_x86", macsimCycles(reference), ourCycles(card, trace, ""), TOLERANCE)];
  const macsim = card.peer("MACSIM");
  if (!macsim) return;
  card.write("params.in", readFileSync(join(reference, "params.in")));
  const compare = ([name, knobs]: Variant, tolerance?: number): number => {
    const copies = copiesFor(knobs);
    card.write("trace_file_list", `${copies}\n${`${trace}\n`.repeat(copies)}`);
    card.runOnce([macsim, ...knobFlags(knobs)]);
    return card.compare(`cycles, ${name}`, macsimCycles(card.folder), ourCycles(card, trace, knobs), tolerance);
  };
  for (const variant of VARIANTS) errors.push(compare(variant, TOLERANCE));
  card.meanError("mean", errors, MEAN_TOLERANCE);
  for (const variant of DEFECTS) compare(variant);
}
