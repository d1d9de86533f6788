import {
  type Assignment,
  type BlockEvent,
  COUNT_ISSUES,
  FLUSH_CACHES,
  Mode,
  NO_LAUNCH,
  readingsEvent,
  type SmCapacity,
} from "../../../links/dispatch.js";
import type { MemoryMessage } from "../../../links/memory.js";
import type { Clock, Context, Port, Progress, Unsaved } from "../../../src/index.js";
import { type L1Cache, type L1View, LowerPorts } from "../../cache/index.js";
import { openDebugLog } from "../../debug-log.js";
import { servedAt } from "../../profile/served.js";
import { GpuSources, GpuTrace, type LaunchReader } from "../../trace/index.js";
import { Classifier } from "../profile/classifier.js";
import { SmProfile } from "../profile/sm-profile.js";
import { loadSchedulers } from "./activity.js";
import { Beat } from "./beat.js";
import { chooseCarveout } from "./carveout.js";
import { DeclaredSm } from "./declaration.js";
import { FetchStage } from "./fetch.js";
import { HaltableClock } from "./haltable-clock.js";
import { IssueStage } from "./issue.js";
import { LoadStoreUnit } from "./load-store.js";
import { Pipeline } from "./pipeline.js";
import { preload } from "./preload.js";
import { Path } from "./timing.js";
import { warmUp } from "./warm-up.js";
import { describeWaits } from "./warp.js";

/** A shorter pause costs less to tick through than to sleep through. */
const SHORTEST_SLEEP_CYCLES: number = 6;
/** A network of routers carries the lines of a functional warm-up as packets, and must be clear of them afterwards. */
const CYCLES_PER_WARMED_LINE: number = 64;

export class SM extends DeclaredSm {
  /** Null unless it has `dvfs`. */
  private readonly haltable: HaltableClock | null =
    this.slots.dvfs.count > 0 ? new HaltableClock(this.addClock(this.params.clock, this.watchedTick)) : null;
  private readonly clock: Clock = this.haltable ?? this.addClock(this.params.clock, this.tick);
  /** The first leads to `memory`. */
  private readonly lowers: LowerPorts[] = [new LowerPorts([this.ports.memory])];
  private readonly issueBeat: Beat = new Beat(this.params.issueIntervalCycles);
  private readonly fetchBeat: Beat = new Beat(this.params.fetchIntervalCycles);
  private readonly pipeline: Pipeline;
  private readonly instructionCache: L1Cache;
  private readonly memory: LoadStoreUnit;
  private readonly fetch: FetchStage;
  private readonly issue: IssueStage;
  private readonly profiler: SmProfile | null = null;
  private readonly sources: Unsaved<GpuSources> = this.threadCache(GpuSources);
  private trace: GpuTrace | null = null;
  private launch: LaunchReader | null = null;
  private application: number = 0;
  private kernel: number = -1;
  private preloadBytes: number = 0;
  /** Ticks before this one have nothing to do. */
  private dueCycle: number = 0;

  constructor(context: Context) {
    super(context);
    const { slots, params, ports, clock } = this;
    const { policies, meter } = loadSchedulers(slots.scheduler, params, ports.dispatch);
    const dataView = (own?: Port<MemoryMessage>): L1View =>
      this.cacheView(
        own,
        (token, level, isMerged) => this.memory.complete(token, servedAt(level, isMerged), clock.cycle),
        () => this.memory.retry(),
      );
    const caches = [
      slots.l1d.load(dataView()),
      slots.l1c.load(dataView(ports.constantMemory)),
      slots.l1t.load(dataView(ports.textureMemory)),
    ];
    const instructionView = this.cacheView(
      ports.instructionMemory,
      (token) => this.fetch.complete(token),
      () => this.fetch.retry(),
    );
    this.instructionCache = slots.l1i.load(instructionView);
    const log = openDebugLog(params, this.name, (line) => this.print(line));
    const pipeline = new Pipeline(params, this.stats, log, caches, policies);
    this.pipeline = pipeline;
    pipeline.activity = meter;
    const predictor = slots.predictor.count > 0 ? slots.predictor.load({ threads: 1 }) : null;
    const { instructionCache } = this;
    const stages =
      slots.hazards.count > 0 ? slots.hazards.load({ clock, pipeline, instructionCache, predictor }).stages : null;
    this.memory = stages?.memory ?? new LoadStoreUnit(pipeline);
    this.fetch = stages?.fetch ?? new FetchStage(pipeline, instructionCache, predictor);
    this.issue = stages?.issue ?? new IssueStage(pipeline, this.memory);
    this.ports.dispatch.onReceive(this.onDispatch);
    if (this.haltable !== null) {
      pipeline.dvfs = slots.dvfs.load({
        ...{ clock: this.haltable, pipeline, memory: this.memory },
        book: () => this.bookWork(),
        pool: (readings) => ports.dispatch.send(readingsEvent(readings)),
      });
    }
    if (this.profile === "off") return;
    this.profiler = new SmProfile(pipeline, stages?.classifier ?? new Classifier(pipeline, this.memory), {
      name: this.name,
      isFull: this.profile === "full",
      addToTable: (table, key, counts) => this.addToTable(table, key, counts),
    });
  }

  override init(round: number): void {
    for (const lower of this.lowers) lower.init();
    if (round === 0) this.ports.dispatch.sendUntimed(this.capacity());
    for (const {
      trace,
      application,
      maxWarpInstructions,
      preloadBytes,
    } of this.ports.dispatch.takeUntimed<Assignment>()) {
      if (trace !== "") this.trace = new GpuTrace(trace, application, this.sources);
      if (this.trace !== null) this.profiler?.open(this.trace, application);
      this.pipeline.records.warpLimit = maxWarpInstructions;
      this.application = application;
      this.preloadBytes = preloadBytes;
    }
  }

  override setup(): void {
    if (this.trace !== null) this.pipeline.dvfs?.start();
    if (this.trace !== null && this.preloadBytes > 0)
      preload(this.pipeline.caches[Path.Data], this.trace, this.preloadBytes);
  }

  override settle(): void {
    this.bookWork();
    this.pipeline.stalls?.catchUp(this.clock.cycle);
    this.pipeline.stalls?.book();
  }

  override tabulate(): void {
    this.profiler?.tabulate(this.clock.cycle);
  }

  override progress(): Progress {
    return { done: this.issue.issued };
  }

  override waitingFor(): string | undefined {
    const { warps, runningWarps } = this.pipeline.control;
    if (runningWarps === 0) return this.memory.hasBufferedStores ? "its store buffer to drain" : undefined;
    const causes = [this.memory, this.instructionCache, ...this.pipeline.caches].map((part) => part.waitingFor());
    return [describeWaits(warps), ...causes.filter((cause) => cause !== undefined)].join("; ");
  }

  private bookWork(): void {
    this.pipeline.control.book(this.clock.cycle);
    this.issue.book();
  }

  private capacity(): SmCapacity {
    const { clock, maxWarps, maxBlocks, registers, registerUnit, sharedSize, sharedUnitBytes } = this.params;
    const limits = { warps: maxWarps, blocks: maxBlocks, registers, sharedBytes: sharedSize };
    return {
      name: this.name,
      period: clock,
      registerUnit,
      sharedUnitBytes,
      ...limits,
      isObserved: this.pipeline.activity !== null,
      sharesClock: this.pipeline.dvfs?.sharesDomain === true,
    };
  }

  private cacheView(own: Port<MemoryMessage> | undefined, complete: L1View["onComplete"], retry: () => void): L1View {
    const lower = own?.connected ? new LowerPorts([own]) : this.lowers[0];
    if (own?.connected) this.lowers.push(lower);
    return {
      clock: this.clock,
      lower,
      onComplete: (token, level, isMerged) => {
        this.pipeline.dvfs?.count(this.clock.cycle);
        complete(token, level, isMerged);
        this.wake();
      },
      onWake: () => {
        this.pipeline.dvfs?.count(this.clock.cycle);
        retry();
        this.wake();
      },
    };
  }

  private wake(): void {
    this.dueCycle = 0;
    this.clock.wake();
  }

  private divideArray({ info }: LaunchReader): void {
    const { sharedCarveouts } = this.params;
    if (sharedCarveouts.length === 0) return;
    this.pipeline.caches[Path.Data].withhold?.(chooseCarveout(sharedCarveouts, this.capacity(), info));
  }

  private onDispatch(event: BlockEvent): void {
    if (this.trace === null) throw new Error("it was given a block before any trace");
    const { launch, block, activity, readings } = event;
    if (readings) {
      this.pipeline.dvfs?.decide(readings);
      return;
    }
    if (activity) {
      this.pipeline.activity?.hear(activity);
      return;
    }
    this.pipeline.stalls?.catchUp(this.clock.cycle);
    if (block >= 0) this.startBlock(event, this.trace);
    else if (block === COUNT_ISSUES) this.reportIssues(event);
    else if (block === FLUSH_CACHES) this.discardCaches();
    else
      this.profiler?.beginKernel(
        launch === NO_LAUNCH ? null : { launch, kernel: this.trace.openLaunch(launch).info.name },
      );
  }

  private reportIssues(event: BlockEvent): void {
    event.instructions = this.issue.issued;
    this.ports.dispatch.send(event);
  }

  private discardCaches(): void {
    for (const cache of [this.instructionCache, ...this.pipeline.caches]) {
      if (cache.discard) cache.discard();
      else cache.invalidate();
    }
  }

  private warm(launch: LaunchReader, { block, mode }: BlockEvent): number {
    return warmUp(this.pipeline, this.instructionCache, this.fetch, launch.openBlock(block), mode === Mode.MemoryOnly);
  }

  private startBlock(event: BlockEvent, trace: GpuTrace): void {
    const { dvfs } = this.pipeline;
    dvfs?.count(this.clock.cycle);
    if (this.launch?.launch !== event.launch) {
      this.issue.book();
      this.launch = trace.openLaunch(event.launch);
      this.profiler?.beginInstructions(this.launch.info.name);
      this.pipeline.decoder.begin(this.launch);
      this.divideArray(this.launch);
    }
    if (event.kernel !== this.kernel && this.kernel >= 0 && this.params.flushCaches) {
      for (const cache of this.pipeline.caches) cache.invalidate();
    }
    if (event.kernel !== this.kernel) {
      this.pipeline.caches[Path.Data].beginKernel?.();
      dvfs?.beginKernel({ application: this.application, launch: event.launch, kernel: this.launch.info.name });
    }
    // The instructions that are left out would have been fetched.
    if (event.kernel !== this.kernel && event.mode === Mode.MemoryOnly) this.warm(this.launch, event);
    this.kernel = event.kernel;
    if (event.mode === Mode.Functional) {
      this.ports.dispatch.send(event, this.warm(this.launch, event) * CYCLES_PER_WARMED_LINE * this.clock.period);
      return;
    }
    this.pipeline.records.isMemoryOnly = event.mode === Mode.MemoryOnly;
    this.pipeline.log?.block(event, "starts", this.clock.cycle);
    this.pipeline.control.admit(event, this.launch.openBlock(event.block), this.clock.cycle);
    this.pipeline.stalls?.onAdmission();
    this.pipeline.activity?.admit(event, this.pipeline.control.warps);
    this.wake();
  }

  /** Stands in for `tick` in an SM with `dvfs`, so that no other pays for it. */
  private watchedTick(): void {
    const { cycle } = this.clock;
    if (cycle < this.dueCycle || this.haltable?.isHalted) return;
    this.pipeline.dvfs?.count(cycle - 1);
    this.tick(cycle);
  }

  /** Issue comes first, so whatever the other stages make ready can issue from the next cycle. */
  private tick(cycle: number): void {
    if (cycle < this.dueCycle) return;
    const { memory, fetch, issue } = this;
    const { control, queue, stalls, activity } = this.pipeline;
    if (stalls !== null && stalls.nextBeat < cycle) stalls.catchUp(cycle - 1);
    const issuedBefore = issue.issued;
    const isIssueBeat = this.issueBeat.reach(cycle);
    if (isIssueBeat) {
      if (control.wheel.earliest <= cycle) control.wake(cycle);
      issue.step(cycle);
      stalls?.endBeat(cycle, issue.issued > issuedBefore);
      activity?.endIssue(this.pipeline, issue.issued, cycle);
    }
    if (memory.dueCycle <= cycle) memory.step(cycle);
    if (this.fetchBeat.reach(cycle) && fetch.hasWork) fetch.step(cycle);
    if (queue !== null && isIssueBeat) {
      for (let slot = queue.take(cycle); slot >= 0; slot = queue.take(cycle))
        control.deliver(control.warps[slot], cycle);
    }
    if (control.endedBlocks.length > 0) this.reportBlocks();
    this.pause(cycle, issue.issued > issuedBefore || (activity !== null && control.runningWarps > 0));
  }

  /** An SM cannot tell the end of a kernel, so it flushes its store buffer whenever its last warp has ended. */
  private reportBlocks(): void {
    if (this.pipeline.control.runningWarps === 0 && this.memory.hasBufferedStores) {
      this.memory.flushStores();
      return;
    }
    for (const event of this.pipeline.control.endedBlocks.splice(0)) {
      this.pipeline.log?.block(event, "ends", this.clock.cycle);
      this.stats.blocks.add();
      this.pipeline.activity?.endBlock();
      this.ports.dispatch.send(event);
    }
  }

  /**
   * Skips to the next cycle in which some stage may have work. After an issue, looking costs more than it saves, and
   * schedulers that observe the SM want every beat.
   */
  private pause(cycle: number, takesNextBeat: boolean): void {
    const { control, queue } = this.pipeline;
    const { issueBeat } = this;
    let due = this.fetch.hasWork ? this.fetchBeat.next : Infinity;
    const memoryDue = this.memory.dueCycle;
    if (memoryDue < due) due = memoryDue > cycle ? memoryDue : cycle + 1;
    if (takesNextBeat && due > issueBeat.next) due = issueBeat.next;
    if (due > issueBeat.next) {
      let issueDue = queue === null ? Infinity : queue.dueCycle;
      if (control.wheel.earliest < issueDue) issueDue = control.wheel.earliest;
      if (issueDue > issueBeat.next) issueDue = Math.min(issueDue, this.issue.dueCycle);
      if (issueDue < due) due = Math.min(due, issueBeat.from(issueDue));
    }
    if (due - cycle < SHORTEST_SLEEP_CYCLES) this.dueCycle = due;
    else this.clock.sleepUntil(due);
  }
}
