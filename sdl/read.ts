import type { Graph } from "./graph.js";
import { LIMITS } from "./limits.js";
import { type Diagnostics, InputError } from "./problems.js";
import { excerpt } from "./reporter.js";
import { readTextFile } from "./text-file.js";

export interface ReadOptions {
  /** What `${NAME}` in XML stands for; the process's environment unless given. */
  env?: Readonly<Record<string, string | undefined>>;
}

/**
 * Reads SDL XML or SST's JSON, whichever the file holds. Errors go to `diagnostics`, and the graph then lacks the parts
 * at fault; only one that makes reading on pointless is thrown. The graph's structure is left to `checkGraph`.
 */
export async function readGraph(path: string, diagnostics: Diagnostics, options: ReadOptions = {}): Promise<Graph> {
  const text = readTextFile(path, { maxBytes: LIMITS.fileBytes, diagnostics });
  const first = /\S/.exec(text)?.[0];
  if (first === "{" || first === "[") {
    const { readJson } = await import("./json/read.js");
    return readJson(text, path, diagnostics);
  }
  if (first === "<" || /<sdl\b/.test(text)) {
    const { readXml } = await import("./xml/read.js");
    return readXml(text, path, diagnostics, options.env ?? process.env);
  }
  if (/^[ \t]*(import|from) sst\b/m.test(text)) {
    throw new InputError({
      cause: "this is a Python script for SST, but its name does not end in .py",
      remedy: "A script is a program, and is run only under such a name. Rename it if you trust it.",
      origin: { file: path },
    });
  }
  throw new InputError({
    cause: first === undefined ? "the file is empty" : `the file is neither XML nor JSON: it starts "${excerpt(text)}"`,
    remedy: 'A configuration is SDL XML, which starts with <sdl version="2.0"/>, or SST\'s JSON, which starts with {.',
    origin: { file: path },
  });
}
