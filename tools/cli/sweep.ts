import { extname, join, resolve } from "node:path";
import { InputError } from "../../sdl/problems.js";
import { isCheckpoint } from "../../src/run/checkpoint/signature.js";
import { flagName } from "../flag-names.js";
import { isSweepFolder, readPlan } from "../sweep/folder.js";
import { expandGrid, type SweepRequest } from "../sweep/grid.js";
import { isFinished } from "../sweep/point.js";
import { runSweep, type SweepOptions } from "../sweep/sweep.js";
import { EXIT, say } from "./messages.js";
import { loadOptionsFrom, type ModelFlags } from "./model-flags.js";
import { type PoolFlags, type PoolOpener, withPool } from "./pool-command.js";
import { SweepProgress } from "./sweep-progress.js";
import { isGood, jsonOf, summarise } from "./sweep-summary.js";

export interface SweepFlags extends ModelFlags, PoolFlags {
  vary?: string[];
  workload?: string[];
  stat?: string[];
  baseline?: string;
  brief?: boolean;
  method?: string;
  out?: string;
  json?: boolean;
}

const DEFAULT_FOLDER: string = join("out", "sweep");
/** The flags that may be given anew when a sweep is resumed from its folder. */
const RESUMING_FLAGS: readonly string[] = ["jobs", "timeout", "json", "stat", "baseline", "exitAfter", "allowPrograms"];
const MOST_MESSAGES = 20;

function freshRequest(config: string, flags: SweepFlags): { request: SweepRequest; folder: string } {
  if (isCheckpoint(config))
    throw new InputError({
      cause: "a checkpoint cannot be swept",
      remedy: "Give the configuration that it came from.",
    });
  if (!flags.vary && !flags.workload && config.includes("/") && extname(config) === "")
    throw new InputError({
      cause: `there is no sweep in the folder ${config}`,
      remedy: "Give the --out of an earlier sweep.",
    });
  // That flag ends the sweep, not each point.
  const load = loadOptionsFrom({ ...flags, exitAfter: undefined });
  const base = { config, load, method: flags.method, stats: flags.stat };
  return {
    request: {
      base,
      vary: flags.vary ?? [],
      workloads: flags.workload ?? [],
      baseline: flags.baseline,
      isBrief: flags.brief,
    },
    folder: flags.out ?? DEFAULT_FOLDER,
  };
}

function storedRequest(path: string, { args = [], ...flags }: SweepFlags): { request: SweepRequest; folder: string } {
  const extra = Object.keys(flags).find((name) => !RESUMING_FLAGS.includes(name));
  const refused = extra ? `--${flagName(extra)}` : args[0];
  if (refused !== undefined) {
    throw new InputError({
      cause: `${refused} cannot change a sweep that is resumed from its folder`,
      remedy: `Give the whole command with --out ${path}; finished points are kept.`,
    });
  }
  const { request, workingFolder } = readPlan(path);
  const folder = workingFolder === process.cwd() ? path : resolve(path);
  try {
    process.chdir(workingFolder);
  } catch {
    throw new InputError({
      cause: `the sweep was started in ${workingFolder}, which is gone`,
      remedy: `Give the whole command with --out ${path}; finished points are kept.`,
    });
  }
  // No file may allow programs, a stored sweep included.
  const load = { ...request.base.load, allowPrograms: flags.allowPrograms };
  return {
    request: {
      ...request,
      baseline: flags.baseline ?? request.baseline,
      base: { ...request.base, load, stats: flags.stat ?? request.base.stats },
    },
    folder,
  };
}

/** Says what happens as it happens, but no more of it than anyone would read. */
function narrator(): Pick<SweepOptions, "onStart" | "onResult"> & { close(): void } {
  const said = new Set<string>();
  let progress: SweepProgress | undefined;
  let names: string[] = [];
  const sayOnce = (label: string, message: string): void => {
    if (said.has(message) || said.size > MOST_MESSAGES) return;
    progress?.clear();
    said.add(message);
    if (said.size > MOST_MESSAGES) say("note", "further messages are in results.csv and each point's point.json");
    else say(label, message);
  };
  return {
    onStart: ({ axes, rows }, outdated) => {
      names = axes.map(({ name }) => name);
      const kept = rows.filter(({ result }) => result).length;
      if (kept > 0) say("note", `${kept} of ${rows.length} points are finished already`);
      if (outdated > 0) say("note", `${outdated} run again, since Tickmesh or a file that they read has changed`);
      progress = new SweepProgress(rows.length, kept);
    },
    onResult: ({ values }, result) => {
      for (const warning of result.warnings ?? []) sayOnce("warning", warning);
      const place = values.map((value, axis) => `${names[axis]}=${value}`).join(" ");
      if (!isFinished(result)) sayOnce("error", `${place}: ${result.error}`);
      progress?.add(!isFinished(result));
    },
    close: () => progress?.clear(),
  };
}

async function sweep(config: string, flags: SweepFlags, open: PoolOpener): Promise<void> {
  const { request, folder } = isSweepFolder(config) ? storedRequest(config, flags) : freshRequest(config, flags);
  const grid = expandGrid(request);
  const running = open(grid.cells.length, Number(request.base.load.options?.["num-threads"]) || 1);
  const { close, ...listeners } = narrator();
  const state = await runSweep(request, grid, { ...running, folder, ...listeners }).finally(close);
  process.stdout.write(flags.json ? jsonOf(state) : summarise(state, request, folder));
  const isCutShort = state.rows.some(({ result }) => !result);
  if (isCutShort) say("note", `to go on, give the same command again, or "tickmesh sweep" with the folder ${folder}`);
  process.exitCode = isCutShort ? EXIT.interrupted : state.rows.every(isGood) ? EXIT.done : EXIT.failed;
}

export function sweepCommand(config: string, flags: SweepFlags): Promise<void> {
  return withPool(flags, (open) => sweep(config, flags, open));
}
