import { component } from "../../src/index.js";
import { Found, type Prefetcher, PrefetcherSlot } from "../cache/policies/prefetcher.js";
import { degreeParam, distanceParam } from "./reach.js";

export class NextLine
  extends component({
    type: "prefetch.next-line",
    doc: "Fetches the following lines on a miss, and on the first use of a prefetched line.",
    fills: PrefetcherSlot,
    params: {
      degree: degreeParam(1),
      distance: distanceParam(1, "How many lines ahead the first of them lies"),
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
