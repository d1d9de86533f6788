// Finding the programs that tracing needs, and saying what is wrong with them before anything runs.
import { accessSync, constants, existsSync, statSync } from "node:fs";
import { delimiter, resolve } from "node:path";
import { readPiece } from "../../../components/trace/bytes/file.js";
import { InputError } from "../../../sdl/problems.js";
import { HEADER_BYTES, isElf, isX64Elf } from "./elf.js";

function canRun(path: string): boolean {
  try {
    accessSync(path, constants.R_OK | constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Looks where a shell would. */
export function findProgram(name: string, folder: string = "."): string | undefined {
  const folders = name.includes("/") ? [folder] : (process.env.PATH ?? "").split(delimiter);
  return folders.map((place) => resolve(place, name)).find(canRun);
}

export function installAdvice(packages: string): string {
  return `Install it: "sudo apt install ${packages}" on Debian or Ubuntu, "sudo dnf install ${packages}" on Fedora.`;
}

export function findValgrind(): string {
  if (process.platform !== "linux" || process.arch !== "x64") {
    throw new InputError({
      cause: `tracing a program needs Linux on x86-64, and this is ${process.platform} on ${process.arch}`,
      remedy: "Record the trace on such a machine. It can be simulated on any.",
    });
  }
  const path = findProgram("valgrind");
  if (path !== undefined) return path;
  throw new InputError({
    cause: "tracing a program needs Valgrind, which is not installed",
    remedy: installAdvice("valgrind"),
  });
}

function whyNotFound(name: string, folder: string): InputError {
  const path = resolve(folder, name);
  const refusal = (cause: string, remedy?: string): InputError => new InputError({ cause, remedy });
  if (!name.includes("/") && canRun(path)) return refusal(`"${name}" is not on the PATH`, `Write ./${name}.`);
  if (!name || !existsSync(path))
    return refusal(`there is no program "${name}"`, "Give its path, then its arguments as separate words.");
  if (statSync(path).isDirectory()) return refusal(`"${name}" is a folder, not a program`);
  if (/\.(c|cc|cpp)$/i.test(name)) return refusal(`"${name}" is source code`, "Compile it, and trace the program.");
  return refusal(`"${name}" may not be run`, "Allow reading and running it: chmod +rx.");
}

/** The path of an x86-64 program, or of a script, whose interpreter is then what is traced. */
export function findTraceable(name: string, folder: string = "."): string {
  const path = findProgram(name, folder);
  if (path === undefined) throw whyNotFound(name, folder);
  const header = readPiece(path, 0, HEADER_BYTES);
  if (isX64Elf(header) || header.toString("latin1", 0, 2) === "#!") return path;
  throw new InputError({
    cause: `"${name}" is not an x86-64 Linux program`,
    remedy: isElf(header) ? "Compile it for x86-64." : "Name an ELF executable, or a script that begins with #!.",
  });
}
