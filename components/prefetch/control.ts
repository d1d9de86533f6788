// What the prefetchers that control another one have in common.
import { InputError, type ParamDeclaration, param, type Slot } from "../../src/index.js";
import type { Prefetcher, PrefetcherView } from "../cache/policies/prefetcher.js";

export const MAX_ROWS: ParamDeclaration<number, number> = param.integer(
  1000,
  "How many of its decisions it lists in a table of stats.json",
);

/** For a `check`: two thresholds must not be the wrong way round. */
export function requireOrder<Name extends string>(params: Record<NoInfer<Name>, number>, low: Name, high: Name): void {
  if (params[low] <= params[high]) return;
  throw new InputError({
    cause: `${low} (${params[low]}) is above ${high} (${params[high]})`,
    remedy: "Lower the one, or raise the other.",
  });
}

/** Loads the prefetcher that another one, named `outer`, controls. */
export function loadSource(slot: Slot<Prefetcher, PrefetcherView>, view: PrefetcherView, outer: string): Prefetcher {
  const source = slot.load(view);
  if (source.cache === undefined) return source;
  throw new InputError({
    cause: `the source of ${outer} has a cache of its own`,
    remedy: "Make the prefetcher with the cache the outermost one.",
  });
}
