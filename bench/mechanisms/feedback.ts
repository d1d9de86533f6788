// The experiments of Srinath et al., "Feedback Directed Prefetching", on their machine.
import { join } from "node:path";
import { CpuTraceWriter } from "../../components/trace/compact/writer.js";
import { Op } from "../../components/trace/index.js";
import { ThreadRecord } from "../../components/trace/records.js";
import { hashNumber } from "../../links/memory-map.js";
import { sum } from "../../sdl/lists.js";
import type { Measures } from "../../tools/sweep/point.js";
import { ROOT } from "../harness.js";
import type { Scorecard } from "../scorecard.js";
import { Figures, mapValues } from "./figures.js";
import { type Run, runVariants } from "./variants.js";

const MACHINE: string = join(ROOT, "examples/prefetching/feedback-directed.xml");
const STATS: readonly string[] = ["memory.reads", "memory.writes", "*.intervalsByLevel", "*.insertionsByPosition"];
const LINE_BYTES = 64;
const SUITE: readonly string[] = ["mergesort", "dgemm", "hash-table", "dijkstra", "list-walk"];
const REAL: readonly string[] = ["libquantum", "mcf"];
/** Our traces are too short to fill the paper's L2 even once, so the caches shrink: 32 times, and 128 for the suite. */
const SMALL_CACHES: readonly string[] = ["cpu.l1d.size=2KiB", "l2.size=32KiB"];
const TINY_CACHES: readonly string[] = ["cpu.l1d.size=512B", "l2.size=8KiB"];
const SMALL_L2_LINES = 512;

const fixed = (level: number): string[] => [`startLevel=${level}`, "aggressiveness=fixed", "insertion=mru"];
/** Parameters of `fdp`, or null for no prefetcher. */
const VARIANTS: Readonly<Record<string, readonly string[] | null>> = {
  none: null,
  "level 1": fixed(1),
  "level 3": fixed(3),
  "level 5": fixed(5),
  FDP: [],
  "aggressiveness only": ["insertion=mru"],
  "insertion only": ["startLevel=5", "aggressiveness=fixed"],
  "accuracy only": ["aggressiveness=accuracy"],
  "ghb, level 5": ["source=ghb", ...fixed(5)],
  "ghb, FDP": ["source=ghb"],
  "stride, level 5": ["source=stride", ...fixed(5)],
  "stride, FDP": ["source=stride"],
};

interface Outcome {
  readonly ipc: Figures;
  /** Bus accesses for a thousand instructions. */
  readonly bpki: Figures;
  /** By workload, then by variant. */
  readonly runs: Record<string, Measures>[];
}

/** A loop of loads, each of which needs the one before. */
function writeLoads(path: string, count: number, lineOf: (index: number) => number): string {
  const writer = new CpuTraceWriter(path, { instructionSet: "generic", madeFrom: "a list of lines" });
  const facts = { pc: 0x1000, opcode: "LOAD", op: Op.Move, readBytes: 8, sources: [1], destinations: [1] };
  const record = Object.assign(new ThreadRecord(), { instruction: writer.define(facts), loadCount: 1 });
  const thread = writer.addThread();
  for (let index = 0; index < count; index++) {
    record.loads[0] = 2 ** 30 + LINE_BYTES * lineOf(index);
    thread.write(record);
  }
  writer.finish();
  return path;
}

/** Runs of four lines at random places, each followed by twelve loads from a table that fills half the cache. */
function shortStreamLine(index: number): number {
  const place = index % 16;
  if (place < 4) return 2 ** 20 + (hashNumber(index - place) % 2 ** 22) + place;
  return 37 * (hashNumber(index) % (SMALL_L2_LINES / 2));
}

const workload = (name: string, trace: string): Run => ({ name, config: MACHINE, trace });

async function compare(
  card: Scorecard,
  title: string,
  workloads: readonly Run[],
  machine: readonly string[],
  variants: readonly string[] = Object.keys(VARIANTS),
): Promise<Outcome> {
  const settingsOf = (name: string): string[] =>
    VARIANTS[name]?.map((text) => `l2.prefetcher.${text}`) ?? ["l2.prefetcher=none"];
  const settings = Object.fromEntries(variants.map((name) => [name, [...machine, ...settingsOf(name)]]));
  const runs = await runVariants(workloads, settings, STATS);
  const figuresOf = (figure: (measures: Measures) => number): Figures =>
    new Figures(
      workloads,
      runs.map((row) => mapValues(row, figure)),
    );
  const ipc = figuresOf((run) => run.ipc);
  const bpki = figuresOf((run) => (1000 * (run["memory.reads"] + run["memory.writes"])) / run.instructions);
  card.table(ipc.table(`${title}, IPC`));
  card.table(bpki.table(`${title}, BPKI`));
  return { ipc, bpki, runs };
}

function reportHeadlines(card: Scorecard, title: string, { ipc, bpki }: Outcome): void {
  const over = (figures: Figures, ours: string, rival: string): number => figures.mean(ours) / figures.mean(rival);
  card.compare(`${title}: IPC, FDP over none`, 1.67 / 0.85, over(ipc, "FDP", "none"));
  card.compare(`${title}: IPC, FDP over level 5`, 1.065, over(ipc, "FDP", "level 5"));
  card.compare(`${title}: BPKI, FDP over level 5`, 1 - 0.187, over(bpki, "FDP", "level 5"));
  card.compare(`${title}: BPKI with ghb`, 1 - 0.208, over(bpki, "ghb, FDP", "ghb, level 5"));
  card.compare(`${title}: IPC with stride`, 1.04, over(ipc, "stride, FDP", "stride, level 5"));
  card.compare(`${title}: BPKI with stride`, 1 - 0.24, over(bpki, "stride, FDP", "stride, level 5"));
}

/** The share of one class of a distribution. */
function shareOf(measures: Measures, statistic: string, part: string): number {
  const classes = Object.keys(measures).filter((name) => name.startsWith(`*.${statistic}.`));
  return measures[`*.${statistic}.${part}`] / sum(classes.map((name) => measures[name]));
}

async function checkDirections(card: Scorecard): Promise<void> {
  // Each lasts well over 100 intervals, of which the way from level 3 takes two.
  const madeUp = [
    workload(
      "long streams",
      writeLoads(join(card.folder, "long.tmt"), 40_000, (index) => index),
    ),
    workload("short streams", writeLoads(join(card.folder, "short.tmt"), 100_000, shortStreamLine)),
  ];
  const variants = ["none", "level 5", "FDP", "aggressiveness only", "insertion only"];
  const { ipc, bpki, runs } = await compare(card, "made up", madeUp, SMALL_CACHES, variants);
  const [long, short] = runs;
  const atLevel = (row: Record<string, Measures>, level: number): number =>
    shareOf(row["aggressiveness only"], "intervalsByLevel", `level${level}`);
  card.direction("long streams: share of intervals at level 5", atLevel(long, 5), ">", 0.98);
  card.direction("short streams: share of intervals at level 1", atLevel(short, 1), ">", 0.98);
  const atLru = shareOf(short["insertion only"], "insertionsByPosition", "lru");
  card.direction("short streams: share of insertions at LRU", atLru, ">", 0.5);
  card.direction("both: FDP's IPC against level 5", ipc.mean("FDP"), ">=", ipc.mean("level 5"));
  card.direction("both: FDP's BPKI against level 5", bpki.mean("FDP"), "<", bpki.mean("level 5"));
  for (const { name } of madeUp)
    card.direction(`${name}: FDP's IPC against none`, ipc.of(name, "FDP"), ">=", ipc.of(name, "none"));
}

export default async function feedback(card: Scorecard): Promise<void> {
  await checkDirections(card);
  const suite = SUITE.map((name) => workload(name, `suite:${name}`));
  reportHeadlines(card, "suite", await compare(card, "suite", suite, TINY_CACHES));
  const folder = card.referenceData("champsim");
  if (folder === undefined) return;
  const real = REAL.map((name) => workload(name, join(folder, `${name}-10m.champsimtrace.xz`)));
  const machine = [...SMALL_CACHES, "cpu.maxInstructions=1000000"];
  reportHeadlines(card, "real traces", await compare(card, "real traces", real, machine));
}
