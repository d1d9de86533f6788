import { emptyGraph, type Graph, type LinkEnd, type LinkSpec } from "../graph.js";
import { Budget } from "../limits.js";
import { completeSubcomponentPaths, dropOrphanedLinks } from "../link-ends.js";
import type { Diagnostics, Origin } from "../problems.js";
import { Reporter } from "../reporter.js";
import { ComponentReader, type SharedSet } from "./components.js";
import { EXTRAS } from "./extras.js";
import { JsonNode } from "./node.js";
import { Outline } from "./outline.js";
import { readGlobalStatisticOptions, readStatisticGroup } from "./statistics.js";

const SECTIONS: readonly string[] = [
  "program_options",
  "shared_params",
  "statistics_options",
  "components",
  "statistics_group",
  "links",
];

export async function readJson(text: string, file: string, diagnostics: Diagnostics): Promise<Graph> {
  const outline = new Outline(text, file);
  const root = new JsonNode({ file, outline, reporter: new Reporter(diagnostics) }, await parse(text, file));
  const sections = root.fields("the configuration", SECTIONS, ["components"]);
  const sets = readSharedSets(sections.get("shared_params"));
  const graph = emptyGraph();
  readOptions(sections.get("program_options"), sets, graph);
  const statisticOptions = sections.get("statistics_options");
  if (statisticOptions) readGlobalStatisticOptions(statisticOptions, graph);

  const budget = new Budget();
  const reader = new ComponentReader(sets, budget);
  const components = sections.get("components")?.items() ?? [];
  budget.components.foresee(components.length, root.origin);
  graph.components = components.flatMap((node) => reader.read(node) ?? []);
  const links = sections.get("links")?.items() ?? [];
  budget.links.spend(links.length, root.origin);
  graph.links = links.flatMap((node) => readLink(node) ?? []);
  completeSubcomponentPaths(graph);
  if (graph.components.length < components.length) dropOrphanedLinks(graph);
  const groups = sections.get("statistics_group")?.items() ?? [];
  if (groups.length > 0) graph.statisticGroups = groups.map(readStatisticGroup);
  return graph;
}

async function parse(text: string, file: string): Promise<unknown> {
  try {
    return JSON.parse(text);
  } catch (error) {
    const { explainSyntaxError } = await import("./syntax-error.js");
    throw explainSyntaxError(text, file, error as Error);
  }
}

function readSharedSets(section: JsonNode | undefined): Map<string, SharedSet> {
  const sets = new Map<string, SharedSet>();
  for (const [name, node] of section?.members() ?? []) {
    if (/^tickmesh\.(?!1\.)\d+\./.test(name)) {
      node.error(`the set "${name}" was written by a later Tickmesh`, "Update Tickmesh, or remove the set.");
    }
    const origins = new Map<string, Origin>();
    sets.set(name, { values: node.texts(origins), origins });
  }
  return sets;
}

function readOptions(section: JsonNode | undefined, sets: Map<string, SharedSet>, graph: Graph): void {
  const origins = new Map<string, Origin>();
  const own: SharedSet = { values: section?.texts(origins) ?? new Map(), origins };
  const hints = sets.get(EXTRAS.hints);
  graph.optionOrigins = new Map();
  for (const set of [hints, sets.get(EXTRAS.options), own]) {
    for (const [name, value] of set?.values ?? []) graph.options.set(name, value);
    for (const [name, origin] of set?.origins ?? []) graph.optionOrigins.set(name, origin);
  }
  if (hints?.values.has("timebase") && !own.values.has("timebase")) graph.timebaseIsHint = true;
}

function readLink(node: JsonNode): LinkSpec | undefined {
  const fields = node.fields(
    "a link",
    ["name", "noCut", "no_cut", "nonlocal", "left", "right"],
    ["name", "left", "right"],
  );
  const name = fields.get("name")?.text();
  if (fields.get("nonlocal")?.flag()) {
    const remedy = "This file holds one rank's share. Have SST write the whole graph, without --parallel-output.";
    node.error(`link "${name}" leads to a component outside the file`, remedy);
    return undefined;
  }
  const [left, right] = [readEnd(fields.get("left")), readEnd(fields.get("right"))];
  const noCut = (fields.get("noCut") ?? fields.get("no_cut"))?.flag();
  if (name === undefined || !left || !right) return undefined;
  return noCut ? { name, ends: [left, right], noCut } : { name, ends: [left, right] };
}

function readEnd(node: JsonNode | undefined): LinkEnd | undefined {
  if (!node) return undefined;
  const keys = ["component", "port", "latency"];
  const fields = node.fields("a link's end", keys, keys);
  const [component, port, latency] = keys.map((key) => fields.get(key)?.text());
  if (component === undefined || port === undefined || latency === undefined) return undefined;
  return { component, port, latency, origin: node.origin };
}
