// The worked examples of Alavani's thesis, and the times that it measured on a K20.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { makeInstruction, Op, Space } from "../../components/trace/instruction.js";
import { estimate } from "../../tools/estimate/estimate.js";
import { Analyser } from "../../tools/estimate/static/code/usage.js";
import { readProgram } from "../../tools/estimate/static/program.js";
import { cardOf, throughputAt } from "../../tools/estimate/static/time/gpus.js";
import { scheduleBlock } from "../../tools/estimate/static/time/thesis.js";
import { cachePenalty, issuesOf, wavesOf } from "../../tools/estimate/static/time/waves.js";
import { Measurements } from "../../tools/power/measurements.js";
import { SUITE_FOLDER } from "../../tools/suite/catalogue.js";
import type { Scorecard } from "../scorecard.js";

const K20 = cardOf("k20");

function scheduling(card: Scorecard): void {
  const add = (into: number, ...sources: number[]) => ({
    opcode: "ADD.S64",
    op: Op.IntAlu,
    destinations: [into],
    sources,
  });
  const load = (into: number, from: number) => ({ ...add(into, from), op: Op.Load, space: Space.Global, readBytes: 4 });
  const drafts = [add(1), add(2), add(3), load(4, 1), load(5, 2), add(6, 4, 5)];
  const slots = scheduleBlock(
    drafts.map((draft, pc) => makeInstruction({ ...draft, pc }, pc, 0)),
    K20,
    256,
    13 * 256,
  );
  card.compare("global latency of 13 x 256 threads", 314.1, K20.globalLatency(13 * 256), 0.0001);
  card.exact(
    "three adds start at",
    "0 10 20",
    slots
      .slice(0, 3)
      .map(({ start }) => start)
      .join(" "),
  );
  card.exact("the first load runs", "10 332", `${slots[3].start} ${slots[3].end}`);
  card.exact("the second starts at", 332, slots[4].start);
  card.exact("their consumer starts at (the text prints 655)", 654, slots[5].start);
}

function waves(card: Scorecard): void {
  const body = "add.s32 %r1, %r1, 1;\n".repeat(19);
  const path = card.write(
    "nineteen.ptx",
    `.version 7.0\n.target sm_35\n.entry k() {\n.reg .b32 %r<2>;\n${body}ret;\n}\n`,
  );
  const [launch] = readProgram(path, { grid: [78], block: [1024] }).launches.list;
  const usage = new Analyser({ follows: false, trips: 1, fillBytes: 32, stated: () => undefined }).usageOf(launch);
  const { count, sizes } = wavesOf(usage, K20);
  card.exact("threads on an SM of 78 x 1024", 6144, sizes[0][0] * sizes[0][1]);
  card.exact("waves", 3, count);
  card.exact("19 compute instructions become", 57, count * issuesOf(usage, "compute"));
}

/** Two formulas, against their columns in the first row of the thesis's data. */
function publishedRow(card: Scorecard): void {
  const path = card.referenceData("hardware", "bits-static-power", "K20_smaller_dataset.csv");
  if (path === undefined) return;
  const file = new Measurements(path);
  const cell = (column: string): number => file.number(file.rows[0], file.require(column));
  const instructions = cell("glob_inst_sim");
  const penalty = cachePenalty(cell("Total Threads"), instructions, cell("wtotal"), K20.l2Bytes, cell("avg_glob_lat"));
  card.compare(
    "the data's global throughput",
    cell("Global_Throughput"),
    throughputAt(K20.globalThroughput, instructions),
    1e-6,
  );
  card.compare("its cache penalty", cell("cache_penalty"), penalty, 1e-5);
}

/** The thesis gives no launch sizes. These are the CUDA samples' as recalled, on the suite's kernels. */
async function measuredTimes(card: Scorecard): Promise<void> {
  const vecadd = readFileSync(join(SUITE_FOLDER, "vecadd.ptx"), "utf8");
  const saxpy = card.write("saxpy.ptx", vecadd.replace(/add\.f32\s+(%\w+), (%\w+),/, "fma.rn.f32 $1, $2, 0f40000000,"));
  const cases = [
    ["vectorAdd, 50,000 elements", 2.12, "suite:vecadd,size=50k", {}],
    ["saxpy, 1 Mi elements", 79.18, saxpy, { grid: "4096", block: "256" }],
    ["matrixMul, 1024 rows", 6997.75, "suite:matmul-tiled,size=1024", {}],
  ] as const;
  for (const [name, microseconds, trace, flags] of cases) {
    const { summary } = await estimate("static", undefined, { traces: [trace], flags: { ...flags, hardware: "k20" } });
    card.compare(`K20, µs at an assumed size: ${name}`, microseconds, 1e6 * Number(summary.seconds));
  }
}

export default async function (card: Scorecard): Promise<void> {
  scheduling(card);
  waves(card);
  publishedRow(card);
  await measuredTimes(card);
}
