import { GraphBuilder } from "../../support/simulate.js";

const builder = new GraphBuilder();
const memory = builder.add("memory", "dram.FixedLatency", { bandwidth: "100GB/s" });
const variants = [
  { "sm.scheduler": "rlws", "sm.scheduler.reportCycles": 16, "sm.scheduler.windowCycles": 32 },
  { "sm.scheduler": "rlws-ms", "sm.scheduler.variables": "RLMI TBW STBRMI:8 GNMIE@2/4", "sm.issueIntervalCycles": 2 },
];
for (const [application, params] of variants.entries()) {
  const machine = { sms: 2, "sm.schedulers": 2, "sm.maxBlocks": 1, "sm.scheduler.explorationRate": 0.3 };
  const trace = "synthetic:jacobi,size=768,repeat=2";
  const gpu = builder.add(`gpu${application}`, "gpu.Gpu", { ...machine, trace, application, ...params });
  for (const sm of [0, 1]) builder.link(gpu.port("memory", sm), memory.port("upper", 2 * application + sm), "10ns");
}

export const cases = [{ name: "schedulers that learn, with GPU-wide variables", config: builder }];
