import { machine } from "../../components/cpu/programs.js";

const REAL = { perfectTargets: false, "l1i.perfect": false, "l1d.perfect": false, "l1d.size": "2KiB" };
const SMT = {
  ...REAL,
  trace: "synthetic:sort",
  siblings: "synthetic:stream@1; synthetic:chase@2",
  maxInstructions: 400,
};
const SAMPLED = { functionalWarmupInstructions: 500, sampleWarmupInstructions: 50 };

export const cases = [
  {
    name: "out-of-order, in-order and idle cores, with warm-up and repeats",
    config: machine(
      { ...REAL, trace: "synthetic:sort", predictor: "tage", maxInstructions: 3000, warmupInstructions: 500 },
      {
        ...REAL,
        trace: "synthetic:stream,size=64",
        predictor: "gshare",
        inOrder: true,
        keepRunning: true,
        debug: "all",
        debugFromCycle: 900,
        debugToCycle: 1300,
        clock: "1.7GHz",
      },
      { ...REAL, trace: "synthetic:sharing", maxInstructions: 800, writeBufferEntries: 0, intQueueEntries: 4 },
      {},
    ),
  },
  {
    name: "cores that pass over instructions, warm their caches and time samples",
    config: machine(
      { ...REAL, trace: "synthetic:sort", ...SAMPLED, samples: "0+100, 900+200, 1100+50, 2500+200" },
      { ...SMT, hardwareThreads: 2, ...SAMPLED, skipInstructions: 300, samples: "100+50#0, 250+500#0, 200+100#2" },
      { ...SMT, hardwareThreads: 2, ...SAMPLED, skipInstructions: 900, keepRunning: true, maxInstructions: 100 },
    ),
  },
  {
    name: "multithreaded cores under each fetch policy",
    config: machine(
      { ...SMT, hardwareThreads: 2, fetchPolicy: "round-robin", sharedOrder: true },
      { ...SMT, hardwareThreads: 3, fetchPolicy: "icount", fetchThreads: 2 },
      { ...SMT, hardwareThreads: 2, fetchPolicy: "stall-on-miss", "l1d.mshrs.entries": 2 },
    ),
  },
];
