import { readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";

export type Row = Record<string, string>;

/** Reads a CSV file of the reference data, by its heading. */
export function readTable(file: string): Row[] {
  return parse(readFileSync(file), { columns: true, skip_empty_lines: true });
}
