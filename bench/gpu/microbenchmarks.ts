// Microbenchmarks of a GPU's memory, written as traces and run on a preset.
import { join } from "node:path";
import { GpuTraceWriter, type LaunchWriter } from "../../components/trace/compact/writer.js";
import { ALL_LANES, Op, Space, WARP_LANES } from "../../components/trace/index.js";
import { WarpRecord } from "../../components/trace/records.js";
import { hashNumber } from "../../links/memory-map.js";
import { simulate } from "../../tools/index.js";

const LINE_BYTES: number = 128;
const WORD_BYTES: number = 8;
const WARP_BYTES: number = WARP_LANES * WORD_BYTES;
const MIB: number = 2 ** 20;
/** The host copies this buffer, so it starts in the L2. Everything from `FAR` on is in DRAM alone. */
const NEAR = { name: "near", address: 256 * MIB, bytes: 2 * MIB } as const;
const FAR: number = 1024 * MIB;
const FAR_LINES: number = (128 * MIB) / LINE_BYTES;
const CHASE_LOADS: number = 256;
const L1_LINES: number = 32;
const BLOCK_WARPS: number = 32;
const BLOCKS_PER_SM: number = 2;

export interface Gpu {
  readonly preset: string;
  readonly sms: number;
  readonly set: readonly string[];
}

export interface KernelRow {
  readonly cycles: number;
  readonly instructions: number;
  readonly threadInstructions: number;
}

/** The rows of the table `kernels` after a whole run. */
export async function runKernels(config: string, trace: string, set: readonly string[] = []): Promise<KernelRow[]> {
  const { stats } = await simulate(config, { traces: [trace], set, options: { "num-threads": 1 } });
  if (stats.status !== "complete") throw new Error(`${trace} did not run to its end on ${config}`);
  return stats.kernels as unknown as KernelRow[];
}

function writeTrace(folder: string, write: (writer: GpuTraceWriter) => void): string {
  const path = join(folder, "microbenchmark.tmt");
  const writer = new GpuTraceWriter(path, { instructionSet: "generic", madeFrom: "a microbenchmark" });
  try {
    writer.allocations.push(NEAR);
    write(writer);
    writer.finish();
  } finally {
    writer.discard();
  }
  return path;
}

/** A load whose address is the value of its own last execution, or with `stores` a store of that value. */
function accessRecord(launch: LaunchWriter, space: Space, stores: boolean = false): WarpRecord {
  const record = new WarpRecord();
  record.instruction = launch.define(
    stores
      ? { pc: 16, opcode: "STORE", op: Op.Store, space, sources: [1], writeBytes: WORD_BYTES }
      : { pc: 0, opcode: "LOAD", op: Op.Load, space, sources: [1], destinations: [1], readBytes: WORD_BYTES },
  );
  record.accessBytes = WORD_BYTES;
  return record;
}

const l1Line = (step: number): number => NEAR.address + (step % L1_LINES) * LINE_BYTES;

/** The address of each step of a chase. */
const CHASES = {
  shared: (step: number): number => (step % L1_LINES) * WORD_BYTES,
  l1: l1Line,
  l2: (step: number): number => NEAR.address + (L1_LINES + 61 * step) * LINE_BYTES,
  dram: (step: number): number => FAR + (hashNumber(step) % FAR_LINES) * LINE_BYTES,
  /** As Accel-Sim's tuner does: through DRAM a sector at a time. */
  dramSectors: (step: number): number => 2 * FAR + 32 * step,
} as const;

export type Latencies = Record<keyof typeof CHASES, number>;

/** Cycles for each load of one thread's pointer chase: what a kernel takes beyond one that only fills the L1. */
export async function measureLatencies(folder: string, { preset, set }: Gpu): Promise<Latencies> {
  const names = Object.keys(CHASES) as (keyof Latencies)[];
  const trace = writeTrace(folder, (writer) => {
    // The first kernel also brings the code in.
    for (const name of [null, null, ...names]) {
      const launch = writer.addLaunch({ name: name ?? "base" });
      const chase = (space: Space, steps: number, address: (step: number) => number): void => {
        const record = accessRecord(launch, space);
        record.mask = record.addressCount = 1;
        for (let step = 0; step < steps; step++) {
          record.addresses[0] = address(step);
          launch.warp(0, 0).write(record);
        }
      };
      chase(Space.Global, L1_LINES, l1Line);
      if (name !== null) chase(name === "shared" ? Space.Shared : Space.Global, CHASE_LOADS, CHASES[name]);
    }
  });
  const [, base, ...chases] = await runKernels(preset, trace, set);
  return Object.fromEntries(
    names.map((name, at) => [name, (chases[at].cycles - base.cycles) / CHASE_LOADS]),
  ) as Latencies;
}

export interface Stream {
  readonly from: "l2" | "dram";
  /** Every so many accesses of a warp, one is a store; 0 for none. */
  readonly storeEvery: number;
  /** The run settles for `settleNs` and is then measured for `measureNs`. */
  readonly settleNs: number;
  readonly measureNs: number;
  /** More than the GPU can move, in gigabytes a second, so that the kernel outlasts the measurement. */
  readonly ceiling: number;
}

function writeStream(writer: GpuTraceWriter, sms: number, stream: Stream): void {
  const launch = writer.addLaunch({ name: "stream" });
  const [load, store] = [accessRecord(launch, Space.Global), accessRecord(launch, Space.Global, true)];
  const warps = sms * BLOCKS_PER_SM * BLOCK_WARPS;
  const steps = 2 + Math.ceil((stream.ceiling * (stream.settleNs + stream.measureNs)) / (warps * WARP_BYTES));
  for (let warp = 0; warp < warps; warp++) {
    const block = Math.floor(warp / BLOCK_WARPS);
    for (let step = 0; step < steps; step++) {
      const record = (step + block) % stream.storeEvery === 0 ? store : load;
      const offset = (step * warps + warp) * WARP_BYTES;
      const first = stream.from === "l2" ? NEAR.address + (offset % NEAR.bytes) : FAR + offset;
      for (let lane = 0; lane < WARP_LANES; lane++) record.addresses[lane] = first + lane * WORD_BYTES;
      record.mask = ALL_LANES;
      record.addressCount = WARP_LANES;
      launch.warp(block, warp % BLOCK_WARPS).write(record);
    }
    if ((warp + 1) % BLOCK_WARPS === 0) launch.endBlock(block);
  }
}

/** Gigabytes a second between the L1s and the L2, while every SM is full of threads that each move a double at a time. */
export async function measureBandwidth(folder: string, { preset, sms, set }: Gpu, stream: Stream): Promise<number> {
  const { settleNs, measureNs, from } = stream;
  const { stats } = await simulate(preset, {
    traces: [writeTrace(folder, (writer) => writeStream(writer, sms, stream))],
    set: [
      ...set,
      "gpu.launchCycles=0",
      "gpu.sm.l1i.perfect=true",
      ...(from === "dram" ? ["gpu.dispatcher.preloadBytes=0"] : []),
    ],
    options: { warmup: `${settleNs}ns`, "stop-at": `${settleNs + measureNs}ns`, "num-threads": 1 },
  });
  if (stats.status !== "stopped") throw new Error("the stream ended before its measurement");
  const caches = Object.entries(stats.components).filter(([path]) => path.endsWith(":l1d"));
  return (
    caches.reduce((sum, [, { bytesRead, bytesWritten }]) => sum + Number(bytesRead) + Number(bytesWritten), 0) /
    measureNs
  );
}
