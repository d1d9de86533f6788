import { accessesMemory } from "../../../components/gpu/sm/rules.js";
import { type Instruction, Op, Space } from "../../../components/trace/index.js";
import { derive, type LaunchProfile, pathOf } from "../profile/launch-profile.js";

/** By access, counted from the start of its warp. */
export interface Sequences {
  /** A warp issues a sequence without waiting. A loop's back edge, the use of a loaded value or a barrier ends one. */
  readonly sequence: Int32Array;
  readonly barriersPassed: Int32Array;
}

function mayTakeLong({ op, space }: Instruction): boolean {
  return (
    (op === Op.Load || op === Op.Atomic) && (space === Space.Global || space === Space.Local || space === Space.Texture)
  );
}

function alongPath(path: Int32Array, instructions: readonly Instruction[]): [number[], number[]] {
  const [sequences, barriers]: number[][] = [[], []];
  const loadedIn = new Map<number, number>();
  let [sequence, passed, lastPc] = [0, 0, -1];
  for (const index of path) {
    const instruction = instructions[index];
    const { op, pc, sources, destinations } = instruction;
    if (op === Op.Barrier) passed++;
    const waits = op === Op.Barrier || op === Op.Fence || sources.some((source) => loadedIn.get(source) === sequence);
    if (waits || pc < lastPc) sequence++;
    lastPc = pc;
    for (const register of destinations) loadedIn.set(register, mayTakeLong(instruction) ? sequence : -1);
    if (!accessesMemory(instruction)) continue;
    sequences.push(sequence);
    barriers.push(passed);
  }
  return [sequences, barriers];
}

export function sequencesOf(launch: LaunchProfile): Sequences {
  return derive(launch, "sequences", () => {
    const { firstAccess, warpPath, accessStep, instructions } = launch;
    const [sequence, barriersPassed] = [new Int32Array(accessStep.length), new Int32Array(accessStep.length)];
    const byPath: [number[], number[]][] = [];
    for (let warp = 0; warp < warpPath.length; warp++) {
      byPath[warpPath[warp]] ??= alongPath(pathOf(launch, warp), instructions);
      sequence.set(byPath[warpPath[warp]][0], firstAccess[warp]);
      barriersPassed.set(byPath[warpPath[warp]][1], firstAccess[warp]);
    }
    return { sequence, barriersPassed };
  });
}

/** By access. */
export function accessWarpsOf(launch: LaunchProfile): Int32Array {
  return derive(launch, "access warps", () => {
    const { firstAccess, accessStep, warpPath } = launch;
    const warps = new Int32Array(accessStep.length);
    for (let warp = 0; warp < warpPath.length; warp++) warps.fill(warp, firstAccess[warp], firstAccess[warp + 1]);
    return warps;
  });
}
