import { component } from "../../../src/index.js";
import { type WarpScheduler, WarpSchedulerSlot, type WarpState } from "../sm/schedulers.js";
import { Agent } from "./agent.js";
import { agentParams, agentStats } from "./declaration.js";

/** After the first they follow `Pipe`. */
const ACTIONS: readonly string[] = ["nothing", "sp", "sfu", "globalMemory", "onChipMemory"];
const NOTHING: number = 0;
const NO_WARPS: readonly WarpState[] = [];

export class Rlws
  extends component({
    type: "gpu.rlws",
    doc: "Learns during each kernel which pipeline to issue to, or to issue nothing.",
    fills: WarpSchedulerSlot,
    params: agentParams({
      variables: "AGML:2 GNMIE:8 L1MP:8 L2MP:2 NFMI:4 NIPL1M:4 NRAI:4 SMNMIE:4",
      learningRate: 0.09,
      explorationRate: 0.04,
      discount: 0.95,
    }),
    stats: agentStats(ACTIONS),
  })
  implements WarpScheduler
{
  private readonly agent: Agent = new Agent(this.view, this.params, this.stats, this.random, ACTIONS.length);
  /** The warp that issued in its last turn, or -1 if none did. */
  private lastAge: number = -1;
  private askedCycle: number = -1;

  pick(warps: readonly WarpState[], count: number, cycle: number): number {
    this.askedCycle = cycle;
    let possible = this.lastAge < 0 ? 0 : 1 << NOTHING;
    for (let i = 0; i < count; i++) possible |= 2 << warps[i].pipe;
    const action = this.agent.choose(possible, warps, count, cycle);
    let choice = -1;
    for (let i = 0; i < count; i++) {
      if (warps[i].pipe + 1 !== action) continue;
      if (choice < 0 || warps[i].age < warps[choice].age || warps[i].age === this.lastAge) choice = i;
      if (warps[i].age === this.lastAge) break;
    }
    this.lastAge = choice < 0 ? -1 : warps[choice].age;
    this.agent.earn(choice >= 0);
    return choice;
  }

  /** A stall is the action of issuing nothing, taken for want of another. */
  idle(cycle: number): void {
    if (cycle === this.askedCycle) return;
    this.agent.choose(1 << NOTHING, NO_WARPS, 0, cycle);
    this.agent.earn(false);
    this.lastAge = -1;
  }

  override finish(): void {
    this.agent.countStorage();
  }
}
