import type { Clock, Profile, Slot } from "../../../src/index.js";
import type { L1Cache, L1View, LowerPorts } from "../../cache/index.js";
import type { DebugLog } from "../../debug-log.js";
import type { BranchPredictor, BranchPredictorView } from "../branch/predictor.js";
import { BranchUnit } from "../branch/unit.js";
import type { CoreParams, CoreTopic } from "../params.js";
import { CpiStack } from "../profile/cpi-stack.js";
import { Sites } from "../sites.js";
import type { CoreStats } from "../stats.js";
import type { FetchPolicy, FetchPolicyView } from "../threads/fetch-policy.js";
import { Translator } from "../translator.js";
import { Unit, UopKind } from "../uop.js";
import { Dispatch } from "./dispatch.js";
import { NOT_YET } from "./entry.js";
import { Fetch } from "./fetch.js";
import { HardwareThread } from "./hardware-thread.js";
import { Issue } from "./issue.js";
import { PipelineLog } from "./log.js";
import { MemoryUnit } from "./memory-unit.js";
import { ReorderBuffer } from "./reorder-buffer.js";
import { Wakeup } from "./wakeup.js";
import { makeWindows, type Window } from "./window.js";

/** What the core lends to its pipeline. */
export interface PipelineHost {
  readonly params: CoreParams;
  readonly stats: CoreStats;
  readonly clock: Clock;
  readonly profile: Profile;
  readonly instructionPorts: LowerPorts;
  readonly dataPorts: LowerPorts;
  readonly debug: DebugLog<CoreTopic> | null;
  readonly slots: {
    readonly l1i: Slot<L1Cache, L1View>;
    readonly l1d: Slot<L1Cache, L1View>;
    readonly predictor: Slot<BranchPredictor, BranchPredictorView>;
    readonly fetchPolicy: Slot<FetchPolicy, FetchPolicyView>;
  };
}

/** The stages of a core. They run last to first, so that room made in a cycle is used in that cycle. */
export class Pipeline {
  readonly threads: HardwareThread[];
  readonly instructionCache: L1Cache;
  readonly dataCache: L1Cache;
  readonly branches: BranchUnit;
  readonly translator: Translator;
  readonly stack: CpiStack | null;
  readonly memory: MemoryUnit;
  /** Since the start of the run. */
  retiredInstructions: number = 0;
  private bookedInstructions: number = 0;
  private unbookedUops: number = 0;
  private readonly width: number;
  private readonly inOrder: boolean;
  private readonly hasQueues: boolean;
  private readonly buffers: ReorderBuffer[];
  private readonly wakeup: Wakeup;
  private readonly windows: Window[];
  private readonly fetch: Fetch;
  private readonly dispatch: Dispatch;
  private readonly issue: Issue;
  private readonly log: PipelineLog | null;

  constructor(host: PipelineHost, threadCount: number) {
    const { params, stats, clock, profile, instructionPorts, dataPorts, debug, slots } = host;
    const parts = params.sharedOrder ? 1 : threadCount;
    const buffers = Array.from({ length: parts }, (_, index) => new ReorderBuffer(params, index, parts));
    const threads = Array.from(
      { length: threadCount },
      (_, index) => new HardwareThread(index, buffers[index % parts]),
    );
    const wakeup = new Wakeup(!params.inOrder);
    const sites = new Sites();
    const log = debug && new PipelineLog(debug, threads);

    this.instructionCache = slots.l1i.load({
      clock,
      lower: instructionPorts,
      onComplete: (thread) => {
        this.fetch.onFill(thread, clock.cycle);
        clock.wake();
      },
      onWake: () => {
        this.fetch.onCacheWake(clock.cycle);
        clock.wake();
      },
    });
    this.dataCache = slots.l1d.load({
      clock,
      lower: dataPorts,
      onComplete: (token, level, isMerged) => {
        this.memory.onComplete(token, level, isMerged, clock.cycle);
        clock.wake();
      },
      onWake: () => {
        this.memory.onCacheWake();
        clock.wake();
      },
    });
    const branches = new BranchUnit(slots.predictor.load({ threads: threadCount }), params, threadCount, stats);
    const policy = slots.fetchPolicy.load({
      threads: threadCount,
      canFetch: (thread) => threads[thread].canFetch(clock.cycle),
      waitingUops: (thread) => threads[thread].waitingUops,
      missingLoads: (thread) => threads[thread].missingLoads,
    });

    this.width = params.width;
    this.inOrder = params.inOrder;
    this.hasQueues = params.intQueueEntries + params.memoryQueueEntries + params.fpQueueEntries > 0;
    this.buffers = [...buffers];
    this.threads = threads;
    this.branches = branches;
    this.wakeup = wakeup;
    this.log = log;
    this.windows = makeWindows(params, wakeup);
    const stack = profile === "off" ? null : new CpiStack(threads);
    const { dataCache } = this;
    this.stack = stack;
    this.memory = new MemoryUnit(
      params,
      buffers,
      threads,
      wakeup,
      dataCache,
      sites,
      stats,
      log,
      stack,
      profile === "full",
    );
    this.fetch = new Fetch(params, threads, this.instructionCache, sites, branches, policy, log);
    this.translator = new Translator(params, this.instructionCache.sectorBytes, sites);
    this.dispatch = new Dispatch(this.translator.registers, threads, wakeup, this.windows, this.memory, log);
    this.issue = new Issue(params, threads, wakeup, this.windows, this.memory, log);
  }

  /** Says whether anything happened. If not, nothing will before `nextCycle` or word from a cache. */
  tick(cycle: number): boolean {
    const { buffers, width, stack } = this;
    if (stack !== null && stack.chargedCycle < cycle - 1) stack.catchUp(cycle - 1);
    if (buffers.length > 1) this.takeTurns(cycle);
    let retired = 0;
    for (let at = 0; at < buffers.length; at++) retired += this.retire(buffers[at], width - retired, cycle);
    this.unbookedUops += retired;
    const issued = this.inOrder ? this.issue.inOrder(buffers, cycle) : this.issue.outOfOrder(cycle);
    const moved = this.hasQueues && this.fillWindows();
    let dispatched = 0;
    for (let at = 0; at < buffers.length; at++)
      dispatched += this.dispatch.tick(buffers[at], width - dispatched, cycle);
    const fetched = this.fetch.tick(cycle);
    stack?.endCycle(cycle, retired > 0);
    return fetched || retired > 0 || issued || moved || dispatched > 0;
  }

  /** After a tick in which nothing happened: the first cycle at which some wait runs out, or Infinity. */
  nextCycle(cycle: number): number {
    const { buffers, threads } = this;
    const { list } = this.wakeup;
    let next = Infinity;
    for (let entry = list.younger; entry !== list; entry = entry.younger) next = sooner(next, entry.readyCycle, cycle);
    for (let at = 0; at < threads.length; at++) next = sooner(next, threads[at].resumeCycle, cycle);
    for (let at = 0; at < buffers.length; at++) {
      const buffer = buffers[at];
      const { head, issued, dispatched } = buffer;
      if (head < dispatched) next = sooner(next, buffer.at(head).doneCycle, cycle);
      if (this.inOrder && issued < dispatched) next = sooner(next, buffer.at(issued).readyCycle, cycle);
      if (dispatched < buffer.tail) next = sooner(next, buffer.at(dispatched).readyCycle, cycle);
      next = sooner(next, buffer.stores.nextWrittenCycle, cycle);
    }
    return next;
  }

  /** Adds to the statistics what is counted here for speed. */
  book(stats: CoreStats): void {
    const { windows } = this;
    stats.instructions.add(this.retiredInstructions - this.bookedInstructions);
    stats.uops.add(this.unbookedUops);
    stats.intUops.add(windows[Unit.Int].unbooked);
    stats.fpUops.add(windows[Unit.Fp].unbooked);
    this.dispatch.book(stats);
    this.stack?.book(stats.stalls);
    this.bookedInstructions = this.retiredInstructions;
    this.unbookedUops = windows[Unit.Int].unbooked = windows[Unit.Fp].unbooked = 0;
  }

  /** Orders the buffers so that each goes first in turn. The order follows from the cycle, which sleep cannot upset. */
  private takeTurns(cycle: number): void {
    const { buffers, threads } = this;
    for (let at = 0; at < buffers.length; at++) buffers[at] = threads[(cycle + at) % buffers.length].buffer;
  }

  /** Retires up to `width` uops, and says how many. */
  private retire(buffer: ReorderBuffer, width: number, cycle: number): number {
    const { head, ring, mask, free } = buffer;
    const end = Math.min(head + width, buffer.dispatched);
    let position = head;
    for (; position < end; position++) {
      const { uop, doneCycle, thread } = ring[position & mask];
      if (doneCycle > cycle || doneCycle === NOT_YET) break;
      if (uop.kind === UopKind.Store && !buffer.stores.retire(cycle)) break;
      free[uop.resource]++;
      if (uop.next !== null) continue;
      uop.retired++;
      this.threads[thread].retired++;
      this.retiredInstructions++;
    }
    this.log?.passed("retire", cycle, buffer, head, position);
    buffer.head = position;
    return position - head;
  }

  private fillWindows(): boolean {
    const { windows } = this;
    let moved = 0;
    for (let unit = 0; unit < windows.length; unit++) moved += windows[unit].fill();
    return moved > 0;
  }
}

/** The earlier of two cycles, unless the candidate has passed. */
function sooner(next: number, candidate: number, now: number): number {
  return candidate > now && candidate < next ? candidate : next;
}
