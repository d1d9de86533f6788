import { GraphBuilder } from "../../support/simulate.js";

const GATHER = { trace: "synthetic:gather,size=256", "sm.l1d.size": "1KiB", "sm.l1d.mshrs.entries": 4 };
const STAGED = { trace: "synthetic:staged-dma,size=1024", "sm.dmaEntries": 2, "sm.sharedBanks": 16 };
const policies = (hazards, tracker, predictor) => ({
  "sm.hazards": hazards,
  "sm.hazards.tracker": tracker,
  "sm.hazards.predictor": predictor,
});
const variants = [
  { ...GATHER, ...policies("replay", "credit", "always-hit"), "sm.l1d.mshrs": "thread-mshr", "sm.issueWidth": 2 },
  { ...GATHER, ...policies("stall", "naive", "counters"), "sm.issueIntervalCycles": 2, "sm.fetchIntervalCycles": 3 },
  { ...GATHER, ...policies("replay", "naive", "oracle"), "sm.l1d.mshrs": "prt", "sm.scheduler": "rlws" },
  { ...STAGED, ...policies("replay", "credit", "always-miss"), "sm.decodeCycles": 3, "sm.dvfs": "crisp" },
];

const builder = new GraphBuilder();
const memory = builder.add("memory", "dram.FixedLatency", { latency: "10ns", queueEntries: 4 });
for (const [application, params] of variants.entries()) {
  const gpu = builder.add(`gpu${application}`, "gpu.Gpu", { sms: 1, application, "sm.schedulers": 2, ...params });
  builder.link(gpu.port("memory", 0), memory.port("upper", application), "10ns");
}

export const cases = [
  { name: "stalling and replay, with every tracker and predictor", options: { warmup: "100ns" }, config: builder },
];
