import { sum } from "../../../sdl/lists.js";
import type { PowerTable } from "../table/entries.js";

export const KINDS = ["sm", "cpu", "cache", "network", "controller", "dram", "other"] as const;
export type Kind = (typeof KINDS)[number];

/** A component or subcomponent, as the power model needs to know it. */
export interface Element {
  readonly path: string;
  readonly type: string;
  /** Times are in ticks. */
  readonly params: Readonly<Record<string, unknown>>;
  /** How many links it has. */
  readonly links: number;
}

/** The energy of each event that a statistic counts. */
export interface Charge {
  /** A counter, or `STATISTIC.CLASS` of a distribution. */
  readonly statistic: string;
  readonly joules: number;
}

/** A structure of one element, such as an SM's register file. */
export interface Part {
  readonly name: string;
  readonly kind: Kind;
  readonly squareMillimetres: number;
  /** Leakage, and what else it draws whatever it does. */
  readonly staticWatts: number;
  /** The most that its charges can come to. */
  readonly peakDynamicWatts: number;
  readonly charges: readonly Charge[];
}

/** Bare area at the reference node, and the part of it that is arrays. */
export interface Area {
  readonly logicMm2?: number;
  readonly arrayMm2?: number;
}

/** An array of SRAM at the reference node. */
export interface Sram extends Area {
  readonly arrayMm2: number;
  readonly picojoulesPerBit: number;
}

export const JOULES_PER_PICOJOULE: number = 1e-12;
export const BITS_PER_BYTE: number = 8;
const MM2_PER_UM2: number = 1e-6;
const REFERENCE_ARRAY_BITS: number = 8 * 1024 * BITS_PER_BYTE;
const REFERENCE_WORD_BITS: number = 64;

/** Takes figures at the table's reference to its chip: energy by node and V², area by node², leakage by area and V. */
export class Technology {
  private readonly node: number;
  private readonly voltage: number;

  constructor(
    readonly table: PowerTable,
    readonly ticksPerSecond: number,
  ) {
    this.node = table.chip.nanometres / table.reference.nanometres;
    this.voltage = table.chip.volts / table.reference.volts;
  }

  hertz(periodTicks: number): number {
    return this.ticksPerSecond / periodTicks;
  }

  /** An access touches one of its `banks`. */
  sram(bits: number, ports: number = 1, banks: number = 1): Sram {
    const { wordPicojoules, cellUm2, portGrowth } = this.table.array;
    const growth = 1 + portGrowth * Math.max(0, ports - 1);
    return {
      arrayMm2: bits * cellUm2 * MM2_PER_UM2 * growth,
      picojoulesPerBit:
        (wordPicojoules / REFERENCE_WORD_BITS) * Math.sqrt(bits / banks / REFERENCE_ARRAY_BITS) * growth,
    };
  }

  flipFlopMm2(bits: number): number {
    return bits * this.table.array.flipFlopUm2 * MM2_PER_UM2;
  }

  wirePicojoules(bits: number, millimetres: number): number {
    return bits * millimetres * this.table.array.wirePicojoulesPerBitMm;
  }

  /** `picojoules` is by statistic, and `peakPicojoulesPerSecond` what they come to at full use, both at the reference. */
  part(
    kind: Kind,
    name: string,
    { logicMm2 = 0, arrayMm2 = 0 }: Area,
    picojoules: Readonly<Record<string, number>>,
    peakPicojoulesPerSecond: number,
  ): Part {
    const { areaFactor, logicWattsPerMm2, arrayLeakageShare } = this.table.layout;
    const { node, voltage } = this;
    const toJoules = JOULES_PER_PICOJOULE * node * voltage ** 2;
    return {
      name,
      kind,
      squareMillimetres: (logicMm2 + arrayMm2) * areaFactor * node ** 2,
      staticWatts: (logicMm2 + arrayMm2 * arrayLeakageShare) * areaFactor * logicWattsPerMm2 * node ** 2 * voltage,
      peakDynamicWatts: peakPicojoulesPerSecond * toJoules,
      charges: Object.entries(picojoules).map(([statistic, each]) => ({ statistic, joules: each * toJoules })),
    };
  }

  /** The clock tree over `parts`, which stops while its owner has no work. */
  clockTree(kind: Kind, parts: readonly Part[], hertz: number): Part {
    const referenceMm2 = sum(parts.map((part) => part.squareMillimetres)) / this.node ** 2;
    const perCycle = referenceMm2 * this.table.layout.clockPicojoulesPerMm2;
    return this.part(kind, "clock", {}, { cycles: perCycle }, perCycle * hertz);
  }
}

/** What draws the same at all times and is not on the chip. */
export function constantPart(name: string, staticWatts: number): Part {
  return { name, kind: "other", squareMillimetres: 0, staticWatts, peakDynamicWatts: 0, charges: [] };
}
