import { type Context, component, InputError, param, slot, stat } from "../../../src/index.js";
import { Found, type Origin, type Prefetcher, PrefetcherSlot } from "../../cache/policies/prefetcher.js";
import { loadSource, MAX_ROWS, requireOrder } from "../control.js";
import { FeedbackMeter } from "./meter.js";
import { caseOf, depthOf, LEVELS, nextLevel, POSITIONS, type Position, positionFor, THRESHOLDS } from "./rules.js";

/** Eleven counters of 16 bits. */
const COUNTER_BITS: number = 11 * 16;

/** Srinath, Mutlu, Kim and Patt, "Feedback Directed Prefetching". */
export class Fdp
  extends component({
    type: "prefetch.fdp",
    doc: "Sets how aggressive another prefetcher is, and where its lines enter a set, from accuracy, lateness and pollution.",
    fills: PrefetcherSlot,
    params: {
      startLevel: param.integer(3, "The first level, which replaces the source's distance and degree", {
        min: 1,
        max: LEVELS,
      }),
      aggressiveness: param.choice("dynamic", "The level follows all three measures, accuracy alone, or nothing", [
        "dynamic",
        "accuracy",
        "fixed",
      ]),
      insertion: param.choice("dynamic", "Where prefetched lines enter: by pollution, or always at one position", [
        "dynamic",
        ...POSITIONS,
      ]),
      intervalEvictions: param.integer(0, "An interval ends once evictions exceed this; 0 is half the cache's lines"),
      filterBits: param.integer(4096, "The size of the pollution filter", { powerOfTwo: true, max: 2 ** 24 }),
      ...THRESHOLDS,
      maxRows: MAX_ROWS,
    },
    slots: {
      source: slot(PrefetcherSlot, "prefetch.stream", "Chooses the lines: stream, ghb, stride or region-stride", {
        required: true,
      }),
    },
    stats: {
      intervalsByLevel: stat.distribution(
        "intervals",
        "Intervals that ended, by the level during them",
        Array.from({ length: LEVELS }, (_, index) => `level${index + 1}`),
        { headline: true },
      ),
      insertionsByPosition: stat.distribution("lines", "Prefetched lines, by where they entered their set", POSITIONS),
      demandMisses: stat.counter("accesses", "The first demands for absent lines, late prefetches included"),
      pollutionMisses: stat.counter("accesses", "Those that the filter blames on a prefetch"),
      pollution: stat.ratio("fraction", "Their share", "pollutionMisses", "demandMisses", { headline: true }),
      storageBits: stat.counter("bits", "What it adds in hardware: a bit for each line and MSHR, the filter, counters"),
    },
    check(params) {
      requireOrder(params, "lowAccuracy", "highAccuracy");
      requireOrder(params, "lowPollution", "highPollution");
    },
  })
  implements Prefetcher
{
  private readonly source: Prefetcher = loadSource(this.slots.source, this.view, this.name);
  private readonly meter: FeedbackMeter = new FeedbackMeter(this.params.filterBits, this.view.lineBytes);
  private readonly intervalEvictions: number = this.params.intervalEvictions || (this.view.sets * this.view.ways) / 2;
  private evictions: number = 0;
  private level: number = this.params.startLevel;
  private position: Position = this.params.insertion === "dynamic" ? "mid" : this.params.insertion;
  private depth: number = depthOf(this.position, this.view.ways);
  private rowsLeft: number = this.params.maxRows;

  constructor(context: Context) {
    super(context);
    if (this.source.setLevel === undefined && this.params.aggressiveness !== "fixed") {
      throw new InputError({
        cause: `the source of ${this.name} has no levels`,
        remedy:
          "Choose stream, ghb, stride or region-stride, give it a method setLevel, or set aggressiveness to fixed.",
      });
    }
    this.source.setLevel?.(this.level);
  }

  onAccess(address: number, found: Found, origin: Origin): void {
    const { meter, stats } = this;
    if (found === Found.Prefetched || found === Found.LatePrefetch) meter.used.add();
    if (found === Found.LatePrefetch) meter.late.add();
    if (found === Found.Miss || found === Found.LatePrefetch) {
      stats.demandMisses.add();
      if (meter.countMiss(address)) stats.pollutionMisses.add();
    }
    this.source.onAccess(address, found, origin);
  }

  onSend(line: number): void {
    this.meter.sent.add();
    this.source.onSend?.(line);
  }

  onMerge(line: number): void {
    this.source.onMerge?.(line);
  }

  onFill(line: number, isPrefetch: boolean): void {
    if (isPrefetch) this.meter.markDisplaced(line, false);
    this.source.onFill?.(line, isPrefetch);
  }

  onEvict(line: number, unused: boolean, byPrefetch: boolean, wasPrefetched: boolean): void {
    if (byPrefetch && !wasPrefetched) this.meter.markDisplaced(line, true);
    if (++this.evictions > this.intervalEvictions) this.endInterval();
    this.source.onEvict?.(line, unused, byPrefetch, wasPrefetched);
  }

  onKernel(): void {
    this.source.onKernel?.();
  }

  admitSoftware(part: number): boolean {
    return this.source.admitSoftware?.(part) !== false;
  }

  insertionDepth(): number {
    this.stats.insertionsByPosition.add(POSITIONS.indexOf(this.position));
    return this.depth;
  }

  override finish(): void {
    const { sets, ways, mshrs } = this.view;
    this.stats.storageBits.add(sets * ways + this.params.filterBits + COUNTER_BITS + mshrs);
  }

  private endInterval(): void {
    const { params } = this;
    const feedback = this.meter.endInterval();
    this.evictions = 0;
    this.stats.intervalsByLevel.add(this.level - 1);
    if (params.aggressiveness !== "fixed") {
      this.level = nextLevel(this.level, feedback, params, params.aggressiveness === "accuracy");
      this.source.setLevel?.(this.level);
    }
    if (params.insertion === "dynamic") this.position = positionFor(feedback.pollution, params);
    this.depth = depthOf(this.position, this.view.ways);
    if (this.rowsLeft === 0) return;
    this.rowsLeft--;
    const decision = { case: caseOf(feedback, params), level: this.level, insertion: this.position };
    this.addResultRow("prefetchFeedback", {
      prefetcher: this.name,
      cycle: this.view.cycle(),
      ...feedback,
      ...decision,
    });
  }
}
