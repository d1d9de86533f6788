// Counts, sizes and clocks are from NVIDIA's architecture white papers (Fermi, Kepler, Volta, Ampere GA100 and GA102, Hopper), and the
// limits and shared-memory sizes of an SM from the table of compute capabilities in its CUDA C++ Programming Guide.
// Measurements are named where they are used:
//   sweeps   the pointer chases and bandwidth curves of gpu-benches (RRZE-HPC)
//   tuner    the microbenchmarks of Accel-Sim's tuner on a TITAN V, which has the V100's chip
//   Luo      Luo et al., "Benchmarking and Dissecting the Nvidia Hopper GPU Architecture"
//   Lashgar  Lashgar et al., "Understanding Outstanding Memory Request Handling Resources in GPGPUs"
//   Sun      Sun et al., "Dissecting Tensor Cores via Microbenchmarks"
// The figures of the white papers, the guide, Luo and Sun are as recalled, and not checked against those texts.
import { inSlot } from "../../in-slot.js";
import { KIB, type Machine, type PartParams, periodPicoseconds } from "./machine.js";

/** `cycles` is a hit's time from issue to use. */
function unifiedL1(kibibytes: number, carveouts: readonly number[], cycles: number): PartParams {
  return {
    sharedSize: Math.max(...carveouts) * KIB,
    sharedCarveouts: carveouts.map((size) => `${size}KiB`).join(" "),
    ...inSlot("l1d", {
      size: kibibytes * KIB,
      // 64 sets.
      ways: kibibytes / 8,
      hashSets: true,
      hitCycles: cycles,
      // It streams: a miss takes no line until its data comes, so misses are hardly limited.
      allocateOn: "fill",
      writeMiss: "validate",
      "mshrs.entries": 512,
      "mshrs.mergeLimit": 64,
      writeBufferEntries: 256,
    }),
  };
}

/** One bank is one of NVIDIA's slices. It fetches a whole DRAM burst, which is `sectorBytes`. */
function l2(banks: number, bytesPerCycle: number, sectorBytes: number): PartParams {
  return { banks, bytesPerCycle, sectorBytes, ways: 16, hashSets: true, "mshrs.entries": 256, "mshrs.mergeLimit": 64 };
}

/** Timings in nanoseconds hardly change with the clock, so these are those of dram.Controller's preset at 1 GHz. */
function inNanoseconds(timings: Readonly<Record<string, number>>): PartParams {
  return Object.fromEntries(Object.entries(timings).map(([name, time]) => [name, `${time}ns`]));
}

/** A 128-bit channel. JEDEC JESD235 gives the refresh time by the size of a die. */
function hbm2(megahertz: number, refreshNanoseconds: number, extraLatency: string): PartParams {
  return {
    ...{ preset: "hbm2", clock: `${periodPicoseconds(megahertz)}ps`, burstBytes: 64, rowBytes: 2048, extraLatency },
    ...inNanoseconds({ tCL: 18, tCWL: 7, tRCDRD: 12, tRCDWR: 6, tRP: 14, tRAS: 28, tRTP: 5, tWR: 14 }),
    ...inNanoseconds({ tWTR_S: 4, tWTR_L: 9, tRRD_S: 4, tRRD_L: 6, tFAW: 16, tREFI: 3900, tRFC: refreshNanoseconds }),
    ...{ addressHash: "banks", rowHitLimit: 0, readQueueEntries: 64, writeQueueEntries: 64, idleDrainEntries: 32 },
  };
}

const GDDR5: PartParams = {
  preset: "gddr5",
  ...inNanoseconds({ tCL: 12, tCWL: 4, tRCDRD: 12, tRCDWR: 10, tRP: 12, tRAS: 28, tRTP: 2, tWR: 12 }),
  ...inNanoseconds({ tWTR_S: 5, tWTR_L: 5, tRRD_S: 6, tRRD_L: 6, tFAW: 23, t32AW: 187, tREFI: 3900, tRFC: 65 }),
  ...{ addressHash: "banks", rowHitLimit: 0, readQueueEntries: 64, writeQueueEntries: 64, idleDrainEntries: 32 },
};

/** A 64-bit channel, whose pins each move four bits in a cycle. */
function gddr5(megahertz: number, extraLatency: string): PartParams {
  return { ...GDDR5, clock: `${periodPicoseconds(megahertz)}ps`, extraLatency };
}

/** A 16-bit channel at 14 Gb/s a pin. Its core timings are not published, so GDDR5's stand in. */
function gddr6(extraLatency: string): PartParams {
  return {
    ...{ ...gddr5(1750, extraLatency), burstBytes: 32, rowBytes: 2048 },
    addressMap: "row,rank,bank,column,channel,group,column:4",
  };
}

const COMMON = {
  crossbarSpeed: 1,
  // Accel-Sim's figure for Volta to Ampere.
  launchCycles: 5000,
  // Tuner: data from the host is as near as an L2 hit.
  copiesFillL2: true,
  interleaveBytes: 512,
  hashPartitions: true,
  // An SM moves 64 bytes a cycle, and a flit also has room for a header.
  crossbar: { flitBytes: 72 },
} as const;

/** Tuner: the latencies of arithmetic are gpu.SM's defaults, but for this one. */
const SFU_LATENCY: string = "transcendental=21";
const SUB_CORES: PartParams = { schedulers: 4, "l1i.size": 128 * KIB, "l1i.ways": 8 };
/** With 32 FP32 lanes in a sub-core, a warp takes one cycle. */
const WIDE_FP32: string = "fpAdd=1 fpMul=1 fpFma=1";

/** Tesla V100 PCIe. */
const v100: Machine = {
  ...COMMON,
  ...{ sms: 80, megahertz: 1380, crossbars: 6, partitions: 32, l2Bytes: 192 * KIB },
  // Tuner: the L2 reaches 89% of 32 bytes a slice in a cycle.
  l2Speed: 0.89,
  // Sweeps, as are the L1's latency and the DRAM's extra latency.
  l2Cycles: 212,
  sm: {
    ...SUB_CORES,
    ...unifiedL1(128, [0, 8, 16, 32, 64, 96], 28),
    // Tuner. A WMMA of four dependent sets of HMMAs takes 35 cycles.
    sharedCycles: 27,
    latencies: `${SFU_LATENCY} tensor=9`,
  },
  l2: l2(2, 32, 64),
  dram: hbm2(877, 260, "108ns"),
};

/** A100 SXM with 80 GB. */
const a100: Machine = {
  ...COMMON,
  ...{ sms: 108, megahertz: 1410, crossbars: 7, partitions: 40, l2Bytes: 1024 * KIB },
  // Sweeps: the L2 reaches 75% of 64 bytes a slice in a cycle. They give the L1, L2 and DRAM latencies too.
  l2Speed: 0.75,
  l2Cycles: 206,
  sm: {
    ...SUB_CORES,
    ...unifiedL1(192, [0, 8, 16, 32, 64, 100, 132, 164], 33),
    // Luo; and Sun for HMMA.16816.
    sharedCycles: 29,
    latencies: `${SFU_LATENCY} tensor=25`,
    intervals: "tensor=8",
  },
  l2: l2(2, 64, 64),
  dram: hbm2(1593, 350, "180ns"),
};

/** H100 PCIe. */
const h100: Machine = {
  ...COMMON,
  ...{ sms: 114, megahertz: 1755, crossbars: 7, partitions: 40, l2Bytes: 1280 * KIB },
  // The A100's, whose L2 has the same slices.
  l2Speed: a100.l2Speed,
  // Luo, as are the other latencies of memory.
  l2Cycles: 263,
  // Empty kernels, extrapolated to no blocks, take 1,900 cycles by Nsight Systems and 4,000 by Nsight Compute.
  launchCycles: 2950,
  sm: {
    ...SUB_CORES,
    ...unifiedL1(256, [0, 8, 16, 32, 64, 100, 132, 164, 196, 228], 41),
    sharedCycles: 29,
    latencies: `${SFU_LATENCY} tensor=24`,
    intervals: `${WIDE_FP32} double=2 tensor=4`,
  },
  l2: l2(2, 64, 64),
  dram: hbm2(1593, 350, "75ns"),
};

/** GeForce RTX 3070. The latencies of memory are those that Accel-Sim's tuner found for its configuration. */
const rtx3070: Machine = {
  ...COMMON,
  ...{ sms: 46, megahertz: 1725, crossbars: 6, partitions: 16, l2Bytes: 256 * KIB },
  // The V100's, whose L2 has slices of the same width.
  l2Speed: v100.l2Speed,
  l2Cycles: 226,
  sm: {
    ...SUB_CORES,
    ...unifiedL1(128, [0, 8, 16, 32, 64, 100], 39),
    ...{ maxWarps: 48, maxBlocks: 16, sharedCycles: 29 },
    // The whole SM has two FP64 lanes.
    sharedUnits: "fp64=1",
    latencies: `${SFU_LATENCY} double=64 tensor=32`,
    intervals: `${WIDE_FP32} double=16 tensor=32`,
  },
  l2: l2(2, 32, 32),
  dram: gddr6("117ns"),
};

/** 16 KiB of L1 beside 48 KiB of shared memory. A miss takes no line until its data comes, so the tracker is the limit. */
const SPLIT_L1: PartParams = {
  sharedSize: 48 * KIB,
  ...inSlot("l1d", { size: 16 * KIB, ways: 4, hashSets: true, allocateOn: "fill", writePolicy: "evict" }),
};

/**
 * Tesla M2070, at the clock of its arithmetic. Lashgar measured the MSHRs and the loads in flight, and quotes the
 * latencies of shared memory and DRAM. The other latencies are round figures for a Fermi, and are not validated.
 */
const m2070: Machine = {
  ...COMMON,
  ...{ sms: 14, megahertz: 1150, crossbars: 2, partitions: 6, l2Bytes: 128 * KIB, l2Speed: 0.5, l2Cycles: 300 },
  sm: {
    ...SPLIT_L1,
    ...{ schedulers: 2, fetchWarps: 2, maxWarps: 48, maxBlocks: 8, registers: 32768, registerUnit: 64 },
    ...{ sharedUnitBytes: 128, sharedCycles: 27, sharedPassCycles: 2, accessesPerWarp: 4 },
    ...inSlot("l1d", { sectorBytes: 0, hitCycles: 45, "mshrs.entries": 128, "mshrs.mergeLimit": 8 }),
    // Each scheduler feeds 16 lanes.
    ...{ units: "intAlu=fp32 move=fp32 shift=fp32", sharedUnits: "sfu=1 fp64=1 memory=1", issueCycles: "all=2" },
    ...{
      latencies: "all=18 double=22 transcendental=40 intDiv=160 fpDiv=80 barrier=40 branch=1 nop=1",
      intervals: "double=2 memory=2",
    },
  },
  l2: l2(2, 32, 64),
  dram: gddr5(783, "200ns"),
};

/** Tesla K20. Lashgar measured the table and the loads in flight. Latencies are round figures, and are not validated. */
const k20: Machine = {
  ...COMMON,
  ...{ sms: 13, megahertz: 706, crossbars: 2, partitions: 5, l2Bytes: 256 * KIB, l2Speed: 1, l2Cycles: 200 },
  sm: {
    ...SPLIT_L1,
    ...{ schedulers: 4, issueWidth: 2, maxBlocks: 16, sharedCycles: 40, sharedBankBytes: 8, accessesPerWarp: 3 },
    // Kepler keeps no global data in its L1, so no two entries share a request. Here local data goes past it too.
    ...inSlot("l1d", { bypass: true, mshrs: "prt", "mshrs.entries": 44, writeBufferEntries: 44 * 32 }),
    // Of its 192 lanes each scheduler has 32 to itself. The other 64, which pairs share, take the integer work here.
    sharedUnits: "int=2 fp64=2 sfu=1 memory=1",
    latencies: "all=9 double=10 transcendental=18 intDiv=80 fpDiv=40 barrier=20 branch=1 nop=1",
    intervals: "all=1 intDiv=16 fpDiv=16",
  },
  l2: l2(2, 32, 32),
  dram: gddr5(1300, "150ns"),
};

export const MACHINE_NAMES = ["m2070", "k20", "v100", "a100", "h100", "rtx3070"] as const;
export const MACHINES: Readonly<Record<(typeof MACHINE_NAMES)[number], Machine>> = {
  m2070,
  k20,
  v100,
  a100,
  h100,
  rtx3070,
};
