import { component, param } from "../../src/index.js";
import { Found, type Prefetcher, PrefetcherSlot } from "./prefetcher.js";

export class NextLine
  extends component({
    type: "prefetch.next-line",
    doc: "Fetches the following lines on a miss, and on the first use of a prefetched line.",
    fills: PrefetcherSlot,
    params: {
      degree: param.integer(1, "Lines fetched each time", { min: 1, max: 256 }),
      distance: param.integer(1, "How many lines ahead the first of them lies", { min: 1, max: 4096 }),
    },
  })
  implements Prefetcher
{
  onAccess(address: number, found: Found): void {
    if (found === Found.Hit || found === Found.Merge) return;
    const { degree, distance } = this.params;
    for (let ahead = distance; ahead < distance + degree; ahead++) {
      this.view.prefetch(address + ahead * this.view.lineBytes);
    }
  }
}
