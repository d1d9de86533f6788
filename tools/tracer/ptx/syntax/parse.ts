import { Scanner } from "../scanner.js";
import { isSpace, readVariables } from "./declarations.js";
import { FunctionReader } from "./function.js";
import type { PtxFunction, PtxModule, Variable } from "./module.js";
import { PTX_LEXICON, readInteger, readLiteral, skipPast } from "./tokens.js";

const LINKAGES: ReadonlySet<string> = new Set([".visible", ".extern", ".weak", ".common"]);

/** Throws an InputError that names `file` and the line. Instructions are not checked, so unknown ones parse too. */
export function parsePtx(text: string, file: string): PtxModule {
  const scanner = new Scanner(text, file, PTX_LEXICON);
  const functions = new Map<string, PtxFunction>();
  const variables = new Map<string, Variable>();
  const sourceFiles = new Map<number, string>();
  while (scanner.token !== "") {
    const { token } = scanner;
    if (LINKAGES.has(token)) scanner.take();
    else if (scanner.accept(".version")) readLiteral(scanner);
    else if (scanner.accept(".target")) {
      do scanner.take();
      while (scanner.accept(","));
    } else if (token === ".section") skipPast(scanner, "}");
    else if (token === ".pragma") skipPast(scanner, ";");
    else if (scanner.accept(".address_size")) readInteger(scanner);
    else if (isSpace(token)) for (const variable of readVariables(scanner)) variables.set(variable.name, variable);
    else if (token === ".file") {
      const [, number, name] = /^\.file\s+(\d+)\s+"(.*)"/.exec(scanner.takeLine()) ?? [];
      if (name !== undefined) sourceFiles.set(Number(number), name);
    } else if (scanner.accept(".alias")) {
      const [alias, original] = scanner.list(";", () => scanner.take());
      const found = functions.get(original);
      if (found) functions.set(alias, found);
    } else if (token === ".entry" || token === ".func") {
      const read = new FunctionReader(scanner, variables).read();
      if (read) functions.set(read.name, read);
    } else throw scanner.unexpected("a PTX directive such as .entry", "Give what `nvcc -ptx` writes, or a .cu file.");
  }
  return { file, functions, variables, sourceFiles };
}
