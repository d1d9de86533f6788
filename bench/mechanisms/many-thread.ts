// The experiments of Lee et al., "Many-Thread Aware Prefetching Mechanisms for GPGPU Applications", on their machine.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { type InsertionOptions, withPrefetches } from "../../components/prefetch/software/insert.js";
import { convertTrace } from "../../components/trace/compact/convert.js";
import { openSourceOf } from "../../components/trace/open.js";
import { tracePath } from "../../tools/suite/resolve.js";
import type { Measures } from "../../tools/sweep/point.js";
import { realTracesOn, suiteOn } from "../estimate/workloads.js";
import { ROOT, shown } from "../harness.js";
import type { Scorecard } from "../scorecard.js";
import { Figures } from "./figures.js";
import { type Run, runVariants, speedup } from "./variants.js";

const MACHINE: string = join(ROOT, "examples/prefetching/many-thread.xml");
/** The paper keeps the programs whose CPI is half as much again as with a perfect memory. */
const INTENSIVE_SLOWDOWN = 1.5;
/** Few of our kernels last the paper's period of 100,000 cycles, so the throttle also runs with a twentieth of it. */
const SHORT_PERIOD = "periodCycles=5000";
/** Real traces come from later GPUs, whose blocks can be larger. */
const ROOMY: readonly string[] = ["gpu.sm*.maxWarps=32", "gpu.sm*.sharedSize=0", "gpu.sm*.registers=0"];
const BUS_USE = "dram*.busUtilization";

interface Variant {
  readonly set: readonly string[];
  readonly software?: InsertionOptions["scheme"];
}

/** From parameters of `many-thread`. */
const throttled = (...params: string[]): Variant => ({
  set: ["gpu.sm*.l1d.prefetcher=many-thread", ...params.map((text) => `gpu.sm*.l1d.prefetcher.${text}`)],
});
const unthrottled = (...params: string[]): Variant => throttled("throttle=false", ...params);

/** Table V, at distance 1 and degree 1. */
function rival(source: string, entries: number): Record<string, Variant> {
  const params = [`source=${source}`, `source.entries=${entries}`, "source.degree=1", "source.distance=1"];
  return { [source]: unthrottled(...params), [`${source}, by warp`]: unthrottled(...params, "source.perWarp=true") };
}

const VARIANTS: Readonly<Record<string, Variant>> = {
  "perfect L1": { set: ["gpu.sm*.l1d.perfect=true"] },
  ...rival("region-stride", 1024),
  ...rival("stride", 1024),
  ...rival("stream", 512),
  ...rival("ghb", 1024),
  // The paper's GHB+F sets the degree from accuracy alone.
  "ghb, by warp, feedback": unthrottled(
    ...["source=fdp", "source.startLevel=1", "source.aggressiveness=accuracy", "source.insertion=mru"],
    ...["source.source=ghb", "source.source.perWarp=true"],
  ),
  PWS: unthrottled("source.globalEntries=0", "source.interThreadEntries=0"),
  "MT-HWP": unthrottled(),
  "MT-HWP, throttle": throttled(),
  "MT-HWP, short period": throttled(SHORT_PERIOD),
  "software stride": { ...unthrottled("source=none"), software: "stride" },
  "MT-SWP": { ...unthrottled("source=none"), software: "both" },
  "MT-SWP, throttle": { ...throttled("source=none"), software: "both" },
  "1 KiB": unthrottled("size=1KiB"),
  "1 KiB, short period": throttled("size=1KiB", SHORT_PERIOD),
};

const HEADLINE_VARIANTS: readonly string[] = [
  ...["ghb, by warp", "PWS", "MT-HWP", "MT-HWP, throttle", "software stride", "MT-SWP, throttle"],
];

/** One workload on the paper's machine with some changes. Each variant is simulated once. */
class Trial {
  private readonly runs: Map<string, Measures> = new Map();

  constructor(
    private readonly card: Scorecard,
    readonly workload: Run,
    private readonly changes: readonly string[] = [],
  ) {}

  /** A name that is no variant's stands for no prefetching. */
  async measures(variant: string = "none"): Promise<Measures> {
    const measures = this.runs.get(variant) ?? (await this.simulate(VARIANTS[variant] ?? { set: [] }));
    this.runs.set(variant, measures);
    return measures;
  }

  async speedup(variant: string): Promise<number> {
    return speedup(await this.measures(variant), await this.measures());
  }

  private async simulate({ set, software }: Variant): Promise<Measures> {
    let { trace } = this.workload;
    if (software !== undefined) {
      const source = openSourceOf(await tracePath(trace), "gpu");
      trace = join(this.card.folder, "prefetching.tmt");
      convertTrace(withPrefetches(source, { scheme: software, distance: 1, lineBytes: 64 }), trace);
    }
    const stats = [BUS_USE, "*.residentWarps", "*.tableLookups", "*.perWarpLookups"];
    const [{ only }] = await runVariants([{ ...this.workload, trace }], { only: [...this.changes, ...set] }, stats);
    return only;
  }
}

/** Prints and gives the speed-ups. */
async function compare(
  card: Scorecard,
  title: string,
  trials: readonly Trial[],
  variants: readonly string[],
): Promise<Figures> {
  const rows: Record<string, number>[] = trials.map(() => ({}));
  for (const [at, trial] of trials.entries()) for (const name of variants) rows[at][name] = await trial.speedup(name);
  const figures = new Figures(
    trials.map(({ workload }) => workload),
    rows,
  );
  card.table(figures.table(title));
  return figures;
}

/** Those that are memory-intensive, and the others. */
async function divide(trials: readonly Trial[]): Promise<[Trial[], Trial[]]> {
  const groups: [Trial[], Trial[]] = [[], []];
  for (const trial of trials) groups[(await trial.speedup("perfect L1")) > INTENSIVE_SLOWDOWN ? 0 : 1].push(trial);
  return groups;
}

function reportHeadlines(card: Scorecard, title: string, figures: Figures): void {
  const over = (ours: string, rival: string): number => figures.mean(ours) / figures.mean(rival);
  card.compare(`${title}: MT-HWP over none`, 1.25, figures.mean("MT-HWP"));
  card.compare(`${title}: MT-HWP over PWS alone`, 1.15, over("MT-HWP", "PWS"));
  card.compare(`${title}: MT-HWP over GHB`, 1.24, over("MT-HWP", "ghb, by warp"));
  card.compare(`${title}: throttled MT-HWP over none`, 1.29, figures.mean("MT-HWP, throttle"));
  card.compare(`${title}: throttled MT-SWP over none`, 1.36, figures.mean("MT-SWP, throttle"));
  card.compare(`${title}: throttled MT-SWP over stride`, 1.16, over("MT-SWP, throttle", "software stride"));
}

/** A program that keeps the buses busy gains only where prefetching saves traffic. Few warps leave most latency to hide. */
async function reportRoom(card: Scorecard, trials: readonly Trial[]): Promise<void> {
  const rows = [["with no prefetching", "share of the DRAM's bandwidth", "warps on an SM"]];
  for (const trial of trials) {
    const measures = await trial.measures();
    rows.push([trial.workload.name, shown(measures[BUS_USE]), shown(measures["*.residentWarps"], 1)]);
  }
  card.table(rows);
}

async function checkDirections(card: Scorecard, suite: readonly Trial[], intensive: Figures): Promise<void> {
  const trialOf = (name: string): Trial => suite.filter(({ workload }) => workload.name === name)[0];
  const looping = await trialOf("matmul-naive").measures("MT-HWP");
  const spared = 1 - looping["*.perWarpLookups"] / looping["*.tableLookups"];
  card.compare("matmul-naive: share of PWS lookups that GS spares", 0.97, spared);

  // As in Table III, where such kernels have one or two blocks on an SM.
  const sparse = new Trial(card, trialOf("vecadd").workload, ["gpu.sm*.maxBlocks=1"]);
  const withoutIp = Math.max(1, await sparse.speedup("PWS"));
  card.direction(
    "vecadd, one block an SM: IP gains, and more than PWS",
    await sparse.speedup("MT-HWP"),
    ">",
    withoutIp,
  );

  card.compare("nbody, bound by arithmetic, barely moves", 1, await trialOf("nbody").speedup("MT-HWP"), 0.02);
  const config = card.write("two-sms.xml", readFileSync(MACHINE, "utf8").replace("<sms>14<", "<sms>2<"));
  const crowded = new Trial(card, { ...trialOf("nbody").workload, config });
  card.compare("the same on two SMs, which gives each more warps", 1, await crowded.speedup("MT-HWP"), 0.02);

  card.direction("a 1 KiB prefetch cache loses unthrottled", intensive.mean("1 KiB"), "<", 1);
  card.direction("a 1 KiB prefetch cache wins throttled", intensive.mean("1 KiB, short period"), ">", 1);
}

async function onSuite(card: Scorecard): Promise<void> {
  const suite = suiteOn(MACHINE).map((workload) => new Trial(card, workload));
  const [intensive, others] = await divide(suite);
  const figures = await compare(card, "suite, memory-intensive", intensive, Object.keys(VARIANTS));
  await reportRoom(card, intensive);
  await compare(card, "suite, others", others, ["perfect L1", "MT-HWP"]);
  const quick = intensive.map(({ workload }) => new Trial(card, workload, ["dram*.extraLatency=0ns"]));
  await compare(card, "with Table II's latency alone", quick, ["MT-HWP"]);
  reportHeadlines(card, "suite", figures);
  const overFeedback = figures.mean("MT-HWP, throttle") / figures.mean("ghb, by warp, feedback");
  card.compare("suite: throttled MT-HWP over GHB with feedback", 1.22, overFeedback);
  card.compare(
    "suite: what the throttle adds to MT-SWP",
    1.04,
    figures.mean("MT-SWP, throttle") / figures.mean("MT-SWP"),
  );
  await checkDirections(card, suite, figures);
  card.flush();
}

export default async function manyThread(card: Scorecard): Promise<void> {
  await onSuite(card);
  const [intensive, others] = await divide(realTracesOn(MACHINE, card).map((real) => new Trial(card, real, ROOMY)));
  if (intensive.length === 0) return;
  const figures = await compare(card, "real traces, memory-intensive", intensive, ["perfect L1", ...HEADLINE_VARIANTS]);
  await compare(card, "real traces, others", others, ["perfect L1", "MT-HWP"]);
  reportHeadlines(card, "real traces", figures);
}
