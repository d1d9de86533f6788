// Fits the power table to measured watts: against runs of the simulator, or against a profiler's counters.

import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { Rate } from "../../components/power/parts/fitted.js";
import { scaleKeyOf } from "../../components/power/parts/machine.js";
import { JOULES_PER_PICOJOULE, type Kind } from "../../components/power/parts/part.js";
import { ENTRIES, type TableChanges } from "../../components/power/table/entries.js";
import { chooseTable, type TableChoice, type TableSource } from "../../components/power/table/table.js";
import { sum } from "../../sdl/lists.js";
import { readRun } from "../results/read.js";
import { type Fit, fitPower, meanError, type Observation, predict } from "./fit.js";
import { type MeasuredRow, Measurements } from "./measurements.js";
import { type PowerEstimate, priceRun } from "./price.js";

const WATTS_COLUMNS: readonly string[] = ["watts", "power/W", "power"];
/** By column: seconds in its unit. */
const TIME_COLUMNS: Readonly<Record<string, number>> = { "time/ms": 1e-3, "time/us": 1e-6, "time/s": 1, seconds: 1 };
const CLOCK_COLUMNS: readonly string[] = ["coreF", "memF"];
/** nvprof's names. */
const RATE_COLUMNS: Readonly<Record<Rate, readonly string[]>> = {
  instructionPicojoules: ["inst_executed"],
  intPicojoules: ["inst_integer"],
  fp32Picojoules: ["inst_fp_32"],
  fp64Picojoules: ["inst_fp_64"],
  sharedPicojoules: ["shared_load_transactions", "shared_store_transactions"],
  l2Picojoules: ["l2_read_transactions", "l2_write_transactions"],
  dramPicojoules: ["dram_read_transactions", "dram_write_transactions"],
};
const SCALE_KEYS: readonly string[] = Object.keys(ENTRIES.scale);
/** Leaving one out takes a fit for each. */
const MOST_KERNELS = 1000;

export interface Calibration extends Omit<Fit, "weights"> {
  readonly format: "tickmesh-calibration/1";
  readonly measurements: number;
  readonly kernels: number;
  /** The entries that were fitted. */
  readonly entries: TableChanges;
  /** Of the table with every factor at 1, where runs were priced. */
  readonly uncalibratedError?: number;
  readonly table: TableSource;
}

export interface CalibrationOptions extends TableChoice {
  /** `COLUMN=VALUE`: only such rows count. */
  readonly where?: readonly string[];
}

function countKernels(file: Measurements, observations: readonly Observation[], least: number): number {
  const kernels = new Set(observations.map(({ kernel }) => kernel)).size;
  if (kernels < least || kernels > MOST_KERNELS)
    file.refuse(
      `it measures ${kernels} different ${kernels === 1 ? "workload" : "workloads"}`,
      `This fit takes ${least} to ${MOST_KERNELS}.`,
    );
  return kernels;
}

function calibrationOf(
  file: Measurements,
  kernels: number,
  fit: Fit,
  names: readonly string[],
  { base, changes }: TableSource,
): Calibration {
  const { weights, ...errors } = fit;
  const entries = Object.fromEntries(names.map((name, at) => [name, Number(weights[at].toPrecision(4))]));
  const table = { base, changes: { ...changes, ...entries } };
  return { format: "tickmesh-calibration/1", measurements: file.rows.length, kernels, ...errors, entries, table };
}

/** Voltage is not recorded, so energies hold for one pair of clocks. */
function requireOneClock(file: Measurements): void {
  for (const name of CLOCK_COLUMNS.filter((each) => file.find(each) >= 0)) {
    const values = file.valuesOf(file.find(name));
    if (values.length > 1)
      file.refuse(
        `its rows differ in ${name}: ${values.slice(0, 12).join(", ")}`,
        `Choose one, as in --where ${name}=${values.at(-1)}.`,
      );
  }
}

function fitCounters(file: Measurements, wattsColumn: number, choice: TableChoice): Calibration {
  if (file.find("inst_executed") < 0)
    file.refuse(
      'it has neither a column "run" nor "inst_executed"',
      "Name the folders of runs, or give a profiler's counters; see docs/power.md.",
    );
  requireOneClock(file);
  const timeColumn = file.require(...Object.keys(TIME_COLUMNS));
  const [, secondsPerUnit] = Object.entries(TIME_COLUMNS).find(([name]) => file.find(name) === timeColumn) ?? ["", 1];
  const rates = Object.values(RATE_COLUMNS).map((names) => names.map((name) => file.require(name)));
  const labels = [file.find("appName"), file.find("kernel")].filter((column) => column >= 0);
  const observations = file.rows.map((row) => {
    const seconds = file.number(row, timeColumn, true) * secondsPerUnit;
    const counts = rates.map((columns) => sum(columns.map((column) => file.number(row, column))));
    return {
      kernel: labels.map((column) => row.cells[column]).join(" ") || `line ${row.line}`,
      features: [1, ...counts.map((count) => (count * JOULES_PER_PICOJOULE) / seconds)],
      watts: file.number(row, wattsColumn, true),
    };
  });
  const names = ["constantWatts", ...Object.keys(RATE_COLUMNS)].map((key) => `fitted.${key}`);
  const kernels = countKernels(file, observations, names.length + 1);
  return calibrationOf(file, kernels, fitPower(observations, { weight: 0, firmness: 0 }), names, chooseTable(choice));
}

function wattsByScaleKey({ staticWatts, kinds }: PowerEstimate): number[] {
  const watts = new Map<string, number>([["static", staticWatts]]);
  for (const kind of Object.keys(kinds) as Kind[]) {
    if (kind !== "other")
      watts.set(scaleKeyOf(kind), (watts.get(scaleKeyOf(kind)) ?? 0) + (kinds[kind]?.dynamicWatts ?? 0));
  }
  return SCALE_KEYS.map((key) => watts.get(key) ?? 0);
}

function fitRuns(file: Measurements, wattsColumn: number, { table, entries = [] }: TableChoice): Calibration {
  const [runColumn, kernelColumn] = [file.find("run"), file.find("kernel")];
  const undone = [
    ...SCALE_KEYS.map((key) => `scale.${key}=1`),
    ...Object.keys(ENTRIES.fitted).map((key) => `fitted.${key}=0`),
  ];
  const price = (row: MeasuredRow): PowerEstimate => {
    const folder = resolve(dirname(file.file), row.cells[runColumn] ?? "");
    if (!row.cells[runColumn] || !existsSync(folder))
      file.refuse(
        `there is no run "${row.cells[runColumn] ?? ""}"`,
        "Give its folder, from the folder of this file.",
        row,
      );
    const run = readRun(folder);
    const estimate = priceRun(run, { table, entries: [...entries, ...undone] });
    if (estimate.seconds === 0 || estimate.watts === 0)
      file.refuse(`the run in ${run.folder} has nothing to price`, "Remove the row.", row);
    return estimate;
  };
  let base: string | undefined;
  const observations = file.rows.map((row) => {
    const estimate = price(row);
    base ??= estimate.table.base;
    if (base !== estimate.table.base)
      file.refuse(
        `this run is priced by the table "${estimate.table.base}", and the first by "${base}"`,
        "Choose one with --table.",
        row,
      );
    const watts = file.number(row, wattsColumn, true);
    return { kernel: row.cells[kernelColumn] || row.cells[runColumn], features: wattsByScaleKey(estimate), watts };
  });
  const kernels = countKernels(file, observations, 2);
  const { changes } = chooseTable({ table, entries }, base);
  const kept = Object.fromEntries(Object.entries(changes).filter(([name]) => !name.startsWith("fitted.")));
  // The kinds' powers rise and fall together, so without a pull towards 1 a few runs would set some factors to 0.
  const fit = fitPower(observations, { weight: 1, firmness: 0.01 });
  const names = SCALE_KEYS.map((key) => `scale.${key}`);
  return {
    ...calibrationOf(file, kernels, fit, names, { base: base ?? "", changes: kept }),
    uncalibratedError: meanError(observations, (each) =>
      predict(
        SCALE_KEYS.map(() => 1),
        each,
      ),
    ),
  };
}

export function calibrate(path: string, options: CalibrationOptions = {}): Calibration {
  const file = new Measurements(path);
  for (const condition of options.where ?? []) file.keep(condition);
  const wattsColumn = file.require(...WATTS_COLUMNS);
  return (file.find("run") >= 0 ? fitRuns : fitCounters)(file, wattsColumn, options);
}
