import type { Graph } from "../sdl/graph.js";
import type { Diagnostics } from "../sdl/problems.js";
import { readPython } from "../sdl/python/read.js";
import { findLauncher } from "../src/parallel/mpi/launcher.js";
import { packagePath } from "./sources.js";

interface ScriptRun {
  readonly options?: Readonly<Record<string, string | number | boolean | undefined>>;
  readonly args?: readonly string[];
  onPrint?(line: string): void;
}

/** Reads one of SST's Python configurations, which may ask about the run that it is for. */
export function readScript(path: string, given: ScriptRun, diagnostics: Diagnostics): Promise<Graph> {
  const options = Object.entries(given.options ?? {}).filter(([, value]) => value !== undefined);
  return readPython(path, diagnostics, {
    runner: packagePath("sdl/python/run_script.py"),
    args: given.args ?? [],
    options: Object.fromEntries(options.map(([name, value]) => [name, String(value)])),
    ranks: findLauncher()?.size ?? 1,
    onPrint: given.onPrint ?? console.error,
  });
}
