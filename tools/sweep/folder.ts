// A sweep's folder: sweep.json, results.csv, and points/ID/ with each point's files. point.json is written last, so
// a point without one was cut short.

import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../sdl/problems.js";
import { misfit, optional, recordOf, type Shape } from "../../sdl/shape.js";
import { readTextFile } from "../../sdl/text-file.js";
import { jsonText } from "../../src/run/results/json-text.js";
import { writeWhole } from "../../src/run/results/write-whole.js";
import { withSpeedups } from "./baseline.js";
import type { Axis, SweepRequest } from "./grid.js";
import type { PointResult } from "./point.js";

const SWEEP_FORMAT = "tickmesh-sweep/1";
const POINT_FORMAT = "tickmesh-point/1";

/** The content of sweep.json. */
export interface SweepPlan {
  /** Relative paths in the request start here. */
  workingFolder: string;
  request: SweepRequest;
  axes: Axis[];
  /** `values` has one entry for each axis. */
  points: { id: string; values: string[] }[];
}

/** The content of point.json. */
export interface StoredPoint extends PointResult {
  /** A digest of the files that the point read. */
  inputs: string;
  /** The `stats` that its measures include. */
  stats: readonly string[];
  wallSeconds: number;
}

export interface SweepRow {
  id: string;
  values: string[];
  /** Undefined while the point is still to run. */
  result: PointResult | undefined;
}

export function pointFolder(folder: string, id: string): string {
  return join(folder, "points", id);
}

export function isSweepFolder(path: string): boolean {
  return existsSync(join(path, "sweep.json"));
}

export function writePlan(folder: string, plan: SweepPlan): void {
  writeWhole(join(folder, "sweep.json"), jsonText({ format: SWEEP_FORMAT, ...plan }, 2), { durable: true });
}

const TEXT: Shape = optional("string");
const TEXTS: Shape = optional(["string"]);
const isScalar = (value: unknown): boolean => typeof value !== "object";

const PLAN: Shape = {
  workingFolder: "string",
  request: {
    base: {
      ...{ config: "string", method: TEXT, stats: TEXTS },
      load: { set: TEXTS, traces: TEXTS, libraries: TEXTS, args: TEXTS, options: optional(recordOf(isScalar)) },
    },
    ...{ vary: ["string"], workloads: ["string"], baseline: TEXT },
  },
  axes: [{ name: "string", values: ["string"], unit: TEXT, amounts: optional(["number"]) }],
  points: [{ id: (id) => typeof id === "string" && /^[\da-f]+$/.test(id), values: ["string"] }],
};
const POINT: Shape = {
  status: "string",
  error: TEXT,
  warnings: TEXTS,
  stats: ["string"],
  // Other points lack a measure of such a name, and would give what every object inherits.
  measures: (measures) => !Object.keys(measures ?? {}).some((name) => name in {}) && recordOf("number"),
};

function isPlan(plan: SweepPlan): boolean {
  return misfit(plan, PLAN) === undefined && plan.points.every(({ values }) => values.length === plan.axes.length);
}

export function readPlan(folder: string): SweepPlan {
  const origin = { file: join(folder, "sweep.json") };
  const text = readTextFile(origin.file);
  let format: unknown;
  try {
    const plan = JSON.parse(text);
    format = plan.format;
    if (format === SWEEP_FORMAT && isPlan(plan)) return plan;
  } catch {
    // It is refused below, like any other damage.
  }
  if (format !== SWEEP_FORMAT && typeof format === "string" && format.startsWith("tickmesh-sweep/")) {
    const cause = `its format is ${format}, and this version reads ${SWEEP_FORMAT}`;
    throw new InputError({ cause, remedy: "Use the version of Tickmesh that wrote it.", origin });
  }
  const remedy = "Remove this file and give the sweep's command again; finished points are kept.";
  throw new InputError({ cause: "it is damaged, or is not a sweep's", remedy, origin });
}

export function writePoint(folder: string, id: string, point: StoredPoint): void {
  writeWhole(join(pointFolder(folder, id), "point.json"), jsonText({ format: POINT_FORMAT, ...point }, 2));
}

/** Undefined if the file is absent or damaged: the point is then still to run. */
export function readPoint(folder: string, id: string): StoredPoint | undefined {
  try {
    const { format, ...point } = JSON.parse(readFileSync(join(pointFolder(folder, id), "point.json"), "utf8"));
    return format === POINT_FORMAT && misfit(point, POINT) === undefined ? point : undefined;
  } catch {
    return undefined;
  }
}

/** A sweep as far as it has come. */
export function readSweep(folder: string): SweepPlan & { rows: SweepRow[] } {
  const plan = readPlan(folder);
  const rows = plan.points.map((point) => ({ ...point, result: readPoint(folder, point.id) }));
  return { ...plan, rows: withSpeedups(plan.axes, rows, plan.request.baseline) };
}
