// The counters of a profiler, from a trace and the untimed caches.
import { Path } from "../../../components/gpu/sm/timing.js";
import { Op } from "../../../components/trace/index.js";
import { type Activity, addIssues, noActivity, SECTOR_BYTES } from "../energy/activity.js";
import { ratio } from "../estimator.js";
import type { Machine } from "../machine/machine.js";
import { sharedPassesOf } from "../pipeline/coalesce.js";
import { unitCycles } from "../pipeline/pressure.js";
import { type Replay, replayAll } from "../pipeline/replay.js";
import { pathOf } from "../profile/launch-profile.js";
import type { Profile } from "../profile/profile.js";
import { mean } from "../statistics.js";
import { type Counters, dramLatencyAt, type Hardware } from "./equations.js";
import type { Profiled } from "./profiled.js";

const SAMPLED_WARPS = 32;

/** One warp with the SM to itself, issuing in order. */
function aloneCycles({ kernel, depths, memoryDepth, transactions }: Replay, warp: number, dramLatency: number): number {
  const { launch, timings, machine } = kernel;
  const { sm, levels } = machine;
  const nearest = [machine.l1d.hitCycles, machine.l1c.hitCycles, machine.l1t.hitCycles, sm.sharedCycles];
  const ready: number[] = [];
  const path = pathOf(launch, warp);
  let [now, end, access] = [0, 0, launch.firstAccess[warp]];
  for (let step = 0; step < path.length; step++) {
    const { sources, destinations, op } = launch.instructions[path[step]];
    const timing = timings[path[step]];
    let { latency } = timing;
    for (const register of sources) now = Math.max(now, ready[register] ?? 0);
    if (access < launch.firstAccess[warp + 1] && launch.accessStep[access] === step) {
      const depth = depths[access];
      const lines = transactions.first[access + 1] - transactions.first[access];
      const served = depth === memoryDepth ? dramLatency : depth > 0 ? levels[depth - 1].loadCycles : 0;
      latency = (served || (nearest[timing.path] ?? latency)) + lines / sm.linesPerCycle;
      access++;
    }
    for (const register of destinations) ready[register] = now + latency;
    end = Math.max(end, now + latency);
    const waits = op === Op.Barrier ? latency : timing.isBranch && sm.stallOnBranch !== "none" ? sm.branchCycles : 0;
    now += Math.max(sm.issueIntervalCycles, timing.issueCycles, waits);
  }
  return Math.max(now, end);
}

function chainOf(replay: Replay, dramLatency: number): { chainCycles: number; chainDramLatencies: number } {
  const warps = replay.kernel.launch.warpPath.length;
  const count = Math.min(warps, SAMPLED_WARPS);
  const sampled = Array.from({ length: count }, (_, at) => Math.floor(((at + 0.5) * warps) / count));
  const [usual, doubled] = [1, 2].map((factor) =>
    count === 0 ? 0 : mean(sampled.map((warp) => aloneCycles(replay, warp, factor * dramLatency))),
  );
  const chainDramLatencies = ratio(doubled - usual, dramLatency);
  return { chainCycles: usual - chainDramLatencies * dramLatency, chainDramLatencies };
}

function activityOf({ kernel, transactions, traffic }: Replay): Activity {
  const { launch, machine, timings } = kernel;
  const activity = noActivity();
  for (const [at, instruction] of launch.instructions.entries())
    addIssues(activity, instruction, launch.issues[at], launch.activeLanes[at]);
  const isShared = timings.map(({ path }) => path === Path.Shared);
  const sectorsAt = (depth: number): number => (traffic[depth].readBytes + traffic[depth].writtenBytes) / SECTOR_BYTES;
  return {
    ...activity,
    lines: transactions.lines.length,
    sharedPasses: sharedPassesOf(launch, machine.sm, isShared).reduce((sum, passes) => sum + passes, 0),
    l2Requests: traffic[1].reads + traffic[1].writes,
    l2Sectors: Math.max(sectorsAt(1), sectorsAt(traffic.length - 1)),
    dramSectors: sectorsAt(traffic.length - 1),
  };
}

function countersOf(replay: Replay, activity: Activity, hardware: Hardware): Counters {
  const { launch, machine, timings, warpsPerSm, activeSms, blocks } = replay.kernel;
  const { sm } = machine;
  const traced = Math.max(1, launch.warpPath.length);
  const { instructions, cacheInstructions, sharedInstructions, sharedPasses, lines, l2Sectors, dramSectors } = activity;
  const loadStore = lines / sm.linesPerCycle + sharedPasses * sm.sharedPassCycles;
  return {
    // The SM with the most blocks ends last.
    warps: Math.ceil(blocks / activeSms) * activeSms * (traced / launch.info.blocks),
    ...{ residentWarps: warpsPerSm, activeSms, l2Transactions: l2Sectors / traced },
    ...{ l2HitRate: 1 - ratio(dramSectors, l2Sectors), sharedTransactions: sharedPasses / traced },
    computeInstructions: (instructions - cacheInstructions - sharedInstructions) / traced,
    detail: {
      busyCycles: Math.max(loadStore, ...unitCycles(sm, timings, launch.issues).values()) / traced,
      ...chainOf(replay, dramLatencyAt(hardware, hardware.rated)),
    },
  };
}

export function tracedKernels(profile: Profile, machine: Machine, hardware: Hardware): Profiled[] {
  return Array.from(replayAll(profile, machine), (replay) => {
    const { index, info } = replay.kernel.launch;
    const activity = activityOf(replay);
    return {
      ...{ launch: index, name: info.name, invocations: 1, warpsPerBlock: info.warpsPerBlock },
      ...{ counters: countersOf(replay, activity, hardware), activity, profile: hardware.rated, others: [] },
    };
  });
}
