// From the representative warp to the cycles of a kernel.
import type { Machine } from "../machine/machine.js";
import { codeLinesOf } from "../pipeline/code.js";
import { pathOf, warpInstructionsOf } from "../profile/launch-profile.js";
import type { Profile } from "../profile/profile.js";
import { collectOutcomes } from "./collect.js";
import { type Contention, settingOf } from "./contention.js";
import { busiestOf, type Costs, costsOf } from "./costs.js";
import { nonOverlapped, type Scheduler } from "./equations.js";
import { Demand, type Interval, intervalsOf } from "./intervals.js";
import { loadCyclesOf } from "./outcome.js";
import { barrierWaitOf, type Candidate, candidatesOf, representativeOf } from "./representative.js";
import { addStack, type Category, cyclesOf, emptyStack, type Stack, stackOf } from "./stack.js";
import { burstCycles, type Wave } from "./wave.js";

export interface Method {
  readonly scheduler: Scheduler;
  readonly contention: Contention;
  /** Only the papers' steady state, with nothing added for what they leave out. */
  readonly isPublished: boolean;
}

export interface Prediction {
  readonly model: Costs;
  readonly stack: Stack;
  readonly instructions: number;
  /** How many times over the fullest SM is filled. */
  readonly waves: number;
  /** Undefined for a kernel with no instruction. */
  readonly representative?: Candidate;
  /** The part of the L1's read misses that come in intervals with more of them than MSHRs. */
  readonly divergentShare: number;
}

function raise(stack: Stack, cycles: number, category: Category): void {
  stack[category] += Math.max(0, cycles - cyclesOf(stack));
}

/** One warp's intervals, from which the time of a wave of any size follows. */
class WarpModel {
  divergentShare: number = 0;
  private readonly path: Int32Array;
  private readonly executions: Float64Array;
  private readonly intervals: readonly Interval[];
  private readonly alone: Stack;
  /** By the mean warp of the kernel. */
  private readonly demand: Demand = new Demand();

  constructor(
    private readonly model: Costs,
    private readonly candidate: Candidate,
    private readonly method: Method,
  ) {
    const { launch } = model.kernel;
    const warps = launch.warpPath.length;
    this.path = pathOf(launch, candidate.warp);
    const steps = new Float64Array(launch.issues.length);
    for (const index of this.path) steps[index]++;
    this.executions = steps.map((count, index) => (method.isPublished ? 1 : launch.issues[index] / (warps * count)));
    this.intervals = intervalsOf(this.path, model, this.executions);
    this.alone = stackOf(this.intervals, model);
    if (!method.isPublished) this.alone.sync += barrierWaitOf(model, candidate);
    for (const outcome of model.outcomes) if (outcome) this.demand.add(outcome, 1 / warps);
  }

  /** Equations 12 and 16. */
  steady(wave: Wave): Stack {
    const { model, intervals, alone, method } = this;
    const { launch, machine } = model.kernel;
    const { issueCycles, busiestCycles } = busiestOf(model);
    const company = method.isPublished ? 1 : warpInstructionsOf(launch) / launch.warpPath.length / this.path.length;
    const extra = nonOverlapped(intervals, (company * wave.warps) / machine.sm.schedulers, method.scheduler);
    const aloneCycles = cyclesOf(alone);
    const overlapped = extra.reduce((sum, cycles) => sum + cycles, aloneCycles);
    const issuing = method.isPublished ? alone.base / machine.sm.schedulers : issueCycles;
    const stack = addStack(emptyStack(), alone, Math.max(overlapped, wave.warps * issuing) / aloneCycles);
    if (!method.isPublished) raise(stack, wave.warps * busiestCycles, "busy");
    this.addContention(stack, wave, extra, cyclesOf(stack) / overlapped);
    if (method.isPublished) return stack;
    raise(stack, wave.allWarps * this.demand.dramCycles, "queue");
    raise(stack, wave.allWarps * this.demand.networkCycles, "noc");
    return stack;
  }

  /** A wave whose warps all start at once. */
  burst(wave: Wave): Stack {
    const stack = this.steady(wave);
    const { cycles, queueCycles } = burstCycles(this.path, this.model, this.executions, wave, this.method.scheduler);
    const excess = Math.max(0, cycles + cyclesOf(this.alone) - this.candidate.cycles - cyclesOf(stack));
    const queued = Math.min(excess, Math.max(0, queueCycles - stack.queue - stack.noc - stack.mshr));
    stack[this.demand.dramCycles > this.demand.networkCycles ? "queue" : "noc"] += queued;
    stack.busy += excess - queued;
    return stack;
  }

  /** Loads that only short stalls part are in flight together, so their intervals contend as one unless published. */
  private addContention(stack: Stack, wave: Wave, extra: readonly number[], stretch: number): void {
    const { intervals, model } = this;
    const { isPublished, contention } = this.method;
    const setting = { ...settingOf(model), ...wave };
    let [demand, cycles, misses, divergent] = [new Demand(), 0, 0, 0];
    for (let at = 0; at < intervals.length; at++) {
      const { issueCycles, stallCycles, cause, demand: own } = intervals[at];
      cycles += isPublished ? issueCycles + stallCycles : (issueCycles + stallCycles + extra[at]) * stretch;
      if (own !== null) {
        demand.add(own, 1);
        demand.memoryInstructions += own.memoryInstructions;
      }
      const awaited = cause >= 0 ? model.outcomes[cause] : undefined;
      const awaitsMiss = awaited !== undefined && awaited.served[0] < awaited.accesses;
      if (!isPublished && !awaitsMiss && at + 1 < intervals.length) continue;
      if (demand.readMisses + demand.writes > 0) {
        const { mshr, noc, queue } = contention(demand, cycles, setting);
        stack.mshr += mshr;
        stack.noc += noc;
        stack.queue += queue;
        misses += demand.readMisses;
        if (demand.readMisses * wave.warps > setting.mshrs) divergent += demand.readMisses;
        demand = new Demand();
      }
      cycles = 0;
    }
    this.divergentShare = Math.max(this.divergentShare, divergent / (misses || 1));
  }
}

/** The first warps wait in turn for each line of code that no earlier kernel has fetched. */
export function coldCodeCycles({ kernel }: Costs, path: Int32Array, fetched: Set<number>): number {
  const { machine } = kernel;
  if (machine.l1i.perfect) return 0;
  const known = fetched.size;
  for (const line of codeLinesOf(kernel, path)) fetched.add(line);
  return (fetched.size - known) * (loadCyclesOf(machine, 0).at(-1) ?? 0);
}

function predictKernel(model: Costs, method: Method, fetched: Set<number>): Prediction {
  const { launch, machine, blocks, blocksPerSm, activeSms, warpsPerSm } = model.kernel;
  const { warpsPerBlock } = launch.info;
  const instructions = (warpInstructionsOf(launch) * blocks) / (launch.info.blocks || 1);
  const stack = { ...emptyStack(), launch: machine.launchCycles + machine.dispatchCycles };
  const candidates = candidatesOf(model, method.isPublished ? "warps" : "blocks");
  if (candidates.length === 0) return { model, stack, instructions, waves: 0, divergentShare: 0 };
  const representative = representativeOf(candidates);
  const warp = new WarpModel(model, representative, method);
  const resident = Math.min(blocks, activeSms * blocksPerSm);
  const full: Wave = { warps: warpsPerSm, allWarps: resident * warpsPerBlock };
  const waves = blocks / resident;
  if (method.isPublished) {
    addStack(stack, warp.steady(full), instructions / (representative.instructions * full.allWarps));
    return { model, stack, instructions, waves, representative, divergentShare: warp.divergentShare };
  }
  // Warps that share an in-order queue stay in step, so that every wave is like the first.
  const later = (wave: Wave): Stack => (machine.sm.windowEntries > 0 ? warp.burst(wave) : warp.steady(wave));
  const running = warp.burst(full);
  const [fullWaves, rest] = [Math.floor(waves), blocks % resident];
  if (fullWaves > 1) addStack(running, later(full), fullWaves - 1);
  if (rest > 0) {
    addStack(running, later({ warps: Math.ceil(rest / activeSms) * warpsPerBlock, allWarps: rest * warpsPerBlock }));
  }
  running.launch += (Math.ceil(waves) - 1) * machine.dispatchCycles;
  const slowest = candidates.reduce((best, other) => (other.cycles > best.cycles ? other : best));
  if (slowest !== representative) raise(running, cyclesOf(new WarpModel(model, slowest, method).burst(full)), "tail");
  addStack(stack, running);
  stack.control += coldCodeCycles(model, pathOf(launch, slowest.warp), fetched) + machine.sm.decodeCycles;
  return { model, stack, instructions, waves, representative, divergentShare: warp.divergentShare };
}

export function* predictAll(profile: Profile, machine: Machine, method: Method): Generator<Prediction> {
  const fetched = new Set<number>();
  for (const outcomes of collectOutcomes(profile, machine)) yield predictKernel(costsOf(outcomes), method, fetched);
}
