// From a profiler's records to kernels: one profile each, and whatever was measured at other clocks.

import { WARP_LANES } from "../../../components/trace/index.js";
import { groupBy } from "../../../sdl/lists.js";
import { InputError } from "../../../sdl/problems.js";
import { type Activity, noActivity } from "../energy/activity.js";
import { ratio } from "../estimator.js";
import { median } from "../statistics.js";
import type { Clocks, Counters, Hardware } from "./equations.js";
import { type Measured, type Profiled, pairText } from "./profiled.js";
import { type KernelRecord, type Metric, readProfilerFile } from "./profiler-file.js";

/** What a profiler does not count is taken to be like this. */
const OPERANDS_PER_INSTRUCTION = 3;
const SECTORS_PER_LINE = 4;

/** `(8, 4, 1)`, `(8 4 1)` or `1,024`. */
function volumeOf(text: string | undefined): number | undefined {
  const sizes = (text?.includes("(") ? text : text?.replaceAll(",", ""))?.match(/\d+(\.\d+)?/g);
  const volume = sizes?.reduce((product, size) => product * Number(size), 1);
  return volume !== undefined && volume < 2 ** 64 ? volume : undefined;
}

function shapeOf(record: KernelRecord): { blocks?: number; warpsPerBlock?: number } {
  const [grid, block] = record.text("shape")?.match(/\(.*?\)/g) ?? [record.text("grid"), record.text("block")];
  const threads = volumeOf(block);
  return { blocks: volumeOf(grid), warpsPerBlock: threads && Math.ceil(threads / WARP_LANES) };
}

function warpsOf(record: KernelRecord): number {
  const { blocks = 0, warpsPerBlock = 0 } = shapeOf(record);
  const implied = (): number => ratio(record.number("instructions") ?? 0, record.number("instructionsPerWarp") ?? 0);
  return record.number("warps") || blocks * warpsPerBlock || implied() || record.lacks("warps");
}

function activityOf(record: KernelRecord, warps: number): Activity {
  const both = (one: Metric, other: Metric): number => record.required(one) + record.required(other);
  const perWarp = record.number("instructionsPerWarp");
  const instructions = perWarp === undefined ? record.required("instructions") : perWarp * warps;
  const [l2Sectors, sharedPasses] = [both("l2Reads", "l2Writes"), both("sharedLoads", "sharedStores")];
  const lines = l2Sectors / SECTORS_PER_LINE;
  const [fp32, fp64] = [record.number("fp32") ?? 0, record.number("fp64") ?? 0];
  const memory = Math.min(instructions, lines + sharedPasses) * WARP_LANES;
  const int = record.number("int") ?? Math.max(0, instructions * WARP_LANES - memory - fp32 - fp64);
  return {
    ...{ ...noActivity(), instructions, laneOperations: { int, fp32, fp64, memory } },
    ...{ laneOperands: OPERANDS_PER_INSTRUCTION * (int + fp32 + fp64 + memory), cacheInstructions: lines, lines },
    ...{ sharedInstructions: sharedPasses, sharedPasses, l2Requests: lines, l2Sectors },
    dramSectors: both("dramReads", "dramWrites"),
  };
}

function countersOf(record: KernelRecord, warps: number, activity: Activity, { sms, maxWarps }: Hardware): Counters {
  const occupancy = record.required("occupancy");
  if (occupancy === 0 || occupancy > 1.01)
    record.refuse(
      `the occupancy of ${record.name} is ${occupancy}`,
      "Give a fraction above 0, or a percentage with its %.",
    );
  const { instructions, l2Sectors, dramSectors, sharedPasses } = activity;
  return {
    ...{ warps, residentWarps: maxWarps * occupancy, activeSms: Math.min(sms, shapeOf(record).blocks || sms) },
    ...{ l2Transactions: l2Sectors / warps, sharedTransactions: sharedPasses / warps },
    l2HitRate: 1 - Math.min(1, ratio(dramSectors, l2Sectors)),
    computeInstructions: Math.max(0, instructions - l2Sectors - sharedPasses) / warps,
  };
}

function clocksOf(record: KernelRecord): Clocks | undefined {
  if (record.text("coreMegahertz") === undefined && record.text("memoryMegahertz") === undefined) return undefined;
  const [coreMegahertz, memoryMegahertz] = [record.required("coreMegahertz"), record.required("memoryMegahertz")];
  if (coreMegahertz < 1 || memoryMegahertz < 1) record.refuse("a clock is below 1 MHz", "Give the clocks in MHz.");
  return { coreMegahertz, memoryMegahertz };
}

/** The middle of the clocks that the file has, as in the paper. */
function usualClocks(records: readonly KernelRecord[], rated: Clocks, outside: string[]): Clocks {
  const pairs = records.flatMap((record) => clocksOf(record) ?? []);
  const middle = (values: number[]): number => [...new Set(values)].sort((a, b) => a - b)[new Set(values).size >> 1];
  if (pairs.length > 0) {
    const coreMegahertz = middle(pairs.map((pair) => pair.coreMegahertz));
    const own = pairs.filter((pair) => pair.coreMegahertz === coreMegahertz);
    return { coreMegahertz, memoryMegahertz: middle(own.map((pair) => pair.memoryMegahertz)) };
  }
  const seen = (metric: Metric): number => {
    const values = records.flatMap((record) => record.number(metric) || []);
    return values.length === 0 ? 0 : Math.round(median(values) / 1e6);
  };
  const [core, memory] = [seen("seenCoreHertz"), seen("seenMemoryHertz")];
  const clocks = { coreMegahertz: core || rated.coreMegahertz, memoryMegahertz: memory || rated.memoryMegahertz };
  if (!core || !memory)
    outside.push(`the file does not give its clocks, which are taken to be ${pairText(clocks)} MHz; see --profiled-at`);
  return clocks;
}

function measuredOf(record: KernelRecord, clocks: Clocks): Measured {
  return { ...clocks, seconds: record.number("seconds") || undefined, watts: record.number("watts") || undefined };
}

export interface ProfilerData {
  readonly kernels: Profiled[];
  readonly device: string | undefined;
  readonly outside: string[];
}

export function measuredKernels(path: string, hardware: Hardware, profiledAt?: Clocks): ProfilerData {
  const [records, outside] = [readProfilerFile(path), [] as string[]];
  const clocks = profiledAt ?? usualClocks(records, hardware.rated, outside);
  const kernels: Profiled[] = [];
  for (const [name, own] of groupBy(records, (record) => record.name)) {
    // The n-th row of a name at one pair of clocks is the same launch as its n-th at another.
    const byPair = groupBy(own, (record) => pairText(clocksOf(record) ?? clocks));
    const profiles = byPair.get(pairText(clocks)) ?? [];
    if (profiles.length === 0) outside.push(`${name} has no row at ${pairText(clocks)} MHz, and is left out`);
    for (const [turn, record] of profiles.entries()) {
      const warps = warpsOf(record);
      const activity = activityOf(record, warps);
      const others = [...byPair.values()].flatMap((rows) => (rows === profiles ? [] : (rows[turn] ?? [])));
      kernels.push({
        ...{ launch: kernels.length, name, invocations: record.number("invocations") ?? 1, activity },
        ...{ counters: countersOf(record, warps, activity, hardware), warpsPerBlock: shapeOf(record).warpsPerBlock },
        profile: measuredOf(record, clocks),
        others: others.map((other) => measuredOf(other, clocksOf(other) ?? clocks)),
      });
    }
  }
  if (kernels.length > 0) return { kernels, device: records[0].text("device"), outside };
  const pairs = new Set(records.map((record) => pairText(clocksOf(record) ?? clocks)));
  throw new InputError({
    cause: `it has no row at ${pairText(clocks)} MHz`,
    remedy: `Give --profiled-at one of ${[...pairs].slice(0, 12).join(", ")}.`,
    origin: { file: path },
  });
}
