// MacSim's reference cases, set up so that MacSim and Tickmesh run them from the same files.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { readTraceList } from "../../components/trace/list.js";
import type { Harness } from "../harness.js";

/** The counts of all `*.stat.out` files in a folder, by name. */
export function readStatFiles(folder: string): Map<string, number> {
  const files = readdirSync(folder).filter((file) => file.endsWith(".stat.out"));
  const text = files.map((file) => readFileSync(join(folder, file), "utf8")).join("\n");
  return new Map([...text.matchAll(/^([A-Z]\w+) +(\d+) /gm)].map(([, name, count]) => [name, Number(count)]));
}

/** Those of the core that ran longest. */
export function coreCycles(counts: ReadonlyMap<string, number>): number {
  return Math.max(...[...counts].flatMap(([name, count]) => (name.startsWith("CYC_COUNT_CORE_") ? [count] : [])));
}

/** Puts the params.in and trace_file_list of a reference case where the harness runs commands. */
export function setUpCase(harness: Harness, reference: string): void {
  const traces = readTraceList(join(reference, "trace_file_list"), reference);
  harness.write("params.in", readFileSync(join(reference, "params.in")));
  harness.write("trace_file_list", `${traces.length}\n${traces.join("\n")}\n`);
}
