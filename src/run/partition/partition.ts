import { Element } from "../../kernel/element.js";
import { elementsOf } from "../../kernel/element-spec.js";
import { attributed } from "../../kernel/handler-error.js";
import { Barrier } from "../../parallel/barrier.js";
import type { Exchange } from "../../parallel/mpi/exchange.js";
import { RankWindowLoop } from "../../parallel/rank-window-loop.js";
import { type Standing, WindowLoop } from "../../parallel/window-loop.js";
import type { Catalog } from "../catalog.js";
import { Snapshots } from "../checkpoint/snapshots.js";
import { emptyEventsCommute } from "./commuting.js";
import { Host } from "./host.js";
import { type ComponentStats, FINAL_PHASE } from "./output.js";
import type { PartitionPlan, Venue } from "./plan.js";
import { readStats, StatObserver } from "./stat-observer.js";
import { type Survey, survey, type Waiter, waitersAmong } from "./survey.js";

/** Where a resumed partition takes up. */
export interface Resumption {
  time: number;
  lastRelease: number;
  lastActivity: number;
  states: Uint8Array[];
}

export interface SliceReport extends Survey {
  standing: Standing;
}

/** How a partition spent the run. */
export interface Effort {
  events: number;
  clockTicks: number;
  windows: number;
  islands: number;
  /** Host time spent running its components and passing their events, and time spent waiting for the others. */
  busySeconds: number;
  waitingSeconds: number;
}

/** The components of one thread. The coordinator takes all partitions through these methods in step. */
export class Partition {
  readonly host: Host;
  private readonly components: Element[];
  /** Each component, then its subcomponents. */
  private readonly elements: Element[];
  private readonly surveyed: Element[] = [];
  private readonly observer: StatObserver;
  private readonly barrier: Barrier;
  private readonly loop: WindowLoop;
  private snapshots: Snapshots | undefined = undefined;
  private advancingMs: number = 0;

  constructor(
    private readonly plan: PartitionPlan,
    { thread, threadCount, barrier, mail, spins }: Venue,
    private readonly catalog: Catalog,
    exchange: Exchange | undefined,
  ) {
    this.host = new Host(plan, catalog, mail);
    this.components = plan.components.map(
      (spec, position) => new Element(this.host, spec, plan.indices[position], plan.islands?.islandOf[position] ?? 0),
    );
    this.host.joinIslands();
    this.elements = elementsOf(this.components);
    this.observer = new StatObserver(this.host, this.components, plan);
    const spansRanks = plan.rankOf.some((rank) => rank > 0);
    this.barrier = new Barrier(barrier, thread, threadCount, spins, spansRanks);
    const { host, observer } = this;
    const parts = [host.scheduler, observer, this.barrier, host.mail, thread, threadCount, plan.lookahead] as const;
    this.loop = spansRanks ? new RankWindowLoop(exchange, ...parts) : new WindowLoop(...parts);
  }

  construct(): void {
    for (const component of this.components) component.construct(undefined);
    this.host.constructing = false;
    if (this.plan.savable) this.snapshots = new Snapshots(this.host, this.components, this.catalog.userClasses);
  }

  untimedRound(hook: "init" | "complete", round: number): void {
    this.host.inUntimedRound = true;
    for (const { instance, spec, island } of this.elements) {
      if (!instance?.[hook]) continue;
      this.host.scheduler.enter(island);
      attributed(spec.path, `in ${hook}`, () => instance[hook]?.(round));
    }
    this.host.inUntimedRound = false;
  }

  setup(): void {
    this.callAll("setup");
    this.start();
  }

  resume({ states, time, lastRelease, lastActivity }: Resumption): void {
    this.snapshots?.restore(states, time);
    this.host.scheduler.lastRelease = lastRelease;
    this.host.scheduler.lastActivity = lastActivity;
    this.observer.skipTo(time);
    this.start();
  }

  /** Undefined while it waits for a thread that may have died: call again. */
  advance(pauseAt: number, wallMs: number): SliceReport | undefined {
    const startMs = performance.now();
    const isDone = this.loop.advance(pauseAt, wallMs);
    this.advancingMs += performance.now() - startMs;
    if (!isDone) return undefined;
    return { standing: { ...this.loop.standing }, ...survey(this.surveyed, this.host.scheduler) };
  }

  waiters(): Waiter[] {
    return waitersAmong(this.elements);
  }

  /** Why any of its components cannot be saved. */
  prepareCheckpoint(): string[] {
    return this.elements.flatMap(({ instance, spec: { path } }) => {
      const obstacle = attributed(path, "while it was saved", () => instance?.prepareCheckpoint?.());
      return obstacle ? [`${path} cannot be saved: ${obstacle}`] : [];
    });
  }

  /** The state of each component just before `time`, or why there can be no checkpoint. */
  save(time: number): Uint8Array[] | string {
    this.observer.observeBefore(time, time);
    return this.snapshots?.save() ?? "checkpoints are switched off";
  }

  /** Stops time at `endTime`; clocks have run up to `overrun` ticks beyond it. */
  stopTime(endTime: number, overrun: number, lastActivity: number): void {
    const { scheduler } = this.host;
    this.observer.observeBefore(endTime + Math.min(overrun, 0) + 1, lastActivity);
    scheduler.moveTo(endTime);
    scheduler.overrun = overrun;
    scheduler.phase = FINAL_PHASE;
    for (const component of this.components) component.settle();
  }

  finish(): { stats: ComponentStats[]; effort: Effort; busySeconds: number[] } {
    const { scheduler, timebase, meter } = this.host;
    this.callAll("finish");
    for (const component of this.components) component.closeTables();
    this.observer.sampleSeries(null);
    for (const { channels } of this.elements) for (const channel of channels) channel.write(timebase.ticksPerSecond);
    // The waiting is an estimate, which a very short run can put too high.
    const waitedMs = Math.min(this.barrier.waitedMs, this.advancingMs);
    const effort = {
      events: scheduler.deliveries,
      clockTicks: scheduler.clockCalls,
      windows: this.loop.windows,
      islands: this.plan.islands?.count ?? 1,
      busySeconds: (this.advancingMs - waitedMs) / 1000,
      waitingSeconds: waitedMs / 1000,
    };
    return {
      stats: this.components.map(readStats),
      effort,
      busySeconds: meter ? this.plan.indices.map((index) => meter.busySeconds(index)) : [],
    };
  }

  dispose(): void {
    for (const { instance } of this.elements.splice(0)) instance?.dispose?.();
  }

  private start(): void {
    this.host.started = true;
    this.host.scheduler.emptyEventsCommute = emptyEventsCommute(this.elements, this.host);
    for (const port of this.host.ports) port.untimed = null;
    for (const element of this.elements) if (element.holding || element.instance?.progress) this.surveyed.push(element);
  }

  private callAll(hook: "setup" | "finish"): void {
    for (const { instance, spec, island } of this.elements) {
      if (!instance?.[hook]) continue;
      this.host.scheduler.enter(island);
      attributed(spec.path, `in ${hook}`, () => instance[hook]?.());
    }
  }
}
