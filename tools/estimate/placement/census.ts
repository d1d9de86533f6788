// Counts what a kernel would issue, and where its accesses would be served, under a placement.
import { Path, Timing } from "../../../components/gpu/sm/timing.js";
import { Op, Space, WARP_LANES } from "../../../components/trace/index.js";
import { makeInstruction } from "../../../components/trace/instruction.js";
import { WarpRecord } from "../../../components/trace/records.js";
import { wordMask } from "../../../links/memory.js";
import { loadAt } from "../kernel-writer.js";
import type { Machine } from "../machine/machine.js";
import { sharedPassesOf } from "../pipeline/coalesce.js";
import type { Hierarchy, Traffic } from "../pipeline/hierarchy.js";
import { cacheTransactions, type Kernel, kernelOn } from "../pipeline/kernel.js";
import { missCyclesOf } from "../pipeline/l1-accesses.js";
import { replayKernel } from "../pipeline/replay.js";
import { accessWarpsOf } from "../pipeline/sequences.js";
import { derive, type LaunchProfile, PatternField, readAccess } from "../profile/launch-profile.js";
import { doubleList, intList } from "../profile/number-list.js";
import { COPY_BYTES, type Edits, isSpilled, spilledAddress } from "./edits.js";
import { isArrayLoad } from "./parallelism.js";
import { BankQueues } from "./queues.js";

/** Counts are of the whole kernel. The lists go by `Path`, up to shared memory. */
export interface Census {
  readonly kernel: Kernel;
  readonly edits: Edits;
  readonly requests: number[];
  readonly misses: number[];
  /** The paper's causes 1 to 4: lines beyond the first, constant misses and addresses, and bank conflicts. */
  readonly replays: number[];
  /** Those of them for which a constant load issues again. */
  reissues: number;
  /** Loads of arrays, the sum of their latencies short of memory, and how many go on to memory. */
  loads: number;
  loadCycles: number;
  memoryLoads: number;
  /** Warp instructions, loads and stores each, that copy arrays into shared memory. */
  readonly copyRows: number;
  /** The sum of the latencies of those loads. */
  readonly copyCycles: number;
  readonly traffic: readonly Traffic[];
  readonly queues: BankQueues | null;
}

/** The profile with shared memory's accesses at their threads' places in global memory. */
function withSpills(launch: LaunchProfile, edits: Edits): LaunchProfile {
  const [accessAddress, accessPattern] = [launch.accessAddress.slice(), launch.accessPattern.slice()];
  const [first, items] = [intList(), doubleList()];
  for (const start of launch.patterns.first) first.push(start);
  for (const item of launch.patterns.items) items.push(item);
  const replaced = new Map<number, number>();
  for (let warp = 0; warp < launch.warpPath.length; warp++) {
    for (let access = launch.firstAccess[warp]; access < launch.firstAccess[warp + 1]; access++) {
      if (!isSpilled(edits, launch.instructions[launch.accessInstruction[access]])) continue;
      const pattern = accessPattern[access];
      const [start, end] = [first.values[pattern], first.values[pattern + 1]];
      const bytes = items.values[start + PatternField.Bytes];
      if (!replaced.has(pattern)) {
        for (let at = 0; at < end - start; at++)
          items.push(at < PatternField.Offsets ? items.values[start + at] : (at - PatternField.Offsets) * bytes);
        replaced.set(pattern, first.length - 1);
        first.push(items.length);
      }
      accessPattern[access] = replaced.get(pattern) ?? pattern;
      accessAddress[access] = spilledAddress(edits, warp, bytes);
    }
  }
  return {
    ...launch,
    accessAddress,
    accessPattern,
    patterns: { first: first.toArray(), items: items.toArray() },
    derived: new Map(),
  };
}

/** Counts by pattern, once it is asked for. */
function distinctAddresses(launch: LaunchProfile): (access: number) => number {
  const counts = derive(launch, "distinct addresses", () => new Uint8Array(launch.patterns.first.length));
  const record = new WarpRecord();
  return (access) => {
    const pattern = launch.accessPattern[access];
    if (counts[pattern] > 0) return counts[pattern];
    const { addresses, addressCount } = readAccess(launch, access, record);
    counts[pattern] = Math.max(1, new Set(addresses.subarray(0, addressCount)).size);
    return counts[pattern];
  };
}

/** Every block reads the whole of each array that has moved to shared memory. Gives the sum of the rows' latencies. */
function replayCopies({ copies }: Edits, { blocks, activeSms, l1d, machine }: Kernel, hierarchy: Hierarchy): number {
  const timing = new Timing(makeInstruction(loadAt(0, 0), 0, 0), machine.sm);
  const latencies = [l1d.hitCycles, ...machine.levels.map(({ loadCycles }) => loadCycles), missCyclesOf(machine).most];
  const { lineBytes } = l1d;
  let cycles = 0;
  for (const { address, bytes } of copies) {
    for (let line = address - (address % lineBytes); line < address + bytes; line += lineBytes) {
      // Blocks copy side by side, so all wait for the slowest.
      let depth = 0;
      for (let block = 0; block < blocks; block++)
        depth = Math.max(depth, hierarchy.access(block % activeSms, timing, line, wordMask(0, lineBytes)));
      cycles += (blocks * latencies[depth] * lineBytes) / (WARP_LANES * COPY_BYTES);
    }
  }
  return cycles;
}

export function takeCensus(
  sample: LaunchProfile,
  edits: Edits,
  arrayOf: readonly number[],
  machine: Machine,
  hierarchy: Hierarchy,
): Census {
  const { info, instructions } = edits;
  const launch = {
    ...(edits.spillAddress === undefined ? sample : withSpills(sample, edits)),
    info,
    instructions,
    derived: new Map(),
  };
  const kernel = kernelOn(machine, edits.isMoved.includes(true) ? launch : sample);
  const queues = machine.memory && new BankQueues(machine.memory);
  const transactions = cacheTransactions(kernel);
  const [warps, warpSteps] = [accessWarpsOf(kernel.launch), new Int32Array(launch.warpPath.length)];
  let issued = 0;
  hierarchy.observer = {
    onRequest: (depth, _request, line, words) => depth === hierarchy.memoryDepth && queues?.add(line, words, issued),
  };
  const { depths, traffic } = replayKernel(kernel, hierarchy, transactions, undefined, (access) => {
    // Accesses to shared memory take no turn, so the warp's last turn may lie several accesses back.
    const steps = launch.accessStep[access] + 1;
    issued += steps - warpSteps[warps[access]];
    warpSteps[warps[access]] = steps;
  });
  const copyRows = edits.copies.reduce(
    (rows, { bytes }) => rows + kernel.blocks * Math.ceil(bytes / (WARP_LANES * COPY_BYTES)),
    0,
  );
  const [requests, misses, replays] = [0, 0, 0].map(() => [0, 0, 0, 0]);
  const census: Census = {
    kernel,
    edits,
    requests,
    misses,
    replays,
    reissues: 0,
    loads: 0,
    loadCycles: 0,
    memoryLoads: 0,
    copyRows,
    copyCycles: replayCopies(edits, kernel, hierarchy),
    traffic,
    queues,
  };
  const passes = sharedPassesOf(
    kernel.launch,
    machine.sm,
    kernel.timings.map(({ path }) => path === Path.Shared),
  );
  const addressesOf = distinctAddresses(sample);
  const hitCycles = [machine.l1d.hitCycles, machine.l1c.hitCycles, machine.l1t.hitCycles, machine.sm.sharedCycles];
  const isLoad = instructions.map(
    ({ index, op }) => isArrayLoad(kernel, arrayOf, index) || (edits.isMoved[index] && op === Op.Load),
  );
  for (let access = 0, end = launch.firstAccess[launch.firstWarp[kernel.blocks]]; access < end; access++) {
    const index = launch.accessInstruction[access];
    const { path } = kernel.timings[index];
    const lines = transactions.first[access + 1] - transactions.first[access];
    const turns =
      path === Path.Shared
        ? passes[access]
        : instructions[index].space === Space.Constant
          ? addressesOf(access)
          : Math.max(1, lines);
    const depth = depths[access];
    requests[path]++;
    replays[path] += turns - 1 + (path === Path.Constant && depth > 0 ? 1 : 0);
    if (path === Path.Constant && edits.isMoved[index]) census.reissues += turns - 1;
    if (depth > (path === Path.Data ? machine.levels.length : 0)) misses[path]++;
    if (!isLoad[index]) continue;
    census.loads++;
    // The cost of computing has this much of its latency already.
    if (isSpilled(edits, sample.instructions[index]))
      census.loadCycles -= Math.min(machine.sm.sharedCycles, hitCycles[path]);
    census.loadCycles +=
      (turns - 1) * (path === Path.Shared ? machine.sm.sharedPassCycles : 1 / machine.sm.linesPerCycle);
    if (depth === hierarchy.memoryDepth) census.memoryLoads++;
    else census.loadCycles += depth === 0 ? hitCycles[path] : machine.levels[depth - 1].loadCycles;
  }
  return census;
}
