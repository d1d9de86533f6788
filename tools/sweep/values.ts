// The values of one varied parameter: `lrr,gto`, `1..8`, `1GHz..2GHz:250MHz`, `32KiB..1MiB:x2`, or a list of those.
import { InputError } from "../../sdl/problems.js";
import { amountOf, type Dimension, dimensionOf, parseQuantity, type Quantity } from "../../sdl/units.js";

export const MOST_POINTS: number = 100_000;

const RANGE: RegExp = /^([+-]?\.?\d[^:]*?)\s*\.\.\s*([^:]*?)\s*(?::\s*([x*×]?)\s*(.*))?$/i;
/** Anything longer is text, and is not put to the pattern, which backtracks. */
const LONGEST_RANGE: number = 1000;
const NUMBER: RegExp = /^[+-]?[\d.]+(?:e[+-]?\d+)?\s*/i;
const RANGE_FORMS: string = "Write a range like 1..8, 1GHz..2GHz:250MHz or 32KiB..1MiB:x2.";
const BASE_UNITS: Readonly<Partial<Record<Dimension, string>>> = {
  none: "",
  time: "s",
  frequency: "Hz",
  size: "bytes",
  bandwidth: "bytes/s",
};

function refuse(range: string, cause: string, remedy: string = RANGE_FORMS): never {
  throw new InputError({ cause: `the range ${range} ${cause}`, remedy });
}

function compare(a: Quantity, b: Quantity): number {
  return Math.sign(Number(a.numerator * b.denominator - b.numerator * a.denominator));
}

function unitOf(text: string): string {
  return text.replace(NUMBER, "");
}

/** In the largest of `units` that makes it a whole number, or else as a decimal of the smallest. */
function written({ numerator, denominator }: Quantity, units: readonly string[]): string {
  const counts = units
    .map((unit) => ({ unit, size: parseQuantity(`1${unit}`) as Quantity }))
    .sort((a, b) => compare(b.size, a.size))
    .map(({ unit, size }) => ({ unit, above: numerator * size.denominator, below: denominator * size.numerator }));
  const whole = counts.find(({ above, below }) => above % below === 0n);
  if (whole) return `${whole.above / whole.below}${whole.unit}`;
  const { unit, above, below } = counts[counts.length - 1];
  return `${Number((Number((above * 10n ** 30n) / below) / 1e30).toPrecision(15))}${unit}`;
}

/** Steps are exact fractions, so that 0.1..0.3:0.1 ends at 0.3. */
function expandRange(range: string, fromText: string, toText: string, isFactor: boolean, given?: string): string[] {
  const read = (text: string): Quantity => parseQuantity(text) ?? refuse(range, `has "${text}" in place of a number`);
  const [from, to] = [read(fromText), read(toText)];
  if (dimensionOf(from) !== dimensionOf(to))
    refuse(range, "has ends of different units", "Give both ends a unit of one kind, as in 1ns..4ns.");
  const units = [unitOf(fromText), unitOf(toText)];
  if (given === undefined && units[0] !== units[1]) refuse(range, "needs a step, since its ends differ in unit");
  const step = read(given ?? `1${units[0]}`);
  if (dimensionOf(step) !== (isFactor ? "none" : dimensionOf(from)))
    refuse(range, isFactor ? "has a factor with a unit" : "has a step whose unit is not that of its ends");
  const direction = compare(to, from) || 1;
  if (isFactor && (from.numerator <= 0n || to.numerator <= 0n || step.numerator <= step.denominator))
    refuse(range, "cannot be crossed by multiplying", "Give ends above 0 and a factor above 1.");
  if (step.numerator === 0n) refuse(range, "has a step of 0");
  if (step.numerator < 0n && direction > 0) refuse(range, "steps away from its end");
  const count = isFactor
    ? Math.abs(Math.log(amountOf(to) / amountOf(from))) / Math.log(amountOf(step))
    : Math.abs((amountOf(to) - amountOf(from)) / amountOf(step));
  const most = isFactor ? 1000 : MOST_POINTS;
  if (!(count < most)) refuse(range, `has more than ${most} values`, "Take larger steps.");
  const stride = BigInt(direction) * (step.numerator < 0n ? -step.numerator : step.numerator);
  const [times, over] = direction > 0 ? [step.numerator, step.denominator] : [step.denominator, step.numerator];
  const values: string[] = [];
  for (let index = 0n; ; index++) {
    const [numerator, denominator] = isFactor
      ? [from.numerator * times ** index, from.denominator * over ** index]
      : [from.numerator * step.denominator + index * stride * from.denominator, from.denominator * step.denominator];
    const value = { ...from, numerator, denominator };
    if (compare(value, to) === direction) return values;
    values.push(written(value, units));
  }
}

/** `\,` is a comma within a value. A value that repeats is taken once. */
export function expandValues(text: string): string[] {
  const items = text.split(/(?<!\\),/).map((item) => item.replaceAll("\\,", ",").trim());
  if (items.includes(""))
    throw new InputError({ cause: "a value is missing", remedy: "List values like 2,4,8, or give a range: 2..8:x2." });
  const values: string[] = [];
  for (const item of items) {
    const [, from, to, factorMark, step] =
      (item.length <= LONGEST_RANGE && RANGE.exec(item.replace(/\s+/g, " "))) || [];
    const more = from && parseQuantity(from) ? expandRange(item, from, to, Boolean(factorMark), step) : [item];
    for (const value of more) values.push(value);
    if (values.length > MOST_POINTS)
      throw new InputError({
        cause: `it has more than ${MOST_POINTS} values`,
        remedy: "Give fewer, or take larger steps.",
      });
  }
  return [...new Set(values)];
}

/** The values as numbers of one base unit, if that is what they all are. */
export function amountsOf(values: readonly string[]): { unit: string; amounts: number[] } | undefined {
  const quantities = values.flatMap((value) => parseQuantity(value) ?? []);
  const units = new Set(quantities.map((quantity) => BASE_UNITS[dimensionOf(quantity)]));
  const [unit] = units;
  if (quantities.length < values.length || units.size > 1 || unit === undefined) return undefined;
  return { unit, amounts: quantities.map((quantity) => Number(amountOf(quantity).toPrecision(15))) };
}
