import { existsSync } from "node:fs";
import { join } from "node:path";
import { InputError, type Problem } from "../../sdl/problems.js";
import { prepareFolder, removeDrafts, writeWhole } from "../../src/run/results/write-whole.js";
import { Interrupted } from "../../src/run/run-error.js";
import { unlessAborted } from "../pool/interruption.js";
import { withSpeedups } from "./baseline.js";
import { csvText, tidyTable } from "./csv.js";
import { isSweepFolder, readPlan, type SweepRow, writePlan } from "./folder.js";
import type { Axis, Grid, SweepRequest } from "./grid.js";
import { pointId } from "./identity.js";
import { findMethod } from "./methods.js";
import type { Point, PointResult } from "./point.js";
import { type RunnerOptions, runPoints } from "./runner.js";

export interface SweepState {
  axes: Axis[];
  rows: SweepRow[];
}

export interface SweepOptions extends Omit<RunnerOptions, "onStart" | "onResult"> {
  folder: string;
  onStart?(state: SweepState, outdated: number): void;
  onResult?(row: SweepRow, result: PointResult): void;
}

const MOST_CHECKED_POINTS = 32;
const GOLDEN_RATIO = 0.6180339887;

/**
 * A slip that spoils every point is bad input, and is refused before anything is written. One value that is refused
 * is only a failing point, so the search for a good one goes all over the grid.
 */
async function refuseHopeless(points: readonly Point[], { pool, timeoutMs }: SweepOptions): Promise<void> {
  const spread = (turn: number): Point => points[Math.floor(((turn * GOLDEN_RATIO) % 1) * points.length)];
  const tried =
    points.length <= MOST_CHECKED_POINTS
      ? points
      : Array.from({ length: MOST_CHECKED_POINTS }, (_, turn) => spread(turn));
  let ofLoading: readonly Problem[] | undefined;
  let ofStats: readonly Problem[] | undefined;
  for (const point of tried) {
    try {
      const problems = await pool.run("checkPoint", point, timeoutMs);
      ofStats = (ofStats ?? problems).filter(({ cause }) => problems.some((problem) => problem.cause === cause));
      if (ofStats.length === 0) return;
    } catch (error) {
      if (!(error instanceof InputError)) return;
      ofLoading ??= error.problems;
    }
  }
  throw new InputError(ofStats ?? ofLoading ?? []);
}

function refuseForeignFolder(folder: string): void {
  if (isSweepFolder(folder)) readPlan(folder);
  else if (existsSync(join(folder, "results.csv")) && !existsSync(join(folder, "points")))
    throw new InputError({ cause: `${folder} has a results.csv that no sweep wrote`, remedy: "Choose another --out." });
}

/** Runs what the folder lacks of a sweep and writes results.csv. If it is interrupted, some rows have no result. */
export async function runSweep(
  request: SweepRequest,
  { axes, cells }: Grid,
  options: SweepOptions,
): Promise<SweepState> {
  const { folder, signal } = options;
  const points = cells.map(({ point }) => point);
  const planned = cells.map(({ point, values }) => ({ id: pointId(point), values }));
  const rows: SweepRow[] = planned.map((point) => ({ ...point, result: undefined }));
  const shown = (): SweepRow[] => withSpeedups(axes, rows, request.baseline);
  const writeCsv = (): void => writeWhole(join(folder, "results.csv"), [csvText(tidyTable(axes, shown()))]);
  await findMethod(request.base.method);
  refuseForeignFolder(folder);
  let hasStarted = false;
  const onStart: RunnerOptions["onStart"] = async (kept, outdated) => {
    for (const [index, result] of kept.entries()) rows[index].result = result;
    if (kept.every((result) => !result)) await unlessAborted(() => refuseHopeless(points, options), signal);
    prepareFolder(folder);
    removeDrafts(folder);
    writePlan(folder, { workingFolder: process.cwd(), request, axes, points: planned });
    if (kept.includes(undefined)) writeCsv();
    hasStarted = true;
    options.onStart?.({ axes, rows }, outdated);
  };
  const onResult: RunnerOptions["onResult"] = (index, result) => {
    rows[index].result = result;
    options.onResult?.(rows[index], result);
  };
  try {
    await runPoints(points, { ...options, isBrief: request.isBrief, onStart, onResult });
  } catch (error) {
    if (!(error instanceof Interrupted && hasStarted)) throw error;
  }
  writeCsv();
  return { axes, rows: shown() };
}
