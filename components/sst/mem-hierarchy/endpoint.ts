// What caches, directories and memories all declare: their addresses, and their place on a network.

import { MOST_BLOCK_BYTES } from "../../../links/memory.js";
import type { AddressShare } from "../../../links/memory-map.js";
import { type Expansion, InputError, type ParamValues, param } from "../../../src/index.js";
import { roundUp } from "../../arithmetic.js";
import { ROUTER } from "../layout.js";
import { binarySize, optional, rangeEnd, rate } from "../param-kinds.js";

/** The slots for link managers, whose parameters and `port` a template takes as its own. */
export const LINK_SLOTS: readonly string[] = ["highlink", "lowlink", "cpulink", "memlink"];
/** Stands in where SST's queues have no limit. */
export const UNLIMITED_ENTRIES = 4096;

export const RANGE_PARAMS = {
  addr_range_start: param.size(0, "The first address that it serves", {
    aliases: ["addrRangeStart", "range_start", "rangeStart"],
  }),
  addr_range_end: rangeEnd("The end of its addresses; 0 has none", ["addrRangeEnd"]),
  interleave_size: binarySize("0", "The run of addresses that it serves in each step; a bare number is in KiB", {
    bareBytes: 1024,
    aliases: ["interleaveSize"],
  }),
  interleave_step: binarySize("0", "The distance between those runs; a bare number is in KiB", {
    bareBytes: 1024,
    aliases: ["interleaveStep"],
  }),
};

/** The router to which it is linked reads these. */
export const NETWORK_PARAMS = {
  network_bw: optional(
    rate(
      "The speed at which it sends into a network, if lower than the router's",
      [...LINK_SLOTS, "memNIC"].map((slot) => `${slot}.network_bw`),
    ),
  ),
  network_address: optional(
    param.integer(null, "Its node number, which follows from its router's port", {
      aliases: ["network_addr", "net_addr"],
    }),
  ),
};

export function ignoreOffNetwork({ site, ignore }: Pick<Expansion<typeof NETWORK_PARAMS>, "site" | "ignore">): void {
  if (!site.links.some(({ peer }) => peer.type === ROUTER)) ignore("network_bw", "network_address");
}

/** SST gives each slice its own start and end; here slices share one range. `capacityBytes` serves for want of an end. */
export function shareOfRange(
  params: ParamValues<typeof RANGE_PARAMS>,
  capacityBytes: number = Infinity,
): Partial<AddressShare> {
  const { addr_range_start: start, addr_range_end: end, interleave_size: size, interleave_step: step } = params;
  const slices = size === 0 || step === 0 ? 1 : step / size;
  if (!Number.isInteger(slices)) {
    throw new InputError({
      cause: `an interleave_step of ${step} bytes is not a multiple of the interleave_size of ${size}`,
      remedy: "Make it the size times the number of components that interleave.",
    });
  }
  if (end <= start) {
    throw new InputError({ cause: "its address range ends before it starts", remedy: "Raise addr_range_end." });
  }
  const slice = slices === 1 ? 0 : Math.floor(start / size) % slices;
  const rangeStart = start - slice * size;
  // Rounding also makes it all the same whether the end is the last address, as today, or the one after, as in 2014.
  const span = end === Infinity ? capacityBytes * slices : roundUp(end - rangeStart, slices === 1 ? 1 : step);
  const rangeBytes = span === Infinity ? 0 : roundUp(span, MOST_BLOCK_BYTES);
  return { rangeStart, rangeBytes, ...(slices > 1 && { slices, slice, interleaveBytes: size }) };
}
