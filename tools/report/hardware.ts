// Finds the parts of a machine by the statistics that they keep, so that a user's own types count too.
import type { ResultRow } from "../../src/kernel/component.js";
import {
  amount,
  declarationsOf,
  greatestBy,
  measuredTime,
  pathsWith,
  periodOf,
  type Run,
  ratio,
  total,
} from "../results/run.js";
import type { Stalls } from "./causes.js";

/** The SMs that ran anything, or were there to. */
export function smsOf(run: Run): string[] {
  const sms = pathsWith(run, "warpCycles");
  return total(run, sms, "instructions") > 0 ? sms : [];
}

export function cpusOf(run: Run): string[] {
  return pathsWith(run, "uops").filter((path) => total(run, [path], "instructions") > 0);
}

export function memoriesOf(run: Run): string[] {
  return pathsWith(run, "bandwidth").filter((path) => Object.hasOwn(run.stats.components[path], "reads"));
}

export function busUtilization(run: Run, memories: readonly string[]): number | null {
  return ratio(total(run, memories, "busBusyCycles"), total(run, memories, "busCycles"));
}

export function rowHitRate(run: Run, memories: readonly string[]): number | null {
  const of = (statistic: string): number => total(run, memories, statistic);
  return ratio(of("rowHits"), of("readCommands") + of("writeCommands"));
}

export function hitsAndMisses(run: Run, caches: readonly string[]): [hits: number, misses: number] {
  const both = (kind: string): number => total(run, caches, `read${kind}`) + total(run, caches, `write${kind}`);
  return [both("Hits"), both("Misses")];
}

export function stallsOf({ stats }: Run, paths: readonly string[]): Stalls {
  const stalls: Stalls = {};
  for (const path of paths) {
    for (const [statistic, counts] of Object.entries(stats.components[path])) {
      if (typeof counts !== "object" || !/^stalls$|Stalls$/.test(statistic)) continue;
      const prefix = statistic === "stalls" ? "" : statistic.replace(/Stalls$/, ".");
      for (const [name, count] of Object.entries(counts ?? {}))
        stalls[prefix + name] = (stalls[prefix + name] ?? 0) + count;
    }
  }
  return stalls;
}

export function rowsOf({ stats }: Run, table: string): ResultRow[] {
  return stats.tables?.[table] ?? [];
}

/** A table of the memory profile, split by whose rows they are: the cycles of the two cannot be added up. */
export function profileRows(run: Run, table: "accesses" | "allocations"): Record<"GPU" | "CPU", ResultRow[]> {
  const rows = rowsOf(run, table);
  return { GPU: rows.filter((row) => "kernel" in row), CPU: rows.filter((row) => !("kernel" in row)) };
}

export function busiestLink(run: Run): ResultRow | undefined {
  return greatestBy(rowsOf(run, "networkLinks"), (row) => amount(row, "utilization"));
}

/** Where an instruction is: its source line if the trace has one, or else its address. */
export function placeOf({ file, line, pc }: ResultRow): string {
  return file ? `${String(file).replace(/^.*[/\\]/, "")}:${line ?? "?"}` : String(pc ?? "");
}

/** The share of its cycles in which a component did its work, where its statistics tell. */
export function utilizationOf(run: Run, path: string): number | null {
  const values = run.stats.components[path] ?? {};
  const declarations = declarationsOf(run, path);
  const declared = Object.keys(values).find(
    (name) => /utilization$/i.test(name) && declarations[name]?.unit === "fraction",
  );
  if (declared) return total(run, [path], declared);
  const period = periodOf(run, path);
  const of = (statistic: string, field?: string): number => total(run, [path], statistic, field);
  let busy: number | undefined;
  if ("stalls" in values) busy = of("stalls", "noStall") + of("stalls", "retiring");
  else if ("readHits" in values) busy = hitsAndMisses(run, [path]).reduce((a, b) => a + b);
  else if ("dataCycles" in values) busy = of("dataCycles");
  else if ("acceptedLoad" in values) return of("acceptedLoad");
  else if ("routersCrossed" in values) busy = of("flitsSent");
  const share = busy === undefined || period === undefined ? null : ratio(busy * period, measuredTime(run));
  return share === null ? null : Math.min(1, share);
}
