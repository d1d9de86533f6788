import { type Context, component, InputError, param, slot, stat } from "../../../src/index.js";
import {
  Found,
  type Origin,
  type PrefetchCacheShape,
  type Prefetcher,
  PrefetcherSlot,
} from "../../cache/policies/prefetcher.js";
import { ReplacementSlot } from "../../cache/policies/replacement.js";
import { loadSource, MAX_ROWS, requireOrder } from "../control.js";
import { FULL_THROTTLE, REASON_NAMES, THROTTLE_PARAMS, Throttle } from "./throttle.js";

/** What Lee et al., "Many-Thread Aware Prefetching Mechanisms for GPGPU Applications", add to each core. */
export class ManyThread
  extends component({
    type: "prefetch.many-thread",
    doc: "A prefetch cache beside a GPU's L1, and a throttle, for a hardware prefetcher and for prefetch instructions.",
    fills: PrefetcherSlot,
    params: {
      size: param.size("16KiB", "The prefetch cache, which has the L1's lines and latency", { min: 1, max: 2 ** 27 }),
      ways: param.integer(8, "Lines in each of its sets; 0 is fully associative"),
      throttle: param.boolean(true, "Drops a share of the prefetches, which it sets from early evictions and merges"),
      ...THROTTLE_PARAMS,
      maxRows: MAX_ROWS,
    },
    slots: {
      source: slot(PrefetcherSlot, "prefetch.mt-hwp", "Chooses the lines; with none, only software prefetches", {
        defaults: { degree: 1, distance: 1 },
      }),
      replacement: slot(ReplacementSlot, "cache.lru", "Chooses the line to evict from the prefetch cache"),
    },
    stats: {
      throttledPrefetches: stat.counter("lines", "Prefetches that the throttle dropped"),
      earlyEvictions: stat.counter("lines", "Prefetched lines that made way for another before their first use", {
        headline: true,
      }),
      intraCoreMerges: stat.counter("requests", "Loads and prefetches that met a request for their line"),
      coreRequests: stat.counter("requests", "Demands that did not hit, and prefetches that were sent or merged"),
      mergeRatio: stat.ratio("fraction", "The share of those that merged", "intraCoreMerges", "coreRequests", {
        headline: true,
      }),
      periodsByDegree: stat.distribution(
        "periods",
        "The throttle's periods, by how many of five prefetches it dropped",
        Array.from({ length: FULL_THROTTLE + 1 }, (_, degree) => `drop${degree}`),
      ),
      throttleDecisions: stat.distribution("periods", "Its decisions, by reason", REASON_NAMES),
    },
    check: (params) => requireOrder(params, "lowEvictionRate", "highEvictionRate"),
  })
  implements Prefetcher
{
  readonly cache: PrefetchCacheShape = this.shapeCache();
  private readonly throttle: Throttle = new Throttle(this.params);
  private readonly source: Prefetcher | null;
  private periodEnd: number = this.params.throttle ? this.params.periodCycles : Infinity;
  private rowsLeft: number = this.params.maxRows;

  constructor(context: Context) {
    super(context);
    const { view, slots, cache } = this;
    const prefetch = (address: number): void => {
      if (this.admits()) view.prefetch(address);
    };
    const narrowed = { ...view, sets: cache.sets, ways: cache.ways, prefetch };
    this.source = slots.source.count > 0 ? loadSource(slots.source, narrowed, this.name) : null;
  }

  /** The prefetch cache serves only loads, so the source hears of nothing else. */
  onAccess(address: number, found: Found, origin: Origin): void {
    this.endPeriods();
    if (found === Found.Prefetched || found === Found.LatePrefetch) this.throttle.usefulPrefetches++;
    if (found >= Found.LatePrefetch) this.countRequest(found !== Found.Miss);
    if (origin.part === 0) this.throttle.beginInstruction();
    if (!origin.isWrite) this.source?.onAccess(address, found, origin);
  }

  admitSoftware(part: number): boolean {
    this.endPeriods();
    if (part === 0) this.throttle.beginInstruction();
    return this.admits() && this.source?.admitSoftware?.(part) !== false;
  }

  onSend(line: number): void {
    this.endPeriods();
    this.countRequest(false);
    this.source?.onSend?.(line);
  }

  onMerge(line: number): void {
    this.endPeriods();
    this.countRequest(true);
    this.source?.onMerge?.(line);
  }

  onFill(line: number, isPrefetch: boolean): void {
    this.source?.onFill?.(line, isPrefetch);
  }

  onEvict(line: number, unused: boolean, byPrefetch: boolean, wasPrefetched: boolean): void {
    this.endPeriods();
    if (unused) {
      this.throttle.earlyEvictions++;
      this.stats.earlyEvictions.add();
    }
    this.source?.onEvict?.(line, unused, byPrefetch, wasPrefetched);
  }

  onKernel(): void {
    this.source?.onKernel?.();
    if (!this.params.throttle) return;
    this.throttle.restart();
    this.periodEnd = this.view.cycle();
    this.record("kernel");
    this.periodEnd += this.params.periodCycles;
  }

  insertionDepth(): number {
    return this.source?.insertionDepth?.() ?? 0;
  }

  private shapeCache(): PrefetchCacheShape {
    const { size } = this.params;
    const { lineBytes } = this.view;
    const ways = this.params.ways || Math.ceil(size / lineBytes);
    const sets = size / (ways * lineBytes);
    if (Number.isInteger(sets)) return { sets, ways, replacement: this.slots.replacement };
    throw new InputError({
      cause: `the ${size} bytes of ${this.name} are not a whole number of sets of ${ways} x ${lineBytes} bytes`,
      remedy: `Give its size a multiple of ${ways * lineBytes} bytes, or change its ways.`,
    });
  }

  private admits(): boolean {
    if (!this.params.throttle || this.throttle.admits()) return true;
    this.stats.throttledPrefetches.add();
    return false;
  }

  private countRequest(merges: boolean): void {
    this.throttle.requests++;
    this.stats.coreRequests.add();
    if (!merges) return;
    this.throttle.merges++;
    this.stats.intraCoreMerges.add();
  }

  /** A period is closed by the first event after it, so an idle SM needs no timer. */
  private endPeriods(): void {
    const { throttle, stats } = this;
    for (const cycle = this.view.cycle(); this.periodEnd <= cycle; this.periodEnd += this.params.periodCycles) {
      stats.periodsByDegree.add(throttle.degree);
      const reason = throttle.decide();
      stats.throttleDecisions.add(reason);
      this.record(REASON_NAMES[reason]);
      throttle.clearCounts();
    }
  }

  private record(reason: string): void {
    if (this.rowsLeft === 0) return;
    this.rowsLeft--;
    const { earlyEvictions, usefulPrefetches, mergeRatio, degree } = this.throttle;
    const row = { earlyEvictions, usefulPrefetches, mergeRatio, reason, degree };
    this.addResultRow("prefetchThrottle", { prefetcher: this.name, cycle: this.periodEnd, ...row });
  }
}
