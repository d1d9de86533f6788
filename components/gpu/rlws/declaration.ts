// What the two learning schedulers declare alike.
import { type ParamValues, param, type StatHandles, stat } from "../../../src/index.js";
import { parseVariables } from "./variables.js";

interface Design {
  variables: string;
  learningRate: number;
  explorationRate: number;
  discount: number;
}

const REWARDS = { min: -1000, max: 1000 } as const;

export function agentParams({ variables, learningRate, explorationRate, discount }: Design) {
  return {
    variables: param.custom(
      "list",
      variables,
      "The state: each variable as NAME:BUCKETS, or NAME@EDGE/EDGE...",
      parseVariables,
    ),
    learningRate: param.number(learningRate, "Alpha: the share of each error that is corrected", { max: 1 }),
    explorationRate: param.number(explorationRate, "The chance of taking any possible action, not the best", {
      max: 1,
    }),
    discount: param.number(discount, "Gamma: the worth of a reward that comes one cycle later", { max: 0.999999 }),
    reward: param.number(1, "For a cycle with an issue", REWARDS),
    penalty: param.number(0, "The reward for a cycle without one", REWARDS),
    optimism: param.number(1, "Q starts at this times the most that rewards could add up to", { max: 1000 }),
    decayCycles: param.integer(10_000, "While blocks wait, both rates fall as 1 / (1 + cycles / this); 0 holds them"),
    decisionCycles: param.integer(1, "It reads the state and learns once in so many of its cycles", { min: 1 }),
    ties: param.choice("first", "Which of the actions of equal Q it takes", ["first", "last"]),
    keepWeights: param.boolean(false, "Learns on from kernel to kernel, not afresh"),
    windowCycles: param.integer(512, "Miss rates, latencies and other ratios are taken over this long", { min: 1 }),
    reportCycles: param.integer(64, "How often the SM trades GPU-wide variables with its dispatcher", { min: 1 }),
  } as const;
}

export type AgentParams = ParamValues<ReturnType<typeof agentParams>>;

export function agentStats(actions: readonly string[]) {
  return {
    actions: stat.distribution("cycles", "Cycles in which a warp could issue, by the action taken", actions),
    explorations: stat.counter("cycles", "Those of them in which it drew the action at random"),
    turns: stat.counter("cycles", "Cycles in which it was free to issue and its SM had warps"),
    issues: stat.counter("cycles", "Those of them in which it issued, and so was rewarded"),
    issueRate: stat.ratio("fraction", "The share of its turns in which it issued", "issues", "turns", {
      headline: true,
    }),
    updates: stat.counter("updates", "Changes of the weights"),
    errorSum: stat.counter("rewards", "The sizes of their temporal-difference errors", { sampleType: "f64" }),
    meanError: stat.ratio("rewards", "The mean size of those errors", "errorSum", "updates"),
    divergences: stat.counter("restarts", "Times that the weights grew without bound and were reset"),
    storageBits: stat.counter("bits", "What it adds to an SM in hardware; counted by the SM's first scheduler"),
    tableEntries: stat.counter("entries", "Likewise, the size of the table of Q that its weights stand in for", {
      sampleType: "f64",
    }),
  } as const;
}

export type AgentStats = StatHandles<ReturnType<typeof agentStats>>;
