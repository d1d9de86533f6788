import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
  unlinkSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { InputError } from "../../../sdl/problems.js";
import { RunError } from "../run-error.js";

const CHUNK_CHARACTERS = 1 << 20;
const DRAFT_NAME: RegExp = /^\..+\.(\d+)\.tickmesh\.tmp$/s;

export type Pieces = Iterable<string | Uint8Array>;

function reasonOf(error: unknown): string {
  return error instanceof Error ? error.message.replace(/^\w+: ([^,]*),.*$/s, "$1") : String(error);
}

/** Makes sure, before a long run, that its results will have somewhere to go. */
export function prepareFolder(folder: string, remedy: string = "Choose another with --out."): void {
  try {
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
  } catch (error) {
    throw new InputError({
      cause: `results cannot be written to the folder "${folder}": ${reasonOf(error)}`,
      remedy,
    });
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== "ESRCH";
  }
}

/** Removes the drafts that killed processes left in a folder. */
export function removeDrafts(folder: string): void {
  try {
    for (const name of readdirSync(folder)) {
      const pid = DRAFT_NAME.exec(name)?.[1];
      if (pid && !isRunning(Number(pid))) rmSync(join(folder, name), { force: true });
    }
  } catch {
    // They do no harm, and a folder that cannot be used is reported by whoever writes to it.
  }
}

/** Hidden, so that no pattern such as `checkpoint/*` takes it for the real thing. */
function draftOf(path: string): string {
  return join(dirname(path), `.${basename(path)}.${process.pid}.tickmesh.tmp`);
}

function writeDraft(path: string, pieces: Pieces, durable: boolean): void {
  mkdirSync(dirname(path), { recursive: true });
  const file = openSync(draftOf(path), "w");
  try {
    let text = "";
    for (const piece of pieces) {
      if (typeof piece === "string") text += piece;
      if (typeof piece === "string" && text.length < CHUNK_CHARACTERS) continue;
      writeFileSync(file, text);
      text = "";
      if (typeof piece !== "string") writeFileSync(file, piece);
    }
    writeFileSync(file, text);
    if (durable) fsyncSync(file);
  } finally {
    // A network file system may report a full disk only now, so this comes before the renaming.
    closeSync(file);
  }
}

/**
 * Writes files under temporary names and renames them only once all are whole, so a full disk leaves the earlier
 * ones as they were. The last is absent while the others change: if it is there, they belong to it.
 */
export function writeTogether(
  files: readonly (readonly [path: string, pieces: Pieces])[],
  { durable = false }: { durable?: boolean } = {},
): void {
  const paths = files.map(([path]) => path);
  let current = "";
  try {
    for (const [path, pieces] of files) {
      current = path;
      writeDraft(path, pieces, durable);
    }
    if (paths.length > 1 && existsSync(current)) unlinkSync(current);
    for (current of paths) renameSync(draftOf(current), current);
  } catch (error) {
    for (const draft of paths.map(draftOf)) if (existsSync(draft)) unlinkSync(draft);
    throw new RunError(`cannot write ${current}: ${reasonOf(error)}`);
  }
}

/** Writes a file that appears whole or not at all. */
export function writeWhole(path: string, pieces: Pieces, options: { durable?: boolean } = {}): void {
  writeTogether([[path, pieces]], options);
}
