import { readTextFile } from "../../../sdl/text-file.js";

/** Room for several million warps or launches, each of which then costs far more than its line. */
const MOST_LISTING_BYTES: number = 64 * 2 ** 20;

/** A text file that lists a trace's threads, warps, kernels, buffers or applications. */
export function readListing(file: string): string {
  return readTextFile(file, { maxBytes: MOST_LISTING_BYTES });
}
