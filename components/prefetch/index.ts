export {
  Found,
  type Origin,
  type Prefetcher,
  PrefetcherSlot,
  type PrefetcherView,
} from "../cache/policies/prefetcher.js";
export { Fdp } from "./feedback/fdp.js";
export { Ghb } from "./ghb.js";
export { ManyThread } from "./many-thread/many-thread.js";
export { MtHwp } from "./many-thread/mt-hwp.js";
export { NextLine } from "./next-line.js";
export { Stream } from "./stream.js";
export { RegionStride, Stride } from "./stride.js";
