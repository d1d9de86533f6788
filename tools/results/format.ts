// How numbers and names read, in the page and in the sentences written for it.
import type { Cell } from "./section.js";

type Steps = readonly (readonly [size: number, name: string])[];

const decimal = (unit: string, first: number, prefixes: string[]): Steps =>
  prefixes.map((prefix, index) => [first * 1000 ** index, `${prefix}${unit}`]);

const SCALES: ReadonlyMap<string, Steps> = new Map([
  ["ps", decimal("s", 1, ["p", "n", "µ", "m", ""])],
  ["s", decimal("s", 1e-12, ["p", "n", "µ", "m", ""])],
  ["bytes", ["B", "KiB", "MiB", "GiB", "TiB"].map((name, index) => [1024 ** index, name] as const)],
  ["bytes/s", decimal("B/s", 1, ["", "k", "M", "G", "T"])],
  ["Hz", decimal("Hz", 1, ["", "k", "M", "G"])],
  ["W", decimal("W", 1e-9, ["n", "µ", "m", "", "k"])],
  ["J", decimal("J", 1e-12, ["p", "n", "µ", "m", "", "k"])],
]);

const WHOLE: Intl.NumberFormat = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const COMPACT: Intl.NumberFormat = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 });
const INITIALISMS: RegExp = /\b(ipc|cpi|dram|mshr|prt|dma|sm|pc|gpu|cpu|btb|l\d)\b/g;

function plain(value: number): string {
  return Math.abs(value) >= 1000 && Math.abs(value) < 1e18 ? WHOLE.format(value) : String(Number(value.toPrecision(3)));
}

/** Whether `formatNumber` shows this unit itself. Any other belongs in a label. */
export function showsUnit(unit: string): boolean {
  return SCALES.has(unit) || ["fraction", "change", "times"].includes(unit);
}

function stepFor(value: number, unit: string): Steps[number] | undefined {
  const steps = SCALES.get(unit);
  return steps && (steps.findLast(([size]) => Math.abs(value) >= 0.9995 * size) ?? steps[0]);
}

export function formatNumber(value: number, unit: string = ""): string {
  if (unit === "fraction" || unit === "change") {
    const percent = 100 * value;
    const text = Math.abs(percent) < 0.1 ? String(Number(percent.toPrecision(1))) : plain(Number(percent.toFixed(1)));
    return `${unit === "change" && value > 0 ? "+" : ""}${text}%`;
  }
  if (unit === "times") return `${plain(value)}×`;
  const step = value === 0 ? undefined : stepFor(value, unit);
  return step ? `${plain(value / step[0])} ${step[1]}` : plain(value);
}

export function formatTick(value: number, unit: string = ""): string {
  return showsUnit(unit) || Math.abs(value) < 100_000 ? formatNumber(value, unit) : COMPACT.format(value);
}

export function formatCell(cell: Cell | undefined, unit?: string): string {
  return typeof cell === "number" ? formatNumber(cell, unit) : (cell ?? "");
}

export function withUnit(cell: Cell, unit: string = ""): string {
  return typeof cell !== "number" || unit === "" || showsUnit(unit)
    ? formatCell(cell, unit)
    : `${formatNumber(cell)} ${unit}`;
}

/** For sentences, where tenths would be noise. */
export function percent(fraction: number): string {
  return formatNumber(Math.abs(fraction) < 0.01 ? fraction : Math.round(100 * fraction) / 100, "fraction");
}

export function counted(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** `mshrFull` reads `MSHR full`. */
export function words(name: string): string {
  const text = name
    .replace(/([a-z\d])([A-Z])/g, "$1 $2")
    .toLowerCase()
    .replace(INITIALISMS, (word) => word.toUpperCase());
  return text.charAt(0).toUpperCase() + text.slice(1);
}
