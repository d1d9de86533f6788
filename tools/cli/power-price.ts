import { existsSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { chooseTable, type TableChoice, tableText } from "../../components/power/table/table.js";
import { isGpgpusimConfig } from "../../components/systems/nvidia/gpgpusim/locate.js";
import { Diagnostics, InputError } from "../../sdl/problems.js";
import { jsonText } from "../../src/run/results/json-text.js";
import { prepareFolder, writeWhole } from "../../src/run/results/write-whole.js";
import { columns } from "../columns.js";
import { describeTable } from "../power/breakdown.js";
import type { Calibration } from "../power/calibrate.js";
import { type PowerEstimate, priceModel, priceRun } from "../power/price.js";
import { estimateText, percent } from "../power/text.js";
import { estimateSection } from "../report/sections/power.js";
import { readRun } from "../results/read.js";
import { writeSection } from "../results/section-file.js";
import { diagnosed, printable, say } from "./messages.js";

interface TableFlags {
  table?: string;
  entry?: string[];
  json?: boolean;
  out?: string;
}

interface PriceFlags extends TableFlags {
  parts?: boolean;
  set?: string[];
  lib?: string[];
}

function choiceOf({ table, entry }: TableFlags): TableChoice {
  return { table, entries: entry };
}

function printJson(value: unknown): void {
  process.stdout.write([...jsonText(value, 2)].join(""));
}

/** The folder of a run, given itself or its stats.json. */
function runFolderOf(source: string): string | undefined {
  if (basename(source) === "stats.json" || basename(source) === "run.json") return dirname(source);
  if (!statSync(source, { throwIfNoEntry: false })?.isDirectory() || isGpgpusimConfig(source)) return undefined;
  if (existsSync(join(source, "stats.json"))) return source;
  throw new InputError({
    cause: `the folder "${source}" holds no run`,
    remedy: "Give the folder that tickmesh run --out wrote.",
  });
}

async function priceConfiguration(config: string, flags: PriceFlags): Promise<PowerEstimate> {
  const { load } = await import("../load.js");
  const diagnostics = new Diagnostics();
  const { model } = await diagnosed(diagnostics, async () => {
    const job = await load(config, { set: flags.set, libraries: flags.lib }, diagnostics);
    // These are about running it, such as its having no trace.
    diagnostics.warnings.length = diagnostics.notes.length = 0;
    return job;
  });
  return priceModel(model, choiceOf(flags));
}

export async function priceCommand(source: string, flags: PriceFlags): Promise<void> {
  const folder = runFolderOf(source);
  if (folder !== undefined && flags.set !== undefined) {
    throw new InputError({
      cause: "--set cannot change a run that has finished",
      remedy: "Change the table with --entry, or run again with --set.",
    });
  }
  const run = folder === undefined ? undefined : readRun(folder);
  const estimate = run === undefined ? await priceConfiguration(source, flags) : priceRun(run, choiceOf(flags));
  if (estimate.unpriced.length > 0) say("warning", `there is no power model of ${estimate.unpriced.join(", ")}`);
  if (flags.out !== undefined) {
    prepareFolder(flags.out);
    writeWhole(join(flags.out, "power.json"), jsonText(estimate, 2));
    writeSection(flags.out, "power", {
      ...estimateSection(estimate),
      title: `Power by ${describeTable(estimate)}`,
      headline: undefined,
    });
  }
  if (flags.json) printJson(estimate);
  else console.log(printable(estimateText(estimate, flags.parts === true)));
}

export function tableCommand(name: string | undefined): void {
  const remark = "A power table. Keep only the entries that you change, if you like: the others come from the base.";
  process.stdout.write(tableText(chooseTable({ table: name }), remark));
}

function calibrationText({ entries, measurements, kernels, ...fit }: Calibration): string {
  const errors: [string, number | undefined][] = [
    ["before calibration", fit.uncalibratedError],
    ["as fitted", fit.error],
    ["leaving each workload out", fit.heldOutError],
    ["guessing the others' mean", fit.guessError],
  ];
  return [
    ...columns(Object.entries(entries).map(([name, value]) => [name, String(value)])),
    "",
    `Mean error over ${measurements} measurements of ${kernels} workloads:`,
    ...columns(
      errors.flatMap(([what, error]) => (error === undefined ? [] : [[what, percent(error)]])),
      "  ",
    ),
  ].join("\n");
}

export async function calibrateCommand(csv: string, flags: TableFlags & { where?: string[] }): Promise<void> {
  const { out } = flags;
  if (out !== undefined && (resolve(out) === resolve(csv) || statSync(out, { throwIfNoEntry: false })?.isDirectory()))
    throw new InputError({
      cause: `the table cannot take the place of "${out}"`,
      remedy: "Give --out a file such as fitted.ini.",
    });
  const { calibrate } = await import("../power/calibrate.js");
  const calibration = calibrate(csv, { ...choiceOf(flags), where: flags.where });
  if (out !== undefined) {
    const remark = `Fitted to ${JSON.stringify(basename(csv))}; leaving each workload out, the mean error is ${percent(calibration.heldOutError)}.`;
    prepareFolder(dirname(out));
    writeWhole(out, [tableText(calibration.table, remark, true)]);
  }
  if (flags.json) printJson(calibration);
  else
    console.log(
      `${calibrationText(calibration)}\n${out === undefined ? "Keep the table with --out FILE." : printable(`Use it with --table ${out}`)}`,
    );
}
