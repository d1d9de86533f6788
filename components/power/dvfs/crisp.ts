import { sum } from "../../../sdl/lists.js";
import { type Context, component, InputError, slot, type Timer } from "../../../src/index.js";
import { type Dvfs, DvfsSlot, type KernelKey } from "../../gpu/sm/dvfs.js";
import { calibrated, ownerPathOf } from "../parts/machine.js";
import { JOULES_PER_PICOJOULE, Technology } from "../parts/part.js";
import { smParts } from "../parts/sm.js";
import { chooseTable, tableOf } from "../table/table.js";
import { ACTIVITY_NAMES, pricesOf } from "./activity.js";
import { classify, Signal } from "./classify.js";
import { COUNT_NAMES, type Counts, countsOf, PathCounters } from "./counters.js";
import { forecast, packReading, type Reading, unpackReading } from "./forecast.js";
import { type Governor, GovernorSlot } from "./governors.js";
import { COUNTS_TABLE, CRISP_PARAMS, CRISP_STATS, STATES_TABLE } from "./params.js";
import { Probe } from "./probe.js";
import { periodOf } from "./states.js";
import { Supply } from "./supply.js";

const CLOCK_TREE: number = ACTIVITY_NAMES.indexOf("cycles");

/** The counters as they stood when an interval began. */
interface Mark {
  time: number;
  counts: Counts;
  activity: number[];
  missedLines: number;
}

export class Crisp
  extends component({
    type: "power.crisp",
    doc: "Counts what predicts an SM's time at other clocks and, given a governor, changes its clock and voltage.",
    fills: DvfsSlot,
    params: CRISP_PARAMS,
    stats: CRISP_STATS,
    slots: { governor: slot(GovernorSlot, null, "Chooses the state: edp, ed2p, energy or fixed") },
    tables: [COUNTS_TABLE, STATES_TABLE],
    check({ interval, table }) {
      if (interval === 0) throw new InputError({ cause: "interval is 0", remedy: "Give a time such as 10us." });
      chooseTable({ table });
    },
  })
  implements Dvfs
{
  private readonly governor: Governor | null =
    this.slots.governor.count > 0 ? this.slots.governor.load(undefined) : null;
  readonly sharesDomain: boolean = this.governor !== null && this.params.domain === "shared";
  private readonly intervalTimer: Timer = this.addTimer(() => this.endInterval());
  private readonly haltTimer: Timer<number> = this.addTimer((haltTicks) => this.resume(haltTicks));
  private readonly counters: PathCounters = new PathCounters();
  private readonly probe: Probe = new Probe(this.view);
  private readonly supply: Supply = new Supply(this.view, this.stats);
  private readonly prices: number[];
  private readonly staticWatts: number;
  private state: number = this.params.states.findIndex(({ speed }) => speed === 1);
  private countedCycle: number = 0;
  private missedLines: number = 0;
  private kernel: (KernelKey & { readonly sm: string }) | null = null;
  /** The counts as they stood when they last went to the statistics, and to the table. */
  private booked: Counts = countsOf(() => 0);
  private tabulated: Counts = countsOf(() => 0);
  private mark: Mark = { time: 0, counts: countsOf(() => 0), activity: [...this.supply.activity], missedLines: 0 };

  constructor(context: Context) {
    super(context);
    const table = tableOf(chooseTable(this.params, this.params.baseTable));
    const structures = smParts(this.view.pipeline.params, new Technology(table, this.ticksPerSecond));
    const parts = structures.map((part) => calibrated(part, table));
    this.prices = pricesOf(parts);
    this.staticWatts = sum(parts.map((part) => part.staticWatts));
  }

  start(): void {
    if (this.governor !== null) this.intervalTimer.schedule(this.params.interval);
  }

  count(lastCycle: number): void {
    const { counters, probe } = this;
    const isCounting = this.view.pipeline.control.runningWarps > 0;
    while (isCounting && this.countedCycle < lastCycle) {
      const signals = probe.read(this.countedCycle + 1) | (counters.pendingMisses > 0 ? Signal.LoadPending : 0);
      const end = Math.min(lastCycle, probe.untilCycle - 1);
      counters.pass(end - this.countedCycle, classify(signals), (signals & Signal.SomeIssue) !== 0);
      this.countedCycle = end;
    }
    this.countedCycle = lastCycle;
  }

  /** Fetches take the even numbers, and accesses the odd. */
  onFetchMiss(warp: number): void {
    this.counters.miss(2 * warp);
  }

  onFetchFill(warp: number): void {
    this.counters.fill(2 * warp);
  }

  onMiss(access: number, isStore: boolean): void {
    this.missedLines++;
    this.stats.missedLines.add();
    if (!isStore) this.counters.miss(2 * access + 1);
  }

  onAnswer(access: number): void {
    this.counters.fill(2 * access + 1);
  }

  beginKernel(kernel: KernelKey): void {
    this.tabulateKernel();
    this.kernel = { ...kernel, sm: ownerPathOf(this.name) };
  }

  decide(sums: readonly number[]): void {
    const { governor, params, stats, state, view } = this;
    const reading = unpackReading(sums);
    // An interval with no work says nothing of the next.
    if (governor === null || reading.counts.cycles === 0) {
      this.beginInterval();
      return;
    }
    const { states } = params;
    const next = governor.choose(
      states.map((each) => forecast(reading, states[state], each, params)),
      state,
    );
    if (states[next] === undefined) throw new RangeError(`its governor chose ${next} among ${states.length} states`);
    const { clock: nominalTicks } = view.pipeline.params;
    this.bookSupply();
    stats.decisions.add();
    if (next !== state) {
      stats.switches.add();
      this.state = next;
      view.clock.setPeriod(periodOf(nominalTicks, states[next]));
    }
    const haltTicks = params.decisionCycles * nominalTicks + (next === state ? 0 : params.transitionTime);
    view.clock.halt();
    this.haltTimer.schedule(haltTicks, haltTicks);
  }

  override settle(): void {
    this.count(this.view.clock.cycle);
    const { counts } = this.counters;
    for (const name of COUNT_NAMES) this.stats[name].add(counts[name] - this.booked[name]);
    this.booked = { ...counts };
    if (this.governor !== null) this.bookSupply();
  }

  override tabulate(): void {
    this.tabulateKernel();
    this.supply.picoseconds.forEach((picoseconds, state) => {
      if (picoseconds > 0) this.addToTable(STATES_TABLE, { ...this.params.states[state] }, [picoseconds]);
    });
    this.supply.picoseconds.fill(0);
  }

  private toPicoseconds(ticks: number): number {
    return Math.round(ticks * (1e12 / this.ticksPerSecond));
  }

  private bookSupply(): void {
    const { speed, voltage } = this.params.states[this.state];
    this.supply.book(this.toPicoseconds(this.now), this.state, speed, voltage);
  }

  private tabulateKernel(): void {
    const { counts } = this.counters;
    const gains = COUNT_NAMES.map((name) => counts[name] - this.tabulated[name]);
    if (this.kernel !== null && counts.cycles > this.tabulated.cycles)
      this.addToTable(COUNTS_TABLE, this.kernel, gains);
    this.tabulated = { ...counts };
  }

  private resume(haltTicks: number): void {
    this.view.clock.resume();
    this.stats.haltedPicoseconds.add(this.toPicoseconds(haltTicks));
    this.beginInterval();
  }

  private beginInterval(): void {
    const { counters, missedLines } = this;
    this.count(this.view.clock.cycle);
    this.bookSupply();
    counters.restart();
    this.mark = { time: this.now, counts: { ...counters.counts }, activity: [...this.supply.activity], missedLines };
    this.intervalTimer.schedule(this.params.interval);
  }

  private endInterval(): void {
    this.count(this.view.clock.cycle);
    this.bookSupply();
    const numbers = packReading(this.reading());
    if (this.sharesDomain) this.view.pool(numbers);
    else this.decide(numbers);
  }

  private reading(): Reading {
    const { mark, staticWatts, params } = this;
    const joules = this.prices.map((price, at) => price * (this.supply.activity[at] - mark.activity[at]));
    return {
      counts: countsOf((name) => this.counters.counts[name] - mark.counts[name]),
      ...{ sms: 1, seconds: (this.now - mark.time) / this.ticksPerSecond },
      workJoules: sum(joules.filter((_, at) => at !== CLOCK_TREE)),
      ...{ clockJoules: joules[CLOCK_TREE], staticWatts, otherWatts: params.otherStaticRatio * staticWatts },
      otherJoules: (this.missedLines - mark.missedLines) * params.missPicojoules * JOULES_PER_PICOJOULE,
    };
  }
}
