// Runs workloads under several settings.

import { InlinePool } from "../../tools/pool/pool.js";
import { isFinished, type Measures } from "../../tools/sweep/point.js";
import { runPoints } from "../../tools/sweep/runner.js";
import type { Workload } from "../estimate/workloads.js";

/** The suite at sizes that fill two SMs. */
const SMALL_SUITE: readonly string[] = [
  ...["vecadd,size=16Ki", "reduction,size=16Ki", "scan,size=4Ki", "matmul-naive,size=64", "matmul-tiled,size=64"],
  ...["transpose-naive,size=96", "transpose-tiled,size=96", "stencil,size=64,steps=2", "convolution,size=64"],
  ...["histogram,size=16Ki", "spmv,size=2Ki", "bfs,size=1Ki", "kmeans,size=2Ki,steps=1", "nbody,size=256"],
  ...["producer-consumer,size=8Ki,steps=1", "pointer-chase,steps=64"],
];

export type Run = Pick<Workload, "name" | "config" | "trace">;

export function smallSuiteOn(config: string): Run[] {
  return SMALL_SUITE.map((name) => ({ name: name.split(",")[0], config, trace: `suite:${name}` }));
}

export function speedup(ours: Measures, base: Measures): number {
  return base.endTime / ours.endTime;
}

/** For each workload, its measures under each variant, which is a list of `--set` values. */
export async function runVariants<Name extends string>(
  workloads: readonly Run[],
  variants: Readonly<Record<Name, readonly string[]>>,
  stats: readonly string[] = [],
): Promise<Record<Name, Measures>[]> {
  const names = Object.keys(variants) as Name[];
  const points = workloads.flatMap(({ config, trace }) =>
    names.map((name) => ({
      config,
      stats,
      load: { traces: [trace], set: variants[name], options: { "num-threads": 1, profile: "off" } },
    })),
  );
  const results = await runPoints(points, { pool: new InlinePool() });
  const failure = results.find((result) => !isFinished(result));
  if (failure) throw new Error(failure.error);
  return workloads.map((_, index) => {
    const own = names.map((name, at) => [name, results[index * names.length + at].measures]);
    return Object.fromEntries(own);
  });
}
