import { PRESETS } from "../../components/systems/presets.js";
import { nearName } from "../../sdl/near-name.js";
import { InputError } from "../../sdl/problems.js";
import { Catalog } from "../../src/run/catalog.js";
import { columns } from "../columns.js";
import { librarySources } from "../sources.js";
import { suiteWorkloads } from "../suite/catalogue.js";
import { sheetOf, type TypeSheet } from "./type-sheet.js";

interface InfoFlags {
  lib?: string[];
  json?: boolean;
  markdown?: boolean;
}

const SECTIONS = ["parameters", "ports", "slots", "statistics"] as const;

function capitalised(word: string): string {
  return word[0].toUpperCase() + word.slice(1);
}

function introduction({ kind, fills, doc }: TypeSheet): string {
  return kind === "component"
    ? doc
    : `${doc} (${kind === "template" ? "A template." : `For slots that take ${fills}.`})`;
}

function asText(sheet: TypeSheet): string[] {
  const tables = SECTIONS.filter((section) => sheet[section].length > 0).flatMap((section) => {
    const heading = Object.keys(sheet[section][0]).map((column, index) =>
      (index === 0 ? section : column).toUpperCase(),
    );
    return ["", ...columns([heading, ...sheet[section].map(Object.values)], "  ")];
  });
  return [`${sheet.type}: ${introduction(sheet)}`, ...tables];
}

function asMarkdown(sheet: TypeSheet): string[] {
  const row = (cells: string[]): string => `| ${cells.join(" | ")} |`;
  const escaped = (text: string): string => text.replace(/[|<*]/g, "\\$&");
  const tables = SECTIONS.filter((section) => sheet[section].length > 0).flatMap((section) => {
    const heading = Object.keys(sheet[section][0]).map((column, index) => capitalised(index === 0 ? section : column));
    const body = sheet[section].map((entry) =>
      Object.values(entry).map((cell, index) => (index === 0 ? `\`${cell}\`` : escaped(cell))),
    );
    return ["", row(heading), row(heading.map(() => "---")), ...body.map(row)];
  });
  return ["", `## ${sheet.type}`, "", escaped(introduction(sheet)), ...tables];
}

function asList(sheets: readonly TypeSheet[]): string[] {
  const groups = (["template", "component", "policy"] as const).flatMap((kind) => {
    const rows = sheets
      .filter((sheet) => sheet.kind === kind)
      .map(({ type, doc }) => [type, doc.split(/(?<=\.) /, 1)[0]]);
    return rows.length === 0
      ? []
      : [kind === "policy" ? "POLICIES AND SUBCOMPONENTS" : `${kind.toUpperCase()}S`, ...columns(rows, "  "), ""];
  });
  return [...groups, '"tickmesh info TYPE" shows the parameters, ports, slots and statistics of one.'];
}

function presetList(): string[] {
  const rows = Object.entries(PRESETS).map(([name, { doc }]) => [name, doc]);
  return ["PRESETS", ...columns(rows, "  "), ""];
}

function suiteList(): string[] {
  const rows = Object.entries(suiteWorkloads()).map(([name, { kind, doc, options }]) => [
    [`suite:${name}`, ...Object.entries(options).map(([option, { usual }]) => `${option}=${usual}`)].join(","),
    kind.toUpperCase(),
    doc,
  ]);
  return ["WORKLOADS FOR --trace", ...columns(rows, "  "), ""];
}

async function showPreset(name: string, json: boolean | undefined): Promise<void> {
  const { presetAsText, presetSheet } = await import("./preset-sheet.js");
  const sheet = await presetSheet(name, PRESETS[name].doc);
  console.log(json ? JSON.stringify(sheet, null, 2) : presetAsText(sheet).join("\n"));
}

export async function infoCommand(name: string | undefined, { lib, json, markdown }: InfoFlags): Promise<void> {
  const wanted = name?.toLowerCase();
  if (wanted !== undefined && Object.hasOwn(PRESETS, wanted)) return showPreset(wanted, json);
  if (wanted === "suite") return console.log(json ? JSON.stringify(suiteWorkloads(), null, 2) : suiteList().join("\n"));
  const catalog = await Catalog.open(librarySources(lib));
  await catalog.loadAll();
  const all = [...catalog.types.keys()].sort();
  const exact = all.find((type) => type === name) ?? all.find((type) => type.toLowerCase() === wanted);
  const names = exact
    ? [exact]
    : all.filter((type) => wanted === undefined || type.toLowerCase().startsWith(`${wanted}.`));
  if (name !== undefined && names.length === 0) {
    const preset = nearName(name, Object.keys(PRESETS));
    throw new InputError({
      cause: `there is no type, library or preset "${name}"`,
      remedy: preset ? `Did you mean "${preset}"?` : catalog.remedyForUnknown(name),
    });
  }
  const sheets = [...catalog.types]
    .filter(([type]) => names.includes(type))
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, type]) => sheetOf(type, catalog));
  if (json) console.log(JSON.stringify(exact ? sheets[0] : sheets, null, 2));
  else if (markdown)
    console.log(
      [
        `# Reference: ${name ?? "all types"}`,
        "",
        "Generated from the declarations by `npm run docs`.",
        ...sheets.flatMap(asMarkdown),
      ].join("\n"),
    );
  else
    console.log(
      (exact ? asText(sheets[0]) : [...(name ? [] : [...presetList(), ...suiteList()]), ...asList(sheets)]).join("\n"),
    );
}
