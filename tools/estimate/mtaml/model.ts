import { InputError } from "../../../sdl/problems.js";
import { param } from "../../../src/kernel/declare/params.js";
import type { Job } from "../../../src/run/execute.js";
import type { Chart } from "../../results/section.js";
import { estimator, optional, type Row, ratio } from "../estimator.js";
import { simulateJob } from "../simulated.js";
import { Subject, type SubjectOptions } from "../subject.js";
import { type Advice, adviceOn, type Mix, mtaml } from "./equations.js";

/** The paper calls a program memory-intensive if its CPI is half as much again as with a perfect memory. */
const INTENSIVE_SLOWDOWN = 1.5;

const VERDICTS: Readonly<Record<Advice, string>> = {
  noEffect: "Other warps hide the memory's latency, so prefetching should have no effect.",
  useful: "The warps cannot hide the memory's latency alone, but can with these prefetches: prefetching should help.",
  uncertain:
    "The warps cannot hide the memory's latency when prefetching, so it may help or harm. Keep the throttle on.",
};

interface Measured extends Mix {
  readonly cycles: number;
  readonly cpi: number;
  readonly latencyCycles: number;
}

/** The paper's machine has no data cache. Here a load that hits is as good as arithmetic, and nothing waits for a store. */
async function measure(subject: Subject, setting: string | undefined, more: SubjectOptions = {}): Promise<Measured> {
  const { smNames } = await subject.machine();
  const { set = [] } = subject.options;
  const changed = setting === undefined ? [] : smNames.map((name) => `${name}.l1d.${setting}`);
  const variant = new Subject(subject.config, {
    ...subject.options,
    ...more,
    set: [...set, ...changed],
    onProblem() {},
  });
  const { stats, figures } = await simulateJob(await variant.job());
  const sms = smNames.map((name) => stats.components[name]);
  const total = (name: string): number => sms.reduce((sum, sm) => sum + (sm[name] as number), 0);
  const misses = (field: "count" | "sum"): number =>
    sms.reduce((sum, sm) => sum + (sm.missLatency as Record<string, number>)[field], 0);
  return {
    cycles: figures.cycles,
    cpi: ratio(total("cycles"), total("instructions")),
    compute: total("instructions") - misses("count"),
    memory: misses("count"),
    warps: ratio(total("warpCycles"), total("cycles")),
    latencyCycles: ratio(misses("sum"), misses("count")),
  };
}

function hasPrefetcher({ model }: Job, smName: string): boolean {
  const l1 = model.components.find(({ path }) => path === smName)?.children.find(({ slot }) => slot === "l1d");
  return l1?.children.some(({ slot }) => slot === "prefetcher") === true;
}

/** Figure 7 of the paper, with the latencies that were measured at the one number of warps. */
function chartOf(base: Measured, prefetching: Measured, hitRate: number, cpi: number): Chart {
  const ends = [1, Math.max(2, 2 * Math.ceil(base.warps))];
  const line = (name: string, at: (warps: number) => number, guide: boolean) => ({
    name,
    guide,
    points: ends.map((warps): [number, number | null] => [warps, Number.isFinite(at(warps)) ? at(warps) : null]),
  });
  return {
    kind: "line",
    title: "The latency that can be hidden",
    note: `Latency is hidden where a line lies above its dashed one. This run had ${base.warps.toFixed(1)} warps on an SM.`,
    x: { label: "Active warps" },
    y: { label: "Latency", unit: "cycles" },
    series: [
      line("tolerable", (warps) => cpi * mtaml({ ...base, warps }), false),
      line("tolerable, prefetching", (warps) => cpi * mtaml({ ...base, warps }, hitRate), false),
      line("measured", () => base.latencyCycles, true),
      line("measured, prefetching", () => prefetching.latencyCycles, true),
    ],
  };
}

export default estimator({
  flags: {
    prefetchedTrace: param.path("", "The trace with prefetch instructions, to judge in place of a hardware prefetcher"),
    cpi: optional(
      param.number(null, "An SM's cycles for an instruction: those with a perfect L1 unless given, and 1 in the paper"),
    ),
  },
  async estimate(subject, flags) {
    const { smNames } = await subject.machine();
    const isSoftware = flags.prefetchedTrace !== "";
    const added = isSoftware || hasPrefetcher(await subject.job(), smNames[0]) ? undefined : "prefetcher=many-thread";
    const prefetching = await measure(subject, added, isSoftware ? { traces: [flags.prefetchedTrace] } : {});
    if (prefetching.compute === 0)
      throw new InputError({ cause: "the GPU has no trace to run", remedy: "Add one, such as --trace suite:stencil." });
    const base = await measure(subject, "prefetcher=none");
    const perfect = await measure(subject, "perfect=true");
    const cpi = flags.cpi ?? perfect.cpi;
    const prefetchHitRate = Math.max(0, ratio(base.memory - prefetching.memory, base.memory));
    const [without, helped] = [mtaml(base), mtaml(base, prefetchHitRate)];
    const advice = adviceOn(
      { ...base, tolerableCycles: cpi * without },
      { ...prefetching, tolerableCycles: cpi * helped },
    );
    const row = (run: string, { cycles, cpi: own, memory, latencyCycles }: Measured, tolerable: number): Row => ({
      ...{ run, cycles, cpi: own, missedLoads: memory, latencyCycles },
      ...(Number.isFinite(tolerable) && { mtaml: tolerable, tolerableCycles: cpi * tolerable }),
    });
    const rows = [
      row("no prefetching", base, without),
      row("prefetching", prefetching, helped),
      row("perfect L1", perfect, Infinity),
    ];
    const speedup = ratio(base.cycles, prefetching.cycles);
    const memoryIntensive = base.cpi > INTENSIVE_SLOWDOWN * perfect.cpi ? "yes" : "no";
    return {
      summary: { advice, memoryIntensive, activeWarps: base.warps, prefetchHitRate, speedup },
      verdict: VERDICTS[advice],
      tables: { runs: { title: "The three simulations", rows } },
      charts: [chartOf(base, prefetching, prefetchHitRate, cpi)],
    };
  },
});
