import { Path } from "../../../components/gpu/sm/timing.js";
import { BranchKind, Op } from "../../../components/trace/index.js";
import type { Kernel } from "../pipeline/kernel.js";
import { sequencesOf } from "../pipeline/sequences.js";
import { pathOf } from "../profile/launch-profile.js";

const LONGEST_INSTRUCTION_BYTES = 16;

/** What a kernel has within each warp. It is taken from the sample and holds for every placement. */
export interface Parallelism {
  /** Cycles for an instruction of a warp that runs alone and never waits for an array: the paper's latency over ILP. */
  readonly cyclesAlone: number;
  /** MLP: the loads of arrays that a warp has in flight when it waits for one. */
  readonly loads: number;
  /** How many times the mean the longest warp of a block runs, which sets how long the block keeps its place. */
  readonly imbalance: number;
  /** Lines of code and of parameters for which the first warps wait, one after another. */
  readonly coldLines: number;
}

/** Loads of arrays belong to the memory cost. Those of parameters and of shared memory as traced belong to computing. */
export function isArrayLoad({ launch, timings }: Kernel, arrayOf: readonly number[], index: number): boolean {
  const { op, path } = timings[index];
  return (
    (op === Op.Load || op === Op.Atomic) &&
    launch.issues[index] > 0 &&
    (path === Path.Data || (arrayOf[index] >= 0 && path !== Path.Shared))
  );
}

function cyclesOf(path: Int32Array, kernel: Kernel, isLoad: readonly boolean[]): number {
  const { launch, timings, machine } = kernel;
  const { sm, l1c } = machine;
  const ready: number[] = [];
  let cycle = 0;
  for (let step = 0; step < path.length; step++) {
    const { sources, destinations, branch, index, pc, lengthBytes } = launch.instructions[path[step]];
    const { latency, issueCycles, op, path: served } = timings[index];
    for (const source of sources) cycle = Math.max(cycle, ready[source] ?? 0);
    const own =
      served === Path.None ? latency : isLoad[index] ? 0 : served === Path.Shared ? sm.sharedCycles : l1c.hitCycles;
    for (const destination of destinations) ready[destination] = cycle + own;
    const next = launch.instructions[path[step + 1] ?? index];
    const isTaken = next.pc < pc || next.pc > pc + (lengthBytes || LONGEST_INSTRUCTION_BYTES);
    const stalls =
      branch !== BranchKind.None && (sm.stallOnBranch === "all" || (sm.stallOnBranch === "taken" && isTaken));
    cycle +=
      op === Op.Barrier
        ? latency
        : stalls
          ? sm.branchCycles + sm.decodeCycles
          : Math.max(issueCycles, sm.issueIntervalCycles);
  }
  return cycle;
}

function coldLinesOf({ launch, machine, timings }: Kernel, isFirstLaunch: boolean): number {
  const { instructions } = launch;
  const parameters = timings.some(({ path }) => path === Path.Constant) && !machine.l1c.perfect ? 1 : 0;
  if (!isFirstLaunch || machine.l1i.perfect) return parameters;
  const lines = new Set(instructions.map(({ pc }) => Math.floor(pc / machine.l1i.lineBytes))).size;
  const branches = instructions.filter(({ branch }) => branch !== BranchKind.None).length;
  return parameters + (machine.sm.sequentialFetchHits ? Math.min(lines, branches) : lines);
}

/** `isFirstLaunch` says that no earlier launch has brought the kernel's code into the caches. */
export function parallelismOf(kernel: Kernel, arrayOf: readonly number[], isFirstLaunch: boolean): Parallelism {
  const { warpPath, firstWarp, firstAccess, accessInstruction, instructions } = kernel.launch;
  const { sequence } = sequencesOf(kernel.launch);
  const isLoad = instructions.map(({ index }) => isArrayLoad(kernel, arrayOf, index));
  const alone: number[] = [];
  let [cycles, steps, longest, loads, waits] = [0, 0, 0, 0, 0];
  for (let block = 0; block < kernel.blocks; block++) {
    let slowest = 0;
    for (let warp = firstWarp[block]; warp < firstWarp[block + 1]; warp++) {
      const path = pathOf(kernel.launch, warp);
      alone[warpPath[warp]] ??= cyclesOf(path, kernel, isLoad);
      cycles += alone[warpPath[warp]];
      steps += path.length;
      slowest = Math.max(slowest, alone[warpPath[warp]]);
      for (let [access, last] = [firstAccess[warp], -1]; access < firstAccess[warp + 1]; access++) {
        if (!isLoad[accessInstruction[access]]) continue;
        loads++;
        if (sequence[access] !== last) waits++;
        last = sequence[access];
      }
    }
    longest += slowest * kernel.launch.info.warpsPerBlock;
  }
  return {
    cyclesAlone: cycles / (steps || 1),
    loads: loads / (waits || 1) || 1,
    imbalance: longest / (cycles || 1) || 1,
    coldLines: coldLinesOf(kernel, isFirstLaunch),
  };
}
