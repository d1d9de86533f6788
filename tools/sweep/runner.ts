import { existsSync, rmSync } from "node:fs";
import { resolve } from "node:path";
import { InputError } from "../../sdl/problems.js";
import { RunError } from "../../src/run/run-error.js";
import { unlessAborted } from "../pool/interruption.js";
import { type Pool, TaskLost } from "../pool/pool.js";
import { pointFolder, readPoint, type StoredPoint, writePoint } from "./folder.js";
import { Fingerprints, pointId } from "./identity.js";
import { isFinished, type Point, type PointResult } from "./point.js";

export interface RunnerOptions {
  pool: Pool;
  /** Where points are kept, and found again. Without it nothing is written. */
  folder?: string;
  /** Keeps only each point's result there, and none of its run's files. */
  isBrief?: boolean;
  /** For each point, in wall time. */
  timeoutMs?: number;
  /** Makes `runPoints` throw Interrupted at once. Closing the pool then ends the points in hand. */
  signal?: AbortSignal;
  /** Called once, before any point runs, with what the folder has, and how many results there are out of date. */
  onStart?(kept: readonly (PointResult | undefined)[], outdated: number): Promise<void> | void;
  /** Called as each point ends. */
  onResult?(index: number, result: PointResult): void;
}

interface Entry {
  point: Point;
  id: string;
  inputs: string;
  stored: StoredPoint | undefined;
  /** The places in the list that ask for this point. */
  indices: number[];
}

/** A full disk is no fault of the point that met it, and would fail all the others. */
const DISK_IS_FULL: RegExp = /no space left on device|quota exceeded|file too large/i;

function failureOf(error: unknown): PointResult {
  if (!(error instanceof InputError || error instanceof RunError)) throw error;
  if (DISK_IS_FULL.test(error.message)) throw new RunError(error.message.split("\n", 1)[0]);
  const status = error instanceof TaskLost ? error.how : error instanceof InputError ? "invalid" : "failed";
  return { status, measures: {}, error: error.message };
}

function isEvaluated({ stored, inputs }: Entry): boolean {
  return stored !== undefined && isFinished(stored) && stored.inputs === inputs;
}

function isKept(entry: Entry): boolean {
  return isEvaluated(entry) && (entry.point.stats ?? []).join() === entry.stored?.stats.join();
}

async function entriesOf(points: readonly Point[], { folder, signal }: RunnerOptions): Promise<Entry[]> {
  const fingerprints = new Fingerprints();
  const entries = new Map<string, Entry>();
  for (const [index, point] of points.entries()) {
    const id = pointId(point);
    const inputs = folder === undefined ? "" : await unlessAborted(() => fingerprints.of(point), signal);
    const stored = folder === undefined ? undefined : readPoint(folder, id);
    if (!entries.has(id)) entries.set(id, { point, id, inputs, stored, indices: [] });
    entries.get(id)?.indices.push(index);
  }
  return [...entries.values()];
}

function clear(out: string): void {
  try {
    // First the mark of a finished point, so that a kill leaves no mark without its files.
    if (existsSync(out))
      for (const path of [resolve(out, "point.json"), out]) rmSync(path, { recursive: true, force: true });
  } catch (error) {
    throw new RunError(`cannot clear ${out}: ${(error as Error).message}`);
  }
}

async function evaluate(entry: Entry, options: RunnerOptions, isOver: () => boolean): Promise<PointResult> {
  const { pool, folder, timeoutMs } = options;
  const { point, id, inputs, stored } = entry;
  const out = folder === undefined ? undefined : resolve(pointFolder(folder, id));
  const task = { point, out: options.isBrief ? undefined : out, isEvaluated: isEvaluated(entry) };
  if (out !== undefined && !task.isEvaluated) clear(out);
  const startMs = performance.now();
  const result = await pool.run("evaluatePoint", task, timeoutMs).catch(failureOf);
  const wallSeconds = task.isEvaluated && stored ? stored.wallSeconds : (performance.now() - startMs) / 1000;
  if (folder !== undefined && !isOver())
    writePoint(folder, id, { ...result, inputs, stats: point.stats ?? [], wallSeconds });
  return result;
}

/**
 * The result of each point, in order. One that fails, hangs or crashes gets that as its status. Equal points run
 * once, and those that the folder has as finished do not run at all.
 */
export async function runPoints(points: readonly Point[], options: RunnerOptions): Promise<PointResult[]> {
  const { pool, signal } = options;
  const entries = await entriesOf(points, options);
  const results = new Array<PointResult | undefined>(points.length).fill(undefined);
  for (const entry of entries.filter(isKept)) for (const index of entry.indices) results[index] = entry.stored;
  const outdated = entries.filter((entry) => entry.stored && isFinished(entry.stored) && !isEvaluated(entry));
  await options.onStart?.(results, outdated.length);
  // Those that went wrong before are tried again, but last.
  const wentWrong = ({ stored }: Entry): number => Number(stored !== undefined && !isFinished(stored));
  const queue = entries
    .filter((entry) => !isKept(entry))
    .sort((a, b) => wentWrong(a) - wentWrong(b))
    .values();
  let hasEnded = false;
  const isOver = (): boolean => hasEnded || signal?.aborted === true;
  const lane = async (): Promise<void> => {
    for (const entry of queue) {
      const result = await evaluate(entry, options, isOver);
      if (isOver()) return;
      for (const index of entry.indices) {
        results[index] = result;
        options.onResult?.(index, result);
      }
    }
  };
  try {
    await unlessAborted(() => Promise.all(Array.from({ length: pool.width }, lane)), signal);
  } finally {
    hasEnded = true;
  }
  return results as PointResult[];
}
