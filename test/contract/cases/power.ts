import { GraphBuilder } from "../../support/simulate.js";

/** Short intervals, so that a tiny workload changes state many times. */
const QUICK = { dvfs: "crisp", "dvfs.interval": "150ns", "dvfs.transitionTime": "7ns", "dvfs.decisionCycles": 3 };

function gpus(...variants) {
  const builder = new GraphBuilder();
  const memory = builder.add("memory", "dram.FixedLatency", { bandwidth: "40GB/s", queueEntries: 4 });
  for (const [application, { trace, ...sm }] of variants.entries()) {
    const params = Object.entries({ ...QUICK, ...sm }).map(([name, value]) => [`sm.${name}`, value]);
    const gpu = builder.add(`gpu${application}`, "gpu.Gpu", {
      sms: 2,
      application,
      trace,
      ...Object.fromEntries(params),
    });
    for (const each of [0, 1])
      builder.link(gpu.port("memory", each), memory.port("upper", 2 * application + each), "10ns");
  }
  return builder;
}

export const cases = [
  {
    name: "SMs whose governors change their clocks, together and apart",
    config: gpus(
      { trace: "synthetic:jacobi,size=1024,repeat=1", "dvfs.governor": "edp", "l1d.mshrs.entries": 4 },
      {
        ...{ trace: "synthetic:matmul,size=16,repeat=2", "dvfs.governor": "ed2p", "dvfs.domain": "own" },
        ...{ schedulers: 2, issueIntervalCycles: 2, fetchIntervalCycles: 3, windowEntries: 8, sharedBanks: 4 },
      },
      { trace: "synthetic:vecadd,size=1024", "dvfs.governor": "energy", storeBufferEntries: 4 },
      { trace: "synthetic:vecadd,size=512", "dvfs.governor": "fixed", "dvfs.governor.speed": 0.4 },
      { trace: "synthetic:gather,size=256" },
    ),
    options: { warmup: "333ns", "stats-period": "700ns" },
  },
];
