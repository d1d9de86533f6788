// What the tables of a default run say of the suite's naive kernels and their tiled forms.
import type { Stats } from "../../src/run/results/stats-file.js";
import type { Scorecard } from "../scorecard.js";
import { run, stalls, total } from "./rig.js";

async function bothForms(kernel: string, options: string = ""): Promise<Stats[]> {
  return [await run("v100", `suite:${kernel}-naive${options}`), await run("v100", `suite:${kernel}-tiled${options}`)];
}

export default async function (card: Scorecard): Promise<void> {
  const [naive, tiled] = await bothForms("transpose");
  const efficiency = (stats: Stats): number =>
    total(stats, "allocations", "coalescingEfficiency", { allocation: "out" });
  const [costliest] = (naive.tables?.allocations ?? []).toSorted(
    (a, b) => Number(b.stallCycles ?? 0) - Number(a.stallCycles ?? 0),
  );
  card.direction("transpose: cycles, tiled against naive", tiled.summary.cycles, "<", naive.summary.cycles);
  card.exact("naive transpose: what causes most stalls", "store out", `${costliest.op} ${costliest.allocation}`);
  card.exact("naive transpose: coalescing efficiency of out", 4 / 32, efficiency(naive));
  card.exact("tiled transpose: coalescing efficiency of out", 1, efficiency(tiled));
  card.direction("naive transpose: uncoalesced stalls", stalls(naive, "memoryStructural.uncoalesced"), ">", 0);
  card.exact("tiled transpose: uncoalesced stalls", 0, stalls(tiled, "memoryStructural.uncoalesced"));

  const [direct, staged] = await bothForms("matmul");
  const globalLoads = (stats: Stats, column: string): number =>
    total(stats, "allocations", column, { op: "load", space: "global" });
  card.direction("matrix multiply: cycles, tiled against naive", staged.summary.cycles, "<", direct.summary.cycles);
  card.exact(
    "global loads, naive over tiled (the tile's width)",
    16,
    globalLoads(direct, "requests") / globalLoads(staged, "requests"),
  );
  card.direction(
    "stalls that they cause, tiled against naive",
    globalLoads(staged, "stallCycles"),
    "<",
    globalLoads(direct, "stallCycles"),
  );
}
