// What a power model learns from: a user's measurements, or the suite on the simulator.
import { basename, dirname, resolve } from "node:path";
import { InputError } from "../../../../sdl/problems.js";
import { type MeasuredRow, Measurements } from "../../../power/measurements.js";
import { SUITE_FOLDER } from "../../../suite/catalogue.js";
import { gpuWorkloads } from "../../../suite/gpu-workloads.js";
import { totalOf } from "../../estimator.js";
import { simulateJob } from "../../simulated.js";
import { median } from "../../statistics.js";
import { Subject } from "../../subject.js";
import { type Flags, sizesIn } from "../flags.js";
import { type Predicted, predictAll, type Target, targetOf } from "../predict.js";
import { readProgram } from "../program.js";
import { FEATURES, issueScaleOf } from "./features.js";
import { type Example, type Examples, FOLDS } from "./training.js";

const LEAST_ROWS: number = 2 * FOLDS;
const MOST_ROWS = 50_000;
/** Of each workload's usual size. */
const SIZE_SHARES: readonly number[] = [1 / 8, 1 / 4, 1 / 2, 3 / 4, 1];
/** An empty cell, or a spreadsheet's error. */
const MISSING: RegExp = /^(|#.*|n\/?a|nan)$/i;

/** A program's features are those of the launch that takes longest. */
function exampleOf(benchmark: string, launches: readonly Predicted[], watts: number): Example {
  const { features } = launches.reduce((a, b) => (b.seconds > a.seconds ? b : a));
  const countedWatts = totalOf(launches, "countedJoules") / totalOf(launches, "seconds");
  return { benchmark, features: FEATURES.map((name) => features[name]), watts, countedWatts };
}

function fromKernels(
  file: Measurements,
  wattsColumn: number,
  target: Target,
  flags: Flags,
): Omit<Examples, "trainedOn" | "target"> {
  const issueScale = issueScaleOf(target.gpu);
  const exampleIn = (row: MeasuredRow): Example => {
    const cell = (...names: string[]): string | undefined => row.cells[file.find(...names)] || undefined;
    const count = (...names: string[]): number | undefined =>
      cell(...names) ? file.number(row, file.find(...names)) : undefined;
    const sizes = (...names: string[]): number[] | undefined =>
      cell(...names) ? sizesIn(cell(...names) ?? "") : undefined;
    const [ptx = "", launch] = [cell("ptx"), cell("launch")];
    const beside = (path: string): string => (/^suite:|<<</i.test(path) ? path : resolve(dirname(file.file), path));
    const shape = { kernel: cell("kernel"), grid: sizes("grid", "grid_size"), block: sizes("block", "block_size") };
    const { launches } = readProgram(beside(ptx), {
      ...shape,
      launch: launch && beside(launch),
      sharedBytes: count("sharedBytes"),
    });
    const own = { ...flags, loops: count("loops") ?? flags.loops, registers: count("registers", "reg_thread") };
    const benchmark = cell("benchmark") ?? ptx.replace(/,.*/, "");
    return exampleOf(
      benchmark,
      predictAll(launches, target, own, issueScale).launches,
      file.number(row, wattsColumn, true),
    );
  };
  const examples = file.rows.map((row) => {
    try {
      return exampleIn(row);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const origin = { file: file.file, line: row.line };
      throw new InputError(error.problems.map((problem) => (problem.origin?.line ? problem : { ...problem, origin })));
    }
  });
  return { examples, issueScale, outside: [] };
}

function fromFeatures(file: Measurements, wattsColumn: number): Omit<Examples, "trainedOn" | "target"> {
  const columns = FEATURES.map((name) =>
    file.require(name, ...(name.endsWith("_sm") ? [name.replace(/_sm$/, "_sim")] : [])),
  );
  const has = ({ cells }: MeasuredRow, wanted: readonly number[]): boolean =>
    wanted.every((at) => !MISSING.test(cells[at] ?? ""));
  const rows = file.rows.filter((row) => has(row, [...columns, wattsColumn]));
  const benchmarkColumn = file.find("benchmark", "kernel name", "kernel");
  const examples = rows.map((row) => ({
    ...{ benchmark: row.cells[benchmarkColumn] ?? "", watts: file.number(row, wattsColumn, true), countedWatts: 0 },
    features: columns.map((column) => file.number(row, column)),
  }));
  // The published sets do not follow Equation 5.1, so a model keeps the convention that its data has.
  const factors = [columns[FEATURES.indexOf("inst_issue_cycles")], file.find("total threads"), file.find("total_inst")];
  const scales = rows
    .filter((row) => has(row, factors))
    .map((row) => factors.map((column) => file.number(row, column)));
  const known = scales
    .map(([cycles, threads, instructions]) => cycles / threads / instructions)
    .filter(Number.isFinite);
  const gaps = file.rows.length - rows.length;
  const outside =
    gaps > 0 ? [`${gaps} of ${file.rows.length} rows lack a feature or their power, and are left out`] : [];
  return { examples, issueScale: known.length > 0 ? median(known) : 0, outside };
}

export async function measuredExamples(path: string, subject: Subject, flags: Flags): Promise<Examples> {
  const file = new Measurements(path);
  const wattsColumn = file.require("power", "watts", "power/W");
  const found =
    file.find("ptx") >= 0
      ? fromKernels(file, wattsColumn, await targetOf(subject, flags), flags)
      : fromFeatures(file, wattsColumn);
  const { length } = found.examples;
  if (length < LEAST_ROWS || length > MOST_ROWS)
    file.refuse(`it has ${length} whole rows`, `Give ${LEAST_ROWS} to ${MOST_ROWS}.`);
  return { ...found, target: "watts", trainedOn: `${length} measurements in ${basename(path)}` };
}

export async function simulatedExamples(subject: Subject, flags: Flags): Promise<Examples> {
  const target = await targetOf(subject, flags);
  const issueScale = issueScaleOf(target.gpu);
  const traces = Object.entries(gpuWorkloads(SUITE_FOLDER)).flatMap(([name, { options }]) =>
    SIZE_SHARES.map((share) => [name, `suite:${name},size=${Math.round(share * options.size.usual)}`]),
  );
  const examples: Example[] = [];
  for (const [name, trace] of traces) {
    const { launches } = predictAll(readProgram(trace, {}).launches, target, flags, issueScale);
    const job = await new Subject(subject.config, { ...subject.options, traces: [trace], onProblem: undefined }).job();
    examples.push(exampleOf(name, launches, (await simulateJob(job, true)).figures.watts));
    subject.options.onProgress?.(examples.length, traces.length);
  }
  const machine = typeof subject.config === "string" ? basename(subject.config) : "a configuration";
  const trainedOn = `${examples.length} runs of Tickmesh's simulator with ${machine}, and on no measurement`;
  return { examples, issueScale, outside: [], target: "correction", trainedOn };
}
