// A frame is its length in four bytes, most significant first, and then one MessagePack array.
import { createRequire } from "node:module";
import { inspect } from "node:util";
import type { Packr } from "msgpackr";

export const HEADER_BYTES: number = 4;
/** Any four characters of text read as a greater length, so stray printing is noticed at once. */
export const MOST_FRAME_BYTES: number = 64 * 2 ** 20;
const DEEPEST_NESTING: number = 100;

/** A peer's value, short enough to quote in a message. */
export function quote(value: unknown): string {
  return inspect(value, { depth: 2, maxArrayLength: 6, maxStringLength: 60, breakLength: Infinity }).slice(0, 200);
}

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value));
}

function tooDeep(): Error {
  return new TypeError(`it is nested more than ${DEEPEST_NESTING} deep`);
}

/** A copy of plain data, with each value that holds no others passed through `convert`. */
function copyPlain(value: unknown, convert: (leaf: unknown) => unknown, depth: number = 0): unknown {
  if (value === null || value === undefined) return null;
  if ((typeof value !== "object" && typeof value !== "function") || value instanceof Uint8Array) return convert(value);
  if (depth === DEEPEST_NESTING) throw tooDeep();
  if (Array.isArray(value)) return value.map((item) => copyPlain(item, convert, depth + 1));
  if (!isPlainObject(value)) throw new TypeError(`it holds ${quote(value)}, which is not plain data`);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copyPlain(item, convert, depth + 1)]));
}

/** The library would write a whole number beyond 32 bits as a float. */
function outgoing(leaf: unknown): unknown {
  return Number.isSafeInteger(leaf) && Math.abs(leaf as number) >= 2 ** 31 ? BigInt(leaf as number) : leaf;
}

function incoming(leaf: unknown): unknown {
  if (leaf instanceof Uint8Array) return new Uint8Array(leaf);
  return typeof leaf === "bigint" && Number.isSafeInteger(Number(leaf)) ? Number(leaf) : leaf;
}

/** MessagePack without the library's extensions, which no other language reads. */
export class Wire {
  private readonly packr: Packr;

  constructor() {
    const library = createRequire(import.meta.url)("msgpackr") as typeof import("msgpackr");
    this.packr = new library.Packr({ useRecords: false, variableMapSize: true, structuredClone: false });
  }

  frame(message: readonly unknown[]): Uint8Array {
    const body = this.packr.pack(copyPlain(message, outgoing));
    const frame = Buffer.allocUnsafe(HEADER_BYTES + body.length);
    frame.writeUInt32BE(body.length);
    frame.set(body, HEADER_BYTES);
    return frame;
  }

  /** Throws if `body` is not one value of plain data. */
  decode(body: Uint8Array): unknown {
    try {
      return copyPlain(this.packr.unpack(body), incoming);
    } catch (error) {
      // The library recurses, and has no limit of its own.
      throw /call stack/.test((error as Error).message) ? tooDeep() : error;
    }
  }
}
