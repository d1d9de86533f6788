// A GPU as the thesis's formulas see it: one of its own five, or a configuration.
import { Timing, unitNames } from "../../../../components/gpu/sm/timing.js";
import { type Instruction, Op, Space, WARP_LANES } from "../../../../components/trace/index.js";
import type { Outline } from "../../energy/stand-in.js";
import { capacityBytes } from "../../machine/cache-shape.js";
import type { Machine } from "../../machine/machine.js";

export type InstructionClass = "compute" | "global" | "shared" | "misc";

export function classOf({ op, space, readBytes, writeBytes }: Instruction): InstructionClass {
  if (readBytes + writeBytes === 0) return [Op.Branch, Op.Barrier, Op.Fence, Op.Nop].includes(op) ? "misc" : "compute";
  if (space === Space.Shared) return "shared";
  return space === Space.Constant || space === Space.Parameter ? "misc" : "global";
}

export interface Cost {
  readonly unit: string;
  /** Of that unit in an SM. */
  readonly lanes: number;
  readonly latency: number;
  /** Where they were measured, by an ILP of 1, 2 and 3: lanes in a cycle, and the warps that it takes to reach that. */
  readonly peak?: { readonly throughputs: readonly number[]; readonly warps: readonly number[] };
}

export type Curve = readonly [a: number, b: number, c: number];

export function throughputAt([a, b, c]: Curve, instructions: number): number {
  return a * (b - Math.exp(-c * instructions));
}

export interface Gpu extends Omit<Outline, "nanometres"> {
  readonly cores: number;
  readonly loadStoreUnits: number;
  /** Schedulers times the instructions that each can issue at once. */
  readonly issueSlots: number;
  readonly limits: {
    readonly warps: number;
    readonly blocks: number;
    readonly registers: number;
    readonly sharedBytes: number;
  };
  readonly globalThroughput: Curve;
  readonly sharedThroughput: Curve;
  launchCycles(threads: number): number;
  globalLatency(threads: number): number;
  /** A global access has the latency of the launch in place of its own. */
  costOf(instruction: Instruction): Cost;
}

/** The columns of the thesis's Table 3.2, with the K20's throughputs and peak warps from its Table 3.1. */
const PEAKS = {
  addf: [
    [122, 128, 167],
    [36, 20, 18],
  ],
  add: [
    [120, 127, 136],
    [36, 20, 18],
  ],
  mulf: [
    [122, 128, 167],
    [36, 20, 18],
  ],
  mul: [
    [28, 32, 32],
    [8, 8, 8],
  ],
  fma: [
    [119, 95, 143],
    [36, 20, 16],
  ],
  mad: [
    [31, 28, 25],
    [20, 10, 8],
  ],
  divf: [
    [1.066, 1, 1.02],
    [32, 32, 32],
  ],
  divs: [
    [2.35, 2.5, 2.36],
    [32, 32, 32],
  ],
  cvt: [
    [31, 31, 31],
    [12, 12, 12],
  ],
  sqrt: [
    [3.48, 3.19, 3.2],
    [40, 40, 40],
  ],
  setp: [
    [50, 50, 50],
    [36, 28, 28],
  ],
  mov: [
    [150, 150, 150],
    [32, 32, 32],
  ],
} as const;
type Kind = keyof typeof PEAKS;
const KINDS: readonly string[] = Object.keys(PEAKS);
const MISC_LATENCY = 10;
const UNITS = { dp: 64, sfu: 32, lsu: 32 } as const;

function kindOf({ op, opcode, isFloat }: Instruction): Kind {
  if (opcode.startsWith("SETP")) return "setp";
  if (opcode.startsWith("CVT")) return "cvt";
  if (op === Op.IntMul) return opcode.startsWith("MAD") ? "mad" : "mul";
  const kinds: Partial<Record<Op, Kind>> = {
    ...{ [Op.Move]: "mov", [Op.FpMul]: "mulf", [Op.FpFma]: "fma", [Op.Tensor]: "fma" },
    ...{ [Op.FpDiv]: "divf", [Op.IntDiv]: "divs", [Op.Transcendental]: "sqrt" },
  };
  return kinds[op] ?? (isFloat ? "addf" : "add");
}

/** Table 3.3: the first thread count that a line no longer covers, its slope, and its intercept. */
const K20_LATENCIES = [
  [4096, 0.02828, 220],
  [24576, 0.00478, 251.7],
  [991232, 0.0001679, 307.8],
  [2203648, -0.00002529, 501.8],
] as const;

function k20GlobalLatency(threads: number): number {
  const [end, slope, intercept] = K20_LATENCIES.find(([limit]) => threads < limit) ?? K20_LATENCIES[3];
  return slope * Math.min(threads, end) + intercept;
}

interface Card {
  readonly outline: readonly [
    sms: number,
    cores: number,
    megahertz: number,
    l2Bytes: number,
    gigabytesPerSecond: number,
  ];
  readonly limits: readonly [blocks: number, sharedKibibytes: number];
  readonly nanometres: number;
  /** In the order of `PEAKS`, and then shared memory's. */
  readonly latencies: readonly number[];
  readonly curves?: readonly [global: Curve, shared: Curve];
}

const K20_CURVES: readonly [Curve, Curve] = [
  [76363.8, 1.04, 2.1342e-4],
  [823761.8, 1, 1.383e-5],
];
const K20_BYTES_PER_CYCLE: number = 208e9 / 784e6;

export const CARD_NAMES = ["k20", "k4200", "m60", "gtx1050", "v100"] as const;
export type CardName = (typeof CARD_NAMES)[number];

/** The bandwidths, limits and nodes, and the V100's outline, are NVIDIA's, as recalled. */
export const CARDS: Readonly<Record<CardName, Card>> = {
  k20: {
    ...{ outline: [13, 192, 784, 1310720, 208], limits: [16, 48], nanometres: 28, curves: K20_CURVES },
    latencies: [9, 9, 9, 9, 10, 20, 894.5, 424, 10, 359, 22, 2, 47],
  },
  k4200: {
    ...{ outline: [7, 192, 706, 524288, 173], limits: [16, 48], nanometres: 28 },
    latencies: [10, 9, 9, 9, 9, 18, 1252, 418, 33, 440, 22, 2, 40],
    curves: [
      [68145.9, 1.03, 2.7584e-4],
      [70628.9019, 1.03, 3.01068e-4],
    ],
  },
  m60: {
    ...{ outline: [16, 128, 1178, 2097152, 160], limits: [32, 96], nanometres: 28 },
    latencies: [15, 15, 15, 86, 188, 100, 1278, 1026, 195, 550, 30, 51, 38],
    curves: [
      [71453.6, 1.22, 3.3469e-5],
      [1618990, 1, 5.5295e-6],
    ],
  },
  gtx1050: {
    ...{ outline: [5, 128, 1493, 524288, 112], limits: [32, 96], nanometres: 14 },
    latencies: [15, 15, 15, 86, 12, 15, 1398, 503, 195, 481, 30, 55, 39],
    curves: [
      [47244.33, 1, 1.223e-3],
      [613743.6, 1.12, 6.94e-6],
    ],
  },
  v100: {
    ...{ outline: [80, 64, 1380, 6291456, 900], limits: [32, 96], nanometres: 12 },
    latencies: [15, 15, 15, 15, 232, 30, 977, 815, 218, 487, 30, 49, 39],
  },
};

/** For a GPU whose curves nobody has fitted: the K20's, with the global one scaled by bandwidth. */
function borrowedCurves(bytesPerCycle: number): [Curve, Curve] {
  const [[a, b, c], shared] = K20_CURVES;
  return [[(a * bytesPerCycle) / K20_BYTES_PER_CYCLE, b, c], shared];
}

export function cardOf(name: CardName): Gpu {
  const { outline, limits, latencies, curves } = CARDS[name];
  const [sms, cores, megahertz, l2Bytes, gigabytesPerSecond] = outline;
  const [globalThroughput, sharedThroughput] = curves ?? borrowedCurves((1000 * gigabytesPerSecond) / megahertz);
  return {
    ...{ sms, cores, hertz: megahertz * 1e6, l2Bytes, dramBytesPerSecond: gigabytesPerSecond * 1e9 },
    ...{ loadStoreUnits: UNITS.lsu, issueSlots: 4 * 2, globalThroughput, sharedThroughput },
    limits: { warps: 64, blocks: limits[0], registers: 65536, sharedBytes: limits[1] * 1024 },
    // The fit is in microseconds, although Equation 4.8 adds it to cycles.
    launchCycles: (threads) => (0.00002 * threads + 1.4489) * megahertz,
    globalLatency: k20GlobalLatency,
    costOf(instruction: Instruction): Cost {
      const [group, kind] = [classOf(instruction), kindOf(instruction)];
      if (group === "misc") return { unit: "misc", lanes: cores, latency: MISC_LATENCY };
      if (group !== "compute") return { unit: "lsu", lanes: UNITS.lsu, latency: latencies[KINDS.length] };
      const unit = instruction.isDouble ? "dp" : kind === "sqrt" ? "sfu" : "sp";
      const [throughputs, warps] = PEAKS[kind];
      return {
        unit,
        lanes: unit === "sp" ? cores : UNITS[unit],
        latency: latencies[KINDS.indexOf(kind)],
        peak: { throughputs, warps },
      };
    },
  };
}

export function gpuOf(machine: Machine): Gpu {
  const { sm, sms, hertz, memory, levels, l1d } = machine;
  const bytesPerCycle = memory?.bytesPerCycle ?? Infinity;
  const [globalThroughput, sharedThroughput] = borrowedCurves(bytesPerCycle);
  const [names, copies, l2] = [unitNames(sm), new Map(sm.sharedUnits), levels.at(-1)];
  const cores = (WARP_LANES * sm.schedulers) / sm.issueIntervalCycles;
  const known = new Map<Instruction, Cost>();
  const costOf = (instruction: Instruction): Cost => {
    const { line, interval, latency } = new Timing(instruction, sm);
    const unit = names[line >> 1];
    const lanes = Math.min(cores, (WARP_LANES * (copies.get(unit) ?? sm.schedulers)) / interval);
    if (instruction.readBytes + instruction.writeBytes === 0) return { unit, lanes, latency };
    return {
      unit,
      lanes: WARP_LANES,
      latency: classOf(instruction) === "shared" ? sm.sharedCycles : machine.l1c.hitCycles,
    };
  };
  return {
    ...{ sms, hertz, cores, l2Bytes: capacityBytes(l2 ?? l1d), dramBytesPerSecond: bytesPerCycle * hertz },
    ...{ loadStoreUnits: WARP_LANES, issueSlots: sm.schedulers * sm.issueWidth, globalThroughput, sharedThroughput },
    limits: {
      warps: sm.maxWarps,
      blocks: Math.min(sm.maxBlocks, machine.dispatcher.defaultBlocksPerSm || Infinity),
      registers: sm.registers || Infinity,
      sharedBytes: sm.sharedSize || Infinity,
    },
    launchCycles: () => machine.launchCycles + machine.dispatchCycles,
    globalLatency: () => memory?.rowMissCycles ?? l2?.loadCycles ?? l1d.hitCycles,
    costOf: (instruction) =>
      known.get(instruction) ?? (known.set(instruction, costOf(instruction)).get(instruction) as Cost),
  };
}
