// The SM alone against MacSim, with params_gtx580 and perfect caches, one knob or two changed at a time.
// The figures are the largest CYC_COUNT_CORE of MacSim at commit 63a7d8b, run with the knobs that name each row.

import { join } from "node:path";
import { inSlot } from "../../components/in-slot.js";
import { simulate } from "../../tools/index.js";
import { gpuOnMemory } from "../gpu/loads.js";
import { macsimSm, PERFECT_CACHES } from "../macsim/cores.js";
import type { Scorecard } from "../scorecard.js";

const MEAN_TOLERANCE = 0.05;
const WORST_TOLERANCE = 0.1;

interface Case {
  readonly trace: "hotspot" | "vectoradd";
  readonly blocks: number;
  readonly sms: number;
  readonly knobs: string;
  readonly cycles: number;
  /** Further knobs for our run, where one of MacSim's is beyond our range. */
  readonly ourKnobs?: string;
  readonly tolerance?: number;
}

const ONE_SM = { trace: "hotspot", blocks: 12, sms: 1, knobs: "", tolerance: WORST_TOLERANCE } as const;
const VECTORADD = { ...ONE_SM, trace: "vectoradd" } as const;

function varied(knobs: string, cycles: number): Case {
  return { ...ONE_SM, knobs, cycles };
}

const CASES: readonly Case[] = [
  { ...ONE_SM, blocks: 128, sms: 16, cycles: 30002 },
  { ...ONE_SM, cycles: 43650 },
  { ...ONE_SM, sms: 3, cycles: 14810 },
  { ...ONE_SM, sms: 12, cycles: 7048 },
  varied("perfect_bp=1", 42850),
  varied("use_branch_prediction=0", 46826),
  varied("max_block_per_core_super=1", 86180),
  varied("max_block_per_core_super=2", 61180),
  varied("max_block_per_core_super=8", 42688),
  varied("num_warp_scheduler=1", 79680),
  varied("num_warp_scheduler=4", 38318),
  varied("schedule_ratio=1 fetch_ratio=1", 46729),
  varied("schedule_ratio=4 fetch_ratio=4", 70630),
  varied("schedule_ratio=4 fetch_ratio=4 num_warp_scheduler=1", 134078),
  varied("fetch_ratio=4", 66712),
  varied("fetch_latency=30", 43698),
  varied("fe_size=32", 42074),
  varied("isched_size=4", 48608),
  varied("isched_size=64", 42950),
  varied("ptx_dispatch_latency_factor=4", 85880),
  varied("width=2", 51130),
  { ...VECTORADD, cycles: 2456 },
  { ...VECTORADD, sms: 4, cycles: 656 },
  { ...VECTORADD, knobs: "num_warp_scheduler=1", cycles: 4838 },
  // Known differences, which docs/gpu.md describes.
  { ...varied("num_warp_scheduler=4 width=2", 50148), tolerance: undefined },
  {
    ...varied("num_warp_scheduler=4 fe_size=100000", 46870),
    ourKnobs: "fe_size=65536",
    tolerance: undefined,
  },
];

export default async function (card: Scorecard): Promise<void> {
  const traces = card.referenceData("macsim", "traces");
  if (traces === undefined) return;
  const errors: number[] = [];
  for (const { trace, blocks, sms, knobs, cycles, ourKnobs = "", tolerance } of CASES) {
    const { stats } = await simulate(
      gpuOnMemory(sms, {
        trace: join(traces, `ptx14-${trace}`),
        dispatchLatency: "0ns",
        ...inSlot("dispatcher", {
          maxKernelBlocks: blocks,
          traceOccupancy: !knobs.includes("max_block_per_core_super"),
        }),
        ...inSlot("sm", macsimSm(`${PERFECT_CACHES} ${knobs} ${ourKnobs}`)),
      }),
    );
    const name = `${trace}, ${blocks} blocks on ${sms} ${knobs}`;
    errors.push(card.compare(name, cycles, stats.summary.cycles, tolerance));
  }
  card.meanError("cycles, mean of all rows", errors, MEAN_TOLERANCE);
}
