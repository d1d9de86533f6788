import { distance } from "fastest-levenshtein";
import type { ElementSpec } from "../../../sdl/graph.js";
import { nearName, suggest } from "../../../sdl/near-name.js";
import type { Diagnostics, Origin } from "../../../sdl/problems.js";
import type { Timebase } from "../../../sdl/units.js";
import type { ParamDeclaration } from "../../kernel/declare/params.js";
import type { SlotDeclaration } from "../../kernel/declare/slots.js";
import { type AnyType, isTemplate } from "../catalog.js";
import { resolvePath } from "./paths.js";

/** Names that are further apart are more likely both real than one a slip. */
const MOST_EDITS = 2;

export interface ResolvedParams {
  values: Readonly<Record<string, unknown>>;
  /** As written, or the default. */
  texts: Readonly<Record<string, string>>;
}

/** For a type that accepts any name: the parameter, otherwise unset, of which `name` looks like a misspelling. */
function meantName(name: string, element: ElementSpec, type: AnyType): string | undefined {
  const unset = Object.entries(type.declaration.params)
    .map(([key, { aliases = [] }]) => [key, ...aliases])
    .filter((spellings) => !spellings.some((spelling) => element.params.has(spelling)));
  const near = nearName(name, unset.flat());
  return near !== undefined && distance(name.toLowerCase(), near.toLowerCase()) <= MOST_EDITS ? near : undefined;
}

/** Checks elements' parameters against their declarations. Elements with equal parameters share the result. */
export class ParamResolver {
  private readonly resolved: Map<string, ResolvedParams> = new Map();
  private readonly parsed: Map<ParamDeclaration, Map<string, { value: unknown }>> = new Map();
  private readonly ignored: Map<string, Set<string>> = new Map();
  /** One line of a shared parameter set is reported once, however many components include it. */
  private readonly reported: Set<string> = new Set();

  constructor(
    private readonly timebase: Timebase,
    private readonly diagnostics: Diagnostics,
    private readonly workingFolder?: string,
  ) {}

  /** Undefined if there were errors. `slot` is the one that the element fills. */
  resolve(path: string, element: ElementSpec, type: AnyType, slot?: SlotDeclaration): ResolvedParams | undefined {
    let key = `${type.declaration.type}\0${slot?.defaults ? JSON.stringify(slot.defaults) : ""}`;
    // Equal relative paths in different files may be different paths.
    if (element.params.size > 0) key += element.origin?.file;
    for (const [name, text] of element.params) key += `\0${name}\0${text}`;
    let result = this.resolved.get(key);
    if (!result) {
      result = this.parseAll(path, element, type, slot);
      if (result) this.resolved.set(key, result);
    }
    return result;
  }

  noteIgnored(type: string, name: string): void {
    this.ignored.set(type, (this.ignored.get(type) ?? new Set<string>()).add(name));
  }

  warnOfIgnored(): void {
    for (const [type, names] of this.ignored)
      this.diagnostics.warn(`these parameters of ${type} have no effect here: ${[...names].join(", ")}`);
  }

  private parseAll(
    path: string,
    element: ElementSpec,
    type: AnyType,
    slot?: SlotDeclaration,
  ): ResolvedParams | undefined {
    const { declaration } = type;
    this.checkNames(path, element, type);
    const values: Record<string, unknown> = {};
    const texts: Record<string, string> = {};
    let isValid = true;
    for (const [name, declared] of Object.entries(declaration.params)) {
      const written = element.params.has(name)
        ? name
        : (declared.aliases?.find((alias) => element.params.has(alias)) ?? name);
      const origin = element.paramOrigins?.get(written) ?? element.origin;
      const given = element.params.get(written);
      const text = given ?? slot?.defaults?.[name]?.toString() ?? declared.fallback;
      if (text === null) {
        const cause = `${path} (${declaration.type}) lacks its parameter "${name}"`;
        if (this.isNews(origin, declaration.type, name))
          this.diagnostics.error(cause, `Give it: ${declared.doc}.`, origin);
        isValid = false;
        continue;
      }
      texts[name] =
        declared.kind === "path"
          ? resolvePath(text.trim(), origin, this.workingFolder)
          : declared.kind === "text"
            ? text
            : text.trim();
      const subject = `${path}: parameter ${written}`;
      let parsed = this.parse(subject, declared, texts[name], origin);
      if (parsed && declared.resolvePaths) {
        texts[name] = declared.resolvePaths(parsed.value, (held) => resolvePath(held, origin, this.workingFolder));
        parsed = this.parse(subject, declared, texts[name], origin);
      }
      values[name] = parsed?.value;
      isValid &&= parsed !== undefined;
    }
    const check = (): true => {
      declaration.check?.(values);
      return true;
    };
    return isValid && this.diagnostics.attempt(check, path, element.origin) ? { values, texts } : undefined;
  }

  private parse(
    subject: string,
    declared: ParamDeclaration,
    text: string,
    origin?: Origin,
  ): { value: unknown } | undefined {
    const known = this.parsed.get(declared) ?? new Map<string, { value: unknown }>();
    if (known.has(text)) return known.get(text);
    const key = (): string => `${origin?.file}:${origin?.line}:${declared.doc}:${text}`;
    if (origin && this.reported.size > 0 && this.reported.has(key())) return undefined;
    const parsed = this.diagnostics.attempt(() => ({ value: declared.parse(text, this.timebase) }), subject, origin);
    if (parsed) this.parsed.set(declared, known.set(text, parsed));
    else this.reported.add(key());
    return parsed;
  }

  /** False if that line has had an error about this parameter of this type already. */
  private isNews(origin: Origin | undefined, type: string, name: string): boolean {
    const key = `${origin?.file}:${origin?.line}:${type}:${name}`;
    if (origin && this.reported.has(key)) return false;
    this.reported.add(key);
    return true;
  }

  private checkNames(path: string, element: ElementSpec, type: AnyType): void {
    const { params, ignoredParams = [], type: typeName } = type.declaration;
    const scopes = Object.keys((isTemplate(type) ? type.declaration.groups : type.declaration.slots) ?? {});
    for (const name of element.params.keys()) {
      if (
        Object.hasOwn(params, name) ||
        scopes.some((scope) => name.startsWith(`${scope}.`) || (name === scope && !isTemplate(type)))
      )
        continue;
      if (Object.values(params).some(({ aliases }) => aliases?.includes(name))) continue;
      const isIgnored = ignoredParams === "all" || ignoredParams.includes(name);
      const meant = ignoredParams === "all" ? meantName(name, element, type) : undefined;
      if (isIgnored && meant === undefined) {
        this.noteIgnored(typeName, name);
        continue;
      }
      const origin = element.paramOrigins?.get(name) ?? element.origin;
      if (!this.isNews(origin, typeName, name)) continue;
      if (meant !== undefined) {
        this.diagnostics.warn(
          `the parameter "${name}" of ${typeName} has no effect`,
          `Did you mean "${meant}"?`,
          origin,
        );
        continue;
      }
      const rest = name.includes(".") ? name.slice(name.indexOf(".")) : "";
      const known = [...Object.keys(params), ...scopes.map((scope) => `${scope}${rest}`)];
      this.diagnostics.error(`${path} (${typeName}) has no parameter "${name}"`, suggest(name, known), origin);
    }
  }
}
