// The GPUs of the papers, which disagree even about Fermi's L1. Each replaces only what its paper states.
import { param } from "../../../src/index.js";
import { optional } from "../estimator.js";
import type { Subject } from "../subject.js";
import type { CacheShape } from "./cache-shape.js";
import type { Machine } from "./machine.js";

const KIB = 1024;

interface PaperMachine {
  readonly sms: number;
  readonly limits: { maxWarps: number; maxBlocks: number };
  readonly l1d: Partial<CacheShape>;
  readonly l2?: Partial<CacheShape>;
  readonly nanoseconds?: { l1: number; l2: number };
}

function shape(bytes: number, ways: number, lineBytes: number): Partial<CacheShape> {
  return {
    ...{
      sets: bytes / ways / lineBytes,
      ways,
      lineBytes,
      sectorBytes: lineBytes,
      setIndex: "modulo",
      replacement: "lru",
    },
    ...{ writePolicy: "through", writeMiss: "around", share: null, bypass: false, perfect: false },
  };
}

const FERMI = { maxWarps: 48, maxBlocks: 8 } as const;
const WRITE_BACK = { writePolicy: "back", writeMiss: "validate" } as const;
const gtx470 = (l1d: Partial<CacheShape>): PaperMachine => ({
  sms: 14,
  limits: FERMI,
  l1d: { ...l1d, setIndex: "fermi", mshrs: 64 },
});

const NAMES = ["gtx470-16k", "gtx470-48k", "gtx480", "c2050", "rtx2080ti"] as const;
export type PaperName = (typeof NAMES)[number];

export const PAPER_MACHINES: Readonly<Record<PaperName, PaperMachine>> = {
  // Nugteren et al.
  "gtx470-16k": gtx470(shape(16 * KIB, 4, 128)),
  "gtx470-48k": gtx470(shape(48 * KIB, 6, 128)),
  // Crawford.
  gtx480: { sms: 15, limits: FERMI, l1d: shape(16 * KIB, 4, 128) },
  // Baghsorkhi et al.
  c2050: {
    ...{ sms: 14, limits: FERMI, nanoseconds: { l1: 90, l2: 250 } },
    l1d: shape(16 * KIB, 64, 128),
    l2: { ...shape(768 * KIB, 64, 32), ...WRITE_BACK },
  },
  // Von Buelow et al.: four sectors of 32 bytes make a line. The counts of SMs and warps are NVIDIA's, as recalled.
  rtx2080ti: {
    ...{ sms: 68, limits: { maxWarps: 32, maxBlocks: 16 } },
    l1d: {
      ...shape(57 * KIB, (57 * KIB) / (32 * 4), 128),
      sectorBytes: 32,
      replacement: "breadthPlru",
      writeMiss: "validate",
    },
    l2: { ...shape(5.5 * KIB * KIB, 16, 64), ...WRITE_BACK },
  },
};

export const HARDWARE_FLAG = optional(
  param.choice(null, "a paper's SMs and caches, in place of the configuration's", NAMES),
);

export function withHardware(machine: Machine, name: PaperName): Machine {
  const { sms, limits, l1d, l2, nanoseconds } = PAPER_MACHINES[name];
  const cycles = (time: number): number => time * 1e-9 * machine.hertz;
  const { names = [], loadCycles = machine.l1d.hitCycles, bytesPerCycle = Infinity } = machine.levels.at(-1) ?? {};
  const last = { ...machine.l1d, ...machine.levels.at(-1), names, loadCycles, bytesPerCycle };
  const levels = l2 ? [{ ...last, ...l2, ...(nanoseconds && { loadCycles: cycles(nanoseconds.l2) }) }] : machine.levels;
  return {
    ...machine,
    sms,
    sm: { ...machine.sm, ...limits, sharedCarveouts: [], flushCaches: true },
    dispatcher: { ...machine.dispatcher, preloadBytes: 0, defaultBlocksPerSm: 0, blocksPerTurn: 1 },
    l1d: { ...machine.l1d, ...l1d, ...(nanoseconds && { hitCycles: cycles(nanoseconds.l1) }) },
    l1i: { ...machine.l1i, perfect: true },
    levels: levels.map((level) => ({ ...level, copyOf: new Array<number>(sms).fill(0) })),
  };
}

export async function machineFor(subject: Subject, hardware: PaperName | undefined): Promise<Machine> {
  const machine = await subject.machine();
  if (hardware === undefined) return machine;
  if (subject.options.compare) subject.outside.add(`the simulator runs the configuration, and not the ${hardware}`);
  return withHardware(machine, hardware);
}
