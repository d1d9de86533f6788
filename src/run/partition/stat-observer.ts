import type { Element } from "../../kernel/element.js";
import { elementsOf, forEachElement } from "../../kernel/element-spec.js";
import { HandlerError } from "../../kernel/handler-error.js";
import type { StatChannel } from "../../kernel/statistics/stat-channel.js";
import type { Observer } from "../../parallel/window-loop.js";
import type { Host } from "./host.js";
import { type ComponentStats, OBSERVING_PHASE } from "./output.js";
import type { PartitionPlan } from "./plan.js";
import { SeriesSampler } from "./series-sampler.js";

/** A run that falls silent long before its stop time is not sampled more often than this on the way there. */
const MOST_IDLE_OBSERVATIONS = 100_000;

interface Appointment {
  time: number;
  /** Infinity for one that happens once, or ever more rarely. */
  period: number;
  firstTimeFrom(time: number): number;
  keep(): void;
}

/** The statistics of a component, and of those of its subcomponents that have any. */
export function readStats(component: Element): ComponentStats {
  const stats: ComponentStats = [];
  forEachElement(component, ({ spec, statistics, scheduler, host }) => {
    const values = statistics.read(scheduler.now, host.timebase.ticksPerSecond);
    if (spec.slot === "" || Object.keys(values).length > 0) stats.push([spec.path, values]);
  });
  return stats;
}

/** Does what is due at fixed times to a partition's statistics: periodic output, sampling, and the end of warm-up. */
export class StatObserver implements Observer {
  nextTime: number = Infinity;
  private readonly appointments: Appointment[] = [];
  /** The elements that have anything to settle, once they are constructed. */
  private settling: Element[] | undefined = undefined;
  private readonly series: SeriesSampler | null;

  constructor(
    private readonly host: Host,
    private readonly components: readonly Element[],
    { statsPeriod, warmup, series }: PartitionPlan,
  ) {
    const byPeriod = new Map<number, StatChannel[]>();
    for (const component of components) {
      forEachElement(component, ({ channels }) => {
        for (const channel of channels) {
          const { period } = channel.request;
          if (period !== Infinity) (byPeriod.get(period) ?? byPeriod.set(period, []).get(period))?.push(channel);
        }
      });
    }
    for (const [period, channels] of [...byPeriod].sort(([a], [b]) => b - a))
      this.book(period, period, () => this.write(channels));
    this.book(statsPeriod, statsPeriod, () => this.sample());
    this.book(warmup, Infinity, () => this.reset());
    const sampler = series && new SeriesSampler(series, components);
    this.series = sampler;
    if (sampler && series.width > 0) {
      const keep = (): void => this.sampleSeries(host.scheduler.now);
      this.book(series.firstPeriod, Infinity, keep, (time) => sampler.firstTimeFrom(time));
    }
  }

  observe(): void {
    const { scheduler } = this.host;
    const time = this.nextTime;
    scheduler.moveTo(time);
    scheduler.phase = OBSERVING_PHASE;
    this.settle();
    for (const appointment of this.appointments) {
      if (appointment.time !== time) continue;
      appointment.keep();
      appointment.time = appointment.firstTimeFrom(time + 1);
    }
    this.findNext();
  }

  /** Catches up to just before `end`. Nothing has happened after `lastActivity`. */
  observeBefore(end: number, lastActivity: number): void {
    const isCrowded = this.appointments.some(({ period }) => (end - lastActivity) / period > MOST_IDLE_OBSERVATIONS);
    while (this.nextTime < (isCrowded ? lastActivity + 1 : end)) this.observe();
  }

  /** For a resumed run: whatever was due before `time` has been done. */
  skipTo(time: number): void {
    for (const appointment of this.appointments)
      if (appointment.time < time) appointment.time = appointment.firstTimeFrom(time);
    this.findNext();
  }

  sampleSeries(time: number | null): void {
    if (this.series) this.host.records.series.push({ time, sums: this.series.sample() });
  }

  private settle(): void {
    this.settling ??= elementsOf(this.components).filter(({ instance }) => instance?.settle);
    for (const element of this.settling) {
      element.enter();
      try {
        element.instance?.settle?.();
      } catch (error) {
        throw error instanceof HandlerError ? error : new HandlerError(element.spec.path, "in settle", error);
      }
    }
  }

  private book(
    time: number,
    period: number,
    keep: () => void,
    firstTimeFrom: Appointment["firstTimeFrom"] = (from) =>
      period === Infinity ? Infinity : Math.ceil(from / period) * period,
  ): void {
    this.appointments.push({ time, period, firstTimeFrom, keep });
    this.findNext();
  }

  private findNext(): void {
    this.nextTime = this.appointments.reduce((earliest, { time }) => Math.min(earliest, time), Infinity);
  }

  private write(channels: readonly StatChannel[]): void {
    for (const channel of channels) channel.write(this.host.timebase.ticksPerSecond);
  }

  private sample(): void {
    for (const component of this.components)
      this.host.records.samples.push(this.host.stamp(component, readStats(component)));
  }

  private reset(): void {
    for (const component of this.components) component.resetStatistics();
  }
}
