// Checks that stored data has the form that its reader takes for granted.

/**
 * What a value must be: `typeof`'s word for it, a list of one shape, an object with these keys, a verdict, or a function
 * that picks one of those.
 */
export type Shape =
  string | boolean | readonly [Shape] | { readonly [key: string]: Shape } | ((value: unknown) => Shape);

/** The path of the first part of `value` that is not as `shape` says. */
export function misfit(value: unknown, shape: Shape): string | undefined {
  if (typeof shape === "string") return typeof value === shape && value !== null ? undefined : "";
  if (typeof shape === "boolean") return shape ? undefined : "";
  if (typeof shape === "function") return misfit(value, shape(value));
  if (typeof value !== "object" || value === null || Array.isArray(value) !== Array.isArray(shape)) return "";
  const parts: [string | number, Shape][] = Array.isArray(value)
    ? value.map((_, index) => [index, (shape as [Shape])[0]])
    : Object.entries(shape);
  for (const [key, part] of parts) {
    const path = misfit(Reflect.get(value, key), part);
    if (path !== undefined) return `${typeof key === "number" ? `[${key}]` : `.${key}`}${path}`;
  }
  return undefined;
}

export function optional(shape: Shape): Shape {
  return (value) => value === undefined || shape;
}

export function recordOf(shape: Shape): Shape {
  return (value) => typeof value === "object" && value !== null && misfit(Object.values(value), [shape]) === undefined;
}

/** A Map, whose keys are text. */
export function mapOf(shape: Shape): Shape {
  return (value) =>
    value instanceof Map && misfit([[...value.keys()], [...value.values()]], tuple(["string"], [shape])) === undefined;
}

export function tuple(...shapes: Shape[]): Shape {
  return (value) => Array.isArray(value) && shapes.every((shape, at) => misfit(value[at], shape) === undefined);
}

export function isWhole(value: unknown, most: number = Number.MAX_SAFE_INTEGER): value is number {
  return Number.isInteger(value) && (value as number) >= 0 && (value as number) <= most;
}
