// T = T_comp + T_mem - T_overlap, for one kernel.
import { Path } from "../../../components/gpu/sm/timing.js";
import { WARP_LANES } from "../../../components/trace/index.js";
import { ratio } from "../estimator.js";
import { missCyclesOf } from "../pipeline/l1-accesses.js";
import { unitCycles } from "../pipeline/pressure.js";
import type { Census } from "./census.js";
import { COPY_BYTES, COPY_DEPTH } from "./edits.js";
import type { Parallelism } from "./parallelism.js";
import type { QueueForm } from "./queues.js";

export interface Settings {
  readonly queue: QueueForm;
  /** Whether address instructions and replays are counted. */
  readonly instructionCounting: boolean;
}

/** What the overlap is regressed on: the paper's events over all requests, its warps, and two measures of saturation. */
export const FEATURES = [
  ...[
    "constant",
    "globalRequests",
    "l2Misses",
    "constantRequests",
    "constantMisses",
    "textureRequests",
    "textureMisses",
  ],
  ...["sharedRequests", "bankConflicts", "rowMisses", "rowConflicts", "warps", "issueBound", "bandwidthBound"],
] as const;

/** In SM cycles. */
export interface Cost {
  /** The launch, and what else no overlap hides. */
  readonly fixed: number;
  readonly computing: number;
  readonly memory: number;
  readonly features: readonly number[];
  readonly instructions: number;
  readonly replays: number;
  readonly isSaturated: boolean;
}

const MOST_WARPS = 64;
const BISECTIONS = 24;

export function overlapOf({ computing, memory, features }: Cost, coefficients: ArrayLike<number>): number {
  const share = features.reduce((sum, value, at) => sum + value * coefficients[at], 0);
  return Math.min(computing, memory) * Math.min(1, Math.max(0, share));
}

/** A prediction, given the sample's own and its measured time. What the model misses of that is serial, and stays. */
export function anchored(cycles: number, sampleCycles: number, measuredCycles: number): number {
  return measuredCycles >= sampleCycles
    ? cycles + measuredCycles - sampleCycles
    : (cycles * measuredCycles) / sampleCycles;
}

export function cyclesOf(cost: Cost, coefficients: ArrayLike<number>): number {
  return cost.fixed + cost.computing + cost.memory - overlapOf(cost, coefficients);
}

/**
 * The instructions issued, and the cycles that the busiest of the schedulers, units and load/store unit needs for them.
 * Replays and copies wait for no result, so they cost a warp only their issue.
 */
function issueOf(
  { kernel, edits, requests, replays, reissues, copyRows }: Census,
  counts: boolean,
): { instructions: number; cycles: number; independent: number; independentCycles: number } {
  const { sm, l1d } = kernel.machine;
  const independent = counts ? reissues + 2 * copyRows : 0;
  const independentCycles =
    independent *
    Math.max(sm.issueIntervalCycles, kernel.timings.find(({ path }) => path !== Path.None)?.issueCycles ?? 1);
  const issues = kernel.launch.issues.map((count, index) => count * (counts ? 1 + edits.added[index] : 1));
  const busy = unitCycles(sm, kernel.timings, issues);
  const issueCycles = (busy.get("issue") ?? 0) + independentCycles / (sm.schedulers * sm.issueWidth);
  const [data, constant, texture, shared] = requests.map((count, path) => count + (counts ? replays[path] : 0));
  const copyPasses = (copyRows * WARP_LANES * COPY_BYTES) / l1d.lineBytes;
  const memoryUnit =
    (data + constant + texture + copyPasses) / sm.linesPerCycle + (shared + copyPasses) * sm.sharedPassCycles;
  return {
    instructions: issues.reduce((sum, count) => sum + count, independent),
    independent,
    independentCycles,
    cycles: Math.max(issueCycles, ...busy.values(), memoryUnit),
  };
}

/** The least time in which the network, the caches below and the memory could carry the kernel's traffic. */
function transferOf({ kernel, traffic, queues }: Census): number {
  const { network, levels } = kernel.machine;
  const below = traffic[1];
  const flits = (bytes: number, messages: number): number =>
    network === null || messages === 0
      ? 0
      : messages * Math.ceil((network.headerBytes + bytes / messages) / network.flitBytes);
  const up = flits(below.readBytes, below.reads) + below.writes;
  const down = flits(below.writtenBytes, below.writes) + below.reads;
  const links = Math.min(network?.links ?? 1, kernel.activeSms);
  const caches = levels.map(
    ({ bytesPerCycle }, at) => (traffic[at + 1].readBytes + traffic[at + 1].writtenBytes) / bytesPerCycle,
  );
  return Math.max((Math.max(up, down) * (network?.flitCycles ?? 0)) / links, ...caches, queues?.transferCycles ?? 0);
}

export function costOf(census: Census, parallelism: Parallelism, { queue, instructionCounting }: Settings): Cost {
  const { kernel, requests, misses, replays, loads, queues } = census;
  const { machine, blocks, activeSms, warpsPerSm, launch } = kernel;
  const blocksOnSm = Math.ceil(blocks / (activeSms || 1));
  const ofOneSm = ratio(blocksOnSm, blocks);
  const waves = Math.ceil(blocksOnSm / kernel.blocksPerSm);
  // The warps that run at once, on average over the waves and over the life of a block.
  const warps = Math.max(1, ratio(blocksOnSm * launch.info.warpsPerBlock, waves)) / parallelism.imbalance;
  const issue = issueOf(census, instructionCounting);
  const issuing = issue.cycles * ofOneSm;
  const alone = (issue.instructions - issue.independent) * parallelism.cyclesAlone + issue.independentCycles;
  const computing = Math.max(issuing, (alone * ofOneSm) / warps);
  const transfer = transferOf(census);
  const memoryIn = (kernelCycles: number): number => {
    const latencies = census.loadCycles + census.memoryLoads * (queues?.latencyIn(kernelCycles, queue) ?? 0);
    const waiting = ofOneSm * (latencies / parallelism.loads + census.copyCycles / COPY_DEPTH);
    // MWP_cp is CWP - 1, the warps that wait while one computes, within what is resident.
    return Math.max(transfer, waiting / Math.min(warps, Math.max(1, ratio(waiting, issuing))));
  };
  // Queues lengthen the kernel, and a longer kernel has shorter queues.
  let [least, most] = [0, Math.max(computing, memoryIn(1))];
  for (let step = 0; step < BISECTIONS; step++) {
    const cycles = (least + most) / 2;
    if (Math.max(computing, memoryIn(cycles)) > cycles) least = cycles;
    else most = cycles;
  }
  const memory = loads + transfer === 0 ? 0 : Math.min(most, memoryIn(most));
  const all = requests.reduce((sum, count) => sum + count, 0);
  const events = [Path.Data, Path.Constant, Path.Texture].flatMap((path) => [requests[path], misses[path]]);
  const others = [requests[Path.Shared], replays[Path.Shared], queues?.rowMisses ?? 0, queues?.rowConflicts ?? 0];
  const latency = missCyclesOf(machine);
  // Code and parameters come from memory, and the last stores must reach the level below.
  const ends = parallelism.coldLines * latency.most + waves * (machine.dispatchCycles + latency.least);
  return {
    fixed: machine.launchCycles + ends,
    ...{ computing, memory, instructions: issue.instructions, replays: replays.reduce((sum, count) => sum + count, 0) },
    features: [
      1,
      ...[...events, ...others].map((count) => Math.min(1, ratio(count, all))),
      warpsPerSm / MOST_WARPS,
      ratio(issuing, computing),
      ratio(transfer, memory),
    ],
    isSaturated: (queues?.utilizationIn(most) ?? 0) >= 1,
  };
}
