import { prefixed } from "../cache/hierarchy.js";
import { runL1 } from "../cache/stubs.js";

/** The numbers of the 64-byte lines that a run read from below. */
export function linesRead(run) {
  return run
    .sent()
    .filter((line) => /^(Read|Get)/.test(line))
    .map((line) => Number.parseInt(line.split(" ")[1], 16) / 64);
}

/** Runs steps on an L1 with this prefetcher. `own` in the result holds the prefetcher's statistics. */
export async function runPrefetcher(prefetcher, steps, params = {}, l1 = {}) {
  const run = await runL1(steps, { coherence: "none", prefetcher, ...prefixed("prefetcher", params), ...l1 });
  return { ...run, read: linesRead(run), own: run.components["a:l1:prefetcher"], tables: run.stats.tables ?? {} };
}

/** Loads of these lines, or of `[line, fields]`, so many cycles apart. */
export function loads(lines, gapCycles = 100) {
  return lines.map((line, at) => [1 + gapCycles * at, "Load", 64 * (line[0] ?? line), line[1]]);
}

export function range(first, count, step = 1) {
  return Array.from({ length: count }, (_, at) => first + at * step);
}

/** For `loads`: a line of one warp's instruction. */
export const by = (warp, line, pc = 0x1a, part = 0) => [line, { pc, warp, part }];

/** Each has a stride of 2, and they take turns. */
export const TWO_WARPS = range(0, 10).flatMap((at) => [0, 1].map((warp) => [7 * warp + 2 * at, { pc: 4, warp }]));

export function usualParams({ declaration }) {
  return Object.fromEntries(
    Object.entries(declaration.params).map(([name, { parse, fallback }]) => [name, parse(fallback)]),
  );
}
