import { type SlotInterface, slotInterface } from "../../../src/index.js";

/** Picks the hardware thread that fetches. It is asked only when there are several, and one at least can fetch. */
export interface FetchPolicy {
  /** A thread that can fetch, or -1 to fetch nothing, in which case it must not change its state. */
  choose(): number;
}

export interface FetchPolicyView {
  readonly threads: number;
  canFetch(thread: number): boolean;
  /** Uops fetched and not yet issued. */
  waitingUops(thread: number): number;
  /** Loads that wait for the data cache to be filled. */
  missingLoads(thread: number): number;
}

export const FetchPolicySlot: SlotInterface<FetchPolicy, FetchPolicyView> = slotInterface<FetchPolicy, FetchPolicyView>(
  "cpu.FetchPolicy",
  "Picks the hardware thread that fetches.",
  ["choose"],
);
