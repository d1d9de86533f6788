// MacSim's statistics, file by file, in terms of ours.
import type { MachineCore } from "./machine.js";
import type { PartStats } from "./part-stats.js";
import type { ReportData } from "./report.js";
import { opcodeCounts, schedulingCounts } from "./stall-stats.js";
import type { StatFile } from "./stat-file.js";

/** The machine at the end of the run, or of one application. */
export interface Moment extends ReportData {
  readonly stats: PartStats;
  readonly ticks: number;
  /** When each application first ended, if it has. */
  readonly applicationTicks: readonly (number | undefined)[];
  /** A core's instructions by opcode, which are known only at the end of the run. */
  opcodesOf(core: string): Counts | undefined;
}

type Domain = MachineCore["domain"];
type Counts = Record<string, number>;

const DOMAINS: readonly Domain[] = ["cpu", "gpu"];
const HITS: readonly string[] = ["readHits", "writeHits"];
const MISSES: readonly string[] = ["readMisses", "writeMisses", "bypasses"];
const FLOAT_OPS = { cpu: "fpUops", gpu: "fpInstructions" } as const;
const UOPS = { cpu: "uops", gpu: "instructions" } as const;

function coresOf({ cores }: Moment, domain?: Domain): MachineCore[] {
  return cores.filter((core) => domain === undefined || core.domain === domain);
}

function inCores(moment: Moment, slot: string, domain?: Domain): string[] {
  return coresOf(moment, domain).map(({ name }) => name + slot);
}

/** The totals as `NAME_TOT`, then each core's own as `NAME_CORE_n`. */
function totalsThenCores(file: StatFile, { cores }: Moment, countsOf: (core: MachineCore) => Counts): void {
  const all = cores.map(countsOf);
  for (const name in all[0]) file.counts({ [name]: all.reduce((sum, counts) => sum + counts[name], 0) }, "_TOT");
  for (const { id } of cores) file.counts(all[id], `_CORE_${id}`);
}

function general(file: StatFile, moment: Moment): void {
  const { stats, cores, ticks, applications, applicationTicks } = moment;
  const uopsOf = ({ name, domain }: MachineCore): number => stats.sum(name, UOPS[domain]);
  const ticksOf = (domain: Domain): number =>
    Math.max(0, ...applications.map((own, index) => (own === domain ? (applicationTicks[index] ?? ticks) : 0)));
  file.counts({
    INST_COUNT_TOT: stats.sum(inCores(moment, ""), "instructions"),
    UOP_COUNT_TOT: cores.reduce((sum, core) => sum + uopsOf(core), 0),
    CYC_COUNT_TOT: ticks,
    CYC_COUNT_X86: ticksOf("cpu"),
    CYC_COUNT_ACC: ticksOf("gpu"),
    CYC_COUNT_PTX: ticksOf("gpu"),
    PROGRESS_ERROR: stats.sum("manager", "stuck"),
  });
  for (const [index, end] of applicationTicks.entries())
    file.counts({ [`APPL_CYC_COUNT_BASE${index}`]: end === undefined ? 0 : 1 });
  for (const [index, end] of applicationTicks.entries())
    file.ratio(`APPL_CYC_COUNT${index}`, end ?? 0, end === undefined ? 0 : 1);
  for (const core of cores) {
    const [INST_COUNT, CYC_COUNT] = ["instructions", "cycles"].map((name) => stats.sum(core.name, name));
    file.counts({ INST_COUNT, UOP_COUNT: uopsOf(core), CYC_COUNT }, `_CORE_${core.id}`);
  }
}

function core(file: StatFile, { stats, cores }: Moment): void {
  file.counts({ DISPATCHED_INST: cores.reduce((sum, { name, domain }) => sum + stats.sum(name, UOPS[domain]), 0) });
  for (const { name, id, domain } of cores) {
    const cycles = stats.sum(name, "cycles");
    file.counts({ NUM_SAMPLES: cycles, CORE_DISPATCHED_INST: stats.sum(name, UOPS[domain]) }, `_CORE_${id}`);
    if (domain === "gpu") file.ratio(`NUM_ACTIVE_THREADS_CORE_${id}`, stats.sum(name, "warpCycles"), cycles);
    file.distribution(schedulingCounts(stats, name, domain), `_CORE_${id}`);
  }
}

function inst(file: StatFile, moment: Moment): void {
  const { stats } = moment;
  totalsThenCores(file, moment, ({ name, domain }) => {
    const isCpu = domain === "cpu";
    const FP_OPS = stats.sum(name, FLOAT_OPS[domain]);
    const LOAD_OPS = stats.sum(name, isCpu ? "loads" : "operations.load");
    const STORE_OPS = stats.sum(name, isCpu ? "stores" : "operations.store");
    const INT_OPS = isCpu
      ? stats.sum(name, "intUops")
      : stats.sum(name, "instructions") - FP_OPS - LOAD_OPS - STORE_OPS;
    const [REG_READS, REG_WRITES] = ["registerReads", "registerWrites"].map((counter) => stats.sum(name, counter));
    return { FP_OPS, INT_OPS, LOAD_OPS, STORE_OPS, REG_READS, REG_WRITES };
  });
  for (const { name, id, domain } of moment.cores) {
    const opcodes = moment.opcodesOf(name);
    if (opcodes !== undefined) file.distribution(opcodeCounts(opcodes, domain), `_CORE_${id}`);
  }
}

function bp(file: StatFile, { stats, cores }: Moment): void {
  for (const { name, id, domain } of cores) {
    const isCpu = domain === "cpu";
    const wrong = stats.sum(name, ...(isCpu ? ["directionMispredictions", "targetMispredictions"] : ["branchStalls"]));
    const misfetched = isCpu ? stats.sum(name, "btbMisses") : 0;
    const branches = stats.sum(name, "branches");
    file.distribution(
      {
        BP_ON_PATH_CORRECT: branches - wrong - misfetched,
        BP_ON_PATH_MISPREDICT: wrong,
        BP_ON_PATH_MISFETCH: misfetched,
      },
      `_CORE_${id}`,
    );
  }
}

/** Hits and misses of each level, for CPU and GPU. A level that is switched off counts every request as a miss. */
function levels(moment: Moment): Counts {
  const { stats, usesGuideLevels } = moment;
  const [l2, l3, llc] = ["l2", "l3", "llc"].map((level) => stats.named(`${level}\\.\\d+`));
  const lower = { L2: l2.length > 0 ? l2 : l3, L3: usesGuideLevels ? llc : l3, LLC: llc };
  const counts: Counts = {};
  for (const [level, caches] of [["L1", null] as const, ...Object.entries(lower)]) {
    for (const [outcome, statistics] of Object.entries({ Hit: HITS, Miss: MISSES })) {
      for (const domain of DOMAINS) {
        counts[`${level}_${outcome}_${domain}`.toUpperCase()] = caches
          ? stats.sum(caches, `demands.${domain}${outcome}`)
          : stats.sum(inCores(moment, ":l1d", domain), ...statistics);
      }
    }
  }
  return counts;
}

function memory(file: StatFile, moment: Moment): void {
  const { stats, cores, llcCycles } = moment;
  const firstLevel = (domain?: Domain): string[] =>
    ["d", "i", "c", "t"].flatMap((use) => inCores(moment, `:l1${use}`, domain));
  const latency = DOMAINS.reduce(
    (sum, domain) => sum + stats.sum(firstLevel(domain), "missLatency.sum") * llcCycles[domain],
    0,
  );
  const requests = stats.sum(firstLevel(), ...MISSES);
  const sms = inCores(moment, "", "gpu");
  const controllers = stats.named("dram\\.\\d+");
  const writebacks = {
    L1_WB: stats.sum(inCores(moment, ":l1d"), "writebacks"),
    L2_WB: stats.sum(stats.named("l2\\.\\d+"), "writebacks"),
    LLC_WB: stats.sum(stats.named("llc\\.\\d+"), "writebacks"),
  };
  const allWritebacks = writebacks.L1_WB + writebacks.L2_WB + writebacks.LLC_WB;
  const [reads, writes] = ["reads", "writes"].map((name) => stats.sum(controllers, name));
  const stores = stats.sum(inCores(moment, ":l1d", "gpu"), "writeHits", "writeMisses");
  file.mean("AVG_MEMORY_LATENCY", latency, stats.sum(firstLevel(), "missLatency.count"));
  file
    .counts({ TOTAL_MEMORY: requests })
    .ratio("TOTAL_MEMORY_MERGE", stats.sum(firstLevel(), "merges") + stats.sum("network", "combinedReads"), requests);
  file.ratio("TOTAL_WB", allWritebacks, requests);
  for (const [name, count] of Object.entries(writebacks)) file.ratio(name, count, allWritebacks);
  file.counts({ TOTAL_DRAM: reads + writes, TOTAL_DRAM_READ: reads, TOTAL_DRAM_WB: writes });
  file.ratio("TOTAL_DRAM_MERGE", stats.sum(controllers, "mergedReads", "mergedWrites"), reads + writes);
  file.counts(levels(moment));
  for (const [name, slot] of Object.entries({ CONST_CACHE: ":l1c", TEXTURE_CACHE: ":l1t" })) {
    const [hits, misses] = [HITS, MISSES].map((statistics) => stats.sum(inCores(moment, slot), ...statistics));
    file.counts({ [`${name}_HIT`]: hits, [`${name}_MISS`]: misses, [`${name}_ACCESS`]: hits + misses });
  }
  file.counts({
    SHARED_MEM_INST: stats.sum(sms, "sharedInstructions"),
    ICACHE_MISS_TOTAL: stats.sum(inCores(moment, ":l1i"), ...MISSES),
    TOTAL_WRITES: stores,
  });
  const UNCOAL_INST = stats.sum(sms, "uncoalescedInstructions");
  file.distribution({ COAL_INST: stats.sum(sms, "cacheInstructions") - UNCOAL_INST, UNCOAL_INST });
  for (const { name, id } of cores) {
    const [ICACHE_HIT, ICACHE_MISS] = [HITS, MISSES].map((statistics) => stats.sum(`${name}:l1i`, ...statistics));
    file.distribution({ ICACHE_HIT, ICACHE_MISS }, `_CORE_${id}`);
  }
}

function dram(file: StatFile, { stats }: Moment): void {
  const controllers = stats.named("dram\\.\\d+");
  file.counts({
    DRAM_PRECHARGE: stats.sum(controllers, "precharges"),
    DRAM_ACTIVATE: stats.sum(controllers, "activates"),
    DRAM_COLUMN: stats.sum(controllers, "readCommands", "writeCommands"),
  });
  file.mean("DRAM_AVG_LATENCY", stats.sum(controllers, "readLatency.sum"), stats.sum(controllers, "readLatency.count"));
  file.counts({ BANDWIDTH_TOT: stats.sum(controllers, "bytes") });
}

function network(file: StatFile, { stats, cores, networkMultiple }: Moment): void {
  const packets = stats.sum("network", "packetsSent");
  // A write-back does not say whose it is.
  const ofGpus = cores.some(({ domain }) => domain === "cpu") ? stats.sum("network", "gpuPackets") : packets;
  file.counts({ TOTAL_PACKET_CPU: packets - ofGpus, TOTAL_PACKET_GPU: ofGpus });
  file.mean("NOC_AVG_LATENCY", stats.sum("network", "packetLatency.sum") / networkMultiple, packets);
}

export const STAT_GROUPS: Readonly<Record<string, (file: StatFile, moment: Moment) => void>> = {
  general,
  core,
  inst,
  bp,
  memory,
  dram,
  network,
};
