// The sweep of Lashgar et al., "Understanding Outstanding Memory Request Handling Resources in GPGPUs".
import { WARP_LANES } from "../../components/trace/records.js";
import { MOST_LOADS } from "../../components/trace/synthetic/outstanding.js";
import type { Config, LoadOptions } from "../load.js";
import type { Pool } from "../pool/pool.js";
import type { Curve, Pattern } from "./curve.js";
import { rises } from "./knee.js";
import { probedMachine } from "./machine.js";
import { judge, type Verdict } from "./verdict.js";

export interface ProbeRequest {
  readonly config: Config;
  readonly load?: LoadOptions;
  readonly ownMemory: boolean;
  readonly step: number;
  readonly runs: number;
}

export interface ProbeResult extends Verdict {
  readonly sm: string;
  readonly ownMemory: boolean;
  readonly maxThreads: number;
  /** Loads that one warp can have in flight; null if more than were tried. */
  readonly loadsPerWarp: number | null;
  /** Requests of different warps that an MSHR holds, where a limit showed. */
  readonly mergedRequests?: number;
  readonly curves: Curve[];
}

/** Loads, and neighbours that read one address: the paper's patterns, and the two that its loads leave out. */
const PATTERNS: readonly (readonly [loads: number, merge: number])[] = [
  [1, 1],
  [2, 1],
  [3, 1],
  [4, 1],
  [1, 2],
  [2, 4],
  [4, 8],
  [4, 16],
  [2, 32],
  [4, 32],
];
export const MOST_CURVES: number = PATTERNS.length;
/** Every warp first loads one line. If the MSHR cannot take another, the load of its own line has to wait. */
const ONE_LINE_FOR_ALL: Pattern = { loads: 2, merge: WARP_LANES, sharers: WARP_LANES };

/** More loads than a warp can have in flight would measure its scoreboard instead. */
function patternsWithin(mostLoads: number): Pattern[] {
  const patterns = PATTERNS.map(([loads, merge]) => ({ loads: Math.min(loads, mostLoads), merge, sharers: 1 }));
  return [...new Map(patterns.map((pattern) => [`${pattern.loads} ${pattern.merge}`, pattern])).values()];
}

export async function probe(request: ProbeRequest, pool: Pool, timeoutMs?: number): Promise<ProbeResult> {
  const { ownMemory, step, runs } = request;
  const machine = await probedMachine(request.config, request.load ?? {}, ownMemory);
  const { sm, maxThreads } = machine;
  const measure = (pattern: Pattern, threads: number = maxThreads): Promise<Curve> =>
    pool.run("measureCurve", { machine, pattern, maxThreads: threads, step, runs }, timeoutMs);

  const alone = Array.from({ length: MOST_LOADS }, (_, at) => measure({ loads: at + 1, merge: 1, sharers: 1 }, 1));
  const byLoads = (await Promise.all(alone)).map(({ samples }) => samples[0]);
  const loadsPerWarp = rises(byLoads, byLoads[0].cycles).map((at) => at + 1)[0] ?? null;

  const curves = await Promise.all(patternsWithin(loadsPerWarp ?? MOST_LOADS).map((pattern) => measure(pattern)));
  let verdict = judge(curves, maxThreads);
  // Powers of two cannot tell entries for 8 threads from entries for 10, so the most that fits is put to the test.
  while (verdict.mergedThreads !== undefined && !curves.some(({ merge }) => merge === verdict.mergedThreads)) {
    curves.push(
      await measure({ loads: Math.max(...curves.map(({ loads }) => loads)), merge: verdict.mergedThreads, sharers: 1 }),
    );
    verdict = judge(curves, maxThreads);
  }
  const result = { sm, ownMemory, maxThreads, loadsPerWarp, ...verdict };
  if (verdict.design !== "mshr" || verdict.mergedThreads !== undefined || loadsPerWarp === 1)
    return { ...result, curves };

  const merged = await measure(ONE_LINE_FOR_ALL);
  const warps = (merged.knee ?? Infinity) / WARP_LANES;
  const isTableFull = warps + 1 >= (verdict.entries?.[0] ?? 0);
  return { ...result, ...(!isTableFull && { mergedRequests: warps }), curves: [...curves, merged] };
}
