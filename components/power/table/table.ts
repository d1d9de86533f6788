import { existsSync } from "node:fs";
import { suggest } from "../../../sdl/near-name.js";
import { Diagnostics } from "../../../sdl/problems.js";
import { MOST_PROBLEMS } from "../../../sdl/reporter.js";
import { InputError } from "../../../src/index.js";
import { IniFile } from "../../dram/dramsim3/ini-file.js";
import { ENTRIES, type Entry, type PowerTable, type TableChanges } from "./entries.js";
import { DEFAULT_TABLE, NAMED_TABLES } from "./named.js";

const FORMAT = "tickmesh-power-table/1";
const FORMAT_KEY = "table.format";
const BASE_KEY = "table.base";
/** Between these, no product of entries overflows. */
const LEAST_POSITIVE = 1e-6;
const MOST = 1e12;

const BY_NAME: ReadonlyMap<string, Entry> = new Map(
  Object.entries(ENTRIES).flatMap(([section, entries]) =>
    Object.entries<Entry>(entries).map(([key, entry]): [string, Entry] => [`${section}.${key}`, entry]),
  ),
);

/** A named table with changes to it. */
export interface TableSource {
  readonly base: string;
  readonly changes: TableChanges;
}

function properName(written: string): string | undefined {
  return [...BY_NAME.keys()].find((name) => name.toLowerCase() === written.toLowerCase());
}

/** A key under the wrong section is a likelier slip than a wrong key. */
function suggestEntry(written: string): string {
  const key = written.slice(written.indexOf(".")).toLowerCase();
  const elsewhere = [...BY_NAME.keys()].filter((name) =>
    name.toLowerCase().endsWith(key.startsWith(".") ? key : `.${written.toLowerCase()}`),
  );
  return elsewhere.length > 0
    ? `Did you mean ${elsewhere.map((name) => `"${name}"`).join(" or ")}?`
    : suggest(written, BY_NAME.keys());
}

/** The remedy, if the value is out of range. */
function rangeFault(name: string, value: number): string | undefined {
  const least = BY_NAME.get(name)?.isPositive ? LEAST_POSITIVE : 0;
  return value >= least && value <= MOST
    ? undefined
    : `Give a number from ${least} to ${MOST.toExponential()}, with no unit.`;
}

function readTableFile(file: string, usualBase: string): TableSource {
  const ini = new IniFile(file);
  if (ini.text(FORMAT_KEY, FORMAT).toLowerCase() !== FORMAT)
    ini.refuse(FORMAT_KEY, `is not ${FORMAT}, which this version reads`, "Update Tickmesh, or mend the line.");
  const base = ini.choice(
    BASE_KEY,
    usualBase,
    Object.fromEntries(Object.keys(NAMED_TABLES).map((name) => [name, name])),
  );
  const changes: Record<string, number> = {};
  const diagnostics = new Diagnostics();
  for (const written of ini.names.filter((name) => name !== FORMAT_KEY && name !== BASE_KEY)) {
    if (diagnostics.errors.length > MOST_PROBLEMS) break;
    diagnostics.attempt(() => {
      const name =
        properName(written) ?? ini.refuse(written, "is not an entry of the power table", suggestEntry(written));
      if (ini.text(name, "") === "") return;
      changes[name] = ini.number(name, 0);
      const remedy = rangeFault(name, changes[name]);
      if (remedy !== undefined) ini.refuse(name, "is out of range", remedy);
    });
  }
  diagnostics.throwIfErrors();
  return { base, changes };
}

function parseChange(text: string): [string, number] {
  const [written, value, ...rest] = text.split("=").map((piece) => piece.trim());
  if (!value || rest.length > 0)
    throw new InputError({ cause: `"${text}" is not SECTION.KEY=NUMBER`, remedy: "Write it like chip.volts=0.9." });
  const name = properName(written);
  if (name === undefined)
    throw new InputError({ cause: `"${written}" is not an entry of the power table`, remedy: suggestEntry(written) });
  const remedy = rangeFault(name, Number(value));
  if (remedy !== undefined) throw new InputError({ cause: `${name} cannot be ${value}`, remedy });
  return [name, Number(value)];
}

function findTable(nameOrFile: string, usualBase: string): TableSource {
  if (existsSync(nameOrFile) || !/^[\w-]+$/.test(nameOrFile)) return readTableFile(nameOrFile, usualBase);
  const base = nameOrFile.toLowerCase();
  if (Object.hasOwn(NAMED_TABLES, base)) return { base, changes: {} };
  throw new InputError({
    cause: `there is no file or power table "${nameOrFile}"`,
    remedy: suggest(nameOrFile, Object.keys(NAMED_TABLES)),
  });
}

export interface TableChoice {
  /** A table's name or its file. */
  readonly table?: string;
  /** `SECTION.KEY=NUMBER`, which override it. */
  readonly entries?: readonly string[];
}

/** The preset's own table stands in where none is chosen, and under a file that names no base. */
export function chooseTable({ table, entries = [] }: TableChoice, preset: string = DEFAULT_TABLE): TableSource {
  const usualBase = Object.hasOwn(NAMED_TABLES, preset) ? preset : DEFAULT_TABLE;
  const { base, changes } = table ? findTable(table, usualBase) : { base: usualBase, changes: {} };
  return { base, changes: { ...changes, ...Object.fromEntries(entries.map(parseChange)) } };
}

export function tableOf({ base, changes }: TableSource): PowerTable {
  const table: Record<string, Record<string, number>> = {};
  for (const [name, { value }] of BY_NAME) {
    const [section, key] = name.split(".");
    table[section] ??= {};
    table[section][key] = changes[name] ?? NAMED_TABLES[base][name] ?? value;
  }
  return table as PowerTable;
}

/** The text of a file that gives the same table: every entry with its source, or with `changesOnly` just those. */
export function tableText({ base, changes }: TableSource, remark: string, changesOnly: boolean = false): string {
  const lines = [`# ${remark}`, "[table]", `format = ${FORMAT}`, `base = ${base}`];
  let lastSection = "";
  for (const [name, { value, doc, source }] of BY_NAME) {
    if (changesOnly && !(name in changes)) continue;
    const [section, key] = name.split(".");
    if (section !== lastSection) lines.push("", `[${section}]`);
    lastSection = section;
    const origin =
      name in changes ? "" : name in NAMED_TABLES[base] ? " (this preset's, recalled or assumed)" : ` (${source})`;
    lines.push(`# ${doc}${origin}`, `${key} = ${changes[name] ?? NAMED_TABLES[base][name] ?? value}`);
  }
  return `${lines.join("\n")}\n`;
}
