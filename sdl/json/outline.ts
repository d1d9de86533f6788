import { LIMITS, nestsTooDeep, pastLimit } from "../limits.js";

const enum Char {
  Newline = 10,
  Space = 32,
  Quote = 34,
  Comma = 44,
  OpenBracket = 91,
  Backslash = 92,
  CloseBracket = 93,
  OpenBrace = 123,
  CloseBrace = 125,
}

/** Each entry is three numbers: the offset where it starts, its line, and the entry after its last descendant. */
const enum Field {
  Offset,
  Line,
  After,
  Count,
}

/**
 * Where things are in a JSON text, which JSON.parse does not tell. An entry is the root (entry 0), an array's item, or an
 * object's member starting at its key; entries are numbered in the order written. Meaningful only if the text is valid.
 */
export class Outline {
  private table: Int32Array = new Int32Array(1024 * Field.Count);
  private count: number = 0;

  constructor(
    private readonly text: string,
    file: string,
  ) {
    const enclosing: number[] = [];
    let line = 1;
    let entryIsDue = true;
    for (let offset = 0; offset < text.length; offset++) {
      const char = text.charCodeAt(offset);
      if (char <= Char.Space) {
        if (char === Char.Newline) line++;
      } else if (char === Char.CloseBrace || char === Char.CloseBracket) {
        this.table[(enclosing.pop() ?? 0) * Field.Count + Field.After] = this.count;
        entryIsDue = false;
      } else {
        if (entryIsDue) this.add(offset, line);
        if (this.count > LIMITS.jsonValues)
          throw pastLimit("the JSON is past", LIMITS.jsonValues, "values", "Use SDL XML with <repeat>.", {
            file,
            line,
          });
        const opens = char === Char.OpenBrace || char === Char.OpenBracket;
        entryIsDue = opens || char === Char.Comma;
        if (char === Char.Quote) offset = this.closingQuote(offset);
        else if (opens && enclosing.push(this.count - 1) > LIMITS.nesting) {
          throw nestsTooDeep({ file, line });
        }
      }
    }
  }

  lineOf(entry: number): number {
    return this.table[entry * Field.Count + Field.Line];
  }

  /** The entry's next sibling, if it has one. Its first child is `entry + 1`. */
  after(entry: number): number {
    return this.table[entry * Field.Count + Field.After];
  }

  keyOf(member: number): string {
    const start = this.table[member * Field.Count + Field.Offset];
    const key = this.text.slice(start + 1, this.closingQuote(start));
    return key.includes("\\") ? JSON.parse(`"${key}"`) : key;
  }

  /** A number as it was written: a double would spoil a 64-bit address. */
  numberOf(entry: number): string {
    const start = this.table[entry * Field.Count + Field.Offset];
    const digits = /-?\d[\d.eE+-]*/g;
    digits.lastIndex = this.text.charCodeAt(start) === Char.Quote ? this.closingQuote(start) : start;
    return digits.exec(this.text)?.[0] ?? "";
  }

  private add(offset: number, line: number): void {
    const at = this.count++ * Field.Count;
    if (at === this.table.length) {
      const larger = new Int32Array(2 * at);
      larger.set(this.table);
      this.table = larger;
    }
    this.table[at + Field.Offset] = offset;
    this.table[at + Field.Line] = line;
    this.table[at + Field.After] = this.count;
  }

  private closingQuote(opening: number): number {
    const { text } = this;
    let offset = opening + 1;
    for (; offset < text.length; offset++) {
      const char = text.charCodeAt(offset);
      if (char === Char.Quote) break;
      if (char === Char.Backslash) offset++;
    }
    return offset;
  }
}
