import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { readPiece } from "../../../components/trace/bytes/file.js";
import { cacheFolder } from "../../../components/trace/cache-folder.js";
import { VERSION } from "../../../components/trace/compact/layout.js";
import { decode } from "../../../sdl/encoding.js";
import { readTextFile } from "../../../sdl/text-file.js";
import { digestOf, fileIdentity } from "../store.js";

/** Raise it whenever the same text would convert differently. */
const CONVERSION = 1;
const SAMPLE_BYTES: number = 65536;

export function isThreadTrace(path: string): boolean {
  if (!existsSync(path) || !statSync(path).isFile()) return false;
  return /^[^\S\r\n]*(thread\s+trace|local\s+size)\s*:/im.test(decode(readPiece(path, 0, SAMPLE_BYTES)).text);
}

/** The path of a trace with the same accesses in warps, which any command can read. */
export async function importThreads(path: string): Promise<string> {
  const converted = join(cacheFolder(), `threads-${digestOf(fileIdentity(path), VERSION, CONVERSION)}.tmt`);
  if (existsSync(converted)) return converted;
  const [{ parseThreadTrace }, { kernelOf }, { writeKernels }] = await Promise.all([
    import("./parse.js"),
    import("./warps.js"),
    import("../kernel-writer.js"),
  ]);
  const { launches, allocations } = parseThreadTrace(readTextFile(path), path);
  return writeKernels(converted, "per-thread trace", launches.map(kernelOf), allocations);
}
