import { join } from "node:path";
import { Diagnostics } from "../../sdl/problems.js";
import { param } from "../../src/kernel/declare/params.js";
import { prepareFolder } from "../../src/run/results/write-whole.js";
import { Interrupted } from "../../src/run/run-error.js";
import { columns } from "../columns.js";
import { isFinished } from "../sweep/point.js";
import { DesignSpace } from "../sweep/tune/designs.js";
import { outcomeText, writeDesigns, writeOutcome } from "../sweep/tune/files.js";
import {
  type Finalist,
  type SearchOptions,
  type SearchRequest,
  type SearchResult,
  search,
  settingsOf,
} from "../sweep/tune/search.js";
import { flagReader } from "./flag-values.js";
import { printable, say } from "./messages.js";
import { loadOptionsFrom, type ModelFlags } from "./model-flags.js";
import { type PoolFlags, type PoolOpener, withPool } from "./pool-command.js";
import { SweepProgress } from "./sweep-progress.js";

export interface TuneFlags extends ModelFlags, PoolFlags {
  workload?: string[];
  heldOut?: string[];
  candidates?: string[];
  baseline: string;
  population: string;
  generations: string;
  mutation: string;
  out: string;
  json?: boolean;
}

function requestFrom(scheduler: string, config: string, flags: TuneFlags): SearchRequest {
  const diagnostics = new Diagnostics();
  const read = flagReader(diagnostics);
  const { workload: workloads = [], heldOut = [] } = flags;
  if (workloads.length === 0)
    diagnostics.error("there is nothing to search on", "Add some --workload, such as suite:spmv.");
  const request = {
    // Only the time of each run counts, so nothing is spent on profiles.
    base: { config, load: loadOptionsFrom({ profile: "off", ...flags, exitAfter: undefined }) },
    scheduler: read("the scheduler", scheduler, param.choice(null, "", ["rlws", "rlws-ms"])),
    baseline: flags.baseline,
    workloads,
    heldOut,
    space: new DesignSpace(flags.candidates ?? []),
    population: read("--population", flags.population, param.integer(null, "", { min: 2, max: 10_000 })),
    generations: read("--generations", flags.generations, param.integer(null, "", { min: 1, max: 10_000 })),
    mutation: read("--mutation", flags.mutation, param.number(null, "", { max: 1 })),
    seed: String(flags.seed ?? 0),
  };
  diagnostics.throwIfErrors();
  return request;
}

function summarise(
  { scheduler, baseline }: SearchRequest,
  { finalists, defaults }: SearchResult,
  folder: string,
): string {
  const row = (name: string, { overall, fitness, heldOut }: Finalist): string[] => [
    name,
    ...[overall, fitness, heldOut].map((speedup) => speedup?.toFixed(4) ?? "-"),
  ];
  const table = columns([
    [`speed-up over ${baseline}`, "all workloads", "searched on", "held out"],
    ...finalists.map((finalist, at) => row(`design ${at + 1}`, finalist)),
    row("the defaults", defaults),
  ]);
  const flags = settingsOf(scheduler, finalists[0].design).map((text) => `  --set '${text.replaceAll("'", "'\\''")}'`);
  return printable(
    `${table.join("\n")}\n\nDesign 1 is:\n${flags.join(" \\\n")}\n\nResults in ${join(folder, "tune.json")}\n`,
  );
}

async function tune(request: SearchRequest, flags: TuneFlags, open: PoolOpener): Promise<void> {
  const { out: folder } = flags;
  let progress: SweepProgress | undefined;
  let hasFailed = false;
  const options: SearchOptions = {
    ...open(request.population * request.workloads.length, Number(flags.numThreads) || 1),
    folder,
    isBrief: true,
    onStart: (kept) => {
      progress?.clear();
      progress = new SweepProgress(kept.length, kept.filter(Boolean).length);
    },
    onResult: (_, result) => {
      if (!isFinished(result) && !hasFailed) {
        progress?.clear();
        say("warning", `a design whose run fails has a fitness of 0; the first: ${result.error}`);
        hasFailed = true;
      }
      progress?.add(!isFinished(result));
    },
    onProgress: (generations) => {
      progress?.clear();
      if (generations.length === 0) return prepareFolder(folder);
      writeDesigns(folder, generations);
      const best = generations.flat().reduce((most, { fitness }) => Math.max(most, fitness), 0);
      say(`generation ${generations.length} of ${request.generations}`, `the best so far is ${best.toFixed(4)}`);
    },
  };
  try {
    const result = await search(request, options).finally(() => progress?.clear());
    writeOutcome(folder, request, result);
    process.stdout.write(flags.json ? outcomeText(request, result) : summarise(request, result, folder));
  } catch (error) {
    throw error instanceof Interrupted
      ? new Interrupted("the search was interrupted; the same command goes on with it")
      : error;
  }
}

export function tuneCommand(scheduler: string, config: string, flags: TuneFlags): Promise<void> {
  return withPool(flags, async (open) => tune(requestFrom(scheduler, config, flags), flags, open));
}
