import { suggest } from "../../../../sdl/near-name.js";
import { type Lexicon, Scanner } from "../scanner.js";
import type { Action, Argument, BufferCommand, Command, Contents, Expression } from "./description.js";
import { ELEMENTS, elementNamed } from "./elements.js";

const LEXICON: Lexicon = {
  gap: /[^\S\n]+|(?:#|\/\/).*/y,
  token:
    /[A-Za-z_$][\w$]*(?:::[\w$]+)*|0[xX][\da-fA-F]+\w*|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?\w*|"[^"\n]*"|<<<|>>>|[<>=!]=|&&|\|\||<<|>>|\*\*/y,
};

const VERSION = "1";
const NAME: RegExp = /^[A-Za-z_$]/;
const MULTIPLES: Readonly<Record<string, number>> = { k: 1e3, m: 1e6, g: 1e9, ki: 2 ** 10, mi: 2 ** 20, gi: 2 ** 30 };
/** C's, from the loosest. */
const PRECEDENCE: readonly string[][] = ["||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %"].map(
  (row) => row.split(" "),
);
const KEYWORDS: readonly string[] = [
  "option",
  "let",
  "buffer",
  "symbol",
  "fill",
  "swap",
  "print",
  "save",
  "repeat",
  "while",
];
const MOST_OPERATORS = 1000;

function apply(name: string, ...operands: Expression[]): Expression {
  return { kind: "apply", name, operands };
}

class DescriptionReader {
  private operators: number = 0;

  constructor(private readonly scanner: Scanner) {}

  /** Up to and including `close`. */
  commands(close: string): Command[] {
    const { scanner } = this;
    const commands: Command[] = [];
    for (;;) {
      while (scanner.accept("\n") || scanner.accept(";"));
      if (scanner.accept(close)) return commands;
      if (scanner.token === "") throw scanner.unexpected(`"${close}"`);
      const { line } = scanner;
      const action = this.action();
      if (action) commands.push({ ...action, line });
      if (!["\n", ";", close, ""].includes(scanner.token)) throw scanner.unexpected("the end of the line");
    }
  }

  expression(): Expression {
    const { scanner } = this;
    return scanner.nested(() => {
      const condition = this.binary(0);
      if (!scanner.accept("?")) return condition;
      const ifTrue = this.expression();
      scanner.expect(":");
      return apply("?", condition, ifTrue, this.expression());
    });
  }

  /** Undefined for the version line, which does nothing. */
  private action(): Action | undefined {
    const { scanner } = this;
    const word = scanner.takeMatching(NAME, "a command or a kernel's name");
    const kind = word.toLowerCase();
    if (scanner.token === "<<<" || scanner.token === "<") return this.launch(word);
    switch (kind) {
      case "version":
        this.checkVersion();
        return undefined;
      case "option":
      case "let":
        return { kind, name: this.assigned(), value: this.value() };
      case "buffer":
      case "symbol":
        return this.buffer(kind);
      case "fill":
        return { kind, name: this.assigned(), contents: this.contents() };
      case "swap":
        return { kind, name: this.name(), other: this.name() };
      case "print":
        return { kind, value: this.value() };
      case "save":
        return { kind, name: this.name(), path: this.path() };
      case "repeat":
        return {
          kind,
          count: this.value(),
          counter: scanner.accept("as") ? this.name() : undefined,
          body: this.body(),
        };
      case "while":
        return { kind, condition: this.value(), body: this.body() };
      default:
        throw scanner.error(
          `there is no command "${word}"`,
          `${suggest(word, KEYWORDS)} A launch is written KERNEL<<<GRID, BLOCK>>>(ARGUMENTS).`,
        );
    }
  }

  private checkVersion(): void {
    const { scanner } = this;
    if (/^\d/.test(scanner.token) && scanner.token !== VERSION)
      throw scanner.error(`this is version ${scanner.token} of the format`, `This Tickmesh reads version ${VERSION}.`);
    scanner.expect(VERSION);
  }

  private name(): string {
    return this.scanner.takeMatching(NAME, "a name");
  }

  private assigned(): string {
    const name = this.name();
    this.scanner.expect("=");
    return name;
  }

  private path(): string {
    return this.scanner.takeMatching(/^".+"$/, "a path in double quotes").slice(1, -1);
  }

  private body(): Command[] {
    this.skipLines();
    this.scanner.expect("{");
    return this.scanner.nested(() => this.commands("}"));
  }

  private buffer(kind: BufferCommand["kind"]): BufferCommand {
    const { scanner } = this;
    const name = this.name();
    const type = elementNamed(scanner.token);
    if (!type)
      throw scanner.unexpected(
        "a type",
        `Write ${kind} NAME TYPE[LENGTH], with one of ${Object.keys(ELEMENTS).join(", ")}.`,
      );
    scanner.take();
    const lengths = scanner.accept("[") ? this.list("]", () => this.value()) : [];
    if (lengths.length > 1) throw scanner.error("a buffer has one length", "Multiply them.");
    return { kind, name, type, length: lengths[0], contents: scanner.accept("=") ? this.contents() : undefined };
  }

  private contents(): Contents {
    const { scanner } = this;
    if (scanner.accept("file")) return { kind: "file", path: this.path() };
    const close = scanner.accept("{") ? "}" : scanner.accept("[") ? "]" : undefined;
    return close ? { kind: "list", items: this.list(close, () => this.value()) } : this.value();
  }

  private launch(name: string): Action {
    const { scanner } = this;
    let kernel = name;
    while (!["<<<", "\n", ""].includes(scanner.token)) kernel += scanner.take();
    scanner.expect("<<<");
    const grid = this.dimensions();
    scanner.expect(",");
    const block = this.dimensions();
    const sharedBytes = scanner.accept(",") ? this.value() : undefined;
    scanner.expect(">>>");
    scanner.expect("(");
    return { kind: "launch", kernel, grid, block, sharedBytes, values: this.list(")", () => this.argument()) };
  }

  /** A number, `(x, y)` or `dim3(x, y)`. */
  private dimensions(): readonly Expression[] {
    const value = this.value();
    return value.kind === "apply" && value.name === "dim3" ? value.operands : [value];
  }

  private argument(): Argument {
    return this.scanner.accept("{")
      ? { kind: "structure", fields: this.list("}", () => this.argument()) }
      : this.value();
  }

  private skipLines(): void {
    while (this.scanner.accept("\n"));
  }

  /** Lists may run over several lines. */
  private list<Item>(close: string, item: () => Item): Item[] {
    return this.scanner.list(close, () => {
      this.skipLines();
      const read = item();
      this.skipLines();
      return read;
    });
  }

  private value(): Expression {
    this.operators = 0;
    return this.expression();
  }

  private binary(level: number): Expression {
    const { scanner } = this;
    if (level === PRECEDENCE.length) return this.unary();
    let left = this.binary(level + 1);
    while (PRECEDENCE[level].includes(scanner.token)) {
      if (++this.operators > MOST_OPERATORS)
        throw scanner.error(`this has more than ${MOST_OPERATORS} operators`, "Split it with let.");
      left = apply(scanner.take(), left, this.binary(level + 1));
    }
    return left;
  }

  private unary(): Expression {
    const { scanner } = this;
    const operand = (): Expression => scanner.nested(() => this.unary());
    if (scanner.accept("-")) return apply("negate", operand());
    if (scanner.accept("!")) return apply("!", operand());
    const base = this.primary();
    return scanner.accept("**") ? apply("pow", base, operand()) : base;
  }

  private primary(): Expression {
    const { scanner } = this;
    if (scanner.accept("(")) {
      const items = this.list(")", () => this.expression());
      return items.length === 1 ? items[0] : { kind: "apply", name: "dim3", operands: items };
    }
    if (/^\.?\d/.test(scanner.token)) return this.number();
    const name = scanner.takeMatching(NAME, "a value");
    if (scanner.accept("(")) return { kind: "apply", name, operands: this.list(")", () => this.expression()) };
    if (!scanner.accept("[")) return { kind: "name", name };
    const index = this.expression();
    scanner.expect("]");
    return { kind: "element", name, index };
  }

  private number(): Expression {
    const { scanner } = this;
    const [, digits, suffix] = /^(0x[\da-f]+|[\d.]+(?:e[+-]?\d+)?)(.*)$/.exec(scanner.token.toLowerCase()) ?? [];
    const isMultiple = Object.hasOwn(MULTIPLES, suffix);
    if (!isMultiple && !/^(f|u?l?l?)$/.test(suffix))
      throw scanner.unexpected("a number", "It may end in k, M, G, Ki, Mi or Gi.");
    scanner.take();
    const isWhole = /^(0x.*|\d+)$/.test(digits);
    if (isMultiple) return { kind: "number", value: Number(digits) * MULTIPLES[suffix], isReal: false };
    return {
      kind: "number",
      value: Number(digits),
      exact: isWhole ? BigInt(digits) : undefined,
      isReal: !isWhole || suffix === "f",
    };
  }
}

export function parseCommands(text: string, file: string): Command[] {
  return new DescriptionReader(new Scanner(text, file, LEXICON)).commands("");
}

/** One expression alone, as `--set` gives it. */
export function parseExpression(text: string, file: string): Expression {
  const scanner = new Scanner(text, file, LEXICON);
  const expression = new DescriptionReader(scanner).expression();
  if (scanner.token !== "") throw scanner.unexpected("the end of the value");
  return expression;
}
