import { component, param, stat } from "../../../src/index.js";
import { type Found, type Origin, type Prefetcher, PrefetcherSlot } from "../../cache/policies/prefetcher.js";
import { degreeParam, distanceParam, ownerOf } from "../reach.js";
import { GlobalStrides, InterThreadStrides, PerWarpStrides } from "./tables.js";

const ENTRIES = { max: 4096 } as const;

enum Table {
  Global,
  PerWarp,
  InterThread,
}

/** Lee, Lakshminarayana, Kim and Vuduc, "Many-Thread Aware Prefetching Mechanisms for GPGPU Applications", III-B. */
export class MtHwp
  extends component({
    type: "prefetch.mt-hwp",
    doc: "Learns the strides of a GPU's loads within each warp, shares those on which warps agree, and else fetches for the next warp.",
    fills: PrefetcherSlot,
    params: {
      perWarpEntries: param.integer(32, "Entries of the per-warp stride table (PWS); 0 for none", ENTRIES),
      globalEntries: param.integer(8, "Entries of the global stride table (GS); 0 for none", ENTRIES),
      interThreadEntries: param.integer(8, "Entries of the inter-thread table (IP); 0 for none", ENTRIES),
      threshold: param.integer(2, "Equal strides in a row that train a warp's entry", { min: 1, max: 255 }),
      promotionWarps: param.integer(3, "Warps that must agree on a stride to make it global", { min: 1, max: 4096 }),
      degree: degreeParam(1),
      distance: distanceParam(1, "How many strides or warps ahead the first of them lies"),
    },
    stats: {
      tableLookups: stat.counter("instructions", "Loads looked up"),
      perWarpLookups: stat.counter("instructions", "Those that the global table left to the per-warp one"),
      promotions: stat.counter("strides", "Strides that became global"),
      predictionsByTable: stat.distribution("lines", "Prefetches asked for, by the table that gave the stride", [
        "global",
        "perWarp",
        "interThread",
      ]),
      storageBits: stat.counter("bits", "The size of its tables in hardware"),
    },
  })
  implements Prefetcher
{
  private readonly perWarp: PerWarpStrides = new PerWarpStrides(this.params.perWarpEntries, this.params.threshold);
  private readonly global: GlobalStrides = new GlobalStrides(this.params.globalEntries);
  private readonly interThread: InterThreadStrides = new InterThreadStrides(this.params.interThreadEntries);

  /** An instruction's first line trains the tables, and each of its lines is fetched a stride ahead. */
  onAccess(address: number, _found: Found, origin: Origin): void {
    if (origin.isWrite) return;
    const { pc } = origin;
    const warp = ownerOf(origin, true);
    const shared = this.global.strideOf(pc);
    if (origin.part === 0) {
      this.stats.tableLookups.add();
      if (shared === 0) this.train(pc, warp, address);
    }
    const own = shared || this.perWarp.strideOf(pc, warp);
    if (own !== 0) this.fetch(address, own, shared !== 0 ? Table.Global : Table.PerWarp);
    else this.fetch(address, this.interThread.strideOf(pc), Table.InterThread);
  }

  onKernel(): void {
    for (const { table } of [this.perWarp, this.global, this.interThread]) table.clear();
  }

  override finish(): void {
    const { perWarpEntries, globalEntries, interThreadEntries } = this.params;
    this.stats.storageBits.add(
      perWarpEntries * PerWarpStrides.ENTRY_BITS +
        globalEntries * GlobalStrides.ENTRY_BITS +
        interThreadEntries * InterThreadStrides.ENTRY_BITS,
    );
  }

  private train(pc: number, warp: number, address: number): void {
    const { perWarp, params, stats } = this;
    stats.perWarpLookups.add();
    perWarp.train(pc, warp, address);
    this.interThread.train(pc, warp, address);
    const stride = perWarp.strideOf(pc, warp);
    if (stride === 0 || params.globalEntries === 0 || perWarp.warpsTrainedTo(pc, stride) < params.promotionWarps)
      return;
    this.global.add(pc, stride);
    stats.promotions.add();
  }

  /** A short stride often leads to the line just asked for, which is left out. */
  private fetch(address: number, stride: number, table: Table): void {
    const { distance, degree } = this.params;
    const { lineBytes } = this.view;
    let last = Math.floor(address / lineBytes);
    for (let ahead = distance; ahead < distance + degree; ahead++) {
      const line = Math.floor((address + ahead * stride) / lineBytes);
      if (line === last) continue;
      last = line;
      this.stats.predictionsByTable.add(table);
      this.view.prefetch(line * lineBytes);
    }
  }
}
