import { component, param } from "../../../src/index.js";
import { type WarpScheduler, WarpSchedulerSlot, type WarpState } from "./schedulers.js";

/** Steps from `from` forward to `to` around a ring of `size`. */
function stepsAround(from: number, to: number, size: number): number {
  return to >= from ? to - from : to - from + size;
}

/** The first warp from the place `first` on, round the ring of places. */
export function nextAround(warps: readonly WarpState[], count: number, first: number, places: number): number {
  let best = 0;
  for (let i = 1; i < count; i++) {
    if (stepsAround(first, warps[i].place, places) < stepsAround(first, warps[best].place, places)) best = i;
  }
  return best;
}

/** The warp of that age, or else the oldest. */
export function greedyOrOldest(warps: readonly WarpState[], count: number, age: number): number {
  let oldest = 0;
  for (let i = 0; i < count; i++) {
    if (warps[i].age === age) return i;
    if (warps[i].age < warps[oldest].age) oldest = i;
  }
  return oldest;
}

export class LooseRoundRobin
  extends component({
    type: "gpu.lrr",
    doc: "Loose round robin: the first warp that can issue, after the one that issued last.",
    fills: WarpSchedulerSlot,
  })
  implements WarpScheduler
{
  private first: number = 0;

  pick(warps: readonly WarpState[], count: number): number {
    const best = nextAround(warps, count, this.first, this.view.places);
    this.first = warps[best].place + 1;
    return best;
  }
}

export class GreedyThenOldest
  extends component({
    type: "gpu.gto",
    doc: "Greedy then oldest: stays with one warp until it stalls, then takes the oldest.",
    fills: WarpSchedulerSlot,
  })
  implements WarpScheduler
{
  private lastAge: number = -1;

  pick(warps: readonly WarpState[], count: number): number {
    const choice = greedyOrOldest(warps, count, this.lastAge);
    this.lastAge = warps[choice].age;
    return choice;
  }
}

export class TwoLevel
  extends component({
    type: "gpu.two-level",
    doc: "Round robin within a group of warps, moving to the next group only when none of this one can issue.",
    fills: WarpSchedulerSlot,
    params: { groupWarps: param.integer(8, "Warps in a group", { min: 1, max: 1024 }) },
  })
  implements WarpScheduler
{
  private readonly groups: number = Math.ceil(this.view.places / this.params.groupWarps);
  private group: number = 0;
  /** By group, the place with the first claim. */
  private readonly first: Int32Array = new Int32Array(this.groups);

  pick(warps: readonly WarpState[], count: number): number {
    const { groupWarps } = this.params;
    let best = 0;
    let bestRank = Infinity;
    for (let i = 0; i < count; i++) {
      const group = Math.floor(warps[i].place / groupWarps);
      const rankInGroup = stepsAround(this.first[group], warps[i].place % groupWarps, groupWarps);
      const rank = stepsAround(this.group, group, this.groups) * groupWarps + rankInGroup;
      if (rank >= bestRank) continue;
      best = i;
      bestRank = rank;
    }
    this.group = Math.floor(warps[best].place / groupWarps);
    this.first[this.group] = (warps[best].place + 1) % groupWarps;
    return best;
  }
}

export class OldestInstruction
  extends component({
    type: "gpu.oldest",
    doc: "The instruction that was fetched first, whichever warp it belongs to.",
    fills: WarpSchedulerSlot,
  })
  implements WarpScheduler
{
  pick(warps: readonly WarpState[], count: number): number {
    let oldest = 0;
    for (let i = 1; i < count; i++) if (warps[i].fetchOrder < warps[oldest].fetchOrder) oldest = i;
    return oldest;
  }
}
