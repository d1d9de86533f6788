import { Hierarchy, prefixed } from "../../components/cache/hierarchy.js";
import { GraphBuilder } from "../../support/simulate.js";

function streams() {
  const all = new Hierarchy();
  all.latency = () => "20ns";
  const testers = ["stream", "ghb", "region-stride"].map((source) =>
    all.tester(source, {
      ...{ accesses: 60, pattern: "stream", strideBytes: 64, footprintBytes: 4096, maxOutstanding: 2 },
      ...prefixed("l1", {
        size: 1024,
        ways: 4,
        prefetcher: "fdp",
        "prefetcher.source": source,
        "prefetcher.startLevel": 1,
      }),
    }),
  );
  all.stack(testers, all.add("l2", "cache.Cache", { size: 2048, prefetcher: "fdp" }), all.memory());
  return all.builder;
}

function gpu() {
  const builder = new GraphBuilder();
  const prefetcher = { size: 1024, ways: 2, periodCycles: 150, retryPeriods: 1 };
  const l1d = {
    prefetcher: "many-thread",
    ...prefixed("prefetcher", prefetcher),
    "mshrs.entries": 8,
    promotePrefetches: true,
  };
  const sms = builder.add("gpu", "gpu.Gpu", {
    sms: 2,
    trace: "synthetic:jacobi,size=1024,repeat=1",
    ...prefixed("sm.l1d", l1d),
  });
  const memory = builder.add("memory", "dram.Controller", { preset: "gddr5", scheduler: "demand-first" });
  for (const sm of [0, 1]) builder.link(sms.port("memory", sm), memory.port("upper", sm), "20ns");
  return builder;
}

export const cases = [
  { name: "feedback around each prefetcher that has levels", config: streams() },
  { name: "prefetch caches and throttles, over DRAM that serves demands first", config: gpu() },
];
