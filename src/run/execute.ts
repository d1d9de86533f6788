import { rmSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../sdl/problems.js";
import { type Placement, place } from "../parallel/partitioners.js";
import { placeOnRanks, rankWarnings } from "../parallel/rank-placement.js";
import { AutoThreads } from "./auto-threads.js";
import type { Catalog, LibrarySources } from "./catalog.js";
import type { Checkpoint } from "./checkpoint/checkpoint-file.js";
import { Checkpointer } from "./checkpoint/checkpointer.js";
import { Coordinator, type Listener, type Outcome, type RunProgress } from "./coordinator.js";
import { Crew, type CrewOptions } from "./crew.js";
import type { Model } from "./elaborate/model.js";
import type { Records } from "./partition/output.js";
import { planPartitions } from "./partition/plan.js";
import type { SeriesPlan } from "./partition/series-sampler.js";
import type { Ranks } from "./ranks.js";
import { jsonText } from "./results/json-text.js";
import { describeModel } from "./results/model-file.js";
import { prepareReports, writeReports } from "./results/reports.js";
import { collectRunInfo, type RunInfo } from "./results/run-file.js";
import { SeriesLayout } from "./results/series-file.js";
import { collectPeriodicStats, collectStats, type PeriodicStats, type Stats } from "./results/stats-file.js";
import { type Pieces, prepareFolder, removeDrafts, writeTogether } from "./results/write-whole.js";
import { Team } from "./team.js";
import { planTimeline } from "./timeline/plan.js";

/** A model with all that is needed to run it. */
export interface Job {
  model: Model;
  catalog: Catalog;
  sources: LibrarySources;
  resumed?: Checkpoint;
  /** Whether it uses types that only the calling thread has. */
  isThreadBound: boolean;
}

export interface ExecuteOptions extends CrewOptions {
  /** Where stats.json and run.json go. Without it they are not written. */
  out?: string;
  /** Where checkpoints and SST's statistic files go. Without it, `out`; without either, nowhere. */
  folder?: string;
  /** The other processes to spread the run over. The caller dismisses them. */
  ranks?: Ranks;
  /** Ends the run early, with a checkpoint and the status `partial`. */
  signal?: AbortSignal;
  onPrint?(lines: string[]): void;
  onWarning?(message: string): void;
  onProgress?(progress: RunProgress): void;
}

export interface RunResult {
  stats: Stats;
  run: RunInfo;
  /** Present if `stats-period` is set. */
  periodic?: PeriodicStats;
  /** Why a run is stuck, or why an interrupted one has no checkpoint. */
  explanation?: string;
}

interface Attempt {
  outcome: Outcome | undefined;
  placement: Placement;
  records: Records;
  checkpoints: string[];
}

interface RunOptions extends ExecuteOptions {
  series?: SeriesPlan;
}

async function attempt(job: Job, placement: Placement, options: RunOptions, listener: Listener): Promise<Attempt> {
  const { model, catalog, sources, resumed } = job;
  const folder = options.folder ?? options.out;
  const workingFolder = resumed?.workingFolder ?? process.cwd();
  const checkpointer = new Checkpointer(
    model,
    folder === undefined ? undefined : { folder, workingFolder, modules: sources.modules },
    resumed,
  );
  const crew = new Crew(catalog, sources, options, options.ranks?.world);
  const staff = options.ranks?.staff(crew, placement.rankOf, sources) ?? crew;
  let outcome: Outcome | undefined;
  try {
    const team = new Team(
      planPartitions(model, placement, folder !== undefined || resumed !== undefined, options.series),
      staff,
    );
    outcome = await new Coordinator(model, team, checkpointer, listener, resumed).run();
    return { outcome, placement, records: team.records, checkpoints: checkpointer.written };
  } finally {
    await crew.close(outcome !== undefined);
  }
}

function firstPlacement(model: Model, threadsPerRank: number, options: ExecuteOptions): Placement {
  const { settings, topology, timebase, graph } = model;
  const { ticksPerNanosecond } = timebase;
  if (!options.ranks) return place(settings.partitioner, topology, threadsPerRank, ticksPerNanosecond);
  const ranks = options.ranks.world.size;
  const named = graph.options.has("partitioner") ? settings.partitioner : undefined;
  const placement = placeOnRanks(named, topology, { ranks, threadsPerRank }, ticksPerNanosecond);
  for (const warning of rankWarnings(named, topology, placement, ranks)) options.onWarning?.(warning);
  return placement;
}

/** Runs on the threads asked for or, for `auto`, on one until more prove worth a fresh start. */
async function runToEnd(job: Job, options: RunOptions): Promise<Attempt & { outcome: Outcome }> {
  const { model } = job;
  const threads = model.settings["num-threads"];
  if (job.isThreadBound && threads !== "auto" && threads > 1) {
    throw new InputError({
      cause: "types given as classes run on one thread only",
      remedy: "Export them from a module and name it in libraries.",
    });
  }
  let auto = threads === "auto" && !job.isThreadBound && !options.ranks ? new AutoThreads(model) : undefined;
  let placement = firstPlacement(model, threads === "auto" ? 1 : threads, options);
  for (let printed = 0; ; ) {
    let seen = 0;
    const { outcome, ...rest } = await attempt(job, placement, options, {
      print: (lines) => {
        // A fresh start repeats the lines of the first.
        const fresh = lines.slice(Math.max(0, printed - seen));
        seen += lines.length;
        printed += fresh.length;
        if (fresh.length > 0) options.onPrint?.(fresh);
      },
      progress: (progress) => {
        options.onProgress?.(progress);
        if (!options.signal?.aborted) auto?.consider(progress);
        return auto?.choice !== undefined;
      },
      isInterrupted: () => options.signal?.aborted === true || options.ranks?.isInterrupted === true,
    });
    if (outcome) return { outcome, ...rest };
    placement = auto?.choice ?? placement;
    auto = undefined;
  }
}

/** Builds a job's components and holds their untimed rounds, where they find faults that no declaration shows. */
export async function rehearse({ model, catalog, sources, resumed }: Job): Promise<void> {
  const placement = place("single", model.topology, 1, model.timebase.ticksPerNanosecond);
  const crew = new Crew(catalog, sources);
  const team = new Team(planPartitions(model, placement, resumed !== undefined), crew);
  const deaf: Listener = { print: () => {}, progress: () => false, isInterrupted: () => false };
  await new Coordinator(model, team, new Checkpointer(model, undefined, resumed), deaf, resumed)
    .start()
    .finally(() => crew.close(true));
}

/** Runs a job and writes its results. Throws a RunError if a component fails, and an InputError if it meets bad input. */
export async function execute(job: Job, options: ExecuteOptions): Promise<RunResult> {
  const { model, catalog } = job;
  const { out } = options;
  const startMs = performance.now();
  if (out !== undefined) {
    prepareFolder(out);
    removeDrafts(out);
  }
  prepareReports(model, out);
  const layout = out === undefined ? undefined : new SeriesLayout(model, catalog);
  const { outcome, placement, records, checkpoints } = await runToEnd(job, { ...options, series: layout?.plan });
  const stats = collectStats(model, catalog, outcome, records);
  const run = collectRunInfo(job, placement, outcome, checkpoints, (performance.now() - startMs) / 1000);
  const periodic = model.settings["stats-period"] === Infinity ? undefined : collectPeriodicStats(model, records);
  const folder = options.folder ?? out;
  const files: [string, Pieces][] = [];
  if (periodic && folder !== undefined) files.push([join(folder, "periodic.json"), jsonText(periodic, 4)]);
  const timelinePlan = planTimeline(model);
  if (timelinePlan && folder !== undefined) {
    const { collectTimeline } = await import("./timeline/timeline-file.js");
    const { text, warning } = collectTimeline(model, timelinePlan, records.hops, stats.kernels, outcome.time);
    files.push([join(folder, "timeline.json"), text]);
    if (warning) options.onWarning?.(warning);
  }
  if (out !== undefined) {
    files.push(
      [join(out, "model.json"), jsonText(describeModel(model, catalog), 1)],
      [join(out, "series.json"), jsonText(layout?.collect(records.series, outcome.time), 2)],
      [join(out, "run.json"), jsonText(run, 2)],
      [join(out, "stats.json"), jsonText(stats, 2)],
    );
  }
  writeTogether(files);
  if (out !== undefined) {
    // An earlier run's would be taken for this one's.
    if (!periodic) rmSync(join(out, "periodic.json"), { force: true });
    if (!timelinePlan) rmSync(join(out, "timeline.json"), { force: true });
  }
  await writeReports(model, catalog, stats, records, out);
  if (records.statRows.length > 0) {
    const { writeSstOutputs } = await import("./results/sst-outputs.js");
    const lines = writeSstOutputs(model.statOutputs, records.statRows, folder);
    if (lines.length > 0) options.onPrint?.(lines);
  }
  return { stats, run, periodic, explanation: outcome.explanation };
}
