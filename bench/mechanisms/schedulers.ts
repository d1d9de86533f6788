// Anantpur et al., "RLWS: A Reinforcement Learning based GPU Warp Scheduler", on examples/scheduling/fermi.xml.
import { join } from "node:path";
import { geometricMean } from "../../tools/sweep/baseline.js";
import { realTracesOn, suiteOn, type Workload } from "../estimate/workloads.js";
import { ROOT, shown } from "../harness.js";
import type { Scorecard } from "../scorecard.js";
import { mapValues } from "./figures.js";
import { runVariants, speedup } from "./variants.js";

const MACHINE: string = join(ROOT, "examples/scheduling/fermi.xml");
const RIVALS = ["lrr", "gto", "two-level"] as const;
const SCHEDULERS = [...RIVALS, "rlws", "rlws-ms"] as const;
type Scheduler = (typeof SCHEDULERS)[number];
/** The paper's geometric means over each rival, in that order, and its kernels on which each came first or second. */
const PAPER = {
  rlws: { over: [1.05, 0.99, 1.06], nearTop: 47 / 59 },
  "rlws-ms": { over: [1.06, 1.0, 1.07], nearTop: 47 / 59 },
} as const;
/** Two standard errors of a share of 0.8 among 16 workloads are a quarter of it. */
const SHARE_TOLERANCE = 0.25;

/** One workload's speed-ups over lrr. */
type Speedups = Record<Scheduler, number>;

async function measure(workloads: readonly Workload[], machine: readonly string[] = []): Promise<Speedups[]> {
  const variants = Object.fromEntries(SCHEDULERS.map((name) => [name, [...machine, `*.scheduler=${name}`]]));
  const rows = await runVariants(workloads, variants);
  return rows.map((row) => mapValues(row, (measures) => speedup(measures, row.lrr)) as Speedups);
}

function meanOver(rows: readonly Speedups[], name: Scheduler, rival: Scheduler): number {
  return geometricMean(rows.map((row) => row[name] / row[rival])) ?? Number.NaN;
}

/** The claims are scored on the suite. Most real traces are too short to learn on, and are only reported. */
async function compare(
  card: Scorecard,
  title: string,
  workloads: readonly Workload[],
  isScored: boolean,
): Promise<void> {
  const rows = await measure(workloads);
  card.table([
    [`${title}: speed-up over lrr`, ...SCHEDULERS.slice(1)],
    ...rows.map((row, at) => [workloads[at].name, ...SCHEDULERS.slice(1).map((name) => shown(row[name], 3))]),
    ["geometric mean", ...SCHEDULERS.slice(1).map((name) => shown(meanOver(rows, name, "lrr"), 3))],
  ]);
  for (const name of ["rlws", "rlws-ms"] as const) {
    for (const [at, rival] of RIVALS.entries())
      card.compare(`${title}: ${name} over ${rival}`, PAPER[name].over[at], meanOver(rows, name, rival));
    const nearTop =
      rows.filter((row) => RIVALS.filter((rival) => row[rival] > row[name]).length < 2).length / rows.length;
    card.compare(
      `${title}: share with ${name} first or second`,
      PAPER[name].nearTop,
      nearTop,
      isScored ? SHARE_TOLERANCE : undefined,
    );
  }
  const friendly = { lrr: rows.filter(({ gto }) => gto < 1), gto: rows.filter(({ gto }) => gto > 1) };
  for (const [winner, loser, paper] of [
    ["gto", "lrr", 1.07],
    ["lrr", "gto", 0.97 / 0.94],
  ] as const) {
    const what = `${title}: rlws over ${loser} on the ${friendly[winner].length} that favour ${winner}`;
    const ours = meanOver(friendly[winner], "rlws", loser);
    if (isScored) card.direction(what, ours, ">", 1);
    else if (friendly[winner].length > 0) card.compare(what, paper, ours);
  }
  card.flush();
}

/** The oldest blocks of this kernel all store to the same three L2 slices, unless the choice of slice is hashed. */
async function explainTranspose(card: Scorecard): Promise<void> {
  const transpose = suiteOn(MACHINE).filter(({ name }) => name === "transpose-naive");
  const [row] = await measure(transpose, ["l2.*.hashSlices=true", "dram*.hashSlices=true"]);
  card.table([
    ["with hashed slices: speed-up over lrr", ...SCHEDULERS.slice(1)],
    ["transpose-naive", ...SCHEDULERS.slice(1).map((name) => shown(row[name], 3))],
  ]);
}

export default async function schedulers(card: Scorecard): Promise<void> {
  await compare(card, "suite", suiteOn(MACHINE), true);
  await explainTranspose(card);
  const real = realTracesOn(MACHINE, card);
  if (real.length > 0) await compare(card, "real traces", real, false);
}
