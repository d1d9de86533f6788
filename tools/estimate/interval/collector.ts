// GPUMech's input collector: the warps take turns in untimed caches, and each static instruction sums what it met.
import { AccessFlag, AccessKind } from "../../../components/cache/access.js";
import type { Timing } from "../../../components/gpu/sm/timing.js";
import { Op } from "../../../components/trace/index.js";
import { maskBytes } from "../../../links/memory.js";
import type { CacheShape } from "../machine/cache-shape.js";
import type { Machine } from "../machine/machine.js";
import { Hierarchy, type Observer, Request } from "../pipeline/hierarchy.js";
import type { Kernel } from "../pipeline/kernel.js";
import type { Profile } from "../profile/profile.js";
import { DramBacklog, Marks, NetworkBacklog } from "./backlog.js";
import { Outcome, type Outcomes } from "./outcome.js";
import { type Stream, streamOf, TurnFlag } from "./stream.js";

const NO_LINE = -1;
/** Data, constant and texture. */
const L1S = 3;

/** Whether a read of what was read last must hit, and leave the cache as it is. */
function ignoresRepeats({ bypass, replacement }: CacheShape): boolean {
  return !bypass && replacement !== "lfu" && replacement !== "mfu" && replacement !== "srrip";
}

/**
 * A round holds the requests that are in flight together: it ends when a warp goes on that had to wait in it. An
 * untimed cache has a line at once, so a hit on one that was fetched in the same round waits as long as the miss.
 */
export class Collector implements Observer {
  private readonly mergesLines: boolean;
  /** By `Path`. */
  private readonly skipsRepeats: readonly boolean[];
  /** By SM and then `Path`, the latest transaction if it was a read. */
  private readonly latestLines: Float64Array;
  private readonly latestWords: Int32Array;
  private readonly hierarchy: Hierarchy;
  private readonly network: NetworkBacklog;
  private readonly dram: DramBacklog | null;
  /** By SM, or by the negated depth of a lower cache: where a line is coming from. */
  private readonly coming: Marks = new Marks();
  private outcome: Outcome = new Outcome(0);
  private round: number = 1;
  /** By warp. */
  private waitedRounds: Int32Array = new Int32Array(0);
  private sm: number = 0;
  private awaitedDepth: number = 0;
  private rowCycles: number = 0;

  constructor(machine: Machine, profile: Profile) {
    this.mergesLines = !machine.l1d.bypass && machine.l1d.sectorBytes === machine.l1d.lineBytes;
    this.skipsRepeats = [machine.l1d, machine.l1c, machine.l1t].map(ignoresRepeats);
    this.latestLines = new Float64Array(machine.sms * L1S);
    this.latestWords = new Int32Array(machine.sms * L1S);
    this.hierarchy = new Hierarchy(machine, profile.allocations);
    this.network = new NetworkBacklog(machine);
    this.dram = machine.memory && new DramBacklog(machine.memory);
  }

  collect(kernel: Kernel): Outcomes {
    const { hierarchy } = this;
    const { length: warps } = kernel.launch.warpPath;
    const stream = streamOf(kernel);
    const outcomes = kernel.timings.map((): Outcome | undefined => undefined);
    this.waitedRounds = new Int32Array(warps);
    this.network.servers.beginKernel(warps);
    this.dram?.servers.beginKernel(warps);
    this.latestLines.fill(NO_LINE);
    hierarchy.observer = null;
    hierarchy.beginKernel(kernel.l1d);
    hierarchy.observer = this;
    this.endRound();
    const { timings, activeSms, warpsPerSm, launch } = kernel;
    this.takeAll(stream, timings, outcomes, activeSms * warpsPerSm, launch.info.warpsPerBlock);
    return outcomes;
  }

  private takeAll(
    stream: Stream,
    timings: readonly Timing[],
    outcomes: (Outcome | undefined)[],
    residentWarps: number,
    warpsPerBlock: number,
  ): void {
    const { warps, instructions, flags } = stream;
    for (let turn = 0; turn < warps.length; turn++) {
      const warp = warps[turn];
      const index = instructions[turn];
      if ((flags[turn] & TurnFlag.BeginsSequence) !== 0) {
        const isLater = (flags[turn] & TurnFlag.BeginsWarp) !== 0 && warp >= residentWarps;
        this.beginSequence(warp, isLater ? warp - residentWarps : warp, warpsPerBlock);
      }
      this.outcome = outcomes[index] ??= new Outcome(this.hierarchy.memoryDepth + 1);
      this.take(stream, turn, timings[index]);
    }
  }

  private take({ sms, warps, flags, first, lines, words }: Stream, turn: number, timing: Timing): void {
    const { outcome } = this;
    const warp = warps[turn];
    const isAwaited = (flags[turn] & TurnFlag.IsAwaited) !== 0;
    this.network.servers.turnTo(warp, isAwaited);
    this.dram?.servers.turnTo(warp, isAwaited);
    this.sm = sms[turn];
    this.rowCycles = 0;
    let deepest = 0;
    for (let at = first[turn]; at < first[turn + 1]; at++)
      deepest = Math.max(deepest, this.depthOf(timing, lines[at], words[at]));
    outcome.accesses++;
    outcome.lines += first[turn + 1] - first[turn];
    outcome.served[deepest]++;
    if (deepest === this.hierarchy.memoryDepth) outcome.rowCycles += this.rowCycles;
    if (deepest > 0 && isAwaited) this.waitedRounds[warp] = this.round;
  }

  /** A warp goes on when it has its data. One of a later block waits for the block of `awaited`, whose place it takes. */
  private beginSequence(warp: number, awaited: number, warpsPerBlock: number): void {
    if (this.waitedRounds[awaited] === this.round) this.endRound();
    const from = awaited === warp ? 0 : awaited - (awaited % warpsPerBlock);
    const to = awaited === warp ? 0 : Math.min(from + warpsPerBlock, this.waitedRounds.length);
    this.network.servers.release(warp, from, to);
    this.dram?.servers.release(warp, from, to);
  }

  private depthOf(timing: Timing, line: number, words: number): number {
    const { sm, coming, latestLines } = this;
    const l1 = sm * L1S + timing.path;
    // Warp after warp reads the same parameters, or the same row of a matrix.
    const isKept = timing.accessKind === AccessKind.Load && (timing.accessFlags & AccessFlag.Bypass) === 0;
    if (isKept && latestLines[l1] === line && (words & ~this.latestWords[l1]) === 0) return coming.get(sm, line);
    latestLines[l1] = isKept && this.skipsRepeats[timing.path] ? line : NO_LINE;
    this.latestWords[l1] = words;
    this.awaitedDepth = 0;
    const depth = Math.max(this.hierarchy.access(sm, timing, line, words), this.awaitedDepth);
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
