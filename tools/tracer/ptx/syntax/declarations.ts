import type { Scanner } from "../scanner.js";
import type { AddressValue, Literal, StateSpace, Variable } from "./module.js";
import { NAME, NUMBER_START, readInteger, readLiteral, readOffset, skipPast } from "./tokens.js";
import { type DataType, findType, typeNamed } from "./types.js";

const SPACES: ReadonlySet<string> = new Set([".global", ".const", ".shared", ".local", ".param"]);
const HANDLES: ReadonlySet<string> = new Set([".texref", ".samplerref", ".surfref"]);

const ZERO: Literal = { kind: "integer", value: 0n };

/** What stands between a declaration's space and its names. */
export interface Shape {
  readonly type: DataType;
  readonly vectorLength: number;
  readonly alignment: number;
}

export function isSpace(token: string): boolean {
  return SPACES.has(token);
}

export function readShape(scanner: Scanner): Shape {
  let type: DataType | undefined;
  let vectorLength = 1;
  let alignment = 0;
  // What follows .ptr describes the memory pointed to.
  let isPointer = false;
  while (scanner.token.startsWith(".")) {
    const word = scanner.take();
    if (word === ".ptr") isPointer = true;
    else if (word === ".attribute") skipPast(scanner, ")");
    else if (/^\.v[248]$/.test(word)) vectorLength = Number(word[2]);
    else if (word === ".align") {
      const bytes = readInteger(scanner);
      if (bytes < 1 || bytes > 2 ** 16) throw scanner.error(`an alignment of ${bytes} is not from 1 to 65536`);
      if (!isPointer) alignment = bytes;
    } else if (!isPointer || !isSpace(word)) {
      type = HANDLES.has(word) ? typeNamed("u64") : findType(word.slice(1));
      if (!type) throw scanner.error(`there is no type ${word}`);
    }
  }
  if (!type) throw scanner.unexpected("a type such as .u32");
  return { type, vectorLength, alignment: alignment || Math.ceil(type.bits / 8) * vectorLength };
}

function readPointer(scanner: Scanner, shiftBits: number): AddressValue {
  const isGeneric = scanner.accept("generic");
  if (isGeneric) scanner.expect("(");
  const name = scanner.takeMatching(NAME, "a value");
  if (isGeneric) scanner.expect(")");
  return { kind: "pointer", name, offset: readOffset(scanner), isGeneric, shiftBits };
}

/** `lengths` are those of the dimensions from this one inwards. Rows that are cut short are filled with zeros. */
function readValues(scanner: Scanner, lengths: readonly number[]): (Literal | AddressValue)[] {
  if (scanner.accept("{")) {
    const inner = lengths.slice(1);
    const rowLength = inner.reduce((product, length) => product * length, 1);
    return scanner
      .list("}", () => {
        const isRow = scanner.token === "{";
        const values = readValues(scanner, inner);
        if (isRow) scanner.count(Math.max(0, rowLength - values.length));
        while (isRow && values.length < rowLength) values.push(ZERO);
        return values;
      })
      .flat();
  }
  if (!NUMBER_START.test(scanner.token)) return [readPointer(scanner, 0)];
  const literal = readLiteral(scanner);
  if (literal.kind !== "integer" || !scanner.accept("(")) return [literal];
  // 0xFF00(name) is the second byte of an address.
  const pointer = readPointer(scanner, literal.value.toString(2).length - 8);
  scanner.expect(")");
  return [pointer];
}

const MOST_ELEMENTS: number = 2 ** 31;

export function readVariable(scanner: Scanner, space: StateSpace, { type, vectorLength, alignment }: Shape): Variable {
  const { line } = scanner;
  const name = scanner.takeMatching(NAME, "a name");
  const lengths: number[] = [];
  while (scanner.accept("[")) {
    lengths.push(scanner.token === "]" ? 0 : readInteger(scanner));
    scanner.expect("]");
  }
  if (vectorLength > 1) lengths.push(vectorLength);
  const count = lengths.reduce((product, length) => product * length, 1);
  if (!(count <= MOST_ELEMENTS) || lengths.some((length) => length < 0))
    throw scanner.error(`${name} has an impossible size`);
  const values = scanner.accept("=") ? readValues(scanner, lengths) : [];
  if (count > 0 && values.length > count) throw scanner.error(`${name} has more values than elements`, undefined, line);
  const bytes = (count || values.length) * Math.ceil(type.bits / 8);
  return { name, space, type, bytes, alignment, isArray: lengths.length > 0, values, line };
}

/** From the space to the semicolon. */
export function readVariables(scanner: Scanner): Variable[] {
  const space = scanner.take().slice(1) as StateSpace;
  const shape = readShape(scanner);
  return scanner.list(";", () => readVariable(scanner, space, shape));
}
