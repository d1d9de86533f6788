import type { Random } from "../../../src/index.js";
import type { SmActivity, WarpSchedulerView, WarpState } from "../sm/schedulers.js";
import type { AgentParams, AgentStats } from "./declaration.js";
import { Survey } from "./survey.js";
import { ValueFunction } from "./value-function.js";
import { bucketEdges, GPU_WIDE, type Variable } from "./variables.js";

/** Beyond this, an error means that the rates are too high for the features and the weights are running away. */
const LARGEST_ERROR: number = 1e15;
const REGISTER_BITS: number = 32;
/** Besides the weights and the state, hardware holds the last Q and three rates. */
const OTHER_REGISTERS: number = 4;

/**
 * One scheduler's SARSA learner. In each of its turns the scheduler calls `choose`, if any action is possible, and
 * then `earn`. Rewards between two decisions all go to the first of them, discounted.
 */
export class Agent {
  private readonly activity: SmActivity;
  /** Shared by the schedulers of an SM. */
  private readonly values: ValueFunction;
  private readonly survey: Survey;
  private readonly variables: Variable[];
  private readonly edges: number[][];
  /** Features: 2^-bucket of each variable, now and at the last decision. */
  private state: Float64Array;
  private stateBefore: Float64Array;
  /** By action, as of the last decision. */
  private readonly q: Float64Array;
  private kernel: number = -1;
  /** The last decision, or -1; the turns and the rewards since; and the worth then of a reward now. */
  private action: number = -1;
  private turnsSince: number = 0;
  private earned: number = 0;
  private worth: number = 1;

  constructor(
    private readonly view: WarpSchedulerView,
    private readonly params: AgentParams,
    private readonly stats: AgentStats,
    private readonly random: Random,
    actions: number,
  ) {
    const { variables, reward, penalty, discount, optimism } = params;
    this.variables = variables.map(({ variable }) => variable);
    this.edges = variables.map((chosen) => bucketEdges(chosen, view.places));
    this.activity = view.observe(
      this.variables.some((variable) => GPU_WIDE.includes(variable)) ? params.reportCycles : 0,
    );
    const initialQ = (optimism * Math.max(reward, penalty)) / (1 - discount);
    this.values = view.share(() => new ValueFunction(actions, variables.length, initialQ));
    this.survey = new Survey(this.activity, view.index, params.windowCycles);
    this.state = new Float64Array(variables.length);
    this.stateBefore = new Float64Array(variables.length);
    this.q = new Float64Array(actions);
  }

  /** `possible` has a bit for each action that can be taken. The first `count` of `issuable` can issue. */
  choose(possible: number, issuable: readonly WarpState[], count: number, cycle: number): number {
    if (this.activity.kernel !== this.kernel) this.beginKernel(cycle);
    const isDue = this.action < 0 || this.turnsSince >= this.params.decisionCycles;
    const action = isDue ? this.decide(possible, issuable, count, cycle) : this.best(possible);
    if (count > 0) this.stats.actions.add(action);
    return action;
  }

  earn(hasIssued: boolean): void {
    const { params, stats } = this;
    this.earned += this.worth * (hasIssued ? params.reward : params.penalty);
    this.worth *= params.discount;
    this.turnsSince++;
    stats.turns.add();
    if (hasIssued) stats.issues.add();
  }

  countStorage(): void {
    if (this.view.index > 0) return;
    const { stats, edges } = this;
    stats.storageBits.add(REGISTER_BITS * (this.values.weights.length + edges.length + OTHER_REGISTERS));
    stats.tableEntries.add(edges.reduce((entries, { length }) => entries * (length + 1), this.q.length));
  }

  private beginKernel(cycle: number): void {
    const { values } = this;
    this.kernel = this.activity.kernel;
    this.action = -1;
    if (values.kernel === this.kernel) return;
    values.kernel = this.kernel;
    values.startCycle = cycle;
    if (!this.params.keepWeights) values.forget();
  }

  private decide(possible: number, issuable: readonly WarpState[], count: number, cycle: number): number {
    const { params, values, q } = this;
    const { decayCycles } = params;
    const decays = decayCycles > 0 && this.activity.areBlocksWaiting;
    const scale = decays ? decayCycles / (decayCycles + cycle - values.startCycle) : 1;
    const state = this.readState(issuable, count, cycle);
    // Between decisions the ranking of all actions is used, and otherwise only that of the possible ones.
    const ranked = params.decisionCycles > 1 ? -1 : possible;
    for (let action = 0; action < q.length; action++) if (ranked & (1 << action)) q[action] = values.q(state, action);
    const hasChoice = (possible & (possible - 1)) !== 0;
    const explores = hasChoice && this.random.chance(scale * params.explorationRate);
    const action = explores ? this.any(possible) : this.best(possible);
    if (explores) this.stats.explorations.add();
    if (this.action >= 0) this.learn(this.earned + this.worth * q[action], scale * params.learningRate);
    this.action = action;
    this.turnsSince = this.earned = 0;
    this.worth = 1;
    return action;
  }

  private readState(issuable: readonly WarpState[], count: number, cycle: number): Float64Array {
    const { variables, survey, stateBefore: state } = this;
    this.stateBefore = this.state;
    this.state = state;
    survey.take(issuable, count, cycle);
    for (let i = 0; i < variables.length; i++) {
      const value = survey.values[variables[i]];
      const edges = this.edges[i];
      let feature = 1;
      for (let edge = 0; edge < edges.length && value >= edges[edge]; edge++) feature /= 2;
      state[i] = feature;
    }
    return state;
  }

  private learn(target: number, rate: number): void {
    const error = Math.abs(this.values.learn(this.stateBefore, this.action, target, rate));
    if (error < LARGEST_ERROR) {
      this.stats.updates.add();
      this.stats.errorSum.add(error);
    } else {
      this.stats.divergences.add();
      this.values.forget();
    }
  }

  private best(possible: number): number {
    const { q } = this;
    const takesLast = this.params.ties === "last";
    let best = -1;
    for (let action = 0; action < q.length; action++) {
      if ((possible & (1 << action)) === 0) continue;
      if (best < 0 || q[action] > q[best] || (takesLast && q[action] === q[best])) best = action;
    }
    return best;
  }

  private any(possible: number): number {
    for (;;) {
      const action = this.random.below(this.q.length);
      if (possible & (1 << action)) return action;
    }
  }
}
