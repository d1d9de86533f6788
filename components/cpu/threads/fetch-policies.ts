import { component } from "../../../src/index.js";
import { type FetchPolicy, FetchPolicySlot, type FetchPolicyView } from "./fetch-policy.js";

export class RoundRobin
  extends component({ type: "cpu.round-robin", doc: "Threads fetch in turn.", fills: FetchPolicySlot })
  implements FetchPolicy
{
  private latest: number = -1;

  choose(): number {
    do this.latest = (this.latest + 1) % this.view.threads;
    while (!this.view.canFetch(this.latest));
    return this.latest;
  }
}

function leastWaiting(view: FetchPolicyView, mostMisses: number): number {
  let best = -1;
  for (let thread = 0; thread < view.threads; thread++) {
    if (!view.canFetch(thread) || view.missingLoads(thread) > mostMisses) continue;
    if (best < 0 || view.waitingUops(thread) < view.waitingUops(best)) best = thread;
  }
  return best;
}

export class Icount
  extends component({
    type: "cpu.icount",
    doc: "The thread with the fewest unissued uops fetches.",
    fills: FetchPolicySlot,
  })
  implements FetchPolicy
{
  choose(): number {
    return leastWaiting(this.view, Infinity);
  }
}

export class StallOnMiss
  extends component({
    type: "cpu.stall-on-miss",
    doc: "As icount, but a thread does not fetch while one of its loads misses.",
    fills: FetchPolicySlot,
  })
  implements FetchPolicy
{
  choose(): number {
    return leastWaiting(this.view, 0);
  }
}
