import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { readListing } from "./bytes/listing.js";
import { detect } from "./detect.js";
import { tokensOf } from "./macsim/header.js";
import { isWorkloadName } from "./open.js";
import { badTrace } from "./problems.js";

/**
 * Reads MacSim's trace_file_list: a count, then a path for each application. As in MacSim, paths beyond the count are
 * ignored and a relative one starts from `folder`; failing that, it starts from the list's own folder.
 */
export function readTraceList(file: string, folder: string = process.cwd()): string[] {
  const text = readListing(file);
  const [count] = tokensOf(text);
  if (!/^\d+$/.test(count ?? "") || Number(count) === 0) {
    throw badTrace(
      file,
      "the list does not begin with its number of applications",
      "Write a count, then one path on each line.",
      1,
    );
  }
  const locate = (written: string): string | undefined => {
    if (isWorkloadName(written)) return written;
    const path = written.replaceAll("\\", "/");
    return [resolve(folder, path), resolve(dirname(file), path)].find((candidate) => existsSync(candidate));
  };
  // Unlike MacSim, take a line whole where it is the name of a file, spaces and all.
  const lines = text.replace(count, "").split("\n");
  const entries = lines.flatMap((content, index) => {
    const paths = tokensOf(content);
    const isOnePath = paths.length > 1 && !isWorkloadName(paths[0]) && locate(content.trim()) !== undefined;
    return (isOnePath ? [content.trim()] : paths).map((written) => ({ written, line: index + 1 }));
  });
  if (entries.length < Number(count)) {
    throw badTrace(
      file,
      `the list promises ${count} applications and names ${entries.length}`,
      "Correct the count at its start.",
      1,
    );
  }
  return entries.slice(0, Number(count)).map(({ written, line }) => {
    const path = locate(written);
    if (path !== undefined) return path;
    throw badTrace(
      file,
      `the trace "${written}" does not exist`,
      `It was looked for from ${folder} and beside the list.`,
      line,
    );
  });
}

/** The applications that a `--trace` value stands for: those of a list, or else itself, as an absolute path. */
export function applicationsOf(trace: string): string[] {
  if (isWorkloadName(trace)) return [trace];
  const { format, file } = detect(trace);
  return format === "list" ? readTraceList(file) : [resolve(trace)];
}
