// Sets a run's counters against the parts of its machine.
import { join } from "node:path";
import { activityNameOf } from "../../components/power/dvfs/activity.js";
import { type Machine, machineOf, ownerPathOf } from "../../components/power/parts/machine.js";
import type { Element, Part } from "../../components/power/parts/part.js";
import type { PowerTable } from "../../components/power/table/entries.js";
import { InputError } from "../../sdl/problems.js";
import { Timebase } from "../../sdl/units.js";
import type { Run } from "../results/run.js";

export const SECONDS_PER_PICOSECOND: number = 1e-12;
/** For a folder without model.json: a router of a mesh. */
const USUAL_LINKS = 5;

/** Energy that was spent in step with one statistic, or with time if there is none. */
export interface Cost {
  readonly joules: number;
  readonly isStatic: boolean;
  readonly follows?: { readonly path: string; readonly statistic: string };
}

export interface Item {
  readonly path: string;
  readonly part: Part;
  readonly costs: readonly Cost[];
}

export interface Account {
  /** In picoseconds: the time over which the statistics counted. */
  readonly startTime: number;
  readonly endTime: number;
  readonly items: readonly Item[];
  readonly unpriced: readonly string[];
}

function foreign({ folder }: Run, file: string, cause: string): InputError {
  const remedy = "The file is damaged or from another version; run the simulation again.";
  return new InputError({ cause, remedy, origin: { file: join(folder, file) } });
}

function countOf(run: Run, path: string, statistic: string): number {
  const [name, field] = statistic.split(".");
  const value = run.stats.components[path]?.[name];
  const count = field === undefined ? value : (value as Record<string, unknown> | undefined)?.[field];
  if (typeof count !== "number") throw foreign(run, "stats.json", `${path} has no count of ${statistic}`);
  return count;
}

function elementsOf({ info, model }: Run): Element[] {
  const links = new Map<string, number>();
  for (const end of model?.links.flat() ?? []) {
    const path = model?.components[end] ?? "";
    links.set(path, (links.get(path) ?? 0) + 1);
  }
  return Object.entries(info.components).map(([path, { type, params }]) => ({
    ...{ path, type, params },
    links: model === undefined ? USUAL_LINKS : (links.get(path) ?? 0),
  }));
}

function isFinitePart({ squareMillimetres, staticWatts, peakDynamicWatts, charges }: Part): boolean {
  return Number.isFinite(
    charges.reduce((sum, { joules }) => sum + joules, squareMillimetres + staticWatts + peakDynamicWatts),
  );
}

/** run.json is checked no further than its outline, so a parameter that is missing shows only here. */
function machineOfRun(run: Run, table: PowerTable, { ticksPerSecond }: Timebase): Machine {
  try {
    const machine = machineOf(elementsOf(run), table, ticksPerSecond);
    if ([...machine.parts.values()].every((parts) => parts.every(isFinitePart))) return machine;
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
  }
  throw foreign(run, "run.json", "some parameters of its components are missing or of the wrong kind");
}

function plainCosts(run: Run, path: string, part: Part, seconds: number): Cost[] {
  return [
    { joules: part.staticWatts * seconds, isStatic: true },
    ...part.charges.map(({ statistic, joules }) => ({
      joules: joules * countOf(run, path, statistic),
      isStatic: false,
      follows: { path, statistic },
    })),
  ];
}

/**
 * Under a governor, an SM's `dvfs` has its counts again, each weighted by the square of the voltage at the time.
 * The L1s take the mean weight of the SM's accesses to them.
 */
function governedCosts(run: Run, sm: string, path: string, part: Part, seconds: number): Cost[] {
  const dvfs = `${sm}:dvfs`;
  const cost = (statistic: string, joulesEach: number, isStatic: boolean): Cost => ({
    joules: joulesEach * countOf(run, dvfs, statistic),
    isStatic,
    follows: { path: dvfs, statistic },
  });
  const dynamic = part.charges.map(({ statistic, joules }) => {
    if (path === sm) return cost(`scaledCounts.${activityNameOf(statistic)}`, joules, false);
    const access = path.endsWith(":l1i") ? "instructions" : "transactions";
    const perAccess = countOf(run, path, statistic) / Math.max(1, countOf(run, sm, access));
    return cost(`scaledCounts.${access}`, joules * perAccess, false);
  });
  // An SM that its supervisor ended stops counting, but still leaks.
  const endedSeconds = Math.max(0, seconds - countOf(run, dvfs, "picoseconds") * SECONDS_PER_PICOSECOND);
  return [
    cost("scaledPicoseconds", part.staticWatts * SECONDS_PER_PICOSECOND, true),
    { joules: part.staticWatts * endedSeconds, isStatic: true },
    ...dynamic,
  ];
}

/** The SM whose voltage an element has, if a governor may have changed it. */
function governedSmOf({ info }: Run, path: string): string | undefined {
  return [path, ownerPathOf(path)].find((sm) => Object.hasOwn(info.components, `${sm}:dvfs:governor`));
}

export function accountOf(run: Run, table: PowerTable): Account {
  const { options } = run.info;
  const timebase = new Timebase(options.timebase);
  const { endTime } = run.stats;
  const warmup = (timebase.limit(options.warmup ?? "0") / timebase.ticksPerSecond) * 1e12;
  const startTime = warmup < endTime ? warmup : 0;
  const seconds = (endTime - startTime) * SECONDS_PER_PICOSECOND;
  const { parts, unpriced } = machineOfRun(run, table, timebase);
  const items = [...parts].flatMap(([path, own]) => {
    const sm = governedSmOf(run, path);
    return own.map((part) => ({
      ...{ path, part },
      costs: sm === undefined ? plainCosts(run, path, part, seconds) : governedCosts(run, sm, path, part, seconds),
    }));
  });
  return { startTime, endTime, items, unpriced };
}
