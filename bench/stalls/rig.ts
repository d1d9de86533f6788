// Machines, hand-made kernels and readings that the parts of the topic share.

import { join } from "node:path";
import { inSlot } from "../../components/in-slot.js";
import { GpuTraceWriter } from "../../components/trace/compact/writer.js";
import { type Allocation, Op, Space, WARP_LANES } from "../../components/trace/index.js";
import type { InstructionDraft } from "../../components/trace/instruction.js";
import { WarpRecord } from "../../components/trace/records.js";
import { GraphBuilder } from "../../sdl/builder.js";
import type { ResultRow } from "../../src/index.js";
import type { Stats } from "../../src/run/results/stats-file.js";
import { type SimulateOptions, simulate } from "../../tools/simulate.js";
import type { Params } from "../gpu/loads.js";
import type { Harness } from "../harness.js";

/** One executed instruction. Steps with equal facts are one static instruction. A lane with no address is inactive. */
export interface Step extends Partial<InstructionDraft> {
  op: Op;
  addresses?: readonly (number | undefined)[];
}

export function perLane<Value>(make: (lane: number) => Value): Value[] {
  return Array.from({ length: WARP_LANES }, (_, lane) => make(lane));
}

export function load(to: number, addresses: Step["addresses"], more: Partial<Step> = {}): Step {
  return { op: Op.Load, destinations: [to], readBytes: 4, space: Space.Global, addresses, ...more };
}

export function store(addresses: Step["addresses"], more: Partial<Step> = {}): Step {
  return { op: Op.Store, writeBytes: 4, space: Space.Global, addresses, ...more };
}

export function compute(to: number, ...sources: number[]): Step {
  return { op: Op.IntAlu, destinations: [to], sources };
}

export interface Kernel {
  name: string;
  blocks: number;
  warps: number;
  allocations?: readonly Allocation[];
  stepsOf(block: number, warp: number): Iterable<Step>;
}

/** Gives the path of its trace. */
export function writeKernel({ folder }: Harness, { name, blocks, warps, allocations = [], stepsOf }: Kernel): string {
  const path = join(folder, `${name}.trace`);
  const writer = new GpuTraceWriter(path, { instructionSet: "generic", madeFrom: "validate" });
  writer.allocations.push(...allocations);
  const launch = writer.addLaunch({ name });
  const defined = new Map<string, WarpRecord["instruction"]>();
  const record = new WarpRecord();
  for (let index = 0; index < blocks * warps; index++) {
    const [block, warp] = [Math.floor(index / warps), index % warps];
    const stream = launch.warp(block, warp);
    for (const { addresses, ...facts } of stepsOf(block, warp)) {
      const key = JSON.stringify(facts);
      const active = addresses?.filter((address) => address !== undefined) ?? [];
      record.instruction = defined.get(key) ?? launch.define({ pc: 16 * defined.size, opcode: Op[facts.op], ...facts });
      defined.set(key, record.instruction);
      record.mask =
        addresses?.reduce<number>((mask, at, lane) => (at === undefined ? mask : mask | (1 << lane)), 0) ?? -1;
      record.addresses.set(active);
      record.addressCount = active.length;
      record.accessBytes = facts.readBytes ?? facts.writeBytes ?? 0;
      stream.write(record);
    }
  }
  writer.finish();
  return path;
}

export interface Machine {
  sms: number;
  clock: string;
  sm: Params;
  slices: number;
  l2: Params;
  memoryTime: string;
  dispatcher?: Params;
}

/** SMs and the slices of an L2 on one network, over a memory of fixed latency. */
export function build({ sms, clock, sm, slices, l2, memoryTime, dispatcher = {} }: Machine): GraphBuilder {
  const builder = new GraphBuilder();
  const groups = { ...inSlot("sm", { "l1i.perfect": true, ...sm }), ...inSlot("dispatcher", dispatcher) };
  const gpu = builder.add("gpu", "gpu.Gpu", { sms, clock, ...groups });
  const network = builder.add("network", "noc.Simple");
  const memory = builder.add("memory", "dram.FixedLatency", { latency: memoryTime });
  for (let index = 0; index < sms; index++)
    builder.link(gpu.port("memory", index), network.port("upper", index), "5ns");
  for (let slice = 0; slice < slices; slice++) {
    const cache = builder.add(`l2.${slice}`, "cache.Cache", { clock, slices, slice, coherence: "none", ...l2 });
    builder.link(network.port("lower", sms + slice), cache.port("upper", 0), "5ns");
    builder.link(cache.port("lower", 0), memory.port("upper", slice), "5ns");
  }
  return builder;
}

export async function run(
  config: GraphBuilder | string,
  trace: string,
  options: SimulateOptions["options"] = {},
): Promise<Stats> {
  return (await simulate(config, { traces: [trace], options: { "num-threads": 1, ...options } })).stats;
}

/** A column's sum over the rows of a table that have the values in `where`. */
export function total({ tables }: Stats, table: string, column: string, where: ResultRow = {}): number {
  const rows = tables?.[table]?.filter((row) => Object.entries(where).every(([name, value]) => row[name] === value));
  return rows?.reduce((sum, row) => sum + Number(row[column] ?? 0), 0) ?? 0;
}

/** The cycles of a class, such as `memoryData` or `memoryData.l2`, over all SMs and kernels. */
export function stalls(stats: Stats, name: string): number {
  return total(stats, "kernelStalls", name);
}
