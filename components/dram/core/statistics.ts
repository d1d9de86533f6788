import { type StatHandles, stat } from "../../../src/index.js";

export const CONTROLLER_STATS = {
  reads: stat.counter("requests", "Requests that read"),
  writes: stat.counter("requests", "Requests that write"),
  bytes: stat.counter("bytes", "Bytes that crossed the data buses, in whole bursts"),
  bandwidth: stat.rate("bytes/s", "DRAM bandwidth", "bytes", { headline: true }),
  rowHits: stat.counter("commands", "Reads and writes that were not the first since their row was opened"),
  rowHitRate: stat.ratio("fraction", "DRAM row hit rate", "rowHits", ["readCommands", "writeCommands"], {
    headline: true,
  }),
  rowConflicts: stat.counter("commands", "Precharges that closed a row because an access wanted another"),
  readLatency: stat.histogram("cycles", "From a read's entry into the read queue to the end of its data", {
    width: 20,
    count: 50,
  }),
  mergedReads: stat.counter("bursts", "Reads served by the command of an earlier read"),
  mergedWrites: stat.counter("bursts", "Writes that joined a write still waiting"),
  forwardedReads: stat.counter("bursts", "Reads answered from a write still waiting"),
  writeDrains: stat.counter("drains", "Times that a channel turned to its write queue"),
  readCommands: stat.counter("commands", "Read commands"),
  writeCommands: stat.counter("commands", "Write commands"),
  activates: stat.counter("commands", "Activate commands"),
  precharges: stat.counter("commands", "Precharge commands, not counting auto-precharge"),
  refreshes: stat.counter("commands", "Refreshes of a whole rank"),
  bankRefreshes: stat.counter("commands", "Refreshes of one bank"),
  activeCycles: stat.counter("cycles", "Cycles with a row open, summed over all ranks"),
  prechargedCycles: stat.counter("cycles", "Cycles with every bank closed, summed over all ranks"),
  busBusyCycles: stat.counter("cycles", "Cycles with data on the bus, summed over channels"),
  busCycles: stat.counter("cycles", "Cycles elapsed, summed over channels"),
  busUtilization: stat.ratio("fraction", "Bandwidth as a share of the peak", "busBusyCycles", "busCycles"),
};

export type ControllerStats = StatHandles<typeof CONTROLLER_STATS>;
