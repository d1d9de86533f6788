// Turns any graph of objects into flat plain data and back. Sharing and cycles survive, and depth costs no stack.

/** A primitive as itself; otherwise `[n]` for entry n of the table, or a tagged value. */
type Item = undefined | null | boolean | number | string | [number] | ["name" | "bigint", string] | ["-0"];

/** `home` names an object that the reading side already has, and which is refilled in place. */
type Entry =
  | [kind: "array" | "set" | "map", home: string | null, items: Item[]]
  | [kind: "object", home: string | null, items: Item[], keys: string[], className: string | null]
  | [kind: "buffer", home: string | null, bytes: Uint8Array]
  | [kind: "view", home: string | null, buffer: Item[], className: string, byteOffset: number, length: number];

export type FlatGraph = [root: Item, entries: Entry[]];

/** What the writing side knows that the reading side will have as well. */
export interface GraphWriterScope {
  /** The name of something that is referred to and not copied, such as a function or a port. */
  nameOf(value: object): string | undefined;
  homeOf(value: object): string | undefined;
  classNameOf(prototype: object): string | undefined;
  /** The keys to copy. */
  keysOf(value: object): string[];
}

export interface GraphReaderScope {
  named(name: string): unknown;
  atHome(home: string): object | undefined;
  prototypeNamed(className: string): object | undefined;
  keysOf(value: object): string[];
}

/** A value that cannot be copied. `path` leads to it from the root. */
export class UnsavableError extends Error {
  constructor(
    readonly path: string,
    readonly what: string,
  ) {
    super(`${path || "it"} is ${what}`);
  }
}

type ViewClass = new (buffer: ArrayBufferLike, byteOffset: number, length: number) => ArrayBufferView;

const VIEW_CLASSES: readonly ViewClass[] = [
  Int8Array,
  Uint8Array,
  Uint8ClampedArray,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
  BigInt64Array,
  BigUint64Array,
  DataView,
] as ViewClass[];

const PRIVATE_FIELD: RegExp = /\bthis\.#\w|__private(Add|Get|Set)\(/;

class GraphWriter {
  private readonly objects: object[] = [];
  private readonly numbers: Map<object, number> = new Map();
  /** How each object was first reached, for messages. */
  private readonly parents: number[] = [];
  private readonly steps: (string | number)[] = [];
  private readonly checkedPrototypes: Set<object> = new Set([Object.prototype]);
  private current: number = -1;

  constructor(private readonly scope: GraphWriterScope) {}

  write(root: unknown): FlatGraph {
    const item = this.item(root, "");
    const entries: Entry[] = [];
    for (this.current = 0; this.current < this.objects.length; this.current++)
      entries.push(this.entry(this.objects[this.current]));
    return [item, entries];
  }

  private item(value: unknown, step: string | number): Item {
    if (typeof value === "bigint") return ["bigint", String(value)];
    if (typeof value === "symbol") throw this.refusal("a symbol", step);
    if (value === null || (typeof value !== "object" && typeof value !== "function")) {
      return Object.is(value, -0) ? ["-0"] : (value as Item);
    }
    const known = this.numbers.get(value);
    if (known !== undefined) return [known];
    const name = this.scope.nameOf(value);
    if (name !== undefined) return ["name", name];
    if (typeof value === "function") throw this.refusal("a function that the constructor did not put in a field", step);
    this.numbers.set(value, this.objects.length);
    this.parents.push(this.current);
    this.steps.push(step);
    return [this.objects.push(value) - 1];
  }

  private items(values: readonly unknown[]): Item[] {
    const items: Item[] = [];
    for (let index = 0; index < values.length; index++) items.push(this.item(values[index], index));
    return items;
  }

  private entry(value: object): Entry {
    const home = this.scope.homeOf(value) ?? null;
    if (Array.isArray(value)) return ["array", home, this.items(value)];
    if (value instanceof Set) return ["set", home, this.items([...value])];
    if (value instanceof Map) return ["map", home, this.items([...value].flat())];
    if (value instanceof ArrayBuffer) return ["buffer", home, new Uint8Array(value)];
    if (Buffer.isBuffer(value))
      return ["view", null, this.items([new Uint8Array(value).buffer]), "Buffer", 0, value.length];
    if (ArrayBuffer.isView(value)) {
      const length = value instanceof DataView ? value.byteLength : (value as Uint8Array).length;
      const className = VIEW_CLASSES.find((candidate) => value instanceof candidate)?.name ?? "";
      return ["view", home, this.items([value.buffer]), className, value.byteOffset, length];
    }
    const className = this.className(value, home !== null);
    const keys = this.scope.keysOf(value);
    return [
      "object",
      home,
      keys.map((key) => this.item((value as Record<string, unknown>)[key], key)),
      keys,
      className,
    ];
  }

  private className(value: object, hasHome: boolean): string | null {
    const prototype: object | null = Object.getPrototypeOf(value);
    if (prototype === null || prototype === Object.prototype) return prototype && "Object";
    const label = prototype.constructor?.name || "an unnamed class";
    if (!this.checkedPrototypes.has(prototype)) {
      const tag = Object.prototype.toString.call(value).slice("[object ".length, -1);
      if (tag !== "Object" && !(hasHome && tag === "RegExp")) throw this.refusal(`a ${tag}, whose content is hidden`);
      for (let link: object | null = prototype; link; link = Object.getPrototypeOf(link)) {
        if (PRIVATE_FIELD.test(String(link.constructor)))
          throw this.refusal(`an instance of ${label}, whose #private fields are hidden`);
      }
      this.checkedPrototypes.add(prototype);
    }
    const name = this.scope.classNameOf(prototype);
    if (name === undefined)
      throw this.refusal(`an instance of ${label}, which is neither exported by its library nor listed in "classes"`);
    return name;
  }

  private refusal(what: string, lastStep?: string | number): UnsavableError {
    const steps = lastStep === undefined ? [] : [lastStep];
    for (let at = this.current; at > 0; at = this.parents[at]) steps.unshift(this.steps[at]);
    const path = steps.map((step) => (typeof step === "number" ? `[${step}]` : `.${step}`)).join("");
    return new UnsavableError(path.slice(path.startsWith(".") ? 1 : 0), what);
  }
}

export function flatten(root: unknown, scope: GraphWriterScope): FlatGraph {
  return new GraphWriter(scope).write(root);
}

function makeBuffer(bytes: Uint8Array, existing: object | undefined): ArrayBuffer {
  const fits = existing instanceof ArrayBuffer && existing.byteLength === bytes.length;
  const buffer = fits ? existing : new ArrayBuffer(bytes.length);
  new Uint8Array(buffer).set(bytes);
  return buffer;
}

function makeView(entry: Extract<Entry, { 0: "view" }>, buffer: ArrayBuffer, existing: object | undefined): object {
  const [, , , className, byteOffset, length] = entry;
  if (ArrayBuffer.isView(existing) && existing.buffer === buffer) return existing;
  if (className === "Buffer") return Buffer.from(buffer, byteOffset, length);
  const View = VIEW_CLASSES.find((candidate) => candidate.name === className);
  if (!View) throw new Error(`there is no array class ${className}`);
  return new View(buffer, byteOffset, length);
}

function makeEmpty(entry: Entry, scope: GraphReaderScope): object | undefined {
  const existing = entry[1] === null ? undefined : scope.atHome(entry[1]);
  if (entry[0] === "buffer") return makeBuffer(entry[2], existing);
  if (existing || entry[0] === "view") return existing;
  if (entry[0] !== "object") return entry[0] === "array" ? [] : entry[0] === "set" ? new Set() : new Map();
  if (entry[4] === null) return Object.create(null);
  if (entry[4] === "Object") return {};
  const prototype = scope.prototypeNamed(entry[4]);
  if (!prototype) throw new Error(`there is no class ${entry[4]}`);
  return Object.create(prototype);
}

function fillObject(target: object, keys: string[], values: unknown[], scope: GraphReaderScope): void {
  // A plain object may be a dictionary, whose keys and their order are state. An instance keeps fields added since the save.
  const present = Object.getPrototypeOf(target) === Object.prototype || !target.constructor ? scope.keysOf(target) : [];
  if (present.some((key, index) => key !== keys[index])) for (const key of present) Reflect.deleteProperty(target, key);
  keys.forEach((key, index) => {
    if (key === "__proto__")
      Object.defineProperty(target, key, {
        value: values[index],
        enumerable: true,
        writable: true,
        configurable: true,
      });
    // Most fields are still as the constructor left them, and setting one is slow.
    else if (!Object.hasOwn(target, key) || !Object.is((target as Record<string, unknown>)[key], values[index]))
      Reflect.set(target, key, values[index]);
  });
}

function fill(target: object, entry: Entry, values: unknown[], scope: GraphReaderScope): void {
  if (entry[0] === "object") {
    fillObject(target, entry[3], values, scope);
  } else if (target instanceof Map) {
    target.clear();
    for (let at = 0; at < values.length; at += 2) target.set(values[at], values[at + 1]);
  } else if (target instanceof Set) {
    target.clear();
    for (const value of values) target.add(value);
  } else if (Array.isArray(target) && !Object.isFrozen(target)) {
    target.length = 0;
    for (const value of values) target.push(value);
  }
}

export function rebuild([root, entries]: FlatGraph, scope: GraphReaderScope): unknown {
  const objects = entries.map((entry) => makeEmpty(entry, scope));
  const resolve = (item: Item): unknown => {
    if (!Array.isArray(item)) return item;
    if (typeof item[0] === "number") return objects[item[0]];
    return item[0] === "-0" ? -0 : item[0] === "bigint" ? BigInt(item[1]) : scope.named(item[1]);
  };
  entries.forEach((entry, index) => {
    if (entry[0] === "view") objects[index] = makeView(entry, resolve(entry[2][0]) as ArrayBuffer, objects[index]);
  });
  entries.forEach((entry, index) => {
    if (entry[0] !== "buffer" && entry[0] !== "view")
      fill(objects[index] as object, entry, entry[2].map(resolve), scope);
  });
  return resolve(root);
}
