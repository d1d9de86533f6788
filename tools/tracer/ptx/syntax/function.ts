import type { Scanner } from "../scanner.js";
import { isSpace, readShape, readVariable, readVariables } from "./declarations.js";
import type { Operand, Parameter, PtxFunction, Register, SourcePlace, Statement, Variable } from "./module.js";
import { NAME, NUMBER_START, readInteger, readLiteral, readOffset, skipPast } from "./tokens.js";
import { type DataType, findType } from "./types.js";

const MOST_INDEX_DIGITS = 10;
const BOUNDS: readonly string[] = ["maxntid", "reqntid", "minnctapersm", "maxnreg"];

/** The names between one pair of braces. */
class Scope {
  /** A name such as `%r<5>` stands for `%r0` to `%r4`, and is filed as `%r<`. */
  readonly declared: Map<string, { type: DataType; count: number }> = new Map();
  readonly registers: Map<string, Register> = new Map();
  readonly variables: Map<string, Variable> = new Map();
  readonly labels: Map<string, number> = new Map();
  readonly targetLists: Map<string, string[]> = new Map();
  /** Branches whose labels may be yet to come. */
  readonly unresolved: { branch: Statement; labels: string[] }[] = [];

  typeOf(name: string): DataType | undefined {
    const single = this.declared.get(name);
    if (single) return single.type;
    for (let split = name.length - 1; name.length - split <= MOST_INDEX_DIGITS && /\d/.test(name[split]); split--) {
      const family = this.declared.get(`${name.slice(0, split)}<`);
      if (family && Number(name.slice(split)) < family.count) return family.type;
    }
    return undefined;
  }
}

/** Reads one `.entry` or `.func`. */
export class FunctionReader {
  /** Innermost first. */
  private readonly scopes: Scope[] = [new Scope()];
  private readonly registers: Register[] = [];
  private readonly variables: Variable[] = [];
  private readonly body: Statement[] = [];
  private source: SourcePlace | undefined;
  /** By file, line and column, for `inlined_at`. */
  private readonly places: Map<string, SourcePlace> = new Map();

  constructor(
    private readonly scanner: Scanner,
    private readonly moduleVariables: ReadonlyMap<string, Variable>,
  ) {}

  /** Gives nothing for a declaration without a body. */
  read(): PtxFunction | undefined {
    const { scanner, registers, variables, body } = this;
    const { line } = scanner;
    const isKernel = scanner.take() === ".entry";
    const results = this.readParameters();
    const name = scanner.takeMatching(NAME, "the function's name");
    const parameters = this.readParameters();
    const directives = new Map<string, number[]>();
    while (scanner.token.startsWith(".")) {
      const values: number[] = [];
      if (scanner.token === ".pragma") skipPast(scanner, ";");
      else directives.set(scanner.take().slice(1), values);
      while (/^\d/.test(scanner.token) || scanner.accept(",")) values.push(readInteger(scanner));
    }
    for (const bound of BOUNDS) {
      const values = directives.get(bound) ?? [1];
      if (values.length === 0 || values.some((value) => value < 1))
        throw scanner.error(`.${bound} needs numbers above 0`, undefined, line);
    }
    if (scanner.token !== "{") {
      scanner.accept(";");
      return undefined;
    }
    this.readBlock();
    for (const { branch, labels } of this.scopes[0].unresolved)
      throw scanner.error(`there is no label ${labels[0]}`, undefined, branch.line);
    return { name, isKernel, parameters, results, registers, variables, body, directives, line };
  }

  private readParameters(): Parameter[] {
    const { scanner } = this;
    if (!scanner.accept("(")) return [];
    return scanner.list(")", () => {
      const space = scanner.takeMatching(/^\.(param|reg)$/, ".param");
      const variable = readVariable(scanner, "param", readShape(scanner));
      if (space === ".reg") this.scopes[0].declared.set(variable.name, { type: variable.type, count: 1 });
      else this.scopes[0].variables.set(variable.name, variable);
      return this.lookUp(variable.name, false) as Parameter;
    });
  }

  private readBlock(): void {
    const { scanner, scopes } = this;
    const scope = new Scope();
    scanner.expect("{");
    scopes.unshift(scope);
    scanner.nested(() => {
      while (!scanner.accept("}")) this.readItem(scope);
    });
    scopes.shift();
    for (const { branch, labels } of scope.unresolved) {
      const names = scope.targetLists.get(labels[0]) ?? labels;
      if (!names.every((name) => scope.labels.has(name))) scopes[0].unresolved.push({ branch, labels: names });
      else for (const name of names) branch.targets.push(scope.labels.get(name) ?? 0);
    }
  }

  private readItem(scope: Scope): void {
    const { scanner } = this;
    if (scanner.token === "{") this.readBlock();
    else if (scanner.token === ".loc") this.readPlace();
    else if (scanner.token === ".pragma" || scanner.token === ";") skipPast(scanner, ";");
    else if (scanner.accept(".reg")) this.readRegisters(scope);
    else if (isSpace(scanner.token)) {
      for (const variable of readVariables(scanner)) {
        scope.variables.set(variable.name, variable);
        this.variables.push(variable);
      }
    } else this.readStatement(scope);
  }

  private readPlace(): void {
    const text = this.scanner.takeLine();
    const keyAfter = (word: RegExp): string => word.exec(text)?.slice(1).join() ?? "";
    const key = keyAfter(/^\.loc\s+(\d+)\s+(\d+)\s+(\d+)/);
    const [file, line] = key.split(",").map(Number);
    // Line 0 marks code that the compiler made up; it stays with the line before.
    if (!line || !Number.isSafeInteger(line)) return;
    this.source = { file, line, inlinedAt: this.places.get(keyAfter(/inlined_at\s+(\d+)\s+(\d+)\s+(\d+)/)) };
    this.places.set(key, this.source);
  }

  private readRegisters(scope: Scope): void {
    const { scanner } = this;
    const { type, vectorLength } = readShape(scanner);
    if (vectorLength > 1) throw scanner.error("vector registers are not supported", "Write {a, b} with scalar ones.");
    scanner.list(";", () => {
      const name = scanner.takeMatching(NAME, "a register's name");
      const isFamily = scanner.accept("<");
      scope.declared.set(isFamily ? `${name}<` : name, { type, count: isFamily ? readInteger(scanner) : 1 });
      if (isFamily) scanner.expect(">");
    });
  }

  private readLabel(scope: Scope, name: string, line: number): void {
    const { scanner } = this;
    if (scanner.token === ".callprototype" || scanner.token === ".calltargets") skipPast(scanner, ";");
    else if (scanner.accept(".branchtargets")) {
      const labels = scanner.list(";", () => scanner.takeMatching(NAME, "a label"));
      scope.targetLists.set(name, labels);
    } else if (scope.labels.has(name)) throw scanner.error(`the label ${name} is defined twice`, undefined, line);
    else scope.labels.set(name, this.body.length);
  }

  private readStatement(scope: Scope): void {
    const { scanner } = this;
    const { line } = scanner;
    const guard = scanner.accept("@") ? this.readSimpleOperand() : undefined;
    if (guard && guard.kind !== "register") throw scanner.error("the guard is not a declared register");
    const mnemonic = scanner.takeMatching(NAME, "an instruction");
    if (scanner.accept(":")) {
      this.readLabel(scope, mnemonic, line);
      return;
    }
    const [opcode, ...words] = mnemonic.split(".");
    const operands = scanner.list(";", () => this.readOperand());
    const types = words.flatMap((word) => findType(word) ?? []);
    const modifiers = words.filter((word) => !findType(word));
    const statement = { mnemonic, opcode, modifiers, types, guard, operands, targets: [], line, source: this.source };
    this.body.push(statement);
    if (opcode !== "bra" && opcode !== "brx") return;
    const label = operands.at(-1);
    if (label?.kind !== "name") throw scanner.error(`${opcode} needs a label`, undefined, line);
    scope.unresolved.push({ branch: statement, labels: [label.name] });
  }

  private readOperand(): Operand {
    const { scanner } = this;
    let first: Operand;
    if (scanner.accept("{")) first = { kind: "vector", items: scanner.list("}", () => this.readSimpleOperand()) };
    else if (scanner.accept("(")) first = { kind: "list", items: scanner.list(")", () => this.readSimpleOperand()) };
    else if (scanner.accept("[")) first = scanner.nested(() => this.readAddress());
    else first = this.readSimpleOperand();
    return scanner.accept("|") ? { kind: "pair", items: [first, this.readSimpleOperand()] } : first;
  }

  private readAddress(): Operand {
    const { scanner } = this;
    const base = NUMBER_START.test(scanner.token)
      ? readLiteral(scanner)
      : this.lookUp(scanner.takeMatching(NAME, "an address"), false);
    const offset = readOffset(scanner);
    let coordinates: Operand | undefined;
    while (scanner.accept(",")) coordinates = this.readOperand();
    scanner.expect("]");
    return { kind: "address", base, offset, coordinates };
  }

  private readSimpleOperand(): Operand {
    const { scanner } = this;
    if (NUMBER_START.test(scanner.token)) return readLiteral(scanner);
    if (scanner.accept("_")) return { kind: "sink" };
    if (scanner.accept("WARP_SZ")) return { kind: "integer", value: 32n };
    const isNegated = scanner.accept("!");
    const operand = this.lookUp(scanner.takeMatching(NAME, "an operand"), isNegated);
    return operand.kind === "variable" ? { ...operand, offset: readOffset(scanner) } : operand;
  }

  private lookUp(name: string, isNegated: boolean): Operand {
    for (const scope of this.scopes) {
      let register = scope.registers.get(name);
      const type = register ? undefined : scope.typeOf(name);
      if (type) {
        register = { name, type, index: this.registers.length };
        this.registers.push(register);
        scope.registers.set(name, register);
      }
      if (register) return { kind: "register", register, isNegated };
      const variable = scope.variables.get(name);
      if (variable) return { kind: "variable", variable, offset: 0 };
    }
    const variable = this.moduleVariables.get(name);
    return variable ? { kind: "variable", variable, offset: 0 } : { kind: "name", name };
  }
}
