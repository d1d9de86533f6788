// What the models of the data cache alone share.
import { AccessFlag, AccessKind } from "../../../components/cache/access.js";
import { Path, type Timing } from "../../../components/gpu/sm/timing.js";
import { InputError } from "../../../sdl/problems.js";
import type { Machine } from "../machine/machine.js";
import { type Transactions, transactionsOf } from "./coalesce.js";
import type { Kernel } from "./kernel.js";

export function isStore({ accessKind }: Timing): boolean {
  return accessKind === AccessKind.Store;
}

function usesL1({ path, accessKind, accessFlags }: Timing): boolean {
  if (path !== Path.Data || (accessFlags & AccessFlag.Bypass) !== 0) return false;
  return accessKind === AccessKind.Load || accessKind === AccessKind.Store;
}

/** The loads and stores that the data cache sees. */
export function l1Transactions(
  { launch, timings, l1d, machine }: Kernel,
  groupLanes: number = machine.sm.coalescedLanes,
): Transactions {
  const lineBytes = timings.map((timing) => (usesL1(timing) ? l1d.lineBytes : 0));
  return transactionsOf(launch, lineBytes, groupLanes);
}

export function countReads({ launch, timings, blocks }: Kernel, { first }: Transactions): number {
  let reads = 0;
  for (let access = 0, end = launch.firstAccess[launch.firstWarp[blocks]]; access < end; access++)
    if (!isStore(timings[launch.accessInstruction[access]])) reads += first[access + 1] - first[access];
  return reads;
}

/** Of a load that misses the L1 on an idle machine: at best, and from a closed row of memory. */
export function missCyclesOf({ l1d, levels, memory }: Machine): { least: number; most: number } {
  const least = levels[0]?.loadCycles ?? memory?.rowHitCycles ?? l1d.hitCycles;
  return { least, most: memory?.rowMissCycles ?? levels.at(-1)?.loadCycles ?? least };
}

export function requireL1({ l1d }: Machine): void {
  if (!l1d.bypass && !l1d.perfect) return;
  const reason = l1d.perfect ? "perfect" : "bypass";
  throw new InputError({
    cause: `the model is of the L1 data cache, and this machine's ${l1d.perfect ? "is perfect" : "is bypassed"}`,
    remedy: `Choose another machine, or add --set '*.l1d.${reason}=false'.`,
  });
}

/** For a kernel of which the data cache sees only some loads. */
export function unseenLoads({ launch, timings }: Kernel): string[] {
  const isUnseen = ({ path, accessKind }: Timing, index: number): boolean =>
    launch.issues[index] > 0 &&
    (path === Path.Texture || (path === Path.Data && accessKind !== AccessKind.Prefetch && !usesL1(timings[index])));
  return timings.some(isUnseen) ? ["texture loads, atomics and loads that bypass the L1 are not counted"] : [];
}
