import { InputError, type Origin } from "../../../sdl/problems.js";

const MOST_NESTING = 64;
/** About two million instructions. Each token may come to a hundred bytes of memory. */
const MOST_TOKENS: number = 2 ** 24;

/** Sticky patterns for what lies between tokens, and for a token. */
export interface Lexicon {
  readonly gap: RegExp;
  readonly token: RegExp;
}

/** Reads text a token at a time. The token at the end is "". */
export class Scanner {
  token: string = "";
  line: number = 1;
  private start: number = 0;
  private end: number = 0;
  private depth: number = 0;
  private tokens: number = 0;

  constructor(
    private readonly text: string,
    readonly file: string,
    private readonly lexicon: Lexicon,
  ) {
    this.take();
  }

  get origin(): Origin {
    return { file: this.file, line: this.line };
  }

  take(): string {
    const { text, token: taken } = this;
    const { gap, token } = this.lexicon;
    let start = this.end;
    for (gap.lastIndex = start; gap.test(text); ) start = gap.lastIndex;
    for (let at = this.start; at < start; at++) if (text.charCodeAt(at) === 10) this.line++;
    token.lastIndex = start;
    this.start = start;
    this.end = token.test(text) ? token.lastIndex : Math.min(start + 1, text.length);
    this.token = text.slice(start, this.end);
    this.count(1);
    return taken;
  }

  /** Counts towards the limit, also what the text only implies. */
  count(tokens: number): void {
    this.tokens += tokens;
    if (this.tokens > MOST_TOKENS)
      throw this.error(
        `the file is past the limit of ${MOST_TOKENS.toLocaleString("en-US")} tokens and implied zeros`,
        "Split it, or fill large arrays from a file.",
      );
  }

  accept(token: string): boolean {
    if (this.token !== token) return false;
    this.take();
    return true;
  }

  expect(token: string): void {
    if (!this.accept(token)) throw this.unexpected(`"${token}"`);
  }

  takeMatching(pattern: RegExp, what: string): string {
    if (!pattern.test(this.token)) throw this.unexpected(what);
    return this.take();
  }

  /** From the current token to the end of its line. */
  takeLine(): string {
    const newline = this.text.indexOf("\n", this.start);
    this.end = newline < 0 ? this.text.length : newline;
    const rest = this.text.slice(this.start, this.end);
    this.take();
    return rest;
  }

  /** Items separated by commas, up to and including `close`. */
  list<Item>(close: string, item: () => Item): Item[] {
    return this.nested(() => {
      const items: Item[] = [];
      if (this.accept(close)) return items;
      do items.push(item());
      while (this.accept(","));
      this.expect(close);
      return items;
    });
  }

  nested<Result>(read: () => Result): Result {
    if (++this.depth > MOST_NESTING) throw this.error(`this is nested more than ${MOST_NESTING} deep`, "Simplify it.");
    const result = read();
    this.depth--;
    return result;
  }

  error(cause: string, remedy?: string, line: number = this.line): InputError {
    return new InputError({ cause, remedy, origin: { file: this.file, line } });
  }

  unexpected(wanted: string, remedy?: string): InputError {
    const { token } = this;
    const found =
      token === "" ? "the end of the file" : token === "\n" ? "the end of the line" : `"${token.slice(0, 40)}"`;
    return this.error(`expected ${wanted}, but found ${found}`, remedy);
  }
}
