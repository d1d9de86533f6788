import { Timebase } from "../../sdl/units.js";
import type { StatDeclaration, StatDeclarations } from "../../src/kernel/declare/stats.js";
import type { StatValues } from "../../src/kernel/statistics/stat-set.js";
import type { Job } from "../../src/run/execute.js";
import { patternOf } from "../../src/run/results/families.js";
import type { RunInfo } from "../../src/run/results/run-file.js";
import type { Stats } from "../../src/run/results/stats-file.js";
import { columns } from "../columns.js";
import { withCommas } from "../commas.js";
import { combineStat, headlineGroups } from "../stat-groups.js";
import { printable } from "./messages.js";

const MOST_GROUPS = 24;
const MOST_CLASSES = 4;

const ENDINGS: Readonly<Record<Stats["status"], string>> = {
  complete: "Simulation is complete",
  stopped: "Simulation is complete",
  partial: "Simulation was interrupted and its results are partial",
  stuck: "Simulation is stuck",
};

function count(value: number): string {
  return Number.isInteger(value) ? withCommas(value) : String(Number(value.toPrecision(value < 1000 ? 3 : 6)));
}

function withUnit(value: number, unit: string): string {
  if (unit === "fraction") return `${(100 * value).toFixed(1)}%`;
  if (unit === "bytes/s") return value >= 1e9 ? `${count(value / 1e9)} GB/s` : `${count(value / 1e6)} MB/s`;
  return count(value);
}

/** Undefined for what has nothing to show. */
function describe(name: string, declared: StatDeclaration, members: readonly StatValues[]): string | undefined {
  const value = combineStat(name, declared, members);
  if (typeof value !== "number") return undefined;
  if (declared.kind === "accumulator" || declared.kind === "histogram")
    return `${name} ${count(value)} ${declared.unit}`;
  if (value === 0 && (declared.kind !== "ratio" || declared.denominator === "seconds")) return undefined;
  return `${name === "ipc" ? "IPC" : name} ${withUnit(value, declared.unit)}`;
}

/** Largest first, and none that is 0. */
function classesOf(name: string, declarations: StatDeclarations, members: readonly StatValues[]): [string, number][] {
  if (declarations[name]?.kind !== "distribution") return [];
  const classes = Object.entries(combineStat(name, declarations[name], members) ?? {});
  return classes.filter(([, amount]) => amount > 0).sort(([, a], [, b]) => b - a);
}

/** The chief classes of a distribution. One such as `memoryData` of `stalls` is divided by `memoryDataStalls`. */
function describeClasses(name: string, declarations: StatDeclarations, members: readonly StatValues[]): string {
  const classes = classesOf(name, declarations, members);
  const total = classes.reduce((sum, [, amount]) => sum + amount, 0);
  const share = ([kind, amount]: [string, number]): string => `${kind} ${Math.round((100 * amount) / total)}%`;
  const chief = classes.slice(0, MOST_CLASSES).filter(([, amount]) => amount >= total / 100);
  const described = chief.map((entry) => {
    const [part] = classesOf(`${entry[0]}${name[0].toUpperCase()}${name.slice(1)}`, declarations, members);
    return part ? `${share(entry)} (${share(part)})` : share(entry);
  });
  return described.join(", ");
}

/** The short table that ends a run. */
export function summarise(job: Job, stats: Stats, run: RunInfo, out: string | undefined): string {
  const rows = headlineGroups(job).flatMap(({ declarations, paths }) => {
    const members = paths.map((path) => stats.components[path]);
    const cells = Object.entries(declarations).flatMap(
      ([name, declared]) => (declared.headline && describe(name, declared, members)) || [],
    );
    if (cells.length === 0) return [];
    const breakdowns = Object.keys(declarations)
      .filter((name) => declarations[name].headline)
      .map((name) => [`  ${name}`, describeClasses(name, declarations, members)]);
    return [
      [paths.length === 1 ? paths[0] : `${patternOf(paths)} (${paths.length})`, cells.join(", ")],
      ...breakdowns.filter(([, classes]) => classes !== ""),
    ];
  });
  const lines = columns(rows.slice(0, MOST_GROUPS));
  if (rows.length > MOST_GROUPS) lines.push(`and ${rows.length - MOST_GROUPS} more`);
  if (lines.length > 0) lines.push("");
  const { instructions, cycles } = stats.summary;
  const events = run.partitions.reduce((total, partition) => total + partition.events, 0);
  const work =
    instructions > 0
      ? `${count(instructions)} instructions in ${count(cycles)} cycles`
      : `${count(events)} event${events === 1 ? "" : "s"}`;
  const threads = `${run.threads} thread${run.threads === 1 ? "" : "s"}${run.ranks > 1 ? ` in ${run.ranks} ranks` : ""}`;
  lines.push(`${work}; ${run.wallSeconds.toFixed(2)} s on ${threads}${out === undefined ? "" : `; results in ${out}`}`);
  lines.push(
    `${ENDINGS[stats.status]}, simulated time: ${new Timebase("1fs").format(Math.round(stats.endTime * 1000))}`,
  );
  return printable(`${lines.join("\n")}\n`);
}
