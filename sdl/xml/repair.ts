import { LIMITS, pastLimit } from "../limits.js";
import { InputError, type Origin } from "../problems.js";
import { excerpt, type Reporter } from "../reporter.js";

/** Well-formed XML for a stretch of the file. */
export interface Piece {
  xml: string;
  /** The line of each start tag, in order. */
  lines: number[];
  /** Holds nothing but more children of the `<sst>` that ended the piece before. */
  continuesSst: boolean;
}

/** Put before every element's name, since the parser refuses or renames some (`constructor`, `toString`). */
export const TAG_PREFIX: string = "e";

/** The parser's own tree is many times the size of its input, so a long file goes to it in pieces of about this size. */
const PIECE_CHARACTERS: number = 32768;

const NAME: string = String.raw`[\w\u00c0-\uffff][^\s<>/="']*`;
/** A bare value ends at white space, `>` or `/>`. */
const VALUE: string = String.raw`"([^"]*)"|'([^']*)'|(?![“”‘’])([^\s<>"']*[^\s<>/"'])`;

/** Turns SDL as people wrote it into XML: quotes bare attributes, drops comments, checks the tags, notes their lines. */
export class Repair {
  readonly pieces: Piece[] = [];
  /** The `<!DOCTYPE ...>` declaration, if there is one. */
  doctype: string = "";
  private readonly startTag: RegExp = new RegExp(`<(${NAME})`, "y");
  private readonly endTag: RegExp = new RegExp(String.raw`</\s*(${NAME})\s*>`, "y");
  private readonly attribute: RegExp = new RegExp(String.raw`\s*(${NAME})\s*=\s*(?:${VALUE})`, "y");
  private readonly tagEnd: RegExp = /\s*(\/\s*)?>/y;
  private readonly open: { name: string; line: number; characters: number }[] = [];
  private parts: string[] = [];
  private lines: number[] = [];
  private continuesSst: boolean = false;
  private heldElements: number = 0;
  private pieceStart: number = 0;
  private position: number = 0;
  private line: number = 1;
  private nextNewline: number;

  constructor(
    private readonly text: string,
    private readonly file: string,
    private readonly reporter: Reporter,
  ) {
    this.nextNewline = text.indexOf("\n");
    for (this.readText(); this.position < text.length; this.readText()) this.readMarkup();
    const unclosed = this.open.at(-1);
    if (unclosed) {
      const remedy = `Add </${unclosed.name}>, or check whether the file was cut short.`;
      throw new InputError({
        cause: `<${unclosed.name}> is never closed`,
        remedy,
        origin: { file, line: unclosed.line },
      });
    }
    this.endPiece(false);
  }

  private readText(): void {
    const markup = this.text.indexOf("<", this.position);
    const end = markup < 0 ? this.text.length : markup;
    const content = this.text.slice(this.position, end);
    const firstWord = content.search(/\S/);
    if (this.open.length > 0) {
      if (firstWord >= 0 || this.inConfig()) this.addText(content);
    } else if (firstWord >= 0) {
      this.position += firstWord;
      const remedy = "Remove it, or put it in a comment: <!-- ... -->.";
      this.reporter.warn(`text outside any element is skipped: "${excerpt(content)}"`, remedy, this.here());
    }
    this.position = end;
  }

  private addText(content: string): void {
    const owner = this.open[this.open.length - 1];
    owner.characters += content.length;
    if (owner.characters > LIMITS.valueCharacters) {
      throw pastLimit(
        `the text of <${owner.name}> is past`,
        LIMITS.valueCharacters,
        "characters",
        "Shorten it.",
        this.here(),
      );
    }
    this.parts.push(content);
  }

  /** Options are bare text, so their line numbers come from the line breaks between them. */
  private inConfig(): boolean {
    return this.open[this.open.length - 1]?.name === "config";
  }

  private readMarkup(): void {
    const { text, position } = this;
    const kind = text[position + 1];
    if (kind === "/") this.readEndTag();
    else if (kind === "?") this.skipPast(">", "<?");
    else if (kind === "|") this.skipPast(">", "<|");
    else if (kind !== "!") this.readStartTag();
    else if (text.startsWith("<!--", position)) this.readComment();
    else if (text.startsWith("<![CDATA[", position)) this.readCdata();
    else if (text.slice(position, position + 9).toUpperCase() === "<!DOCTYPE") this.readDoctype();
    else this.skipPast(">", "<!");
  }

  /** Returns what lies between `opener` and `closer`. */
  private skipPast(closer: string, opener: string): string {
    const start = this.position + opener.length;
    const end = this.text.indexOf(closer, start);
    if (end < 0) throw this.fault(`"${opener}" is never closed`, `End it with "${closer}".`);
    this.position = end + closer.length;
    return this.text.slice(start, end);
  }

  private readComment(): void {
    const comment = this.skipPast("-->", "<!--");
    if (this.inConfig()) this.addText(comment.replace(/[^\n]/g, ""));
  }

  private readCdata(): void {
    const content = this.skipPast("]]>", "<![CDATA[");
    // What is past the limit is refused without being made longer still.
    const start = content.slice(0, LIMITS.valueCharacters + 1);
    if (this.open.length > 0) this.addText(start.replace(/[<&\s]/g, (mark) => `&#${mark.charCodeAt(0)};`));
  }

  private readDoctype(): void {
    const marks = /<!--.*?(?:-->|$)|"[^"]*"?|'[^']*'?|[[\]>]/gs;
    marks.lastIndex = this.position;
    let inSubset = false;
    for (let mark = marks.exec(this.text); mark; mark = marks.exec(this.text)) {
      if (mark[0] === "[" || mark[0] === "]") inSubset = mark[0] === "[";
      if (mark[0] !== ">" || inSubset) continue;
      this.doctype = this.text.slice(this.position, marks.lastIndex);
      this.position = marks.lastIndex;
      return;
    }
    throw this.fault('"<!DOCTYPE" is never closed', "Check its quotation marks and brackets, or remove it.");
  }

  private readStartTag(): void {
    if (this.position - this.pieceStart > PIECE_CHARACTERS) this.cutIfPossible();
    const line = this.currentLine();
    const name = this.match(this.startTag)?.[1];
    if (name === undefined) {
      throw this.fault(`"${this.upcoming()}" is not a tag`, 'Start a tag with its name; in text, write "<" as "&lt;".');
    }
    if (this.open.length >= LIMITS.nesting) {
      throw pastLimit("elements nest past", LIMITS.nesting, "levels", "Check for missing end tags.", this.here());
    }
    if (name === "sst" && this.open.length === 1 && this.open[0].name === name) {
      const cause = `mismatched tags: <sst> starts again while the <sst> of line ${this.open[0].line} is still open`;
      throw this.fault(cause, "Remove one of them, or end the first with </sst>.");
    }
    const attributes = this.text[this.position] === ">" ? "" : this.readAttributes(name);
    const end = this.match(this.tagEnd);
    if (!end) {
      const remedy = `Write each attribute as name="value", with straight quotation marks, and end the tag with > or />.`;
      const found = this.upcoming();
      const cause = `the tag <${name}> ${found === "" ? "is cut short" : `cannot be read at: ${found}`}`;
      throw new InputError({ cause, remedy, origin: { file: this.file, line } });
    }
    if (name.length + attributes.length > LIMITS.valueCharacters)
      throw pastLimit("a tag is past", LIMITS.valueCharacters, "characters", "Check its quotation marks.", {
        file: this.file,
        line,
      });
    this.parts.push(`<${TAG_PREFIX}${name}${attributes}${end[1] ? "/>" : ">"}`);
    this.lines.push(line);
    if (this.heldElements + this.lines.length > LIMITS.heldElements) {
      const unit = "elements outside <sst> or in one of its children";
      throw pastLimit(
        "the file is past",
        LIMITS.heldElements,
        unit,
        "Put the components straight inside <sst>.",
        this.here(),
      );
    }
    if (!end[1]) this.open.push({ name, line, characters: 0 });
  }

  private readAttributes(tag: string): string {
    let attributes = "";
    const keys: string[] = [];
    for (let found = this.match(this.attribute); found; found = this.match(this.attribute)) {
      const [, key, double, single, bare] = found;
      if (keys.includes(key)) throw this.fault(`<${tag}> has the attribute "${key}" twice`, "Remove one.");
      if (keys.push(key) > LIMITS.attributes) {
        throw pastLimit(`<${tag}> is past`, LIMITS.attributes, "attributes", "Use variables instead.", this.here());
      }
      attributes += single === undefined ? ` ${key}="${double ?? bare}"` : ` ${key}='${single}'`;
    }
    return attributes;
  }

  private readEndTag(): void {
    const name = this.match(this.endTag)?.[1];
    if (name === undefined) throw this.fault(`"${this.upcoming()}" is not an end tag`, "Write it like </name>.");
    const opened = this.open.pop();
    if (!opened) {
      this.reporter.warn(`</${name}> closes nothing and is skipped`, "Remove it.", this.here());
      return;
    }
    if (opened.name !== name) {
      const cause = `mismatched tags: found </${name}>, but <${opened.name}> of line ${opened.line} is still open`;
      const closesOuter = this.open.some((outer) => outer.name === name);
      const remedy = closesOuter
        ? `Close <${opened.name}> first, with </${opened.name}> or by ending its tag with />.`
        : `Write </${opened.name}> here, or correct the start tag.`;
      throw this.fault(cause, remedy);
    }
    this.parts.push(`</${TAG_PREFIX}${name}>`);
    if (this.open.length === 0 && this.continuesSst) this.endPiece(false);
  }

  private cutIfPossible(): void {
    const [outermost] = this.open;
    if (!outermost) this.endPiece(false);
    if (this.open.length !== 1 || outermost.name !== "sst") return;
    this.parts.push(`</${TAG_PREFIX}sst>`);
    this.endPiece(true);
    this.parts.push(`<${TAG_PREFIX}sst>`);
    this.lines.push(outermost.line);
  }

  private endPiece(sstGoesOn: boolean): void {
    this.pieces.push({ xml: this.parts.join(""), lines: this.lines, continuesSst: this.continuesSst });
    if (!this.continuesSst) this.heldElements += this.lines.length;
    this.parts = [];
    this.lines = [];
    this.continuesSst = sstGoesOn;
    this.pieceStart = this.position;
  }

  private match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.position;
    const found = pattern.exec(this.text);
    if (found) this.position = pattern.lastIndex;
    return found;
  }

  private upcoming(): string {
    return excerpt(this.text.slice(this.position));
  }

  private currentLine(): number {
    while (this.nextNewline >= 0 && this.nextNewline < this.position) {
      this.line++;
      this.nextNewline = this.text.indexOf("\n", this.nextNewline + 1);
    }
    return this.line;
  }

  private here(): Origin {
    return { file: this.file, line: this.currentLine() };
  }

  private fault(cause: string, remedy: string): InputError {
    return new InputError({ cause, remedy, origin: this.here() });
  }
}
