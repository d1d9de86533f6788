import { nearName } from "../../../sdl/near-name.js";
import type { Problem } from "../../../sdl/problems.js";
import { MOST_PROBLEMS } from "../../../sdl/reporter.js";
import { InputError } from "../../../src/index.js";
import { allKnobNames, DEFAULTS, knobsNamed, lastLevelKnob } from "./knob-names.js";
import { KNOBS, type KnobName, type KnobValue, UNMODELLED_KNOBS } from "./knob-table.js";
import type { Setting } from "./knob-text.js";

const TRUTHS: Readonly<Record<string, boolean>> = {
  true: true,
  on: true,
  yes: true,
  false: false,
  off: false,
  no: false,
};
const NUMBER: RegExp = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

function inheritedFrom(fallback: KnobValue | undefined): string | undefined {
  return typeof fallback === "string" && fallback.startsWith("@") ? fallback.slice(1) : undefined;
}

/** The value of a knob with this default, or undefined if the text is not of its type. */
function parse(text: string, fallback: KnobValue | undefined): KnobValue | undefined {
  if (typeof fallback === "string" && inheritedFrom(fallback) === undefined) return text;
  const word = text.toLowerCase();
  const number = Object.hasOwn(TRUTHS, word) ? Number(TRUTHS[word]) : NUMBER.test(text) ? Number(text) : undefined;
  return number !== undefined && typeof fallback === "boolean" ? number !== 0 : number;
}

/** The knobs of one machine. Each getter checks the value, and blames the line that gave it. */
export class Knobs {
  /** Those that were given and have no effect, as they were written. */
  readonly idle: string[] = [];
  /** The same for those that were given a value on which MacSim would act. */
  readonly unmodelled: string[] = [];
  /** Whether the last level was called `l3`, as in the guide. */
  usesGuideLevels: boolean = false;
  private readonly values: Map<string, KnobValue> = new Map();
  private readonly settings: Map<string, Setting> = new Map();
  private readonly sourceOf: Map<Setting, number>;

  /** An earlier source overrides a later one. Within a source the first of two settings counts, as in MacSim. */
  constructor(sources: readonly (readonly Setting[])[]) {
    this.sourceOf = new Map(sources.flatMap((settings, source) => settings.map((setting) => [setting, source])));
    const named = sources.map((settings) => new Set(settings.flatMap(({ name }) => knobsNamed(name))));
    const memoryType = sources.flat().find(({ name }) => knobsNamed(name).includes("memory_type"))?.text ?? "";
    const hasOwnL3 = memoryType.toLowerCase() === "igpu_network";
    this.usesGuideLevels = /^l3_/i.test(memoryType);
    const problems: Problem[] = [];
    for (const [source, settings] of sources.entries()) {
      for (const setting of settings) {
        // Each costs a search for a near name.
        if (problems.length > MOST_PROBLEMS) break;
        const names = knobsNamed(setting.name).map((name) => {
          const lastLevel = lastLevelKnob(name);
          if (lastLevel === undefined || hasOwnL3 || named[source].has(lastLevel)) return name;
          this.usesGuideLevels = true;
          return lastLevel;
        });
        const problem = this.take(setting, names);
        if (problem) problems.push(problem);
      }
    }
    if (problems.length > 0) throw new InputError(problems);
  }

  isGiven(name: KnobName): boolean {
    return this.values.has(name);
  }

  /** The place of the source that gave it; Infinity if none did. */
  rank(name: KnobName): number {
    return this.sourceOf.get(this.settings.get(name) as Setting) ?? Infinity;
  }

  /** Sets a knob that follows from others, so that params.out shows what was simulated. */
  derive(name: KnobName, value: number): void {
    this.values.set(name, value);
  }

  flag(name: KnobName): boolean {
    return Boolean(this.valueOf(name));
  }

  text(name: KnobName): string {
    return String(this.valueOf(name));
  }

  number(name: KnobName, min: number, max: number): number {
    const value = this.valueOf(name) as number;
    return value >= min && value <= max ? value : this.refuse(name, "is out of range", `Give ${min} to ${max}.`);
  }

  integer(name: KnobName, min: number = 0, max: number = Number.MAX_SAFE_INTEGER): number {
    const value = this.number(name, min, max);
    return Number.isInteger(value) ? value : this.refuse(name, "is not a whole number", `Give ${min} to ${max}.`);
  }

  powerOfTwo(name: KnobName, min: number, max: number): number {
    const value = this.integer(name, min, max);
    if (Number.isInteger(Math.log2(value))) return value;
    return this.refuse(name, "is not a power of two", `Give one from ${min} to ${max}.`);
  }

  /** What the knob's word, in any letter case, stands for. */
  choice<Meaning>(name: KnobName, meanings: Readonly<Record<string, Meaning>>): Meaning {
    const word = this.text(name).toLowerCase();
    if (Object.hasOwn(meanings, word)) return meanings[word];
    const words = Object.keys(meanings);
    const near = nearName(word, words);
    return this.refuse(name, "is not known", near ? `Did you mean "${near}"?` : `Give one of ${words.join(", ")}.`);
  }

  refuse(name: KnobName, fault: string, remedy: string): never {
    const setting = this.settings.get(name) ?? this.settings.get(inheritedFrom(DEFAULTS.get(name)) ?? "");
    const cause = `${setting?.name ?? name} ${setting?.text ?? this.text(name)} ${fault}`;
    throw new InputError({ cause, remedy, origin: setting?.origin });
  }

  /** The text of params.out. */
  listing(): string {
    const line = (name: string): string => {
      const value = this.valueOf(name);
      return `${name}   =   ${typeof value === "boolean" ? Number(value) : value}\n`;
    };
    return [...DEFAULTS.keys()].sort().map(line).join("");
  }

  private valueOf(name: string): KnobValue {
    const fallback = DEFAULTS.get(name) as KnobValue;
    const parent = inheritedFrom(fallback);
    return this.values.get(name) ?? (parent === undefined ? fallback : this.valueOf(parent));
  }

  private take(setting: Setting, names: readonly string[]): Problem | undefined {
    const { name: written, text, origin } = setting;
    if (names.length === 0) {
      const near = nearName(written.toLowerCase(), allKnobNames());
      const remedy = near ? `Did you mean "${near}"?` : "Remove it; the params.out of any run lists the knobs.";
      return { cause: `there is no knob "${written}"`, remedy, origin };
    }
    const fallback = DEFAULTS.get(names[0]);
    if (text === "" && fallback !== "")
      return { cause: `${written} has no value`, remedy: "Write one after it.", origin };
    const value = parse(text, fallback);
    if (value === undefined) {
      const remedy = typeof fallback === "boolean" ? "Give 1, 0, true or false." : "Give a number with no unit.";
      return { cause: `${written} cannot be "${text}"`, remedy, origin };
    }
    for (const name of names.filter((each) => !this.values.has(each))) {
      this.values.set(name, value);
      this.settings.set(name, setting);
      if (Object.hasOwn(KNOBS, name)) continue;
      const matters = UNMODELLED_KNOBS.includes(name) && Number(value) !== Number(fallback);
      const list = matters ? this.unmodelled : this.idle;
      if (!list.includes(written)) list.push(written);
    }
    return undefined;
  }
}
