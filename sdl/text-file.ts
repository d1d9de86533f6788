import { closeSync, fstatSync, openSync, readdirSync, readSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { decode } from "./encoding.js";
import { nearName } from "./near-name.js";
import { type Diagnostics, InputError, type Origin } from "./problems.js";

export interface TextFileOptions {
  /** A larger file is refused. 256 MiB unless given. */
  maxBytes?: number;
  /** Where the file was named. Errors point there. */
  origin?: Origin;
  /** Gets a warning if the encoding had to be guessed. */
  diagnostics?: Diagnostics;
}

const MIB: number = 2 ** 20;
export const DEFAULT_MAX_BYTES: number = 256 * MIB;
const PIPE_CHUNK_BYTES: number = 65536;

/** A file's text, however it was saved: without a byte-order mark, and with `\n` ending each line. */
export function readTextFile(path: string, options: TextFileOptions = {}): string {
  const { maxBytes = DEFAULT_MAX_BYTES, origin, diagnostics } = options;
  const refuse = (cause: string, remedy: string): InputError =>
    new InputError({ cause: `"${path}" ${cause}`, remedy, origin });
  let bytes: Buffer | undefined;
  try {
    bytes = readAtMost(path, maxBytes);
  } catch (error) {
    throw refuse(...explainFailure(path, error as NodeJS.ErrnoException));
  }
  if (!bytes) {
    const limit = maxBytes % MIB === 0 ? `${maxBytes / MIB} MiB` : `${maxBytes} bytes`;
    throw refuse(`is larger than the limit of ${limit}`, "Check that it is the file you meant, or make it smaller.");
  }
  const { text: whole, guess } = decode(bytes);
  // Programs that write out a C string, as nvcc does, may end the file with its NUL.
  const text = whole.slice(-2).includes("\0") ? whole.replace(/(?<=.)\0\n?$/s, "") : whole;
  if (text.includes("\0")) {
    const compressed = bytes[0] === 0x1f && bytes[1] === 0x8b;
    throw refuse("is not a text file", compressed ? "Unpack it with gunzip." : "Check that it is the file you meant.");
  }
  if (guess) {
    const cause = `this line is not valid UTF-8, so the file is read as ${guess.encoding}`;
    diagnostics?.warn(cause, "Save the file as UTF-8.", { file: path, line: guess.line });
  }
  return text.includes("\r") ? text.replace(/\r\n?/g, "\n") : text;
}

/** Reads in pieces, because a pipe does not tell its size. Undefined if there is more than `maxBytes`. */
function readAtMost(path: string, maxBytes: number): Buffer | undefined {
  const descriptor = openSync(path, "r");
  try {
    const { size } = fstatSync(descriptor);
    if (size > maxBytes) return undefined;
    let buffer = Buffer.allocUnsafe(size + PIPE_CHUNK_BYTES);
    for (let filled = 0; filled <= maxBytes; ) {
      if (filled === buffer.length) buffer = Buffer.concat([buffer], Math.min(2 * filled, maxBytes + 1));
      const count = readSync(descriptor, buffer, filled, buffer.length - filled, null);
      if (count === 0) return buffer.subarray(0, filled);
      filled += count;
    }
    return undefined;
  } finally {
    closeSync(descriptor);
  }
}

function explainFailure(path: string, { code, message }: NodeJS.ErrnoException): [cause: string, remedy: string] {
  if (code === "EISDIR") return ["is a folder, not a file", "Name a file inside it."];
  if (code === "EACCES" || code === "EPERM") return ["may not be read", "Check the file's permissions."];
  if (code !== "ENOENT" && code !== "ENOTDIR") return [`cannot be read (${code ?? message})`, "Check the path."];
  const near = nearName(basename(path), namesIn(dirname(path)));
  return ["does not exist", near === undefined ? "Check the path." : `Did you mean "${join(dirname(path), near)}"?`];
}

/** None if it is no folder, or may not be read. */
export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}
