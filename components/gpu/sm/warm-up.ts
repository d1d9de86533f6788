// Functional warm-up: a block leaves its lines in the caches and its branches in the predictor, and does nothing else.
import { AccessKind, type L1Cache } from "../../cache/index.js";
import { BranchKind, type WarpReader } from "../../trace/index.js";
import type { FetchStage } from "./fetch.js";
import type { Pipeline } from "./pipeline.js";
import { Path } from "./timing.js";

/** Gives the number of lines that were passed to the level below. With `isCodeOnly` the data is left out. */
export function warmUp(
  { decoder, caches, records: { coalescer } }: Pipeline,
  instructionCache: L1Cache,
  fetch: FetchStage,
  warps: readonly WarpReader[],
  isCodeOnly: boolean,
): number {
  const isFetched: boolean[] = [];
  let lines = 0;
  // The warps take turns as they do in fetch, since a predictor's history depends on their order.
  for (let isRunning = true; isRunning; ) {
    isRunning = false;
    for (const warp of warps) {
      if (!warp.next()) continue;
      isRunning = true;
      const { instruction } = warp;
      if (isFetched[instruction.index] !== true && !instructionCache.warm(instruction.fetchAddress, false)) lines++;
      isFetched[instruction.index] = true;
      if (instruction.branch !== BranchKind.None) fetch.train(instruction, warp.takenMask !== 0);
      if (isCodeOnly || warp.addressCount === 0) continue;
      const { path, accessKind } = decoder.timingAt(decoder.decode(instruction));
      if (path >= Path.Shared) continue;
      const cache = caches[path];
      const isStore = accessKind === AccessKind.Store || accessKind === AccessKind.Atomic;
      for (let transaction = coalescer.coalesce(warp, cache.lineBytes); transaction !== null; ) {
        const { address, next } = transaction;
        if (!cache.warm(address, isStore) || isStore) lines++;
        coalescer.release(transaction);
        transaction = next;
      }
    }
  }
  return lines;
}
