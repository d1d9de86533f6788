import type { ComponentSpec, ElementSpec } from "../../../sdl/graph.js";
import { nearName, suggest } from "../../../sdl/near-name.js";
import { type Diagnostics, InputError, type Origin } from "../../../sdl/problems.js";
import { type AnyType, type Catalog, isTemplate } from "../catalog.js";
import { fillersOf, findFiller, NO_FILLER, shortName } from "./slot-choice.js";

/** The origin of what was set on the command line. Having no folder, it makes paths relative to the working one. */
const SET_ORIGIN: Origin = { file: "--set" };

/** Names and parameters may both hold dots, so each dot gives one way to read `GLOB.PARAM`. */
interface Reading {
  glob: RegExp;
  key: string;
}

interface Override {
  text: string;
  readings: Reading[];
  value: string;
  used: boolean;
  /** The templates that have taken it. A part that bears its template's name does not take it again. */
  templates: Set<string>;
  /** The parameters that the components it matched do have, for the message if it is never used. */
  available: Map<Reading, Set<string>>;
  /** Likewise the policies of the slots that it matched, and that could not take it. */
  policies: Set<string>;
}

export function globPattern(glob: string): RegExp {
  const escaped = glob.replace(/[.+^${}()|[\]\\]/g, "\\$&");
  return new RegExp(`^${escaped.replace(/\*+/g, ".*").replaceAll("?", ".")}$`, "s");
}

function parseOverride(text: string): Override {
  const equals = text.indexOf("=");
  // Statistics call a subcomponent `cpu0:l1d`, so that spelling is taken too.
  const target = text.slice(0, Math.max(0, equals)).trim();
  const readings = [...target.matchAll(/[.:]/g)].map(({ index }) => ({
    glob: globPattern(target.slice(0, index)),
    key: target.slice(index + 1),
  }));
  if (readings.length === 0) {
    throw new InputError({
      cause: `--set ${text} is not of the form GLOB.PARAM=VALUE`,
      remedy: "For example: --set 'cpu*.clock=2GHz'.",
    });
  }
  return {
    text,
    readings,
    value: text.slice(equals + 1).trim(),
    used: false,
    templates: new Set(),
    available: new Map(),
    policies: new Set(),
  };
}

/** The `--set` flags. Each applies to every component that its pattern matches and that has the parameter. */
export class Overrides {
  private readonly overrides: Override[];
  private readonly namesSeen: string[] = [];

  constructor(
    texts: readonly string[],
    private readonly catalog: Catalog,
    diagnostics: Diagnostics,
  ) {
    this.overrides = texts.flatMap((text) => diagnostics.attempt(() => parseOverride(text)) ?? []);
  }

  mentions(word: string): boolean {
    return this.overrides.some(({ readings }) => readings.some(({ key }) => key === word));
  }

  /** Changes `component` in place; it must own its `params`. */
  apply(component: ComponentSpec, type: AnyType): void {
    if (this.overrides.length > 0) this.namesSeen.push(component.name);
    const open = this.overrides.filter(({ templates }) => !templates.has(component.name));
    // Twice, so that a policy's parameter may come before the flag that chooses the policy.
    for (const override of [...open, ...open]) {
      for (const reading of override.readings.filter(({ glob }) => glob.test(component.name))) {
        const names = this.settableNames(component, type);
        const group = reading.key.split(".", 1)[0];
        const key =
          names.get(reading.key) ?? (group !== reading.key && names.has(`${group}.*`) ? reading.key : undefined);
        if (key === undefined) {
          if (!override.used)
            override.available.set(reading, new Set([...(override.available.get(reading) ?? []), ...names.keys()]));
          continue;
        }
        if (this.isForAnotherSlot(override, type, key)) continue;
        component.params.set(key, override.value);
        component.paramOrigins = new Map(component.paramOrigins).set(key, SET_ORIGIN);
        override.used = true;
        if (isTemplate(type)) override.templates.add(component.name);
      }
    }
    if (!isTemplate(type)) this.dropOrphans(component, type);
  }

  /** SMs and DRAM controllers both have a slot `scheduler`, so a pattern reaches only the slots that can take its policy. */
  private isForAnotherSlot({ text, value, policies }: Override, type: AnyType, key: string): boolean {
    if (isTemplate(type) || !Object.hasOwn(type.declaration.slots, key) || !/^[^=]*[*?]/.test(text)) return false;
    const slot = type.declaration.slots[key];
    // A full name may belong to a library that is still to be loaded.
    const isUnknown = value.includes(".") && !this.catalog.types.has(value);
    if (isUnknown || ["", NO_FILLER].includes(value.toLowerCase()) || findFiller(value, slot, this.catalog))
      return false;
    for (const policy of this.catalog.filling(slot.takes)) policies.add(shortName(policy));
    if (slot.fallback === null && !slot.required) policies.add(NO_FILLER);
    return true;
  }

  /** A policy that is replaced, at any depth or through a template, takes with it the parameters that the new one lacks. */
  private dropOrphans(component: ComponentSpec, type: AnyType): void {
    const { params, paramOrigins } = component;
    if (paramOrigins === undefined) return;
    // What a template supplies has no origin, and gives way to a file as a file does to --set.
    const strengthOf = (key: string): number =>
      paramOrigins.get(key) === SET_ORIGIN ? 2 : Number(paramOrigins.has(key));
    const isBelow = (key: string, slot: string): boolean =>
      key.startsWith(`${slot}.`) && strengthOf(slot) > strengthOf(key);
    const written = [...paramOrigins.keys()];
    const below = [...params.keys()].filter((key) => key.includes(".") && written.some((slot) => isBelow(key, slot)));
    if (below.length === 0) return;
    const names = this.settableNames(component, type);
    for (const key of below) if (!names.has(key)) component.params.delete(key);
  }

  reportUnused(diagnostics: Diagnostics): void {
    for (const { text, value, used, available, policies } of this.overrides) {
      if (used) continue;
      if (policies.size > 0) {
        diagnostics.error(`--set ${text}: the slots that it matches cannot take "${value}"`, suggest(value, policies));
        continue;
      }
      const misses = [...available];
      if (misses.length === 0) {
        diagnostics.error(`--set ${text} matches no component`, suggest(text.split(/[.=]/, 1)[0], this.namesSeen));
        continue;
      }
      const [{ key }, names] = misses.find(([reading, known]) => nearName(reading.key, known)) ?? misses[0];
      const owner = key.slice(0, Math.max(0, key.lastIndexOf(".")));
      const isSlotEmpty = names.has(owner) && ![...names.keys()].some((name) => name.startsWith(`${owner}.`));
      diagnostics.error(
        `--set ${text}: no component that it matches has a parameter "${key}"`,
        isSlotEmpty
          ? `Nothing in "${owner}" takes parameters; if it is a slot, set "${owner}" too.`
          : suggest(key, names),
      );
    }
  }

  /** Every name by which a parameter of the element or of its policies can be set, with the name to store it under. */
  private settableNames(element: ElementSpec, type: AnyType): Map<string, string> {
    const names = new Map<string, string>();
    for (const [name, { aliases = [] }] of Object.entries(type.declaration.params)) {
      for (const written of [name, ...aliases]) names.set(written, name);
    }
    if (isTemplate(type)) {
      for (const group of Object.keys(type.declaration.groups ?? {})) names.set(`${group}.*`, group);
      return names;
    }
    for (const [key, slot] of Object.entries(type.declaration.slots)) {
      names.set(key, key);
      for (const filler of fillersOf(element, key, slot)) {
        const fillerType = findFiller(filler.type, slot, this.catalog);
        for (const [written, name] of fillerType ? this.settableNames(filler, fillerType) : [])
          names.set(`${key}.${written}`, `${key}.${name}`);
      }
    }
    return names;
  }
}
