import { Hierarchy, times } from "../../components/cache/hierarchy.js";

const TESTER = { accesses: 50, footprintBytes: 2048, atomicFraction: 0.1, flushFraction: 0.02, "l1.size": 512 };
const POLICIES = [
  { "l1.replacement": "lru", "l1.prefetcher": "stride", pattern: "stream", strideBytes: 64 },
  {
    "l1.replacement": "plru",
    "l1.prefetcher": "next-line",
    "l1.allocateOn": "fill",
    "l1.mshrs.entries": 2,
    "l1.debug": "all",
  },
  { "l1.replacement": "random", "l1.writePolicy": "through", "l1.ports": 1, issueChance: 0.1 },
  { "l1.replacement": "srrip", "l1.coherence": "msi" },
];

function system(build) {
  const hierarchy = new Hierarchy();
  hierarchy.latency = () => "20ns";
  const testers = POLICIES.map((policy, at) => hierarchy.tester(`t${at}`, { ...TESTER, "l1.ways": 2, ...policy }));
  build(hierarchy, testers);
  return hierarchy.builder;
}

export const cases = [
  {
    name: "L1s of every policy on a snooping bus",
    config: system((all, testers) => all.stack(testers, all.add("bus", "cache.Bus"), all.memory())),
  },
  {
    name: "private L2s under a sparse directory",
    config: system((all, testers) => {
      const l2s = times(2, (at) => all.add(`l2.${at}`, "cache.Cache", { size: 1024, ways: 2, "mshrs.entries": 2 }));
      all.stack(testers.slice(0, 2), all.add("bus", "cache.Bus"), l2s[0]).stack(testers.slice(2), l2s[1]);
      all.stack(l2s, all.add("directory", "cache.Directory", { entries: 16 }), all.memory());
    }),
  },
];
