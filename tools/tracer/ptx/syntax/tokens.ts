import type { Lexicon, Scanner } from "../scanner.js";
import type { Literal } from "./module.js";

export const PTX_LEXICON: Lexicon = {
  gap: /\s+|\/\/.*|\/\*[\s\S]*?\*\//y,
  // A comment that is never closed is one token, so that its end is looked for only once.
  token:
    /[A-Za-z_$%][\w$]*(?:\.\w+(?:::\w+)*)*|\.\w+(?:::\w+)*|0[xXfFdDbB]\w+|\d+\.?\d*(?:[eE][+-]?\d+)?U?|"[^"\n]*"|\/\*[\s\S]*/y,
};

export const NAME: RegExp = /^[A-Za-z_$%]/;
export const NUMBER_START: RegExp = /^[\d-]/;

export function readLiteral(scanner: Scanner): Literal {
  const sign = scanner.accept("-") ? -1 : 1;
  const { token } = scanner;
  if (/^0(f[\da-f]{8}|d[\da-f]{16})$/i.test(token)) {
    const bytes = Buffer.from(scanner.take().slice(2), "hex");
    if (sign < 0) bytes[0] ^= 0x80;
    const isDouble = bytes.length === 8;
    const value = isDouble ? bytes.readDoubleBE() : bytes.readFloatBE();
    return { kind: "float", value, bits: BigInt(`0x${bytes.toString("hex")}`), isDouble };
  }
  if (/^(0x[\da-f]+|0b[01]+|\d+)U?$/i.test(token)) {
    const digits = scanner.take().replace(/U$/i, "");
    return { kind: "integer", value: BigInt(sign) * BigInt(/^0[0-7]+$/.test(digits) ? `0o${digits}` : digits) };
  }
  return {
    kind: "float",
    value: sign * Number(scanner.takeMatching(/^\d+[.eE][\d.eE+-]*$/, "a number")),
    isDouble: true,
  };
}

export function readInteger(scanner: Scanner): number {
  const literal = readLiteral(scanner);
  if (literal.kind === "integer") return Number(BigInt.asIntN(64, literal.value));
  throw scanner.error(`expected a whole number, but found ${literal.value}`);
}

/** The sum of any `+4`, `+-4` and `-4` that follow. */
export function readOffset(scanner: Scanner): number {
  let offset = 0;
  while (scanner.accept("+") || scanner.token === "-") offset += readInteger(scanner);
  return offset;
}

export function skipPast(scanner: Scanner, token: string): void {
  while (scanner.token !== token && scanner.token !== "") scanner.take();
  scanner.expect(token);
}
