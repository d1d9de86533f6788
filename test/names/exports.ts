// The package's exports with their signatures, read from the sources' syntax alone, since a type check takes seconds.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { ROOT } from "../support/files.js";

const ts = createRequire(import.meta.url)("typescript");
const printer = ts.createPrinter({ removeComments: true });

const files = new Map();
function parse(path) {
  if (!files.has(path))
    files.set(path, ts.createSourceFile(path, readFileSync(path, "utf8"), ts.ScriptTarget.Latest, true));
  return files.get(path);
}

const targetOf = (file, { text }) => parse(join(dirname(file.fileName), text.replace(/js$/, "ts")));
const has = (node, ...flags) => flags.some((flag) => ts.getCombinedModifierFlags(node) & ts.ModifierFlags[flag]);
const print = (node) => printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()).replace(/\s+/g, " ");
const generics = ({ typeParameters }) => (typeParameters ? `<${typeParameters.map(print).join(", ")}>` : "");
const declaredIn = (file) =>
  file.statements.flatMap((statement) => statement.declarationList?.declarations ?? statement);

/** The declarations behind a name of a file, wherever it was imported from; none for a global such as Error. */
function find(file, name) {
  const own = declaredIn(file).filter((node) => node.name?.text === name);
  if (own.length > 0) return own;
  for (const { importClause, exportClause, moduleSpecifier } of file.statements) {
    const element = (importClause?.namedBindings ?? exportClause)?.elements?.find((one) => one.name.text === name);
    if (element && moduleSpecifier)
      return find(targetOf(file, moduleSpecifier), (element.propertyName ?? element.name).text);
  }
  return [];
}

/** Each declaration that a file exports, with its name and whether only its type is exported. */
function exportsOf(file) {
  const own = declaredIn(file).filter((node) => node.name && has(node, "Export"));
  const passedOn = file.statements.filter(ts.isExportDeclaration).flatMap((statement) => {
    const source = statement.moduleSpecifier ? targetOf(file, statement.moduleSpecifier) : file;
    if (!statement.exportClause) return exportsOf(source);
    return statement.exportClause.elements.flatMap(({ name, propertyName = name, isTypeOnly }) =>
      find(source, propertyName.text).map((node) => ({
        name: name.text,
        node,
        isType: isTypeOnly || statement.isTypeOnly,
      })),
    );
  });
  return [...own.map((node) => ({ name: node.name.text, node })), ...passedOn];
}

/** Parameters go by their types alone, since no caller depends on their names. */
function signatureOf(node) {
  if (ts.isShorthandPropertyAssignment(node)) return signatureOf(find(node.getSourceFile(), node.name.text)[0]);
  if (ts.isPropertyAssignment(node)) return signatureOf(node.initializer);
  const type = node.type ? `: ${print(node.type)}` : "";
  const optional = node.questionToken ? "?" : "";
  if (!node.parameters || ts.isAccessor(node)) return optional + type;
  const parameters = node.parameters.map(
    (one) =>
      `${one.dotDotDotToken ? "..." : ""}${one.type ? print(one.type) : "_"}${one.questionToken || one.initializer ? "?" : ""}`,
  );
  return `${optional}${generics(node)}(${parameters.join(", ")})${type}`;
}

function membersOf(node) {
  const inherited = (node.heritageClauses ?? [])
    .filter(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)
    .flatMap(({ types }) => types.filter(({ expression }) => ts.isIdentifier(expression)))
    .flatMap(({ expression }) => find(node.getSourceFile(), expression.text).flatMap(membersOf));
  const value =
    node.initializer && (ts.isAsExpression(node.initializer) ? node.initializer.expression : node.initializer);
  const own = [...(node.members ?? value?.properties ?? [])];
  const fromConstructor = own.find(ts.isConstructorDeclaration)?.parameters.filter(({ modifiers }) => modifiers) ?? [];
  const kept = inherited.filter(({ name }) => !own.some((member) => member.name?.text === name?.text));
  return [...kept, ...own, ...fromConstructor].filter(
    (member) =>
      (member.name || ts.isConstructorDeclaration(member)) &&
      !has(member, "Private") &&
      !ts.getJSDocTags(member).some(({ tagName }) => tagName.text === "internal"),
  );
}

function linesOf({ name, node, isType }) {
  if (ts.isTypeAliasDeclaration(node)) return [`${name}${generics(node)} = ${print(node.type)}`];
  const heading = node.members ? generics(node) : signatureOf(node);
  const members = membersOf(node)
    .filter((member) => member.name || !isType)
    .map((member) => `${name}.${member.name?.getText() ?? "constructor"}${signatureOf(member)}`);
  return [name + heading, ...members];
}

export function exportNames() {
  const { name: packageName, exports } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  return Object.entries(exports).flatMap(([path, { types }]) => {
    if (!types) return [];
    const file = parse(join(ROOT, types.replace(/^\.\/dist\/(.*)\.d\.ts$/, "$1.ts")));
    const lines = exportsOf(file).flatMap(linesOf);
    return lines.map((line) => `export ${packageName}${path.slice(1)} ${line}`);
  });
}
