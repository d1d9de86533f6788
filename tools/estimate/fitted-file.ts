// The files in which fitted models are kept: JSON with a `format`.
import { InputError } from "../../sdl/problems.js";
import { readTextFile } from "../../sdl/text-file.js";
import { writeWhole } from "../../src/run/results/write-whole.js";

const MOST_BYTES: number = 64 * 2 ** 20;

/** `check` gives the content, or undefined if it is not whole. `maker` is the command that writes such a file. */
export function readFitted<Content>(
  path: string,
  format: string,
  maker: string,
  check: (json: Record<string, unknown>) => Content | undefined,
): Content {
  const text = readTextFile(path, { maxBytes: MOST_BYTES });
  const refuse = (cause: string): never => {
    throw new InputError({ cause, remedy: `Write one with: ${maker}`, origin: { file: path } });
  };
  let json: Record<string, unknown> | null = null;
  try {
    json = JSON.parse(text);
  } catch {
    refuse("this is not JSON");
  }
  if (json?.format !== format && String(json?.format).startsWith(format.replace(/\d+$/, ""))) {
    const cause = `its format is ${json?.format}, and this version reads ${format}`;
    throw new InputError({
      cause,
      remedy: `Update Tickmesh, or write it again with: ${maker}`,
      origin: { file: path },
    });
  }
  if (json?.format !== format) return refuse(`this is not a file of the format ${format}`);
  return check(json) ?? refuse("the file is damaged");
}

export function writeFitted(path: string, format: string, content: object): void {
  writeWhole(path, [`${JSON.stringify({ format, ...content }, null, 2)}\n`]);
}

/** Numbers are kept as one line of text, to five digits. */
export function numbersText(values: ArrayLike<number>): string {
  return Array.from(values, (value) => Number(value.toPrecision(5))).join(" ");
}

/** Undefined unless the text holds `count` finite numbers. */
export function numbersIn(text: unknown, count: number): Float64Array | undefined {
  const values = typeof text === "string" ? Float64Array.from(text.trim().split(/\s+/), Number) : undefined;
  return values?.length === count && values.every(Number.isFinite) ? values : undefined;
}
