import { splitWords } from "../../sdl/words.js";
import { SETTINGS } from "../../src/run/settings.js";
import { flagKey } from "../flag-names.js";
import type { LoadOptions } from "../load.js";

/** The flags that say what to simulate, as the argument parser names them. */
export interface ModelFlags extends Record<string, unknown> {
  lib?: string[];
  trace?: string[];
  set?: string[];
  allowPrograms?: boolean;
  modelOptions?: string;
  /** What follows the configuration. */
  args?: string[];
}

export function loadOptionsFrom(flags: ModelFlags): LoadOptions {
  const given = Object.keys(SETTINGS).map((name) => [name, flags[flagKey(name)]]);
  const args = [...splitWords(flags.modelOptions ?? ""), ...(flags.args ?? [])];
  return {
    ...(args.length > 0 && { args }),
    allowPrograms: flags.allowPrograms,
    libraries: flags.lib,
    traces: flags.trace,
    set: flags.set,
    options: Object.fromEntries(given),
  };
}
