// What a stored section must look like. Anyone may write one, so the page is given nothing that it cannot draw.
import { optional, type Shape } from "../../sdl/shape.js";

const isNumberOrNull = (value: unknown): boolean => value === null || typeof value === "number";
const isCell = (value: unknown): boolean => isNumberOrNull(value) || typeof value === "string";
const isPoint = (value: unknown): boolean =>
  Array.isArray(value) && value[0] !== null && isCell(value[0]) && isNumberOrNull(value[1]);

const TEXT: Shape = optional("string");
const COLOUR: Shape = optional((value) => typeof value === "string" && /^#[\da-f]{6}$/i.test(value));
const AXIS: Shape = { label: "string", unit: TEXT };
const FIGURES: Shape = [{ label: "string", value: isCell, unit: TEXT }];
const CAPTION: Record<string, Shape> = { title: "string", note: TEXT };
const BARS: Shape = {
  ...CAPTION,
  categories: ["string"],
  value: AXIS,
  series: [{ name: "string", values: [isNumberOrNull], colour: COLOUR }],
};
const PLOT: Shape = { ...CAPTION, x: AXIS, y: AXIS, series: [{ name: "string", points: [isPoint], colour: COLOUR }] };

const BLOCKS: ReadonlyMap<unknown, Shape> = new Map<string, Shape>([
  ["text", { text: "string" }],
  ["figures", { figures: FIGURES }],
  ["table", { ...CAPTION, columns: [{ label: "string", unit: TEXT }], rows: [[isCell]] }],
  ...["bars", "stack"].map((kind) => [kind, BARS] as const),
  ...["line", "steps", "area", "scatter", "histogram"].map((kind) => [kind, PLOT] as const),
  [
    "heat",
    { ...CAPTION, x: AXIS, y: AXIS, value: AXIS, columns: ["string"], rows: ["string"], cells: [[isNumberOrNull]] },
  ],
  ["choice", { label: "string", options: [{ name: "string", block: plainBlock }] }],
]);

function anyBlock(value: unknown): Shape {
  return BLOCKS.get((value as { kind?: unknown } | null)?.kind) ?? { kind: false };
}

/** A choice may not hold another, which bounds the nesting. */
function plainBlock(value: unknown): Shape {
  return anyBlock(value) === BLOCKS.get("choice") ? { kind: false } : anyBlock(value);
}

export const SECTION: Shape = { title: "string", summary: TEXT, headline: optional(FIGURES), blocks: [anyBlock] };
