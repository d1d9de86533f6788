import { NO_MILESTONE } from "../../../links/supervision.js";
import { groupBy } from "../../../sdl/lists.js";
import type { ComponentType, ResultRow } from "../../kernel/component.js";
import type { StatDeclarations } from "../../kernel/declare/stats.js";
import type { SummedTable } from "../../kernel/declare/tables.js";
import { type ElaboratedElement, forEachElement } from "../../kernel/element-spec.js";
import type { StatValues } from "../../kernel/statistics/stat-set.js";
import type { Catalog } from "../catalog.js";
import type { Outcome, Status } from "../coordinator.js";
import type { Model } from "../elaborate/model.js";
import { inOrder, type Records } from "../partition/output.js";
import { summedRows } from "./table-sums.js";

/** The content of stats.json: only what the simulation determines. */
export interface Stats {
  format: "tickmesh-stats/1";
  status: Status;
  /** In picoseconds. */
  endTime: number;
  summary: { instructions: number; cycles: number } & Record<string, number>;
  kernels: ResultRow[];
  /** Other tables that components filled. */
  tables?: Record<string, ResultRow[]>;
  /** By component's name, or subcomponent's path. */
  components: Record<string, StatValues>;
  /** By statistic's name; by `COMPONENT.STATISTIC` where that differs. */
  units: Record<string, string>;
}

/** The content of periodic.json: the statistics as they stood at each multiple of the period. */
export interface PeriodicStats {
  format: "tickmesh-periodic/1";
  samples: { time: number; components: Record<string, StatValues> }[];
}

export function statDeclarationsOf({ type }: ElaboratedElement, catalog: Catalog): StatDeclarations {
  return (catalog.types.get(type) as ComponentType).declaration.stats;
}

function summedTables({ components }: Model, catalog: Catalog, { sums }: Records): [string, ResultRow[]][] {
  if (sums.size === 0) return [];
  const declared = new Map<string, SummedTable>();
  for (const component of components) {
    forEachElement(component, ({ type }) => {
      for (const table of (catalog.types.get(type) as ComponentType).declaration.tables ?? [])
        declared.set(table.name, table);
    });
  }
  return [...declared.values()].flatMap((table) => {
    const rows = summedRows(sums, table.name);
    return rows.length > 0 ? Object.entries(table.finish(rows)) : [];
  });
}

/** The rows that components added, each up to its own end. */
function filledTables({ tableRows }: Records, endTimes: ReadonlyMap<number, number>): Map<string, ResultRow[]> {
  const kept = inOrder(tableRows).filter(({ rank, time }) => time <= (endTimes.get(rank) ?? Infinity));
  const byTable = groupBy(kept, ({ item: [table] }) => table);
  return new Map([...byTable].map(([table, rows]) => [table, rows.map(({ item: [, row] }) => row)]));
}

export function collectStats(model: Model, catalog: Catalog, outcome: Outcome, records: Records): Stats {
  const ended = records.recordedStats.filter(({ item }) => item.milestone === NO_MILESTONE);
  const endTimes = new Map(ended.map(({ rank, time }) => [rank, time]));
  const components = Object.fromEntries([...outcome.stats.flat(), ...ended.flatMap(({ item }) => item.stats)]);
  const summary: Stats["summary"] = { instructions: 0, cycles: 0 };
  const units = new Map<string, string>();
  for (const component of model.components) {
    forEachElement(component, (element) => {
      const declarations = statDeclarationsOf(element, catalog);
      for (const name in declarations) {
        const declared = declarations[name];
        units.set(
          (units.get(name) ?? declared.unit) === declared.unit ? name : `${element.path}.${name}`,
          declared.unit,
        );
        if (declared.kind !== "counter" || !declared.summary) continue;
        const [value, soFar] = [components[element.path][name] as number, summary[name] ?? 0];
        summary[name] = declared.summary === "sum" ? soFar + value : Math.max(soFar, value);
      }
    });
  }
  const tables = filledTables(records, endTimes);
  for (const [name, rows] of summedTables(model, catalog, records)) tables.set(name, rows);
  const kernels = tables.get("kernels") ?? [];
  tables.delete("kernels");
  return {
    format: "tickmesh-stats/1",
    status: outcome.status,
    endTime: model.timebase.picoseconds(outcome.time),
    summary,
    kernels,
    ...(tables.size > 0 && { tables: Object.fromEntries(tables) }),
    components,
    units: Object.fromEntries(units),
  };
}

export function collectPeriodicStats({ timebase }: Model, { samples }: Records): PeriodicStats {
  const byTime = groupBy(inOrder(samples), ({ time }) => time);
  return {
    format: "tickmesh-periodic/1",
    samples: [...byTime].map(([time, entries]) => ({
      time: timebase.picoseconds(time),
      components: Object.fromEntries(entries.flatMap(({ item }) => item)),
    })),
  };
}
