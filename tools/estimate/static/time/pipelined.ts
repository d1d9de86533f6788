// The thesis's waves with pipelined units: an instruction holds its unit only while it issues, and the warps of a wave
// queue for the SM and for memory. It needs a configuration's figures, and has no fitted constant.
import { Path, Timing } from "../../../../components/gpu/sm/timing.js";
import { Op } from "../../../../components/trace/index.js";
import { type Activity, SECTOR_BYTES } from "../../energy/activity.js";
import { ratio } from "../../estimator.js";
import type { Machine, Network } from "../../machine/machine.js";
import { reachedShare, streamedBytesPerCycle } from "../../pipeline/bandwidth.js";
import { unitCycles } from "../../pipeline/pressure.js";
import { sum } from "../../statistics.js";
import type { Item } from "../code/loops.js";
import type { Tally } from "../code/tally.js";
import type { Usage } from "../code/usage.js";
import type { Causes } from "./thesis.js";
import { type Caches, staysInL1 } from "./traffic.js";
import type { Waves } from "./waves.js";

type Demand = [station: string, cycles: number];

/** One warp with the SM to itself. A block counts as often as it is entered. */
function aloneCycles(
  tally: Tally,
  timings: readonly Timing[],
  machine: Machine,
  caches: Caches,
  missCycles: (lines: number) => number,
): number {
  const { sm } = machine;
  const { code, issues, misses, transactions } = tally;
  const hitCycles = [machine.l1d.hitCycles, machine.l1c.hitCycles, machine.l1t.hitCycles, sm.sharedCycles];
  const latencyOf = (at: number): number => {
    const { path, latency } = timings[at];
    if (path === Path.None) return latency;
    const lines = ratio(transactions[at], issues[at]);
    if (path === Path.Shared) return sm.sharedCycles + Math.max(0, lines - 1) * sm.sharedPassCycles;
    const missRate =
      path === Path.Constant ? 0 : staysInL1(code.instructions[at], caches) ? ratio(misses[at], issues[at]) : 1;
    return hitCycles[path] * (1 - missRate) + missCycles(Math.max(1, lines)) * missRate + lines / sm.linesPerCycle;
  };
  const ready = new Float64Array(code.source.registers.length);
  let [now, end] = [0, 0];
  const enter = (block: number): number => {
    const start = now;
    for (const { index, sources, destinations, op } of code.instructionsOf(block)) {
      const [{ isBranch, issueCycles }, latency] = [timings[index], latencyOf(index)];
      for (const register of sources) now = Math.max(now, ready[register]);
      if (op === Op.Barrier && sm.barrierDrains) now = Math.max(now, end);
      for (const register of destinations) ready[register] = now + latency;
      end = Math.max(end, now + latency);
      const waits = op === Op.Barrier ? latency : isBranch && sm.stallOnBranch !== "none" ? sm.branchCycles : 0;
      now += Math.max(sm.issueIntervalCycles, issueCycles, waits);
    }
    return (now - start) * tally.visitsOf(block);
  };
  const pass = (items: readonly Item[]): number =>
    sum(
      items.map((item) => {
        if (typeof item === "number") return tally.visitsOf(item) > 0 ? enter(item) : 0;
        // A first trip leaves what the later ones wait for.
        if (item.items.every((inner) => typeof inner === "number")) pass(item.items);
        return pass(item.items);
      }),
    );
  const cycles = pass(code.nest.items);
  return cycles + Math.max(0, end - now) * Math.min(1, tally.visitsOf(0));
}

/** The first warp misses on its first instruction and after each jump ahead, and then on the kernel's parameters. */
export function coldStartCycles({ tallies }: Usage, machine: Machine, isFirstLaunch: boolean): number {
  const { sm, l1i, l1c, memory, levels } = machine;
  const nearCycles = levels.at(-1)?.loadCycles ?? memory?.rowMissCycles ?? 0;
  const jumps = tallies.flatMap((tally) =>
    tally.code.nest.order.filter((block) => {
      const isSkipping =
        tally.visitsOf(block) > 0 && tally.code.blocks[block].successors.some((next) => next > block + 1);
      return isSkipping && tally.visitsOf(block + 1) < tally.visitsOf(block);
    }),
  );
  const fetches = l1i.perfect || !isFirstLaunch ? 0 : 1 + jumps.length;
  const parameters = l1c.perfect || sm.parameterSpace === "shared" || !(isFirstLaunch || sm.flushCaches) ? 0 : 1;
  return (fetches + parameters) * (isFirstLaunch ? (memory?.rowMissCycles ?? nearCycles) : nearCycles);
}

/** By mean value analysis: the time that each of so many warps spends at each station, queueing included. */
function residencesOf(demands: readonly number[], elsewhere: number, warps: number): number[] {
  let [queues, residences] = [demands.map(() => 0), [...demands]];
  for (let present = 1; present <= warps; present++) {
    residences = demands.map((demand, at) => demand * (1 + queues[at]));
    const cycle = elsewhere + sum(residences);
    queues = residences.map((residence) => ratio(present * residence, cycle));
  }
  return residences;
}

/** A relay's link carries each request onward and each reply back. */
function networkCycles(network: Network | null, { l2Requests, l2Sectors }: Activity, activeSms: number): number {
  if (network === null) return 0;
  const replyFlits = Math.max(l2Requests, (l2Sectors * SECTOR_BYTES) / network.flitBytes);
  const flits = replyFlits + (network.isRelayed ? l2Requests : 0);
  return (flits * network.flitCycles) / Math.min(network.links, activeSms);
}

function busiestOf(demands: Iterable<Demand>): Demand {
  return [...demands].reduce((a, b) => (b[1] > a[1] ? b : a));
}

export function pipelinedCycles(
  usage: Usage,
  machine: Machine,
  caches: Caches,
  waves: Waves,
  activity: Activity,
): Causes {
  const { sm, memory, network, levels } = machine;
  const { lines, sharedPasses, l2Sectors, dramSectors } = activity;
  const [l2, warps] = [levels.at(-1), usage.blocks * usage.warpsPerBlock];
  const hitCycles = l2?.loadCycles ?? machine.l1d.hitCycles;
  // An access waits for the slowest of its lines.
  const missCycles = (count: number): number =>
    hitCycles + ((memory?.rowMissCycles ?? hitCycles) - hitCycles) * (1 - (1 - ratio(dramSectors, l2Sectors)) ** count);
  const timings = usage.tallies.map(({ code }) => code.instructions.map((instruction) => new Timing(instruction, sm)));
  const alone = sum(usage.tallies.map((tally, at) => aloneCycles(tally, timings[at], machine, caches, missCycles)));
  const units = unitCycles(
    sm,
    timings.flat(),
    usage.tallies.flatMap(({ issues }) => [...issues]),
  );
  const inSm = busiestOf([
    ...[...units].map(([name, cycles]): Demand => [name === "issue" ? name : `${name} unit`, cycles]),
    ["load/store unit", (lines / sm.linesPerCycle + sharedPasses * sm.sharedPassCycles) / warps],
  ]);
  const [activeSms, dramBytes] = [Math.min(machine.sms, usage.blocks), dramSectors * SECTOR_BYTES];
  const inMemory = Object.entries({
    L2: (l2Sectors * SECTOR_BYTES) / (l2?.bytesPerCycle ?? Infinity),
    network: networkCycles(network, activity, activeSms),
    DRAM: dramBytes / streamedBytesPerCycle(memory) / reachedShare(memory, dramBytes / waves.count),
  }).map(([name, cycles]): Demand => [name, (cycles * activeSms) / warps]);
  const stations = [inSm, busiestOf(inMemory)];
  const demands = stations.map(([, cycles]) => cycles);
  const elsewhere = Math.max(0, alone - sum(demands));
  const fullest = Math.ceil(usage.blocks / machine.sms);
  const causes: Record<string, number> = { latency: 0, launch: machine.launchCycles };
  for (const [blocks, count] of [
    [waves.blocksPerSm, Math.floor(fullest / waves.blocksPerSm)],
    [fullest % waves.blocksPerSm, 1],
  ]) {
    if (blocks * count === 0) continue;
    // A warp that waits holds a place in a shared issue window, so no more can overlap than it has places.
    const resident = blocks * usage.warpsPerBlock;
    const overlapping = Math.min(resident, sm.windowEntries || resident);
    const rounds = (count * resident) / overlapping;
    causes.latency += rounds * elsewhere + count * machine.dispatchCycles;
    for (const [at, cycles] of residencesOf(demands, elsewhere, overlapping).entries())
      causes[stations[at][0]] = (causes[stations[at][0]] ?? 0) + rounds * cycles;
  }
  return causes;
}
