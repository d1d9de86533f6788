import { cpSync } from "node:fs";
import { join, resolve } from "node:path";
import { InputError } from "../../sdl/problems.js";
import { prepareFolder } from "../../src/run/results/write-whole.js";
import { packagePath } from "../sources.js";
import { printable } from "./messages.js";

/** Files that are there already stay as they are. */
export function examplesCommand(folder: string): void {
  const source = packagePath("examples");
  const remedy = "Name another folder.";
  prepareFolder(folder, remedy);
  try {
    if (resolve(folder) !== resolve(source)) cpSync(source, folder, { recursive: true, force: false });
  } catch (error) {
    throw new InputError({ cause: `the examples cannot be copied: ${(error as Error).message}`, remedy });
  }
  console.log(printable(`The examples are in ${folder}. Start with ${join(folder, "hetero.xml")}.`));
  console.log(printable(`The manual is in ${packagePath("docs")}.`));
}
