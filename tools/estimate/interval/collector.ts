// GPUMech's input collector: the warps take turns in untimed caches, and each static instruction sums what it met.
import { Path, type Timing } from "../../../components/gpu/sm/timing.js";
import { Op } from "../../../components/trace/index.js";
import { maskBytes } from "../../../links/memory.js";
import type { Machine } from "../machine/machine.js";
import type { Transactions } from "../pipeline/coalesce.js";
import { Hierarchy, type Observer, Request } from "../pipeline/hierarchy.js";
import { cacheTransactions, type Kernel } from "../pipeline/kernel.js";
import { roundRobinOrder } from "../pipeline/order.js";
import { sequencesOf } from "../pipeline/sequences.js";
import { derive, type LaunchProfile } from "../profile/launch-profile.js";
import type { Profile } from "../profile/profile.js";
import { DramBacklog, Marks, NetworkBacklog } from "./backlog.js";
import { Outcome, type Outcomes } from "./outcome.js";

const NO_LINE = -1;

/** By access, and -1 behind the last. */
function accessWarpsOf(launch: LaunchProfile): Int32Array {
  return derive(launch, "access warps", () => {
    const { firstAccess, accessStep, warpPath } = launch;
    const warps = new Int32Array(accessStep.length + 1).fill(-1);
    for (let warp = 0; warp < warpPath.length; warp++) warps.fill(warp, firstAccess[warp], firstAccess[warp + 1]);
    return warps;
  });
}

/** One kernel's accesses, and how far its warps have come. */
class Turns {
  readonly transactions: Transactions;
  readonly timings: readonly Timing[];
  /** By access. */
  readonly warps: Int32Array;
  readonly instructions: Int32Array;
  readonly sequences: Int32Array;
  /** By warp. */
  readonly waitedRounds: Int32Array;
  readonly latestSequences: Int32Array;
  readonly residentWarps: number;
  readonly warpsPerBlock: number;
  readonly outcomes: (Outcome | undefined)[];

  constructor(
    kernel: Kernel,
    private readonly depths: number,
  ) {
    const { launch, timings } = kernel;
    this.transactions = cacheTransactions(kernel);
    this.timings = timings;
    this.warps = accessWarpsOf(launch);
    this.instructions = launch.accessInstruction;
    this.sequences = sequencesOf(launch).sequence;
    this.waitedRounds = new Int32Array(launch.warpPath.length);
    this.latestSequences = new Int32Array(launch.warpPath.length).fill(-1);
    this.residentWarps = kernel.activeSms * kernel.warpsPerSm;
    this.warpsPerBlock = launch.info.warpsPerBlock;
    this.outcomes = timings.map(() => undefined);
  }

  outcomeOf(index: number): Outcome {
    this.outcomes[index] ??= new Outcome(this.depths);
    return this.outcomes[index];
  }
}

/**
 * A round holds the requests that are in flight together: it ends when a warp goes on that had to wait in it. An
 * untimed cache has a line at once, so a hit on one that was fetched in the same round waits as long as the miss.
 */
export class Collector implements Observer {
  private readonly mergesLines: boolean;
  private readonly keepsConstants: boolean;
  /** By SM, its latest read of the constant cache. */
  private readonly latestLines: Float64Array;
  private readonly latestWords: Int32Array;
  private readonly hierarchy: Hierarchy;
  private readonly network: NetworkBacklog;
  private readonly dram: DramBacklog | null;
  /** By SM, or by the negated depth of a lower cache: where a line is coming from. */
  private readonly coming: Marks = new Marks();
  private outcome: Outcome = new Outcome(0);
  private round: number = 1;
  private sm: number = 0;
  private awaitedDepth: number = 0;
  private rowCycles: number = 0;

  constructor(machine: Machine, profile: Profile) {
    this.mergesLines = !machine.l1d.bypass && machine.l1d.sectorBytes === machine.l1d.lineBytes;
    this.keepsConstants = !machine.l1c.bypass;
    this.latestLines = new Float64Array(machine.sms);
    this.latestWords = new Int32Array(machine.sms);
    this.hierarchy = new Hierarchy(machine, profile.allocations);
    this.network = new NetworkBacklog(machine);
    this.dram = machine.memory && new DramBacklog(machine.memory);
  }

  collect(kernel: Kernel): Outcomes {
    const { hierarchy } = this;
    const turns = new Turns(kernel, hierarchy.memoryDepth + 1);
    const { accesses, sms } = roundRobinOrder(kernel, turns.transactions);
    this.network.servers.beginKernel(turns.waitedRounds.length);
    this.dram?.servers.beginKernel(turns.waitedRounds.length);
    this.latestLines.fill(NO_LINE);
    hierarchy.observer = null;
    hierarchy.beginKernel(kernel.l1d);
    hierarchy.observer = this;
    this.endRound();
    for (let turn = 0; turn < accesses.length; turn++) this.take(turns, accesses[turn], sms[turn]);
    return turns.outcomes;
  }

  private take(turns: Turns, access: number, sm: number): void {
    const { first } = turns.transactions;
    const warp = turns.warps[access];
    const index = turns.instructions[access];
    const timing = turns.timings[index];
    const isAwaited = timing.op === Op.Load || timing.op === Op.Atomic || turns.warps[access + 1] !== warp;
    if (turns.sequences[access] !== turns.latestSequences[warp])
      this.beginSequence(turns, warp, turns.sequences[access]);
    this.network.servers.turnTo(warp, isAwaited);
    this.dram?.servers.turnTo(warp, isAwaited);
    const outcome = turns.outcomeOf(index);
    this.outcome = outcome;
    this.sm = sm;
    this.rowCycles = 0;
    let deepest = 0;
    for (let at = first[access]; at < first[access + 1]; at++)
      deepest = Math.max(deepest, this.depthOf(timing, turns.transactions, at));
    outcome.accesses++;
    outcome.lines += first[access + 1] - first[access];
    outcome.served[deepest]++;
    if (deepest === this.hierarchy.memoryDepth) outcome.rowCycles += this.rowCycles;
    if (deepest > 0 && isAwaited) turns.waitedRounds[warp] = this.round;
  }

  /** A warp goes on when it has its data. One of a later block waits for the block whose place it takes. */
  private beginSequence(turns: Turns, warp: number, sequence: number): void {
    const { latestSequences, residentWarps, warpsPerBlock } = turns;
    const awaited = latestSequences[warp] < 0 && warp >= residentWarps ? warp - residentWarps : warp;
    if (turns.waitedRounds[awaited] === this.round) this.endRound();
    const from = awaited - (awaited % warpsPerBlock);
    const to = awaited === warp ? from : Math.min(from + warpsPerBlock, latestSequences.length);
    this.network.servers.release(warp, from, to);
    this.dram?.servers.release(warp, from, to);
    latestSequences[warp] = sequence;
  }

  private depthOf(timing: Timing, { lines, words }: Transactions, at: number): number {
    const { sm, coming, latestLines } = this;
    const line = lines[at];
    // Warp after warp reads the same parameters, which must hit, and leave the cache as it is.
    if (timing.path === Path.Constant && this.keepsConstants) {
      if (latestLines[sm] === line && (words[at] & ~this.latestWords[sm]) === 0) return coming.get(sm, line);
      latestLines[sm] = line;
      this.latestWords[sm] = words[at];
    }
    this.awaitedDepth = 0;
    const depth = Math.max(this.hierarchy.access(sm, timing, line, words[at]), this.awaitedDepth);
    if (depth === 0) return coming.get(sm, line);
    if (timing.op === Op.Load) coming.set(sm, line, depth);
    return depth;
  }

  onRequest(depth: number, request: Request, line: number, words: number, isHit: boolean): void {
    if (depth === 0) return;
    const { outcome, dram, coming } = this;
    const isRead = request === Request.Read;
    if (depth === 1) this.leaveL1(request, line, words);
    if (depth < this.hierarchy.memoryDepth) {
      if (isRead && isHit) this.awaitedDepth = Math.max(this.awaitedDepth, coming.get(-depth, line));
      else if (isRead) coming.set(-depth, line, depth + 1);
    } else if (dram !== null) {
      outcome.memoryRequests++;
      outcome.dramCycles += dram.serve(line, words, isRead);
      if (isRead) this.rowCycles = Math.max(this.rowCycles, dram.rowCycles);
    }
  }

  private leaveL1(request: Request, line: number, words: number): void {
    const { outcome, sm } = this;
    const isRead = request === Request.Read;
    // A line that the untimed cache has lost again within a round would still be in its MSHR.
    if (isRead && this.mergesLines && this.coming.get(sm, line) > 0) return;
    const bytes = maskBytes(words);
    if (isRead) outcome.readMisses++;
    else outcome.writes++;
    outcome.bytesBelow += bytes;
    outcome.sizes[bytes <= 32 ? 0 : bytes <= 64 ? 1 : 2]++;
    const returnedBytes = isRead || request === Request.Atomic ? bytes : 0;
    outcome.networkCycles += this.network.carry(sm, line, isRead ? 0 : bytes, returnedBytes);
  }

  private endRound(): void {
    this.round++;
    this.coming.endRound();
    this.dram?.endRound();
  }
}
