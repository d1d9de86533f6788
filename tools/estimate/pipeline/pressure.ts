// How long an SM's schedulers and units need for some instructions, if nothing else holds them up.
import type { SmParams } from "../../../components/gpu/sm/params.js";
import { type Timing, unitNames } from "../../../components/gpu/sm/timing.js";

/** In SM cycles, for "issue" and for each unit by its name. `issues` goes by instruction, as `timings` does. */
export function unitCycles(sm: SmParams, timings: readonly Timing[], issues: ArrayLike<number>): Map<string, number> {
  const [names, copies] = [unitNames(sm), new Map(sm.sharedUnits)];
  const cycles = new Map([["issue", 0]]);
  const add = (name: string, amount: number): unknown => cycles.set(name, (cycles.get(name) ?? 0) + amount);
  for (const [at, { line, interval, issueCycles }] of timings.entries()) {
    const unit = names[line >> 1];
    add("issue", (issues[at] * Math.max(sm.issueIntervalCycles, issueCycles)) / sm.schedulers / sm.issueWidth);
    add(unit, (issues[at] * interval) / (copies.get(unit) ?? sm.schedulers));
  }
  return cycles;
}
