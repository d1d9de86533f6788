import { distance } from "fastest-levenshtein";
import { InputError, type Origin } from "../../../../sdl/problems.js";
import { readTextFile } from "../../../../sdl/text-file.js";

const MOST_FILE_BYTES: number = 2 ** 20;
const MOST_AMOUNT: number = 2 ** 31;
const MOST_TYPING_ERRORS: number = 2;
const LONGEST_QUOTE: number = 60;
/** A comment, a quoted value that may span lines, or a word. */
const TOKEN: RegExp = /#[^\n]*|["“”][^"“”]*["“”]?|[^\s#"“”]+/g;
/** Many options differ only in such an ending, as `_fp` and `_dp` do. */
const SHORT_SUFFIX: RegExp = /[_:][a-z\d]{1,3}$/i;

interface Option {
  readonly name: string;
  readonly origin: Origin;
  readonly words: string[];
}

function shortened(text: string): string {
  return text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}...` : text;
}

function readOptions(file: string): Option[] {
  const text = readTextFile(file, { maxBytes: MOST_FILE_BYTES });
  const options: Option[] = [];
  let line = 1;
  let lineEnd = text.indexOf("\n");
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    for (; lineEnd >= 0 && lineEnd < index; lineEnd = text.indexOf("\n", lineEnd + 1)) line++;
    const origin = { file, line };
    const last = options.at(-1);
    if (token.startsWith("#")) continue;
    if (/^-[a-z]/i.test(token)) {
      const [name, ...words] = token.slice(1).split("=");
      options.push({ name, origin, words: [words.join("=")].filter(Boolean) });
    } else if (last === undefined) {
      const remedy = 'Each setting is "-name value", and # starts a comment.';
      throw new InputError({ cause: `"${shortened(token)}" is not an option of GPGPU-Sim`, remedy, origin });
    } else if (!/^["“”]/.test(token)) {
      // The tuner prints some options with an equals sign.
      if (token !== "=" || last.words.length > 0) last.words.push(token);
    } else if (/.["“”]$/s.test(token)) {
      last.words.push(
        token
          .slice(1, -1)
          .replace(/#[^\n]*/g, "")
          .trim(),
      );
    } else {
      throw new InputError({ cause: "this quotation mark is never closed", remedy: 'End the value with ".', origin });
    }
  }
  return options;
}

/** The options of GPGPU-Sim's files, of which the last of each name counts. It notes which are asked for. */
export class Options {
  private readonly given: Map<string, Option> = new Map();
  private readonly asked: Set<string> = new Set();

  constructor(private readonly files: readonly string[]) {
    for (const option of files.flatMap(readOptions)) this.given.set(option.name.toLowerCase(), option);
  }

  has(name: string): boolean {
    this.asked.add(name.toLowerCase());
    return this.given.has(name.toLowerCase());
  }

  /** With no `fallback` the option must be there. */
  text(name: string, fallback?: string): string {
    if (this.has(name)) return this.given.get(name.toLowerCase())?.words.join(" ") ?? "";
    if (fallback !== undefined) return fallback;
    const near = this.misspelt().find(([, meant]) => meant === name.toLowerCase());
    throw new InputError({
      cause: `-${name} is missing`,
      remedy: near ? `Is -${near[0]} a misspelling of it?` : "A GPU's gpgpusim.config must have it.",
      origin: { file: this.files[0] },
    });
  }

  /** A list of at least `least` numbers, between commas or colons. */
  numbers(name: string, least: number, fallback?: string): number[] {
    const fields = this.text(name, fallback).split(/[,:]/);
    const values = fields.map((field) =>
      /^\s*(\d+(\.\d*)?|0x[\da-f]+)\s*$/i.test(field) ? Number(field) : Number.NaN,
    );
    if (values.length >= least && values.every((value) => value <= MOST_AMOUNT)) return values;
    throw this.refuse(name, `Give ${least === 1 ? "" : `at least ${least} `}numbers between commas or colons.`);
  }

  integer(name: string, fallback?: number, min: number = 0, max: number = MOST_AMOUNT): number {
    const text = this.text(name, fallback?.toString());
    if (/^(\d+|0x[\da-f]+)$/i.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw this.refuse(name, `Give one whole number from ${min} to ${max}.`);
  }

  /** As in GPGPU-Sim, a flag with no value is on. */
  flag(name: string, fallback: boolean): boolean {
    return this.text(name, "0") === "" || this.integer(name, Number(fallback), 0, 1) === 1;
  }

  /** The error for a value that cannot be used. */
  refuse(name: string, remedy: string): InputError {
    const option = this.given.get(name.toLowerCase());
    const cause = `-${name} cannot be ${option ? `"${shortened(option.words.join(" "))}"` : "left out here"}`;
    return new InputError({ cause, remedy, origin: option?.origin ?? { file: this.files[0] } });
  }

  /** The options that were given and never asked for. */
  unused(): string[] {
    return [...this.given].flatMap(([key, { name }]) => (this.asked.has(key) ? [] : [name]));
  }

  /** Unused options that are all but the name of one that was asked for in vain. */
  misspelt(): [written: string, meant: string][] {
    const absent = [...this.asked].filter((name) => !this.given.has(name));
    return this.unused().flatMap((written): [string, string][] => {
      const meant = absent.find((name) => distance(name, written.toLowerCase()) <= MOST_TYPING_ERRORS);
      return meant === undefined || SHORT_SUFFIX.test(written) ? [] : [[written, meant]];
    });
  }
}
