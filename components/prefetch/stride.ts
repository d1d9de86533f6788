import { hashNumber } from "../../links/memory-map.js";
import { component, type ParamValues, param } from "../../src/index.js";
import {
  type Found,
  type Origin,
  type Prefetcher,
  PrefetcherSlot,
  type PrefetcherView,
} from "../cache/policies/prefetcher.js";
import { degreeParam, distanceParam, ownerOf, PER_WARP, STREAM_LEVELS } from "./reach.js";

function strideParams(entries: number, followed: string) {
  return {
    entries: param.integer(entries, `${followed} that it can follow`, { min: 1, max: 2 ** 20 }),
    threshold: param.integer(2, "Equal strides in a row before it fetches", { min: 1, max: 255 }),
    degree: degreeParam(2),
    distance: distanceParam(1, "How many strides ahead the first of them lies"),
    perWarp: PER_WARP,
  };
}

type StrideParams = ParamValues<ReturnType<typeof strideParams>>;

/** A direct-mapped table that learns a constant stride between lines for each of whatever it is told to follow. */
class StrideTable {
  private readonly keys: Int32Array;
  private readonly lastLines: Float64Array;
  private readonly strides: Float64Array;
  private readonly repeats: Uint8Array;
  private distance: number;
  private degree: number;

  constructor(
    private readonly params: StrideParams,
    private readonly view: PrefetcherView,
  ) {
    this.keys = new Int32Array(params.entries).fill(-1);
    this.lastLines = new Float64Array(params.entries);
    this.strides = new Float64Array(params.entries);
    this.repeats = new Uint8Array(params.entries);
    this.distance = params.distance;
    this.degree = params.degree;
  }

  setLevel(level: number): void {
    ({ distance: this.distance, degree: this.degree } = STREAM_LEVELS[level - 1]);
  }

  follow(followed: number, address: number, origin: Origin): void {
    const { entries, threshold, perWarp } = this.params;
    const key = hashNumber(hashNumber(followed) * 2 ** 22 + ownerOf(origin, perWarp));
    const entry = key % entries;
    const line = Math.floor(address / this.view.lineBytes);
    const known = this.keys[entry] === key;
    const stride = known ? line - this.lastLines[entry] : 0;
    if (known && stride === 0) return;
    this.repeats[entry] = !known
      ? 0
      : stride === this.strides[entry]
        ? Math.min(threshold, this.repeats[entry] + 1)
        : 1;
    this.keys[entry] = key;
    this.lastLines[entry] = line;
    this.strides[entry] = stride;
    if (this.repeats[entry] < threshold) return;
    for (let ahead = this.distance; ahead < this.distance + this.degree; ahead++) {
      this.view.prefetch((line + ahead * stride) * this.view.lineBytes);
    }
  }
}

export class Stride
  extends component({
    type: "prefetch.stride",
    doc: "Learns a constant stride between lines for each instruction of each core, in a direct-mapped table.",
    fills: PrefetcherSlot,
    params: strideParams(256, "Instructions"),
  })
  implements Prefetcher
{
  private readonly table: StrideTable = new StrideTable(this.params, this.view);

  onAccess(address: number, _found: Found, origin: Origin): void {
    this.table.follow(origin.pc, address, origin);
  }

  setLevel(level: number): void {
    this.table.setLevel(level);
  }
}

export class RegionStride
  extends component({
    type: "prefetch.region-stride",
    doc: "Learns a constant stride between lines for each region of memory, whatever instructions touch it.",
    fills: PrefetcherSlot,
    params: {
      ...strideParams(1024, "Regions"),
      regionBytes: param.size("64KiB", "The size of a region", { powerOfTwo: true }),
    },
  })
  implements Prefetcher
{
  private readonly table: StrideTable = new StrideTable(this.params, this.view);

  onAccess(address: number, _found: Found, origin: Origin): void {
    this.table.follow(Math.floor(address / this.params.regionBytes), address, origin);
  }

  setLevel(level: number): void {
    this.table.setLevel(level);
  }
}
