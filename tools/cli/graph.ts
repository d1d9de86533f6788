import { existsSync } from "node:fs";
import { checkGraph } from "../../sdl/check-graph.js";
import type { ElementSpec, Graph } from "../../sdl/graph.js";
import { Diagnostics } from "../../sdl/problems.js";
import { place } from "../../src/parallel/partitioners.js";
import type { Model } from "../../src/run/elaborate/model.js";
import { resolvePath } from "../../src/run/elaborate/paths.js";
import { type LoadOptions, prepare, readSource, type Source, withOptions } from "../load.js";
import { diagnosed, say, sizeOf } from "./messages.js";
import { loadOptionsFrom, type ModelFlags } from "./model-flags.js";

interface GraphFlags extends ModelFlags {
  format: "json" | "xml" | "dot";
  expand?: boolean;
}

/** An XML timebase may have to give way to the types' own default times, which only elaborating shows. */
async function withSettledTimebase(source: Source, options: LoadOptions): Promise<Graph> {
  const graph = withOptions(source.graph, options.options);
  if (!graph.timebaseIsHint) return graph;
  const { model } = await prepare(source, options, new Diagnostics());
  return { ...graph, options: new Map(graph.options).set("timebase", model.timebase.text) };
}

/**
 * An export may be saved in any folder. No type need be known, so a value counts as a path if it has a dot or a slash
 * and names something beside the file that it was written in.
 */
function withAbsolutePaths(graph: Graph): Graph {
  const rebased = <Spec extends ElementSpec>(spec: Spec): Spec => {
    const params = [...spec.params].map(([name, text]): [string, string] => {
      const mayBePath =
        (/[./]/.test(text) || name.endsWith("trace")) && /\p{L}/u.test(text) && !/^\d[\d.]*\s*\w*$/.test(text);
      const path = mayBePath ? resolvePath(text, spec.paramOrigins?.get(name) ?? spec.origin) : "";
      return [name, path !== "" && existsSync(path) ? path : text];
    });
    return { ...spec, params: new Map(params), subcomponents: spec.subcomponents.map(rebased) };
  };
  return { ...graph, components: graph.components.map(rebased) };
}

/** The partition of each component, if a number of threads was asked for. */
function threadLabels({ settings, topology, timebase, graph }: Model): Map<string, string> | undefined {
  const threads = settings["num-threads"];
  if (threads === "auto" || threads === 1) return undefined;
  const { partitionOf } = place(settings.partitioner, topology, threads, timebase.ticksPerNanosecond);
  return new Map(graph.components.map(({ name }, index) => [name, `thread ${partitionOf[index]}`]));
}

export async function graphCommand(config: string, flags: GraphFlags): Promise<void> {
  // Writing a graph starts no program.
  const options = { ...loadOptionsFrom(flags), allowPrograms: true };
  const diagnostics = new Diagnostics();
  let labels: Map<string, string> | undefined;
  const written = await diagnosed(diagnostics, async () => {
    const source = await readSource(config, options, diagnostics);
    if (flags.expand || flags.set || flags.trace) {
      const { model } = await prepare(source, options, diagnostics);
      if (diagnostics.errors.length === 0) labels = threadLabels(model);
      return model.graph;
    }
    checkGraph(source.graph, diagnostics);
    return withSettledTimebase(source, options);
  });
  const graph = withAbsolutePaths(written);
  if (flags.format === "json") process.stdout.write((await import("../../sdl/json/write.js")).writeJson(graph));
  else if (flags.format === "xml") process.stdout.write((await import("../../sdl/xml/write.js")).writeXml(graph));
  else
    process.stdout.write(
      (await import("../../sdl/dot.js")).writeDot(graph, labels && (({ name }) => labels?.get(name))),
    );
  say("graph", sizeOf(graph));
}
