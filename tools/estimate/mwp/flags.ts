// Counts and device figures that the user gives: all of them in place of a trace, or some as a what-if.
import { WARP_LANES } from "../../../components/trace/index.js";
import { InputError } from "../../../sdl/problems.js";
import { amountOf, dimensionOf, parseQuantity } from "../../../sdl/units.js";
import { type ParamDeclaration, type ParamValues, param } from "../../../src/kernel/declare/params.js";
import { optional } from "../estimator.js";
import { SLOW_CYCLES } from "./cases.js";
import { type Case, type Counts, sumOf, TESLA_C1060 } from "./equations.js";

const MOST_COUNT: number = 1e15;

function amount(doc: string, min: number = 0): ParamDeclaration<number | undefined, number> {
  return optional(param.number(null, doc, { min, max: MOST_COUNT }));
}

function whole(doc: string): ParamDeclaration<number | undefined, number> {
  return optional(param.integer(null, doc, { min: 1, max: MOST_COUNT }));
}

/** A simulated clock is rounded to whole ticks, which would spoil a tuned one. */
function hertzIn(text: string): number {
  const quantity = parseQuantity(text);
  if (quantity && dimensionOf(quantity) === "frequency" && amountOf(quantity) >= 1) return amountOf(quantity);
  throw new InputError({ cause: `"${text}" is not a frequency`, remedy: "Write it like 1312MHz." });
}

export const FLAGS = {
  published: param.boolean(false, "counts the trace by GT200's rules, and predicts the thesis's Tesla C1060"),
  blocks: whole("blocks in the grid"),
  blockThreads: whole("threads in a block"),
  activeWarps: whole("warps on an SM at once; without a trace, as many as fit"),
  instructions: amount("instructions of a warp", 1),
  requests: amount("its requests to global memory"),
  transactions32: amount("its transactions of 32 bytes"),
  transactions64: amount("its transactions of 64 bytes"),
  transactions128: amount("its transactions of 128 bytes"),
  vectorFraction: optional(param.number(null, "the part of its requests that are vector accesses", { max: 1 })),
  independentLoads: amount("loads that it has in flight together", 1),
  duplicateLoads: amount("loads of the same data that are in flight together", 1),
  blockReuse: amount("how often a block loads the same data, which shared memory could save", 1),
  sqrts: amount(`its square roots, at ${SLOW_CYCLES.sqrt} cycles`),
  divides: amount(`its divisions, at ${SLOW_CYCLES.divide} cycles`),
  rsqrts: amount(`its reciprocal roots, at ${SLOW_CYCLES.rsqrt} cycles`),
  conflictCycles: amount("what bank conflicts add to its cycles"),
  sms: whole("the device's SMs"),
  clock: optional(param.custom("frequency", null, "their clock, such as 1312MHz", hertzIn)),
  bandwidth: optional(param.bandwidth(null, "the bandwidth of its memory", { min: 1 })),
  baseCycles: amount("the cycles of a request with one transaction", 1),
  delay32Cycles: amount("the departure delay of a transaction of 32 bytes"),
  delay64Cycles: amount("the same for 64 bytes"),
  delay128Cycles: amount("the same for 128 bytes"),
  vectorDelayCycles: amount("the least departure delay of a vector access"),
  measuredSeconds: optional(
    param.number(null, "a microbenchmark's measured time, from which to tune the figure that it isolates", {
      min: 1e-12,
    }),
  ),
};

export type Flags = ParamValues<typeof FLAGS>;

export function withFlags({ counts, device }: Case, flags: Flags): Case {
  const slow = { sqrt: flags.sqrts, divide: flags.divides, rsqrt: flags.rsqrts };
  const slowCycles = Object.entries(SLOW_CYCLES).reduce(
    (sum, [kind, cycles]) => sum + (slow[kind as keyof typeof slow] ?? 0) * Math.max(0, cycles - device.issueCycles),
    0,
  );
  const sizes = [flags.transactions32, flags.transactions64, flags.transactions128];
  const requests = flags.requests ?? counts.requests;
  const instructions = flags.instructions ?? counts.instructions;
  const changed: Counts = {
    ...{ ...counts, requests, instructions },
    blocks: flags.blocks ?? counts.blocks,
    warpsPerBlock: flags.blockThreads === undefined ? counts.warpsPerBlock : Math.ceil(flags.blockThreads / WARP_LANES),
    activeWarps: flags.activeWarps ?? counts.activeWarps,
    dependentCycles: (counts.dependentCycles * instructions) / counts.instructions,
    transactions: sizes.some((count) => count !== undefined)
      ? sizes.map((count) => count ?? 0)
      : counts.transactions.map((count) => (count * requests) / (counts.requests || 1)),
    vectorShare: flags.vectorFraction ?? counts.vectorShare,
    independentLoads: flags.independentLoads ?? counts.independentLoads,
    duplicateLoads: flags.duplicateLoads ?? counts.duplicateLoads,
    blockReuse: flags.blockReuse ?? counts.blockReuse,
    slowCycles: Object.values(slow).some((count) => count !== undefined) ? slowCycles : counts.slowCycles,
    conflictCycles: flags.conflictCycles ?? counts.conflictCycles,
  };
  const hertz = flags.clock ?? device.hertz;
  return {
    counts: changed,
    device: {
      ...{ ...device, hertz, sms: flags.sms ?? device.sms, baseLatency: flags.baseCycles ?? device.baseLatency },
      bytesPerCycle: (flags.bandwidth ?? device.bytesPerCycle * device.hertz) / hertz,
      departureDelays: [flags.delay32Cycles, flags.delay64Cycles, flags.delay128Cycles].map(
        (own, at) => own ?? device.departureDelays[at],
      ),
      vectorDelay: flags.vectorDelayCycles ?? device.vectorDelay,
    },
  };
}

/** From a profiler's counts alone, on the thesis's device unless the flags change it. */
export function givenCase(flags: Flags): Case {
  const { blocks, blockThreads, instructions } = flags;
  if (blocks === undefined || blockThreads === undefined || instructions === undefined) {
    throw new InputError({
      cause: "the model needs a machine and a trace, or a kernel's counts",
      remedy:
        "Write: tickmesh estimate mwp gtx580 --trace PATH. Or give --blocks, --block-threads and --instructions, " +
        "with --requests and --transactions32, --transactions64 or --transactions128.",
    });
  }
  const warpsPerBlock = Math.ceil(blockThreads / WARP_LANES);
  const fitting = Math.max(1, Math.floor(TESLA_C1060.maxWarps / warpsPerBlock));
  const activeWarps = warpsPerBlock * Math.min(fitting, Math.ceil(blocks / (flags.sms ?? TESLA_C1060.sms)));
  const plain: Counts = {
    ...{ blocks, warpsPerBlock, activeWarps, instructions, slowCycles: 0, conflictCycles: 0, dependentCycles: 0 },
    ...{ requests: 0, transactions: [0, 0, 0], vectorShare: 0, independentLoads: 1, duplicateLoads: 1 },
    ...{ usefulBytes: 4 * WARP_LANES, blockReuse: flags.duplicateLoads ?? 1 },
  };
  const given = withFlags({ counts: plain, device: TESLA_C1060 }, flags);
  const { requests, transactions } = given.counts;
  if (requests > instructions || sumOf(transactions) < requests || (requests === 0 && sumOf(transactions) > 0)) {
    throw new InputError({
      cause: `${instructions} instructions cannot make ${requests} requests of ${sumOf(transactions)} transactions in all`,
      remedy:
        "Give --requests and at least as many in --transactions32, --transactions64 and --transactions128, all for one warp.",
    });
  }
  return given;
}
