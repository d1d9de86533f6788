// Kinds of parameter that SST's types read in ways of their own.
import { amountOf, dimensionOf, parseQuantity } from "../../sdl/units.js";
import { InputError, type ParamDeclaration, param } from "../../src/index.js";

/** Makes a parameter one that may be left out, and is then undefined. */
export function optional<Value, Input>(
  declared: ParamDeclaration<Value, Input>,
): ParamDeclaration<Value | undefined, Input> {
  return {
    ...declared,
    fallback: "",
    parse: (text, timebase) => (text === "" ? undefined : declared.parse(text, timebase)),
  };
}

/** A size as memHierarchy reads it: a KB is 1024 bytes, and a bare number counts in units of `bareBytes`. */
export function binarySize(
  fallback: string | null,
  doc: string,
  { bareBytes = 1, aliases }: { bareBytes?: number; aliases?: readonly string[] } = {},
): ParamDeclaration<number, string | number> {
  const declared = param.size(fallback, doc, { aliases });
  return {
    ...declared,
    parse(text, timebase) {
      const binary = text.replace(/([kmgtp])i?b$/i, (_, prefix: string) => `${prefix.toUpperCase()}iB`);
      return declared.parse(binary, timebase) * (Number.isNaN(Number(text)) ? 1 : bareBytes);
    },
  };
}

/** The end of an address range, read as Infinity where it is 0, -1 or beyond our addresses. */
export function rangeEnd(doc: string, aliases?: readonly string[]): ParamDeclaration<number, string | number> {
  const declared = param.size(0, doc, { aliases });
  const isOpen = (value: number): boolean => value === 0 || value === -1 || value >= 2 ** 53;
  return { ...declared, parse: (text, timebase) => (isOpen(Number(text)) ? Infinity : declared.parse(text, timebase)) };
}

/** A count of which -1, as in SST, means no limit. */
export function limit(doc: string, aliases?: readonly string[]): ParamDeclaration<number, number> {
  return param.integer(-1, `${doc}; -1 has no limit`, { min: -1, aliases });
}

export interface Rate {
  readonly perSecond: number;
  readonly of: "flits" | "bytes";
}

function parseRate(text: string): Rate {
  const quantity = parseQuantity(text);
  const amount = quantity ? amountOf(quantity) : 0;
  const dimension = quantity && amount > 0 ? dimensionOf(quantity) : "other";
  if (dimension === "bandwidth") return { perSecond: amount, of: "bytes" };
  if (dimension === "frequency") return { perSecond: amount, of: "flits" };
  if (dimension === "time") return { perSecond: 1 / amount, of: "flits" };
  throw new InputError({
    cause: `"${text}" is not a link's speed`,
    remedy: "Give a bandwidth such as 1GB/s, or a rate of flits such as 5GHz.",
  });
}

/** The speed of a network link. Until 2014 merlin counted flits, and since then bytes. */
export function rate(doc: string, aliases?: readonly string[]): ParamDeclaration<Rate, string> {
  return param.custom("bandwidth or frequency", null, doc, parseRate, { aliases });
}

export function flitsPerSecond({ perSecond, of }: Rate, flitBytes: number): number {
  return of === "flits" ? perSecond : perSecond / flitBytes;
}
