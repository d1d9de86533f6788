import { InputError } from "./problems.js";

/** An exact amount, `numerator / denominator`, of a unit given by its powers of seconds, bytes and events. */
export interface Quantity {
  numerator: bigint;
  denominator: bigint;
  seconds: number;
  bytes: number;
  events: number;
}

export type Dimension = "none" | "time" | "frequency" | "size" | "bandwidth" | "events" | "other";

const LONGEST_QUANTITY = 200;
const LARGEST_EXPONENT = 400;

function quantity(
  numerator: bigint,
  denominator: bigint = 1n,
  seconds: number = 0,
  bytes: number = 0,
  events: number = 0,
): Quantity {
  return { numerator, denominator, seconds, bytes, events };
}

function powerOfTen(exponent: number): Quantity {
  return exponent < 0 ? quantity(1n, 10n ** BigInt(-exponent)) : quantity(10n ** BigInt(exponent));
}

const UNITS: ReadonlyMap<string, Quantity> = new Map([
  ["s", quantity(1n, 1n, 1)],
  ["Hz", quantity(1n, 1n, -1)],
  ["hz", quantity(1n, 1n, -1)],
  ["B", quantity(1n, 1n, 0, 1)],
  ["b", quantity(1n, 8n, 0, 1)],
  ["Bps", quantity(1n, 1n, -1, 1)],
  ["bps", quantity(1n, 8n, -1, 1)],
  ["event", quantity(1n, 1n, 0, 0, 1)],
  ["events", quantity(1n, 1n, 0, 0, 1)],
]);

const DECIMAL_PREFIXES = {
  a: -18,
  f: -15,
  p: -12,
  n: -9,
  u: -6,
  µ: -6,
  μ: -6,
  m: -3,
  k: 3,
  K: 3,
  M: 6,
  G: 9,
  T: 12,
  P: 15,
  E: 18,
};
const BINARY_PREFIXES = { ki: 10n, Ki: 10n, Mi: 20n, Gi: 30n, Ti: 40n, Pi: 50n, Ei: 60n };

const PREFIXES: ReadonlyMap<string, Quantity> = new Map([
  ["", quantity(1n)],
  ...Object.entries(DECIMAL_PREFIXES).map(([name, power]): [string, Quantity] => [name, powerOfTen(power)]),
  ...Object.entries(BINARY_PREFIXES).map(([name, bits]): [string, Quantity] => [name, quantity(1n << bits)]),
]);

/** Spellings that are safe in any letter case. `MS`, `PS` and `mhz` are not: case picks their prefix. */
const CASE_FREE_UNITS: ReadonlyMap<string, string> = new Map(
  ["ns", "us", "fs", "Hz", "kHz", "GHz", "THz"].map((unit) => [unit.toLowerCase(), unit]),
).set("sec", "s");

function multiply(a: Quantity, b: Quantity): Quantity {
  const { numerator, denominator, seconds, bytes, events } = b;
  return quantity(
    a.numerator * numerator,
    a.denominator * denominator,
    a.seconds + seconds,
    a.bytes + bytes,
    a.events + events,
  );
}

function invert({ numerator, denominator, seconds, bytes, events }: Quantity): Quantity {
  return quantity(denominator, numerator, -seconds, -bytes, -events);
}

function parseUnit(written: string): Quantity | undefined {
  const text = CASE_FREE_UNITS.get(written.toLowerCase()) ?? written.replace(/HZ$/, "Hz");
  // Nobody clocks hardware in millihertz, so reading it as SST does would hide a typing slip.
  if (text === "mhz") return undefined;
  for (let split = 0; split <= 2; split++) {
    const prefix = PREFIXES.get(text.slice(0, split));
    const unit = UNITS.get(text.slice(split));
    if (prefix && unit) return multiply(prefix, unit);
  }
  return undefined;
}

function parseUnitProduct(text: string): Quantity | undefined {
  let product = quantity(1n);
  if (text === "") return product;
  for (const factor of text.split("-")) {
    const unit = parseUnit(factor.trim());
    if (!unit) return undefined;
    product = multiply(product, unit);
  }
  return product;
}

/** Reads a number with SST's units, such as `1.4GHz` or `32 KiB`; undefined if `text` is not one. */
export function parseQuantity(text: string): Quantity | undefined {
  if (text.length > LONGEST_QUANTITY) return undefined;
  const match = /^([+-]?)(\d*)(?:\.(\d+))?(?:[eE]([+-]?\d+))?\s*([^\d/]*)(?:\/([^\d/]+))?$/.exec(text.trim());
  if (!match) return undefined;
  const [, sign, whole, fraction = "", exponent = "0", above, below = ""] = match;
  if (whole + fraction === "" || Math.abs(Number(exponent)) > LARGEST_EXPONENT) return undefined;
  const [upper, lower] = [parseUnitProduct(above), parseUnitProduct(below)];
  if (!upper || !lower) return undefined;
  const digits = quantity(BigInt(whole + fraction) * (sign === "-" ? -1n : 1n));
  return [powerOfTen(Number(exponent) - fraction.length), upper, invert(lower)].reduce(multiply, digits);
}

export function dimensionOf({ seconds, bytes, events }: Quantity): Dimension {
  if (events !== 0) return events === 1 && seconds === 0 && bytes === 0 ? "events" : "other";
  if (bytes === 1) return seconds === 0 ? "size" : seconds === -1 ? "bandwidth" : "other";
  if (bytes !== 0) return "other";
  return seconds === 0 ? "none" : seconds === 1 ? "time" : seconds === -1 ? "frequency" : "other";
}

/** The amount in base units: seconds, hertz, bytes, bytes per second or events. */
export function amountOf({ numerator, denominator }: Quantity): number {
  return Number(numerator / denominator) + Number(numerator % denominator) / Number(denominator);
}

/** Reads a time, or a frequency as its period. */
function parseDuration(text: string): Quantity {
  const value = parseQuantity(text);
  const dimension = value && dimensionOf(value);
  if (!value || (dimension !== "time" && dimension !== "frequency")) {
    throw new InputError({
      cause: dimension === "none" ? `"${text}" has no unit` : `"${text}" is not a time or a frequency`,
      remedy: "Write it like 500ps, 10ns, 2us, 800MHz or 1.4GHz; the prefix's letter case matters.",
    });
  }
  if (value.numerator < 0n) throw new InputError({ cause: `"${text}" is negative`, remedy: "Time only runs forward." });
  if (dimension === "time") return value;
  if (value.numerator === 0n) {
    throw new InputError({ cause: `"${text}" has no period`, remedy: "Give a frequency above 0 Hz." });
  }
  return invert(value);
}

export const DEFAULT_TIMEBASE = "1ps";
/** Doubles hold every whole number below this, so it is the end of simulated time. */
export const END_OF_TIME = 2 ** 53;

/** The length of one tick, and conversions to and from ticks. */
export class Timebase {
  readonly ticksPerSecond: number;
  /** Whether any time so far was rounded, or refused for being under a tick. */
  provedTooCoarse: boolean = false;
  private readonly tick: Quantity;
  private readonly converted: Map<string, { ticks: number; exact: boolean }> = new Map();

  constructor(readonly text: string = DEFAULT_TIMEBASE) {
    this.tick = parseDuration(text);
    if (this.tick.numerator === 0n) {
      throw new InputError({
        cause: `a timebase of "${text}" has no length`,
        remedy: `The usual one is ${DEFAULT_TIMEBASE}.`,
      });
    }
    this.ticksPerSecond = amountOf(invert(this.tick));
  }

  get ticksPerNanosecond(): number {
    return this.ticksPerSecond / 1e9;
  }

  /** A time or a frequency's period in whole ticks, rounded as SST does: to the nearest, ties to even. */
  ticks(text: string): number {
    const { ticks } = this.convert(text);
    if (ticks < END_OF_TIME) return ticks;
    throw new InputError({
      cause: `"${text}" is more than 2^53 ticks of ${this.text}`,
      remedy: "Shorten it, or choose a coarser --timebase.",
    });
  }

  /** A time that ends something. Zero, and anything past the end of time, mean no limit: Infinity. */
  limit(text: string): number {
    if (/^0*$/.test(text.trim())) return Infinity;
    const { ticks } = this.convert(text);
    return ticks === 0 || ticks >= END_OF_TIME ? Infinity : ticks;
  }

  /** Whether `text`, a valid time or frequency, is a whole number of ticks. */
  expresses(text: string): boolean {
    const { numerator, denominator } = multiply(parseDuration(text), invert(this.tick));
    return numerator % denominator === 0n;
  }

  /** Every text converted so far that was not a whole number of ticks, with the ticks it became. */
  rounded(): [text: string, ticks: number][] {
    return [...this.converted].filter(([, { exact }]) => !exact).map(([text, { ticks }]) => [text, ticks]);
  }

  picoseconds(ticks: number): number {
    return amountOf(multiply(this.tick, quantity(BigInt(ticks) * 10n ** 12n)));
  }

  /** Six significant digits under the best prefix, as SST prints times: `714.001 ns`. */
  format(ticks: number): string {
    const seconds = Number((ticks / this.ticksPerSecond).toPrecision(6));
    const names = ["s", "ms", "us", "ns", "ps", "fs"];
    const step = seconds === 0 ? 0 : names.findIndex((_, index) => seconds >= Number(`1e-${3 * index}`));
    const power = step < 0 ? names.length - 1 : step;
    return `${Number((seconds * 1000 ** power).toPrecision(6))} ${names[power]}`;
  }

  private convert(text: string): { ticks: number; exact: boolean } {
    const known = this.converted.get(text);
    if (known) return known;
    const { numerator, denominator } = multiply(parseDuration(text), invert(this.tick));
    const whole = numerator / denominator;
    const twiceRest = 2n * (numerator % denominator);
    if (twiceRest !== 0n) this.provedTooCoarse = true;
    if (whole === 0n && numerator !== 0n) {
      throw new InputError({
        cause: `"${text}" is shorter than one tick of ${this.text}`,
        remedy: "Lengthen it, or choose a finer --timebase.",
      });
    }
    const up = twiceRest > denominator || (twiceRest === denominator && whole % 2n === 1n);
    const result = { ticks: Number(up ? whole + 1n : whole), exact: twiceRest === 0n };
    this.converted.set(text, result);
    return result;
  }
}
