import type { Instruction, LaunchInfo } from "../../../components/trace/index.js";
import type { WarpRecord } from "../../../components/trace/records.js";

/** Lists of numbers laid end to end: list i is `items[first[i]]` up to, but not including, `items[first[i + 1]]`. */
export interface Lists<Values> {
  readonly first: Int32Array;
  readonly items: Values;
}

/** All that one pass over a launch finds, as plain data. Nothing in it depends on a machine. */
export interface LaunchData {
  readonly info: LaunchInfo;
  readonly instructions: readonly Instruction[];
  /** By static instruction: how often a warp issued it, and the active lanes of those issues. */
  readonly issues: Float64Array;
  readonly activeLanes: Float64Array;

  /** Warps are numbered through the launch: block b has those from `firstWarp[b]` up to `firstWarp[b + 1]`. */
  readonly firstWarp: Int32Array;
  /** The distinct sequences of static instructions. Most warps share one with many others. */
  readonly paths: Lists<Int32Array>;
  readonly warpPath: Int32Array;
  readonly warpThreadInstructions: Float64Array;
  /** The distinct histories of lanes: a step, its mask and its taken lanes, wherever the mask changes or a lane jumps. */
  readonly flows: Lists<Int32Array>;
  readonly warpFlow: Int32Array;
  /** By static instruction: the PC that it last jumped to. */
  readonly targets: Float64Array;

  /** Executed memory instructions of every space, warp by warp: warp w has those from `firstAccess[w]` on. */
  readonly firstAccess: Int32Array;
  readonly accessInstruction: Int32Array;
  /** The place in its warp's path. */
  readonly accessStep: Int32Array;
  /** Its first lane's address, to which its pattern adds an offset for each lane. */
  readonly accessAddress: Float64Array;
  readonly accessPattern: Int32Array;
  /** The distinct patterns: each is a mask and a width, then the offsets. */
  readonly patterns: Lists<Float64Array>;
}

export const enum PatternField {
  Mask,
  Bytes,
  Offsets,
}

/** A launch's stored data, with whatever has been worked out from it since. */
export interface LaunchProfile extends LaunchData {
  /** Its place in the trace. */
  readonly index: number;
  readonly derived: Map<string, unknown>;
}

/** Enough for a sweep to find again what several shapes of machine share. */
const MOST_DERIVED = 24;

/** Works something out once for all configurations. `key` names it and all that it depends on beside the launch. */
export function derive<Value>({ derived }: LaunchProfile, key: string, make: () => Value): Value {
  const value = derived.has(key) ? (derived.get(key) as Value) : make();
  derived.delete(key);
  derived.set(key, value);
  if (derived.size > MOST_DERIVED) derived.delete(derived.keys().next().value as string);
  return value;
}

/** The indices of the static instructions on one of the distinct paths, in order. */
export function pathAt({ paths }: LaunchData, path: number): Int32Array {
  return paths.items.subarray(paths.first[path], paths.first[path + 1]);
}

export function pathOf(launch: LaunchData, warp: number): Int32Array {
  return pathAt(launch, launch.warpPath[warp]);
}

export const enum FlowField {
  Step,
  Mask,
  Taken,
  Count,
}

/** Before its first entry, all lanes of the warp are active. */
export function flowOf({ flows, warpFlow }: LaunchData, warp: number): Int32Array {
  return flows.items.subarray(flows.first[warpFlow[warp]], flows.first[warpFlow[warp] + 1]);
}

export function warpInstructionsOf({ issues }: LaunchData): number {
  return issues.reduce((sum, count) => sum + count, 0);
}

/** Fills in `record` as the trace's reader did, apart from its branch fields. */
export function readAccess(launch: LaunchData, access: number, record: WarpRecord): WarpRecord {
  const { first, items } = launch.patterns;
  const pattern = launch.accessPattern[access];
  const start = first[pattern];
  const address = launch.accessAddress[access];
  record.instruction = launch.instructions[launch.accessInstruction[access]];
  record.mask = items[start + PatternField.Mask] | 0;
  record.accessBytes = items[start + PatternField.Bytes];
  record.addressCount = first[pattern + 1] - start - PatternField.Offsets;
  for (let lane = 0; lane < record.addressCount; lane++)
    record.addresses[lane] = address + items[start + PatternField.Offsets + lane];
  return record;
}
