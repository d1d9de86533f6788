import { GraphBuilder } from "../../support/simulate.js";

/** GPUs of two SMs each, on one memory. */
function gpus(...variants) {
  const builder = new GraphBuilder();
  const memory = builder.add("memory", "dram.FixedLatency", { bandwidth: "100GB/s", queueEntries: 4 });
  for (const [application, params] of variants.entries()) {
    const gpu = builder.add(`gpu${application}`, "gpu.Gpu", { sms: 2, application, ...params });
    for (const sm of [0, 1]) builder.link(gpu.port("memory", sm), memory.port("upper", 2 * application + sm), "10ns");
  }
  return builder;
}

export const cases = [
  {
    name: "SMs with sub-cores, short of MSHRs",
    config: gpus(
      { trace: "synthetic:gather,size=512", "sm.l1d.mshrs.entries": 4, "sm.issueWidth": 2 },
      {
        trace: "synthetic:matmul,size=16",
        clock: "1.1GHz",
        "sm.scheduler": "lrr",
        "sm.decodeCycles": 3,
        "dispatcher.blockPolicy": "static",
      },
      {
        trace: "synthetic:jacobi,size=512,repeat=1",
        "sm.scheduler": "two-level",
        "sm.scheduler.groupWarps": 1,
        "sm.fetchWaitsForLoads": true,
        "dispatcher.launchLatency": "500ns",
        "dispatcher.keepRunning": true,
      },
    ),
  },
  {
    name: "SMs with a shared window, acting on different beats",
    config: gpus({
      trace: "synthetic:matmul,size=16,repeat=2",
      "sm.scheduler": "oldest",
      "sm.schedulers": 2,
      "sm.predictor": "gshare",
      "sm.windowEntries": 8,
      "sm.robEntries": 3,
      "sm.bufferEntries": 64,
      "sm.fetchIntervalCycles": 3,
      "sm.issueIntervalCycles": 2,
      "sm.decodeCycles": 12,
      "sm.barrierDrains": true,
      "sm.sequentialFetchHits": false,
      "sm.sharedUnits": "memory=1",
      "sm.sharedBanks": 4,
      "sm.debug": "all",
      "dispatcher.debug": "block",
      "sm.memoryQueueEntries": 1,
    }),
  },
  {
    name: "SMs with store buffers and DMA engines, profiled after a warm-up",
    options: { warmup: "100ns" },
    config: gpus(
      { trace: "synthetic:staged,size=2048", "sm.storeBufferEntries": 4 },
      { trace: "synthetic:staged-dma,size=2048", "sm.dmaEntries": 2, "sm.l1d.mshrs.entries": 8 },
    ),
  },
];
