import type { SmCapacity } from "../../../links/dispatch.js";
import { InputError } from "../../../src/index.js";
import { roundUp } from "../../arithmetic.js";
import { type LaunchInfo, WARP_LANES } from "../../trace/index.js";

/** How many blocks of a launch an SM holds at once, and what keeps it from holding more. */
export interface Occupancy {
  blocks: number;
  limitedBy: "blocks" | "warps" | "registers" | "shared memory" | "trace";
}

interface Resource {
  name: Occupancy["limitedBy"];
  parameter: string;
  perBlock: number;
  available: number;
}

export function sharedBytesOf(sm: SmCapacity, launch: LaunchInfo): number {
  return roundUp(launch.sharedBytesPerBlock, sm.sharedUnitBytes);
}

function resourcesOf(sm: SmCapacity, launch: LaunchInfo): Resource[] {
  const warps = launch.warpsPerBlock;
  const registers = warps * roundUp(launch.registersPerThread * WARP_LANES, sm.registerUnit);
  const sharedBytes = sharedBytesOf(sm, launch);
  return [
    { name: "warps", parameter: "maxWarps", perBlock: warps, available: sm.warps },
    { name: "registers", parameter: "registers", perBlock: registers, available: sm.registers },
    { name: "shared memory", parameter: "sharedSize", perBlock: sharedBytes, available: sm.sharedBytes },
  ];
}

interface OccupancyRules {
  readonly traceOccupancy: boolean;
  readonly defaultBlocksPerSm: number;
}

export function occupancy(sm: SmCapacity, launch: LaunchInfo, rules: OccupancyRules): Occupancy {
  let least: Occupancy = { blocks: sm.blocks, limitedBy: "blocks" };
  for (const { name, perBlock, available } of resourcesOf(sm, launch)) {
    if (perBlock === 0 || available === 0) continue;
    const blocks = Math.floor(available / perBlock);
    if (blocks < least.blocks) least = { blocks, limitedBy: name };
  }
  const stated = rules.traceOccupancy ? launch.residentBlocks : 0;
  const blocks = stated || rules.defaultBlocksPerSm;
  if (blocks > 0 && blocks < least.blocks) return { blocks, limitedBy: stated > 0 ? "trace" : "blocks" };
  return least;
}

/** The error for a launch of which no SM can hold one block, explained with the figures of `sm`. */
export function fitsNowhere(sm: SmCapacity, launch: LaunchInfo, trace: string): InputError {
  const lacking = resourcesOf(sm, launch).filter(({ perBlock, available }) => available > 0 && perBlock > available);
  const needs = lacking.map(({ name, perBlock, available }) => {
    return `it needs ${perBlock} ${name === "shared memory" ? "bytes of " : ""}${name} and ${sm.name} has ${available}`;
  });
  return new InputError({
    cause: `a block of kernel ${launch.name} of ${trace} fits on no SM: ${needs.join("; ")}`,
    remedy: `Raise the SMs' ${lacking.map(({ parameter, perBlock }) => `${parameter} to ${perBlock}`).join(" and ")}.`,
  });
}
