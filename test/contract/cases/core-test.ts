import { clocksLoad, linksLoad, meshLoad, pairsLoad } from "../../../bench/sst/loads.js";

export const cases = [
  { name: "SST's mesh", config: meshLoad(3, "200ns", true) },
  { name: "SST's clocked torus, with payloads", config: clocksLoad(3, "300ns", 5, { commSize: 16, workPerCycle: 2 }) },
  {
    name: "SST's generators",
    config: pairsLoad(4, { clocks: ["1.4GHz", "3GHz"], latencies: ["1ns", "5ns"], sendcount: 40, outputinfo: 1 }),
  },
  { name: "SST's link test", config: linksLoad({ added_recv_latency: "2ns" }) },
];
