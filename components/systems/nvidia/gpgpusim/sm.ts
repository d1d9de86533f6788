import { inSlot } from "../../../in-slot.js";
import { WARP_LANES } from "../../../trace/index.js";
import { KIB, type PartParams } from "../machine.js";
import { cacheOption } from "./caches.js";
import type { Options } from "./options.js";
import { REGISTER_CYCLES, unitParams } from "./units.js";

const MOST_WARPS: number = 1024;
const MOST_CYCLES: number = 100_000;
/** GPGPU-Sim sets no limit on unanswered stores. */
const WRITE_BUFFER_ENTRIES: number = 256;
const SCHEDULERS: Readonly<Record<string, string>> = {
  lrr: "lrr",
  rrr: "lrr",
  gto: "gto",
  old: "oldest",
  two_level_active: "two-level",
};

/** From the issue of a load that hits in the L1 to its use. */
export function l1Cycles(options: Options): number {
  return options.integer("gpgpu_l1_latency", 1, 0, MOST_CYCLES) + REGISTER_CYCLES;
}

function schedulerParams(options: Options): PartParams {
  const [name, activeWarps] = options.text("gpgpu_scheduler", "gto").toLowerCase().split(":");
  if (!Object.hasOwn(SCHEDULERS, name)) {
    throw options.refuse("gpgpu_scheduler", `Choose from: ${Object.keys(SCHEDULERS).join(", ")}.`);
  }
  const isGrouped = SCHEDULERS[name] === "two-level" && activeWarps !== undefined;
  return { scheduler: SCHEDULERS[name], ...(isGrouped && { "scheduler.groupWarps": activeWarps }) };
}

function dataCacheParams(options: Options): PartParams {
  const cache = cacheOption(options, "gpgpu_cache:dl1", "none");
  const common = { hitCycles: l1Cycles(options), writeBufferEntries: WRITE_BUFFER_ENTRIES };
  if (options.flag("gpgpu_gmem_skip_L1D", false) || cache === null) {
    return inSlot("l1d", { ...common, bypass: true, "mshrs.entries": WRITE_BUFFER_ENTRIES });
  }
  if (!options.flag("gpgpu_adaptive_cache_config", false)) return inSlot("l1d", { ...cache.params, ...common });
  const size = options.integer("gpgpu_unified_l1d_size", 128, 1) * KIB;
  const carveouts = options.numbers("gpgpu_shmem_option", 1, "0,8,16,32,64,96");
  if (size % cache.setBytes !== 0 || Math.max(...carveouts) * KIB > size - cache.setBytes) {
    const remedy = "Give a whole number of the L1's ways, with at least one beyond the largest -gpgpu_shmem_option.";
    throw options.refuse("gpgpu_unified_l1d_size", remedy);
  }
  return {
    sharedCarveouts: carveouts.map((kibibytes) => `${kibibytes}KiB`).join(" "),
    ...inSlot("l1d", { ...cache.params, ...common, size, ways: size / cache.setBytes }),
  };
}

function readOnlyCacheParams(options: Options, slot: string, name: string, fallback: string): PartParams {
  return inSlot(slot, cacheOption(options, name, fallback)?.params ?? { bypass: true });
}

export function smParams(options: Options): PartParams {
  const [threads, lanes] = options.numbers("gpgpu_shader_core_pipeline", 2, "1024:32");
  if (lanes !== WARP_LANES || threads % lanes !== 0 || threads === 0 || threads > lanes * MOST_WARPS) {
    throw options.refuse("gpgpu_shader_core_pipeline", `Give THREADS:32, for 1 to ${MOST_WARPS} whole warps.`);
  }
  const schedulers = options.integer("gpgpu_num_sched_per_core", 1, 1, MOST_WARPS);
  const arePerfect = options.flag("gpgpu_perfect_inst_const_cache", false);
  return {
    maxWarps: threads / lanes,
    maxBlocks: options.integer("gpgpu_shader_cta", 32, 1, MOST_WARPS),
    registers: options.integer("gpgpu_shader_registers", 8192, 1),
    sharedSize: options.integer("gpgpu_shmem_size", 16384, 1),
    sharedBanks: options.integer("gpgpu_shmem_num_banks", 16, 1, 1024),
    sharedCycles: options.integer("gpgpu_smem_latency", 3, 0, MOST_CYCLES) + REGISTER_CYCLES,
    schedulers,
    issueWidth: options.integer("gpgpu_max_insn_issue_per_warp", 2, 1, 16),
    fetchWarps: options.integer("gpgpu_inst_fetch_throughput", 1, 1, MOST_WARPS),
    flushCaches: options.flag("gpgpu_flush_l1_cache", false),
    ...schedulerParams(options),
    ...unitParams(options, schedulers),
    ...dataCacheParams(options),
    ...readOnlyCacheParams(options, "l1t", "gpgpu_tex_cache:l1", "8:128:5,L:R:m:N,F:128:4,128:2"),
    ...(arePerfect
      ? { "l1i.perfect": true, "l1c.perfect": true }
      : {
          sequentialFetchHits: false,
          ...readOnlyCacheParams(options, "l1i", "gpgpu_cache:il1", "64:128:16,L:R:f:N,S:2:48,4"),
          ...readOnlyCacheParams(options, "l1c", "gpgpu_const_cache:l1", "64:64:2,L:R:f:N,A:2:32,4"),
        }),
    ...(options.flag("gpgpu_perfect_mem", false) && { "l1d.perfect": true, "l1d.bypass": false }),
  };
}
