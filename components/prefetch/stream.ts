import { component, param, stat } from "../../src/index.js";
import { Found, type Origin, type Prefetcher, PrefetcherSlot } from "../cache/policies/prefetcher.js";
import { LruTable, NO_ENTRY } from "./lru-table.js";
import { degreeParam, distanceParam, ownerOf, PER_WARP, STREAM_LEVELS } from "./reach.js";

/** The POWER4-like prefetcher of Srinath et al., "Feedback Directed Prefetching", section 2.1. It counts in lines. */
export class Stream
  extends component({
    type: "prefetch.stream",
    doc: "Finds runs of misses that ascend or descend, and keeps a window of prefetched lines ahead of each.",
    fills: PrefetcherSlot,
    params: {
      entries: param.integer(64, "Streams that it can follow", { min: 1, max: 4096 }),
      degree: degreeParam(2),
      distance: distanceParam(16, "The length in lines to which a stream's window grows"),
      trainingLines: param.integer(16, "How near to a stream's first miss the next two must be", { min: 2, max: 4096 }),
      startupLines: param.integer(1, "Lines fetched as soon as a stream has its direction", { max: 256 }),
      perWarp: PER_WARP,
    },
    stats: { trainedStreams: stat.counter("streams", "Streams that found their direction") },
  })
  implements Prefetcher
{
  /** A stream's key is the start of its window, which is its first miss until it has been trained. */
  private readonly table: LruTable = new LruTable(this.params.entries);
  /** The latest miss that trained it, and then the latest line fetched. */
  private readonly ends: Float64Array = new Float64Array(this.params.entries);
  private readonly trained: Uint8Array = new Uint8Array(this.params.entries);
  private distance: number = this.params.distance;
  private degree: number = this.params.degree;

  onAccess(address: number, found: Found, origin: Origin): void {
    const { keys: starts, owners } = this.table;
    const { trainingLines, perWarp } = this.params;
    const line = Math.floor(address / this.view.lineBytes);
    const owner = perWarp ? ownerOf(origin, true) : 0;
    let learner = NO_ENTRY;
    for (let entry = 0; entry < starts.length; entry++) {
      if (owners[entry] !== owner) continue;
      if (this.trained[entry] === 0) {
        if (Math.abs(line - starts[entry]) <= trainingLines) learner = entry;
      } else if ((line - starts[entry]) * (line - this.ends[entry]) <= 0) {
        this.advance(this.table.touch(entry), this.degree);
        return;
      }
    }
    if (found !== Found.Miss) return;
    if (learner === NO_ENTRY) this.allocate(line, owner);
    else this.train(this.table.touch(learner), line);
  }

  setLevel(level: number): void {
    ({ distance: this.distance, degree: this.degree } = STREAM_LEVELS[level - 1]);
  }

  private allocate(line: number, owner: number): void {
    const entry = this.table.replace(line, owner);
    this.ends[entry] = line;
    this.trained[entry] = 0;
  }

  /** A miss that turns back counts as the first of the two. */
  private train(entry: number, line: number): void {
    const goesOn = (this.ends[entry] - this.table.keys[entry]) * (line - this.ends[entry]) > 0;
    this.ends[entry] = line;
    if (!goesOn) return;
    this.trained[entry] = 1;
    this.stats.trainedStreams.add();
    this.advance(entry, this.params.startupLines);
  }

  private advance(entry: number, lines: number): void {
    const { ends, distance } = this;
    const starts = this.table.keys;
    const direction = Math.sign(ends[entry] - starts[entry]);
    for (let left = lines; left > 0; left--) {
      ends[entry] += direction;
      this.view.prefetch(ends[entry] * this.view.lineBytes);
    }
    if (Math.abs(ends[entry] - starts[entry]) > distance) starts[entry] = ends[entry] - direction * distance;
  }
}
