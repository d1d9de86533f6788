import { fitsNowhere, type Occupancy, occupancy } from "../../../components/gpu/dispatch/occupancy.js";
import { chooseCarveout } from "../../../components/gpu/sm/carveout.js";
import { Path, Timing } from "../../../components/gpu/sm/timing.js";
import type { LaunchInfo } from "../../../components/trace/index.js";
import type { SmCapacity } from "../../../links/dispatch.js";
import type { CacheShape } from "../machine/cache-shape.js";
import type { Machine } from "../machine/machine.js";
import { derive, type LaunchProfile } from "../profile/launch-profile.js";
import { type Transactions, transactionsOf } from "./coalesce.js";

/** How a launch spreads over a machine. */
export interface Residency {
  /** Those that run, which the dispatcher's `maxKernelBlocks` may limit. */
  readonly blocks: number;
  /** How many an SM can hold, and why no more. */
  readonly blocksPerSm: number;
  readonly limitedBy: Occupancy["limitedBy"];
  /** The SMs that get a block, and the warps on the fullest of them. */
  readonly activeSms: number;
  readonly warpsPerSm: number;
  /** What shared memory leaves of the data cache. */
  readonly l1d: CacheShape;
}

/** A launch on a machine. */
export interface Kernel extends Residency {
  readonly launch: LaunchProfile;
  readonly machine: Machine;
  /** By static instruction: its latency, unit and cache, by the SM's own tables. */
  readonly timings: readonly Timing[];
}

export function residencyOf(info: LaunchInfo, { sm, sms, smNames, dispatcher, l1d }: Machine): Residency {
  const capacity: SmCapacity = {
    ...{ name: smNames[0], period: sm.clock, registerUnit: sm.registerUnit, sharedUnitBytes: sm.sharedUnitBytes },
    ...{ warps: sm.maxWarps, blocks: sm.maxBlocks, registers: sm.registers, sharedBytes: sm.sharedSize },
  };
  const { blocks: blocksPerSm, limitedBy } = occupancy(capacity, info, dispatcher);
  if (blocksPerSm === 0) throw fitsNowhere(capacity, info, dispatcher.trace);
  const blocks = Math.min(info.blocks, dispatcher.maxKernelBlocks || Infinity);
  const turn = Math.min(blocksPerSm, dispatcher.blocksPerTurn);
  const fullest = Math.min(blocksPerSm, blocks, turn * Math.ceil(blocks / (turn * sms)));
  const carved = sm.sharedCarveouts.length > 0 ? chooseCarveout(sm.sharedCarveouts, capacity, info) : 0;
  return {
    ...{ blocks, blocksPerSm, limitedBy, activeSms: Math.min(sms, Math.ceil(blocks / turn)) },
    warpsPerSm: fullest * info.warpsPerBlock,
    l1d: { ...l1d, ways: Math.max(1, l1d.ways - Math.round(carved / (l1d.sets * l1d.lineBytes))) },
  };
}

function timingsOf(launch: LaunchProfile, { sm }: Machine): Timing[] {
  const tables = [sm.units, sm.latencies, sm.intervals, sm.issueCycles, sm.parameterSpace, sm.accessesPerWarp];
  return derive(launch, `timings ${JSON.stringify(tables)}`, () => {
    const known = new Map<string, Timing>();
    return launch.instructions.map((instruction) => {
      const { opcode, op, space, branch, cacheHint, isFloat, isDouble } = instruction;
      const key = `${[opcode, op, space, branch, cacheHint, isFloat, isDouble]}`;
      const timing = known.get(key) ?? new Timing(instruction, sm);
      known.set(key, timing);
      return timing;
    });
  });
}

export function kernelOn(machine: Machine, launch: LaunchProfile): Kernel {
  return { ...residencyOf(launch.info, machine), launch, machine, timings: timingsOf(launch, machine) };
}

/** The lines that the load/store unit offers to the data, constant and texture caches. */
export function cacheTransactions({ launch, machine, timings, l1d }: Kernel): Transactions {
  const shapes = [l1d, machine.l1c, machine.l1t];
  const lineBytes = timings.map(({ path }) => (path < Path.Shared ? shapes[path].lineBytes : 0));
  return transactionsOf(launch, lineBytes, machine.sm.coalescedLanes);
}
