// The memory that launches touch.
import { Op, Space } from "../../components/trace/index.js";
import { transactionsOf } from "../estimate/pipeline/coalesce.js";
import type { LaunchProfile } from "../estimate/profile/launch-profile.js";

/** The addresses of the distinct blocks of `bytes`, in rising order. Shared memory belongs to no cache, and is left out. */
export function footprintOf(launch: LaunchProfile, bytes: number, hasStores: boolean = true): Float64Array {
  const sizes = launch.instructions.map(({ space, op }) =>
    space === Space.Shared || (op === Op.Store && !hasStores) ? 0 : bytes,
  );
  const sorted = transactionsOf(launch, sizes).lines.slice().sort();
  return sorted.filter((address, at) => at === 0 || address !== sorted[at - 1]);
}

/** Where a launch first reads and first writes global memory. */
export function buffersOf({ accessInstruction, accessAddress, instructions }: LaunchProfile): string {
  const firstOf = (op: Op): number =>
    accessInstruction.findIndex((index) => instructions[index].op === op && instructions[index].space === Space.Global);
  return `${accessAddress[firstOf(Op.Load)]} ${accessAddress[firstOf(Op.Store)]}`;
}

export interface Reuse {
  /** What two launches in a row have in common, as a part of the earlier one's footprint and of the later one's. */
  readonly forward: number;
  readonly backward: number;
}

export function reuseBetween(earlier: Float64Array, later: Float64Array): Reuse {
  let [common, at] = [0, 0];
  for (const address of later) {
    while (at < earlier.length && earlier[at] < address) at++;
    if (earlier[at] === address) common++;
  }
  return { forward: common && common / earlier.length, backward: common && common / later.length };
}

/**
 * Up to `most` of the lines that a launch touches last, its code's first, each with the last block that touches it.
 * The blocks never rise.
 */
export function lastLinesOf(launch: LaunchProfile, lineBytes: number, most: number): Map<number, number> {
  const { instructions, firstWarp, firstAccess, info } = launch;
  const { first, lines } = transactionsOf(
    launch,
    instructions.map(({ space }) => (space === Space.Shared ? 0 : lineBytes)),
  );
  const found = new Map<number, number>();
  for (const { fetchAddress } of instructions) found.set(fetchAddress - (fetchAddress % lineBytes), info.blocks - 1);
  for (let block = info.blocks - 1, at = lines.length - 1; block >= 0 && found.size < most; block--) {
    for (const start = first[firstAccess[firstWarp[block]]]; at >= start; at--)
      if (!found.has(lines[at])) found.set(lines[at], block);
  }
  return found;
}
