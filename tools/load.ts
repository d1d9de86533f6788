import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { isGpgpusimConfig } from "../components/systems/nvidia/gpgpusim/locate.js";
import { findPreset, PRESETS } from "../components/systems/presets.js";
import { GraphBuilder } from "../sdl/builder.js";
import type { Graph } from "../sdl/graph.js";
import { nearName } from "../sdl/near-name.js";
import { type Diagnostics, InputError } from "../sdl/problems.js";
import { readGraph } from "../sdl/read.js";
import { type AnyType, Catalog } from "../src/run/catalog.js";
import type { Checkpoint } from "../src/run/checkpoint/checkpoint-file.js";
import { isCheckpoint } from "../src/run/checkpoint/signature.js";
import { type ElaborateOptions, elaborate } from "../src/run/elaborate/elaborate.js";
import type { Model } from "../src/run/elaborate/model.js";
import { resolvePath } from "../src/run/elaborate/paths.js";
import type { Job } from "../src/run/execute.js";
import type { SettingName } from "../src/run/settings.js";
import { importUserModule } from "../src/run/user-module.js";
import { vetPrograms } from "./programs.js";
import { isProgram, librarySources } from "./sources.js";
import { restoreSuiteTraces, withSuiteTraces } from "./suite/resolve.js";

/** The path of an XML, JSON, Python, JavaScript or TypeScript configuration or of a checkpoint; a preset's name; or a graph built in code. */
export type Config = string | Pick<GraphBuilder, "graph">;

export interface LoadOptions {
  /** Program options by flag name, such as `{"stop-at": "1us", "num-threads": 2}`. They override the configuration's. */
  options?: { readonly [Name in SettingName]?: string | number | boolean };
  /** `GLOB.PARAM=VALUE`, as `--set` takes them. */
  set?: readonly string[];
  /** One application each, as `--trace` takes them. */
  traces?: readonly string[];
  /** The paths of modules that export types. */
  libraries?: readonly string[];
  /** For a Python configuration: what follows its name in `sys.argv`. */
  args?: readonly string[];
  /** Lets components start programs, as `--allow-programs` does. */
  allowPrograms?: boolean;
  /** Gets each line that a component or a Python configuration prints. */
  onPrint?(line: string): void;
  /** Types of the calling program. A run that uses them stays on one thread. */
  types?: readonly AnyType[];
}

/** A configuration as it was read, before any type is known. */
export interface Source {
  graph: Graph;
  modules: readonly string[];
  resumed?: Checkpoint;
}

/** What belongs to the saved state, and so cannot differ when it is resumed. */
const FIXED_BY_CHECKPOINT: readonly SettingName[] = [
  "timebase",
  "seed",
  "warmup",
  "sleeping",
  "profile",
  "stats-period",
  "stats-csv",
];

async function readProgram(path: string): Promise<Graph> {
  const exported = (await importUserModule(resolve(path), librarySources())).default;
  const graph = (exported as Partial<GraphBuilder> | undefined)?.graph;
  if (graph) return graph;
  throw new InputError({
    cause: "its default export is not a GraphBuilder",
    remedy: "End it with: export default builder;",
    origin: { file: path },
  });
}

/** A bare word that names no file was probably meant as a preset. */
function refuseUnknownPreset(config: string): void {
  if (!/^[\w-]+$/.test(config) || existsSync(config)) return;
  const names = Object.keys(PRESETS);
  const near = nearName(config, names);
  throw new InputError({
    cause: `there is no file or preset "${config}"`,
    remedy: near ? `Did you mean "${near}"?` : `The presets are ${names.join(", ")}.`,
  });
}

export async function readSource(config: Config, given: LoadOptions, diagnostics: Diagnostics): Promise<Source> {
  const { libraries = [], args = [] } = given;
  if (typeof config === "string" && /\.py$/i.test(config))
    return {
      graph: await (await import("./python-config.js")).readScript(config, given, diagnostics),
      modules: libraries,
    };
  if (args.length > 0) {
    throw new InputError({
      cause: `only a Python configuration takes arguments, such as "${args[0]}"`,
      remedy: "Give one configuration, and change its parameters with --set.",
    });
  }
  if (typeof config !== "string") return { graph: config.graph, modules: libraries };
  const preset = findPreset(config);
  if (preset) {
    const builder = new GraphBuilder();
    await preset.build(builder);
    return { graph: { ...builder.graph, preset: config.toLowerCase() }, modules: libraries };
  }
  if (isGpgpusimConfig(config)) {
    const builder = new GraphBuilder();
    builder.add("gpu", "nvidia.Gpu", { config });
    return { graph: builder.graph, modules: libraries };
  }
  refuseUnknownPreset(config);
  if (isCheckpoint(config)) {
    const resumed = (await import("../src/run/checkpoint/checkpoint-file.js")).readCheckpoint(config);
    // The run that is resumed chooses its own threads and its own time to leave.
    for (const name of ["num-threads", "partition-from", "exit-after"]) resumed.graph.options.delete(name);
    return { graph: resumed.graph, modules: libraries.length > 0 ? libraries : resumed.modules, resumed };
  }
  // A program may export types of its own beside its graph.
  if (isProgram(config)) return { graph: await readProgram(config), modules: [...libraries, config] };
  return { graph: await readGraph(config, diagnostics), modules: libraries };
}

export function withOptions(graph: Graph, given: LoadOptions["options"] = {}): Graph {
  const [options, optionOrigins] = [new Map(graph.options), new Map(graph.optionOrigins)];
  // SST writes this into every file that it exports from a serial run; nobody chose it.
  if (options.get("partitioner") === "sst.single") options.delete("partitioner");
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined) continue;
    options.set(name, String(value));
    optionOrigins.delete(name);
  }
  return { ...graph, options, optionOrigins, timebaseIsHint: graph.timebaseIsHint && given.timebase === undefined };
}

function checkResumable({ graph }: Checkpoint, { options = {}, set = [], traces = [] }: LoadOptions): void {
  const changed = FIXED_BY_CHECKPOINT.filter(
    (name) => options[name] !== undefined && String(options[name]) !== graph.options.get(name),
  );
  const flags = [...changed, ...(set.length > 0 ? ["set"] : []), ...(traces.length > 0 ? ["trace"] : [])];
  if (flags.length === 0) return;
  const cause = `${flags.map((flag) => `--${flag}`).join(" and ")} cannot change a run that is resumed`;
  throw new InputError({
    cause,
    remedy: "The checkpoint holds the whole configuration; leave that out, or start afresh.",
  });
}

function hasNothingToRun({ components }: Model): boolean {
  const traces = components.flatMap(({ params }) => (typeof params.trace === "string" ? [params.trace] : []));
  return traces.length > 0 && traces.every((trace) => trace === "");
}

/** Makes a job of what was read. It is of use only if `diagnostics` has no errors afterwards. */
export async function prepare(source: Source, given: LoadOptions, diagnostics: Diagnostics): Promise<Job> {
  const { modules, resumed } = source;
  const { types = [] } = given;
  if (resumed) {
    checkResumable(resumed, given);
    await restoreSuiteTraces(resumed.graph);
  }
  const { graph, set, traces } = await withSuiteTraces(source.graph, given.set ?? [], given.traces ?? []);
  const sources = librarySources(modules);
  const catalog = await Catalog.open(sources, types);
  const options: ElaborateOptions = { overrides: set, workingFolder: resumed?.workingFolder };
  if (traces.length > 0) {
    const { assignTraces } = await import("../components/trace/assign.js");
    options.bind = (components, found) =>
      assignTraces(
        traces.map((trace) => resolvePath(trace)),
        components,
        found,
      );
  }
  const elaborated = await elaborate(withOptions(graph, given.options), catalog, options, diagnostics);
  const model = vetPrograms(elaborated, catalog, given.allowPrograms === true, diagnostics);
  if (diagnostics.errors.length === 0 && hasNothingToRun(model)) {
    diagnostics.warn(
      "no core or GPU has a trace, so they will do nothing",
      "Give one with --trace, such as --trace suite:vecadd.",
    );
  }
  if (resumed && model.settings["stop-at"] < resumed.time) {
    diagnostics.error(
      `the stop time lies before the checkpoint's time, ${model.timebase.format(resumed.time)}`,
      "Give a later --stop-at.",
    );
  }
  return { model, catalog, sources, resumed, isThreadBound: types.length > 0 };
}

/** Reads and elaborates a configuration, gathering every error in `diagnostics`. */
export async function load(config: Config, given: LoadOptions, diagnostics: Diagnostics): Promise<Job> {
  return prepare(await readSource(config, given, diagnostics), given, diagnostics);
}
