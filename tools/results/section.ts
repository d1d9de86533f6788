// What a report is made of. All of it is plain data and every string is shown as text, so nobody writes HTML.
//
// Numbers come unscaled with a `unit`, and the page formats them. It knows "fraction" (shown as a percentage), "ps",
// "s", "bytes", "bytes/s", "Hz", "W", "J", "times" and "change" (a signed fraction); any other is written as it is.

export interface Section {
  title: string;
  /** What the section found, in a sentence or two. */
  summary?: string;
  /** Figures that also join those at the top of the page, and in the comparison of runs. */
  headline?: Figure[];
  blocks: Block[];
}

export type Block = Text | Figures | Table | Chart | Choice;
export type Chart = Bars | Plot | Heat | Network;

export interface Figure {
  label: string;
  value: number | string;
  unit?: string;
}

export interface Text {
  kind: "text";
  text: string;
}

export interface Figures {
  kind: "figures";
  figures: Figure[];
}

/** Shows one of several blocks, which the reader picks from a list. */
export interface Choice {
  kind: "choice";
  label: string;
  options: { name: string; block: Block }[];
}

interface Captioned {
  title: string;
  /** A line under the title, on how to read it. */
  note?: string;
}

export type Cell = string | number | null;

export interface Column {
  label: string;
  unit?: string;
  /** `bar` draws each number's size behind it, `code` is for source text and addresses, and `exact` rounds nothing. */
  style?: "bar" | "code" | "exact";
}

/** Sorts by any column and saves as CSV. A long one gets a search box and pages. */
export interface Table extends Captioned {
  kind: "table";
  columns: Column[];
  rows: Cell[][];
  /** The column whose cells are the units of their rows' numbers. */
  unitColumn?: number;
}

export interface Axis {
  label: string;
  unit?: string;
  log?: boolean;
}

/** Horizontal bars, one group for each category: side by side (`bars`), or end to end (`stack`). */
export interface Bars extends Captioned {
  kind: "bars" | "stack";
  categories: string[];
  value: Axis;
  /** `values` has one for each category. `colour` is `#rrggbb`; leave it out unless it means something. */
  series: { name: string; values: (number | null)[]; colour?: string }[];
}

/** An x that is text makes the axis one of categories. The label shows when a point is pointed at. */
export type Point = [x: number | string, y: number | null, label?: string];

/** `steps` holds each y until the next x, `area` stacks such steps, and `histogram` draws upright bars. */
export interface Plot extends Captioned {
  kind: "line" | "steps" | "area" | "scatter" | "histogram";
  x: Axis;
  y: Axis;
  /** A `guide` is a thin dashed line in any kind of plot, such as y = x or a limit. */
  series: { name: string; points: Point[]; colour?: string; guide?: boolean }[];
}

export interface Heat extends Captioned {
  kind: "heat";
  x: Axis;
  y: Axis;
  value: Axis;
  columns: string[];
  rows: string[];
  /** By row, then by column. */
  cells: (number | null)[][];
}

/** One way to colour a network: by a value of each node, and perhaps of each edge. */
export interface Colouring {
  label: string;
  unit?: string;
  /** Numbers take a shade, and strings a colour each. */
  nodes: Cell[];
  edges?: (number | null)[];
}

/** Squares and the lines between them, at positions in pixels. */
export interface Network extends Captioned {
  kind: "network";
  width: number;
  height: number;
  nodes: { name: string; x: number; y: number; size: number }[];
  /** Places in `nodes`. A colouring with `edges` draws them as arrows; otherwise they show when a node is pointed at. */
  edges: [from: number, to: number][];
  /** Between neighbours, if the nodes form a grid. */
  pitch?: number;
  /** Drawn behind the nodes. */
  boxes?: { label: string; detail: string; x: number; y: number; width: number; height: number }[];
  wires?: [x: number, y: number][][];
  colourings: Colouring[];
}
