import { explainSyntaxError } from "../../sdl/json/syntax-error.js";
import { LIMITS, nestsTooDeep } from "../../sdl/limits.js";
import { InputError } from "../../sdl/problems.js";
import { misfit, type Shape } from "../../sdl/shape.js";
import { readTextFile } from "../../sdl/text-file.js";

/** Just below the longest string that Node can hold. */
const MOST_FILE_BYTES: number = 500 * 2 ** 20;

function isDeeperThan(value: unknown, levels: number): boolean {
  if (typeof value !== "object" || value === null) return false;
  return levels === 0 || Object.values(value).some((part) => isDeeperThan(part, levels - 1));
}

export function damaged(file: string, what: string): InputError {
  return new InputError({
    cause: `the file is damaged: ${what}`,
    remedy: "Mend it, or write it again.",
    origin: { file },
  });
}

/** Reads a file of one of our JSON formats, and refuses any other. */
export function readJson<Content>(file: string, format: string, shape: Shape): Content {
  const text = readTextFile(file, { maxBytes: MOST_FILE_BYTES });
  let content: { format?: unknown } | null;
  try {
    content = JSON.parse(text);
  } catch (error) {
    throw explainSyntaxError(text, file, error as Error);
  }
  if (isDeeperThan(content, LIMITS.nesting)) throw nestsTooDeep({ file });
  if (content?.format !== format) {
    throw new InputError({
      cause: `its format is ${JSON.stringify(content?.format) ?? "not stated"}, and this version reads "${format}"`,
      remedy: "It is not a result of Tickmesh, or needs a newer version.",
      origin: { file },
    });
  }
  const path = misfit(content, shape);
  if (path !== undefined) throw damaged(file, `${path.slice(1)} is missing or of the wrong kind`);
  return content as Content;
}
