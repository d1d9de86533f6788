// A buffer's file is text if its name ends in .txt or .csv, and otherwise its bytes, little-endian.
import { readFileSync, statSync } from "node:fs";
import { InputError } from "../../../../sdl/problems.js";
import { readTextFile } from "../../../../sdl/text-file.js";
import { writeWhole } from "../../../../src/run/results/write-whole.js";
import { type ElementType, showElement } from "./elements.js";
import { refuse } from "./values.js";

const MOST_BYTES: number = 2 ** 31 - 1;
const NON_FINITE: Readonly<Record<string, number>> = { nan: NaN, inf: Infinity, infinity: Infinity };

function isText(path: string): boolean {
  return /\.(txt|csv)$/i.test(path);
}

function readNumbers(path: string, type: ElementType): Uint8Array {
  const text = readTextFile(path);
  // A list of the words would take many times the memory of the text.
  const words = /[^\s,]+/g;
  let count = 0;
  while (words.test(text)) count++;
  const view = new DataView(new ArrayBuffer(count * type.bytes));
  let index = 0;
  for (const { 0: word, index: start } of text.matchAll(words)) {
    const special = word.toLowerCase().replace(/^[+-]/, "");
    const value = Object.hasOwn(NON_FINITE, special) ? (word[0] === "-" ? -1 : 1) * NON_FINITE[special] : Number(word);
    if (Number.isNaN(value) && special !== "nan") {
      let line = 1;
      for (let at = 0; at < start; at++) if (text[at] === "\n") line++;
      const remedy = "Write only numbers, with a decimal point, separated by spaces, commas or lines.";
      throw new InputError({ cause: `"${word.slice(0, 40)}" is not a number`, remedy, origin: { file: path, line } });
    }
    type.write(view, index++ * type.bytes, /^-?\d{16,}$/.test(word) ? BigInt(word) : value);
  }
  return new Uint8Array(view.buffer);
}

export function readElements(path: string, type: ElementType): Uint8Array {
  if (isText(path)) return readNumbers(path, type);
  let bytes: Uint8Array | undefined;
  try {
    const status = statSync(path);
    if (status.isFile() && status.size <= MOST_BYTES) bytes = readFileSync(path);
  } catch (error) {
    refuse(
      `"${path}" cannot be read (${(error as NodeJS.ErrnoException).code})`,
      "Paths start from the description's folder.",
    );
  }
  if (!bytes) return refuse(`"${path}" is not a file of less than 2 GiB`);
  return bytes.length % type.bytes === 0
    ? bytes
    : refuse(`"${path}" has ${bytes.length} bytes, which is no multiple of ${type.bytes}`);
}

export function* showElements(bytes: Uint8Array, type: ElementType, separator: string): Iterable<string> {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let place = 0; place < bytes.length; place += type.bytes)
    yield showElement(type, type.read(view, place)) + separator;
}

export function writeElements(path: string, bytes: Uint8Array, type: ElementType): void {
  writeWhole(path, isText(path) ? showElements(bytes, type, "\n") : [bytes]);
}
