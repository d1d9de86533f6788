import {
  type Activity,
  type Assignment,
  activityEvent,
  type BlockEvent,
  blockEvent,
  COUNT_ISSUES,
  FLUSH_CACHES,
  Mode,
  NO_BLOCK,
  NO_LAUNCH,
  type SmCapacity,
} from "../../../links/dispatch.js";
import type { Context, Port, Progress, Timer } from "../../../src/index.js";
import { type DebugLog, openDebugLog } from "../../debug-log.js";
import { GpuSources, GpuTrace } from "../../trace/index.js";
import { ActivityTotals } from "./activity-totals.js";
import { DeclaredDispatcher } from "./declaration.js";
import { type LaunchPlan, planOf } from "./launch-plan.js";
import { fitsNowhere, type Occupancy, occupancy } from "./occupancy.js";
import type { BlockPolicy } from "./policies.js";
import { ReadingPool } from "./reading-pool.js";
import { RegionSampler } from "./region-sampler.js";
import { blocksOf, isWithin } from "./selection.js";

/** The kernel that is running. */
interface Kernel extends Occupancy {
  name: string;
  launch: number;
  plan: LaunchPlan;
  sampler: RegionSampler | null;
  startTime: number;
  /** The SMs that it fits on, and for each the blocks that it could still take. */
  sms: number[];
  room: number[];
  total: number;
  /** A block that is skipped counts as sent and as ended. */
  sent: number;
  ended: number;
  skipped: number;
  instructions: number;
  threadInstructions: number;
}

const PICOSECONDS_PER_SECOND: number = 1e12;
/** A functional warm-up waits so long, or its lines could reach a shared cache before another SM's flush. */
const FLUSH_CYCLES: number = 1000;

export class Dispatcher extends DeclaredDispatcher {
  private readonly policy: BlockPolicy = this.slots.blockPolicy.load(undefined);
  private readonly links: Port<BlockEvent>[] = this.ports.sm.filter((link) => link.connected);
  private readonly capacities: SmCapacity[] = [];
  private readonly pool: ReadingPool = new ReadingPool(this.links, this.capacities);
  private readonly activity: ActivityTotals = new ActivityTotals(this.links.length);
  private readonly launchTimer: Timer = this.addTimer(() => this.fillSms());
  private readonly log: DebugLog<"block"> | null = openDebugLog(this.params, this.name, (line) => this.print(line));
  private readonly trace: GpuTrace | null = null;
  private kernel: Kernel | null = null;
  private kernelsEnded: number = 0;
  private launchesSkipped: number = 0;
  /** Since the start, or since `keepRunning` began again. */
  private instructions: number = 0;
  private launchesRun: number = 0;
  private finished: boolean = false;
  private awaitsStart: boolean = this.ports.start.connected;

  constructor(context: Context) {
    super(context);
    this.links.forEach((link, sm) => {
      link.onReceive((event) => {
        if (event.activity) this.tradeActivity(sm, event.activity);
        else if (event.readings) this.pool.add(sm, event.readings);
        else if (event.block === COUNT_ISSUES) this.takeCount(event);
        else this.endBlock(sm, event);
      });
    });
    this.ports.start.onReceive(() => {
      if (this.awaitsStart && this.trace !== null) this.startKernel(this.trace);
      this.awaitsStart = false;
    });
    if (this.params.trace === "") return;
    this.trace = new GpuTrace(this.params.trace, this.params.application, this.threadCache(GpuSources));
    this.holdRun();
  }

  override init(round: number): void {
    const { trace, application, maxWarpInstructions } = this.params;
    this.links.forEach((link, sm) => {
      const preloadBytes = sm === 0 ? this.params.preloadBytes : 0;
      if (round === 0) link.sendUntimed({ trace, application, maxWarpInstructions, preloadBytes } satisfies Assignment);
      for (const capacity of link.takeUntimed<SmCapacity>()) this.capacities[sm] = capacity;
    });
  }

  override setup(): void {
    if (this.trace !== null && !this.awaitsStart) this.startKernel(this.trace);
  }

  /** In kernels, since the size of a launch is not known before it is opened. */
  override progress(): Progress {
    const { trace, kernel } = this;
    const done =
      this.kernelsEnded +
      this.launchesSkipped +
      (kernel !== null && kernel.total > 0 ? kernel.ended / kernel.total : 0);
    if (trace === null || this.params.keepRunning) return { done };
    return { done, total: this.finished ? done : trace.launchCount * this.params.repeat };
  }

  override waitingFor(): string | undefined {
    const { kernel } = this;
    if (kernel === null) return this.awaitsStart && this.trace !== null ? "an event at its start port" : undefined;
    const running = `${kernel.sent - kernel.ended} running blocks of kernel ${kernel.name} to end`;
    return `${running}; ${kernel.total - kernel.sent} more are not yet dispatched`;
  }

  private get reachedLimit(): boolean {
    return this.params.maxInstructions > 0 && this.instructions >= this.params.maxInstructions;
  }

  /** Moves on to the next launch that is to run. Null if none is left. */
  private nextPlan({ launchCount }: GpuTrace): LaunchPlan | null {
    for (; this.launchesRun < launchCount * this.params.repeat && !this.reachedLimit; this.launchesRun++) {
      const launch = this.launchesRun % launchCount;
      if (blocksOf(this.params.flushBefore, launch).length > 0) this.tellAll(launch, FLUSH_CACHES);
      const plan = planOf(this.params, launch);
      if (plan !== null) return plan;
      this.launchesSkipped++;
    }
    return null;
  }

  private startKernel(trace: GpuTrace): void {
    const { maxKernelBlocks, keepRunning, launchLatency } = this.params;
    const plan = this.nextPlan(trace);
    if (plan === null) {
      if (!this.finished) this.reachMilestone(this.params.application);
      this.releaseRun();
      this.finished = true;
      // A trace that runs nothing would start again and again without time passing.
      if (!keepRunning || this.instructions === 0) {
        this.announce(NO_LAUNCH);
        return;
      }
      this.launchesRun = this.instructions = 0;
      this.startKernel(trace);
      return;
    }
    const launch = this.launchesRun % trace.launchCount;
    const { info } = trace.openLaunch(launch);
    const fits = this.capacities.map((capacity) => occupancy(capacity, info, this.params));
    const sms = fits.flatMap(({ blocks }, sm) => (blocks > 0 ? [sm] : []));
    if (sms.length === 0) throw fitsNowhere(this.capacities[0], info, trace.path);
    this.kernel = {
      ...fits[sms[0]],
      name: info.name,
      launch,
      plan,
      sampler: null,
      startTime: this.now,
      sms,
      room: sms.map((sm) => fits[sm].blocks),
      total: maxKernelBlocks > 0 ? Math.min(maxKernelBlocks, info.blocks) : info.blocks,
      sent: 0,
      ended: 0,
      skipped: 0,
      instructions: 0,
      threadInstructions: 0,
    };
    if (plan.mode === Mode.Full) this.kernel.sampler = this.samplerOf(this.kernel);
    this.announce(launch);
    this.policy.begin(this.kernel.total, sms.length);
    this.launchTimer.schedule(plan.mode === Mode.Functional ? FLUSH_CYCLES * this.capacities[0].period : launchLatency);
  }

  /** Without this, an SM that is given no block would not know in which kernel it stood idle. */
  private announce(launch: number): void {
    if (this.profile === "full") this.tellAll(launch, NO_BLOCK);
  }

  private tellAll(launch: number, word: number): void {
    for (const link of this.links) link.send(blockEvent(this.kernelsEnded, launch, word));
  }

  private samplerOf({ launch, total, room }: Kernel): RegionSampler | null {
    const spans = blocksOf(this.params.regions, launch);
    if (spans.length === 0) return null;
    const regions = spans.map(({ first, last }) => ({ first, last: Math.min(last, total - 1) }));
    const epochBlocks = room.reduce((sum, blocks) => sum + blocks, 0);
    return new RegionSampler(regions, this.params.regionTolerance, epochBlocks, this.links.length);
  }

  private takeCount(event: BlockEvent): void {
    const { kernel } = this;
    const unit = event.kernel === this.kernelsEnded ? kernel?.sampler?.count(event.instructions) : null;
    if (!kernel || !unit) return;
    const { ticks, ...rest } = unit;
    const cycles = ticks / this.capacities[kernel.sms[0]].period;
    this.addResultRow("samplingUnits", {
      application: this.params.application,
      launch: kernel.launch,
      cycles,
      ...rest,
    });
  }

  private get blocksWaiting(): number {
    return this.kernel === null || this.reachedLimit ? 0 : this.kernel.total - this.kernel.sent;
  }

  private tradeActivity(sm: number, report: Activity): void {
    this.activity.update(sm, report);
    this.tellActivity(sm);
  }

  private tellActivity(sm: number): void {
    this.activity.sum.blocksWaiting = this.blocksWaiting;
    this.links[sm].send(activityEvent(this.activity.sum));
  }

  private endBlock(sm: number, { block, instructions, threadInstructions }: BlockEvent): void {
    const { kernel } = this;
    if (kernel === null) throw new Error("an SM ended a block while no kernel was running");
    kernel.room[kernel.sms.indexOf(sm)]++;
    kernel.ended++;
    kernel.instructions += instructions;
    kernel.threadInstructions += threadInstructions;
    this.instructions += instructions;
    if (kernel.plan.mode !== Mode.Functional) this.stats.blocks.add();
    if (kernel.sampler?.retire(block, this.now)) this.tellAll(kernel.launch, COUNT_ISSUES);
    this.fillSms();
  }

  private fillSms(): void {
    const { kernel, trace } = this;
    if (kernel === null || trace === null) return;
    const sentBefore = kernel.sent;
    let before = -1;
    while (kernel.sent > before && kernel.sent < kernel.total && !this.reachedLimit) {
      before = kernel.sent;
      for (let place = 0; place < kernel.sms.length; place++) this.giveTurn(kernel, place);
    }
    if (kernel.sent > sentBefore && this.blocksWaiting === 0)
      for (const sm of kernel.sms) if (this.capacities[sm].isObserved) this.tellActivity(sm);
    if (kernel.ended < kernel.sent) return;
    if (kernel.sent < kernel.total && !this.reachedLimit) {
      throw new Error(
        `the block policy left ${kernel.total - kernel.sent} blocks of ${kernel.name} with every SM idle`,
      );
    }
    this.endKernel(kernel);
    this.startKernel(trace);
  }

  /** The policy's next block that is to run, or -1. */
  private nextBlock(kernel: Kernel, place: number): number {
    const { plan, sampler } = kernel;
    for (;;) {
      const block = this.policy.blockFor(place);
      const isSelected = plan.blocks === null || plan.blocks.some((span) => isWithin(span, block));
      if (block < 0 || (isSelected && !sampler?.skips(block))) return block;
      kernel.sent++;
      kernel.ended++;
      kernel.skipped++;
    }
  }

  private giveTurn(kernel: Kernel, place: number): void {
    for (let given = 0; given < this.params.blocksPerTurn && kernel.room[place] > 0; given++) {
      const block = this.nextBlock(kernel, place);
      if (block < 0) return;
      kernel.room[place]--;
      kernel.sent++;
      if (this.log !== null) this.logBlock(this.log, kernel, block, this.capacities[kernel.sms[place]]);
      if (kernel.sampler?.dispatch(block, this.now)) this.tellAll(kernel.launch, COUNT_ISSUES);
      this.links[kernel.sms[place]].send(blockEvent(this.kernelsEnded, kernel.launch, block, kernel.plan.mode));
    }
  }

  /** Having no clock, it counts in the cycles of the SM. */
  private logBlock(log: DebugLog<"block">, kernel: Kernel, block: number, sm: SmCapacity): void {
    const cycle = Math.floor(this.now / sm.period);
    if (log.wants("block", cycle)) log.write("block", cycle, `block ${block} of ${kernel.name} goes to ${sm.name}`);
  }

  private endKernel(kernel: Kernel): void {
    if (kernel.plan.mode !== Mode.Functional) this.reportKernel(kernel);
    this.kernel = null;
    this.kernelsEnded++;
    this.launchesRun++;
  }

  private reportKernel(kernel: Kernel): void {
    const picosecondsPerTick = PICOSECONDS_PER_SECOND / this.ticksPerSecond;
    const cycles = Math.round((this.now - kernel.startTime) / this.capacities[kernel.sms[0]].period);
    this.addResultRow(kernel.plan.mode === Mode.Full ? "kernels" : "warmupKernels", {
      name: kernel.name,
      application: this.params.application,
      launch: kernel.launch,
      startTime: kernel.startTime * picosecondsPerTick,
      endTime: this.now * picosecondsPerTick,
      cycles,
      instructions: kernel.instructions,
      threadInstructions: kernel.threadInstructions,
      ipc: cycles > 0 ? kernel.instructions / cycles : 0,
      blocks: kernel.ended - kernel.skipped,
      blocksPerSm: kernel.blocks,
      limitedBy: kernel.limitedBy,
    });
    this.stats.kernels.add();
    this.stats.kernelCycles.add(cycles);
  }
}
