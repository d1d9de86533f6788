// How far ahead and how much a prefetcher fetches. The levels are Table 1 of Srinath et al., "Feedback Directed Prefetching".
import { type ParamDeclaration, param } from "../../src/index.js";
import type { Origin } from "../cache/policies/prefetcher.js";

export interface Reach {
  readonly distance: number;
  readonly degree: number;
}

/** By level, less one. */
export const STREAM_LEVELS: readonly Reach[] = [
  { distance: 4, degree: 1 },
  { distance: 8, degree: 1 },
  { distance: 16, degree: 2 },
  { distance: 32, degree: 4 },
  { distance: 64, degree: 4 },
];

export function degreeParam(usual: number): ParamDeclaration<number, number> {
  return param.integer(usual, "Lines fetched each time", { min: 1, max: 256 });
}

export function distanceParam(usual: number, doc: string): ParamDeclaration<number, number> {
  return param.integer(usual, doc, { min: 1, max: 4096 });
}

export const PER_WARP: ParamDeclaration<boolean, boolean> = param.boolean(
  false,
  "Follows each warp or hardware thread apart",
);

/** A number for a core, or for one of its warps. */
export function ownerOf({ core, warp }: Origin, perWarp: boolean): number {
  return (core + 1) * 2 ** 10 + (perWarp ? warp + 1 : 0);
}
