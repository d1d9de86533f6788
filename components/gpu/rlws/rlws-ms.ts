import { component, param } from "../../../src/index.js";
import { greedyOrOldest, nextAround } from "../sm/scheduler-policies.js";
import { type WarpScheduler, WarpSchedulerSlot, type WarpState } from "../sm/schedulers.js";
import { Agent } from "./agent.js";
import { agentParams, agentStats } from "./declaration.js";

enum Action {
  Gto,
  Youngest,
  Lrr,
  YoungestBarrier,
  YoungestFinish,
}

const ACTIONS: readonly string[] = ["gto", "youngest", "lrr", "youngestBarrier", "youngestFinish"];
const ACTION = param.choice(null, "", ACTIONS);

export class RlwsMeta
  extends component({
    type: "gpu.rlws-ms",
    doc: "Learns during each kernel which of five simple policies to follow in each cycle.",
    fills: WarpSchedulerSlot,
    params: {
      ...agentParams({
        variables: "ATBWB:2 ATBWF:2 NAIPMI:8 NRGMI:8 NSW:4 NWS:2 RSPI:2",
        learningRate: 0.01,
        explorationRate: 0.01,
        discount: 0.999,
      }),
      actions: param.custom(
        "list",
        ACTIONS.join(" "),
        "The policies that it may follow; where none of them has a warp, it follows gto",
        (text, timebase): string[] =>
          text
            .trim()
            .split(/[\s,;]+/)
            .map((name) => ACTION.parse(name, timebase)),
      ),
    },
    stats: agentStats(ACTIONS),
  })
  implements WarpScheduler
{
  private readonly agent: Agent = new Agent(this.view, this.params, this.stats, this.random, ACTIONS.length);
  private readonly allowed: number = this.params.actions.reduce((bits, name) => bits | (1 << ACTIONS.indexOf(name)), 0);
  /** Of the warp that issued last. */
  private lastAge: number = -1;
  private lastPlace: number = -1;

  pick(warps: readonly WarpState[], count: number, cycle: number): number {
    let youngest = 0;
    let atBarrier = -1;
    let finishing = -1;
    for (let i = 0; i < count; i++) {
      const { age, block } = warps[i];
      if (age > warps[youngest].age) youngest = i;
      if (block.arrived > 0 && (atBarrier < 0 || age > warps[atBarrier].age)) atBarrier = i;
      if (block.running < block.warpCount && (finishing < 0 || age > warps[finishing].age)) finishing = i;
    }
    const unmatched =
      (atBarrier < 0 ? 1 << Action.YoungestBarrier : 0) | (finishing < 0 ? 1 << Action.YoungestFinish : 0);
    const action = this.agent.choose(this.allowed & ~unmatched || 1 << Action.Gto, warps, count, cycle);
    let choice = youngest;
    if (action === Action.Gto) choice = greedyOrOldest(warps, count, this.lastAge);
    else if (action === Action.Lrr) choice = nextAround(warps, count, this.lastPlace + 1, this.view.places);
    else if (action === Action.YoungestBarrier) choice = atBarrier;
    else if (action === Action.YoungestFinish) choice = finishing;
    this.lastAge = warps[choice].age;
    this.lastPlace = warps[choice].place;
    this.agent.earn(true);
    return choice;
  }

  /** No action is possible in a stall, so its penalty falls on the last one. */
  idle(): void {
    this.agent.earn(false);
  }

  override finish(): void {
    this.agent.countStorage();
  }
}
