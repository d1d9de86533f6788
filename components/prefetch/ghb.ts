import { component, param, stat } from "../../src/index.js";
import { Found, type Origin, type Prefetcher, PrefetcherSlot } from "../cache/policies/prefetcher.js";
import { LruTable, NO_ENTRY } from "./lru-table.js";
import { degreeParam, distanceParam, ownerOf, PER_WARP } from "./reach.js";

const NO_MISS = -1;

/** CZone delta correlation (C/DC) on a global history buffer, with zones of a fixed size. It counts in lines. */
export class Ghb
  extends component({
    type: "prefetch.ghb",
    doc: "Looks for the last two steps between a zone's misses in its history, and replays the steps that followed them.",
    fills: PrefetcherSlot,
    params: {
      entries: param.integer(1024, "Misses in the history", { min: 4, max: 2 ** 16 }),
      indexEntries: param.integer(128, "Zones that it can follow", { min: 1, max: 4096 }),
      zoneBytes: param.size("4KiB", "The size of a zone", { powerOfTwo: true }),
      degree: degreeParam(4),
      distance: distanceParam(1, "How many steps ahead the first of them lies"),
      perWarp: PER_WARP,
    },
    stats: { correlations: stat.counter("accesses", "Misses whose last two steps were found in the history") },
  })
  implements Prefetcher
{
  private readonly zones: LruTable = new LruTable(this.params.indexEntries);
  /** Misses are numbered as they come, and each leads to the one before it in its zone. */
  private readonly latest: Float64Array = new Float64Array(this.params.indexEntries);
  private readonly previous: Float64Array = new Float64Array(this.params.entries);
  private readonly lines: Float64Array = new Float64Array(this.params.entries);
  private misses: number = 0;
  /** Of one zone, the newest first. */
  private readonly steps: Float64Array = new Float64Array(this.params.entries);
  private distance: number = this.params.distance;
  private degree: number = this.params.degree;

  /** The first use of a prefetched line would have been a miss, so it belongs in the history. */
  onAccess(address: number, found: Found, origin: Origin): void {
    if (found === Found.Hit || found === Found.Merge) return;
    const { entries, zoneBytes, perWarp } = this.params;
    const zone = Math.floor(address / zoneBytes);
    const owner = perWarp ? ownerOf(origin, true) : 0;
    const line = Math.floor(address / this.view.lineBytes);
    const known = this.zones.find(zone, owner);
    const entry = known === NO_ENTRY ? this.zones.replace(zone, owner) : known;
    const before = known === NO_ENTRY ? NO_MISS : this.latest[entry];
    if (this.remembers(before) && this.lines[before % entries] === line) return;
    this.previous[this.misses % entries] = before;
    this.lines[this.misses % entries] = line;
    this.latest[entry] = this.misses++;
    const period = this.findPeriod(this.latest[entry]);
    if (period > 0) this.replay(line, period);
  }

  /** Srinath et al. vary the degree alone, from 4 to 64. */
  setLevel(level: number): void {
    this.distance = 1;
    this.degree = 2 ** (level + 1);
  }

  private remembers(miss: number): boolean {
    return miss !== NO_MISS && this.misses - miss <= this.params.entries;
  }

  /** Fills `steps` as far back as the newest two occur again, and says how many steps ago that was; 0 if never. */
  private findPeriod(newest: number): number {
    const { steps, lines, previous } = this;
    const { entries } = this.params;
    let at = newest % entries;
    for (let count = 0; this.remembers(previous[at]); count++) {
      const before = previous[at] % entries;
      steps[count] = lines[at] - lines[before];
      if (count >= 2 && steps[count] === steps[1] && steps[count - 1] === steps[0]) return count - 1;
      at = before;
    }
    return 0;
  }

  private replay(from: number, period: number): void {
    const { view, distance, degree } = this;
    this.stats.correlations.add();
    let line = from;
    for (let ahead = 1; ahead < distance + degree; ahead++) {
      line += this.steps[period - 1 - ((ahead - 1) % period)];
      // Each miss names nearly the same lines as the last, and those would crowd the new one out of the queue.
      if (ahead >= distance && !view.holds(line * view.lineBytes)) view.prefetch(line * view.lineBytes);
    }
  }
}
