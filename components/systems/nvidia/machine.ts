import type { ParamInput } from "../../../sdl/builder.js";

export type PartParams = Readonly<Record<string, ParamInput>>;

/** A GPU as a preset or a gpgpusim.config describes it. Cycles are those of the SMs. */
export interface Machine {
  readonly sms: number;
  readonly megahertz: number;
  /** Each takes an even share of the SMs to all the partitions. */
  readonly crossbars: number;
  /** Each is a part of the L2 with a DRAM channel behind it. */
  readonly partitions: number;
  /** The clocks of the crossbars and of the L2, as multiples of the SMs'. */
  readonly crossbarSpeed: number;
  readonly l2Speed: number;
  /** From the issue of a load that hits in the L2 to the issue of an instruction that uses it. */
  readonly l2Cycles: number;
  /** What a kernel takes beyond the work of its blocks. */
  readonly launchCycles: number;
  /** The L2 of one partition. */
  readonly l2Bytes: number;
  /** Whether copies from the host pass through the L2 and stay there. */
  readonly copiesFillL2: boolean;
  /** How addresses are divided among the partitions. */
  readonly interleaveBytes: number;
  readonly hashPartitions: boolean;
  readonly sm: PartParams;
  readonly crossbar: PartParams;
  readonly l2: PartParams;
  readonly dram: PartParams;
}

export const KIB: number = 1024;

/** Whole picoseconds, which the default timebase holds exactly. */
export function periodPicoseconds(megahertz: number): number {
  return Math.max(1, Math.round(1e6 / megahertz));
}
