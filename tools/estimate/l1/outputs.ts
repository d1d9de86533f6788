// The access plot, and the scheduled trace.
import { WarpRecord } from "../../../components/trace/records.js";
import { formatAddress } from "../../../links/address.js";
import { Random } from "../../../src/kernel/random.js";
import type { Chart } from "../../results/section.js";
import type { Row } from "../estimator.js";
import type { Kernel } from "../pipeline/kernel.js";
import { isStore } from "../pipeline/l1-accesses.js";
import { readAccess } from "../profile/launch-profile.js";
import { type Plan, Schedule } from "./schedule.js";
import { emptyL1, runTrial } from "./trial.js";

const MOST_POINTS = 3000;
/** A longer stretch of unused addresses is drawn this long, so that distant arrays fit in one plot. */
const LONGEST_GAP_BYTES = 16384;

/** An even sample of a trial's `accesses`: when each was made, and where. */
export function plotRows(kernel: Kernel, plan: Plan, blocks: readonly number[], seed: string, accesses: number): Row[] {
  const points: { time: number; address: number; kind: string }[] = [];
  const random = new Random(seed);
  let time = 0;
  runTrial(kernel, plan, blocks, seed, emptyL1(kernel, seed), (address, kind) => {
    // Every n-th access would keep step with a kernel's loop, and miss some of its instructions.
    if (random.chance(MOST_POINTS / accesses)) points.push({ time, address, kind });
    time++;
  });
  const offsets = new Map<number, number>();
  let [offset, previous] = [0, Infinity];
  for (const address of [...new Set(points.map((point) => point.address))].sort((a, b) => a - b)) {
    offset += Math.max(0, Math.min(address - previous, LONGEST_GAP_BYTES));
    offsets.set(address, offset);
    previous = address;
  }
  return points.map(({ time, address, kind }) => ({
    time,
    address: formatAddress(address),
    offsetBytes: offsets.get(address) ?? 0,
    kind,
  }));
}

export function plotOf(rows: readonly Row[], kernelName: string): Chart {
  return {
    kind: "scatter",
    title: `Accesses of ${kernelName} on one SM`,
    note: "The L1 starts empty. Long gaps between addresses are shortened.",
    x: { label: "Access" },
    y: { label: "Address", unit: "bytes" },
    series: ["read hit", "read miss", "write"].map((name) => ({
      name,
      points: rows
        .filter(({ kind }) => kind === name)
        .map((row) => [Number(row.time), Number(row.offsetBytes), String(row.address)]),
    })),
  };
}

/** Crawford's scheduled file: `WARP_SIZE GROUPS`, then `ADDRESS R|W GROUP WARP INSTRUCTION` for each thread's access. */
export function* scheduledLines(kernel: Kernel, plan: Plan, seed: string): Generator<string> {
  const { launch, blocks, timings } = kernel;
  const turns: number[] = [];
  const all = Array.from({ length: blocks }, (_, block) => block);
  new Schedule({ ...plan, resident: blocks }, new Random(seed)).run(all, ({ access, lanes, group, number }) => {
    turns.push(access, lanes, group.block, number);
  });
  yield `${plan.warpSize} ${blocks}\n`;
  const record = new WarpRecord();
  for (let at = 0; at < turns.length; at += 4) {
    const [access, lanes, block, warp] = turns.slice(at, at + 4);
    const { instruction, addresses, addressCount, mask } = readAccess(launch, access, record);
    const name = /^M(\d+)$/.exec(instruction.opcode)?.[1] ?? instruction.pc;
    const rest = `${isStore(timings[instruction.index]) ? "W" : "R"} ${block} ${warp} ${name}\n`;
    for (let [place, unserved] = [0, mask]; place < addressCount; place++, unserved &= unserved - 1)
      if (((unserved & -unserved || 1) & lanes) !== 0) yield `${formatAddress(addresses[place])} ${rest}`;
  }
}
