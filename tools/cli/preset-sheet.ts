import { Diagnostics } from "../../sdl/problems.js";
import { columns } from "../columns.js";
import { prepare, readSource } from "../load.js";

/** Parts of one type whose names differ only in their numbers. */
interface PartGroup {
  type: string;
  names: string[];
  /** What the preset sets, where all of them have the same value. */
  parameters: Record<string, string>;
}

export interface PresetSheet {
  preset: string;
  doc: string;
  parts: PartGroup[];
}

export async function presetSheet(preset: string, doc: string): Promise<PresetSheet> {
  const diagnostics = new Diagnostics();
  const { model } = await prepare(await readSource(preset, {}, diagnostics), {}, diagnostics);
  diagnostics.throwIfErrors();
  const groups = new Map<string, PartGroup>();
  for (const { name, type, params } of model.graph.components) {
    const key = `${type} ${name.replace(/\d+$/, "")}`;
    const group = groups.get(key) ?? { type, names: [], parameters: Object.fromEntries(params) };
    groups.set(key, group);
    group.names.push(name);
    for (const parameter in group.parameters) {
      if (params.get(parameter) !== group.parameters[parameter]) delete group.parameters[parameter];
    }
  }
  return { preset, doc, parts: [...groups.values()] };
}

export function presetAsText({ preset, doc, parts }: PresetSheet): string[] {
  const tables = parts.flatMap(({ type, names, parameters }) => [
    "",
    names.length === 1 ? `${names[0]}: ${type}` : `${names[0]} to ${names.at(-1)}: ${names.length} x ${type}`,
    ...columns(Object.entries(parameters), "  "),
  ]);
  const usage = `Run it with "tickmesh run ${preset} --trace PATH", and change a part with --set 'GLOB.PARAM=VALUE'.`;
  return [`${preset}: ${doc} (A preset.)`, ...tables, "", usage];
}
