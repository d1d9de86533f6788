// Instruction fetches, which the shared caches count among their reads.
import { BranchKind } from "../../../components/trace/index.js";
import { derive, pathAt } from "../profile/launch-profile.js";
import type { Hierarchy } from "./hierarchy.js";
import type { Kernel } from "./kernel.js";
import { turnsKeyOf } from "./order.js";
import { dealBlocks } from "./rounds.js";

/** The addresses of the lines that a warp on `path` looks up in its instruction cache. */
export function codeLinesOf({ machine, launch }: Kernel, path: Int32Array): Set<number> {
  const { l1i, sm } = machine;
  const lines = new Set<number>();
  let mayMiss = true;
  for (const index of path) {
    const { fetchAddress, branch } = launch.instructions[index];
    if (mayMiss) lines.add(Math.floor(fetchAddress / l1i.lineBytes) * l1i.lineBytes);
    mayMiss = branch !== BranchKind.None || !sm.sequentialFetchHits;
  }
  return lines;
}

function linesBySm(kernel: Kernel): Set<number>[] {
  const { launch } = kernel;
  const { firstWarp, warpPath } = launch;
  const byPath: Set<number>[] = [];
  return dealBlocks(kernel).map((blocks) => {
    const paths = new Set(blocks.flatMap((block) => [...warpPath.subarray(firstWarp[block], firstWarp[block + 1])]));
    const lines = new Set<number>();
    for (const path of paths) {
      byPath[path] ??= codeLinesOf(kernel, pathAt(launch, path));
      for (const line of byPath[path]) lines.add(line);
    }
    return lines;
  });
}

/** Each SM looks up once every line that its warps run, so a loop that outgrows the instruction cache is undercounted. */
export function fetchCode(kernel: Kernel, hierarchy: Hierarchy): void {
  const { l1i, sm } = kernel.machine;
  if (l1i.perfect) return;
  const key = `code ${turnsKeyOf(kernel)} ${l1i.lineBytes} ${sm.sequentialFetchHits}`;
  for (const [index, lines] of derive(kernel.launch, key, () => linesBySm(kernel)).entries())
    for (const line of lines) hierarchy.fetch(index, line);
}
