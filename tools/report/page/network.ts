// All marks of one colour are a single path, which keeps ten thousand nodes as quick as ten.
import { formatCell, withUnit } from "../../results/format.js";
import type { Cell, Colouring, Network } from "../../results/section.js";
import { button, captioned, html, picker, saveSvgButton, svg, tooltip } from "./dom.js";
import { FONT, PALETTE, shadeAt, textWidth, themed } from "./theme.js";

const SHADE_STEPS = 24;
const KEY_ROW = 20;
const LEAST_WIDTH = 320;
const MOST_ZOOM = 16;
const STUB_LENGTH = 24;

type Place = readonly [x: number, y: number];

interface Scale {
  colourOf(value: Cell): string;
  key: [label: string, colour: string][];
}

function scaleOf({ nodes, edges = [], unit }: Colouring): Scale {
  const values = [...nodes, ...edges];
  const names = [...new Set(values.filter((value) => typeof value === "string"))];
  const colours = new Map(names.map((name, index) => [name, PALETTE[index % PALETTE.length]]));
  const most = values.reduce((soFar: number, value) => Math.max(soFar, Number(value) || 0), 0) || 1;
  const blank = themed("wire");
  const colourOf = (value: Cell): string =>
    typeof value === "number"
      ? shadeAt(Math.round((SHADE_STEPS * value) / most) / SHADE_STEPS)
      : (colours.get(value ?? "") ?? blank);
  const shown: Cell[] =
    names.length > 0 ? names.slice(0, PALETTE.length) : [0, 1, 2, 3, 4].map((at) => (at * most) / 4);
  return { colourOf, key: shown.map((value) => [formatCell(value, unit), colourOf(value)]) };
}

/** One direction of a link: beside the line between two nodes, and clear of both. */
function laneOf(
  { nodes, pitch = Infinity }: Network,
  [from, to]: [number, number],
): { start: Place; end: Place; along: Place } {
  const [a, b] = [nodes[from], nodes[to]];
  const length = Math.hypot(b.x - a.x, b.y - a.y) || 1;
  const [dx, dy] = [(b.x - a.x) / length, (b.y - a.y) / length];
  const passesOthers = length > 1.5 * pitch && dx * dy === 0;
  const clear = (size: number): number => size / 2 / Math.max(Math.abs(dx), Math.abs(dy), 0.5) + 2;
  const at = (distance: number): Place => [a.x + dx * distance - dy * 3.5, a.y + dy * distance + dx * 3.5];
  if (!passesOthers) return { start: at(clear(a.size)), end: at(length - clear(b.size)), along: [dx, dy] };
  // The way round the back of a torus would cover the links between, so it leaves by the near edge.
  return { start: at(-clear(a.size)), end: at(-clear(a.size) - STUB_LENGTH), along: [-dx, -dy] };
}

function outline(places: readonly Place[]): string {
  return `M${places.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;
}

function arrow({ start, end, along: [dx, dy] }: ReturnType<typeof laneOf>): string {
  const beside = ([x, y]: Place, back: number, out: number): Place => [
    x - dx * back - dy * out,
    y - dy * back + dx * out,
  ];
  return `${outline([beside(start, 0, -2.5), beside(end, 0, -2.5), beside(end, 9, 6), beside(end, 9, 2.5), beside(start, 0, 2.5)])}Z`;
}

function square({ x, y, size }: Network["nodes"][number]): string {
  return `M${x - size / 2} ${y - size / 2}h${size}v${size}h${-size}z`;
}

function curve(places: Place[]): string {
  const bends = places.slice(1).map(([x, y], at) => {
    const [fromX, fromY] = places[at];
    return `C${fromX} ${(fromY + y) / 2} ${x} ${(fromY + y) / 2} ${x} ${y}`;
  });
  return `M${places[0].join(" ")}${bends.join("")}`;
}

function backdrop({ wires = [], boxes = [] }: Network): SVGElement[] {
  return [
    svg("path", { d: wires.map(curve).join(""), fill: "none", stroke: themed("wire"), "stroke-width": 1.5 }),
    ...boxes.flatMap(({ label, detail, x, y, width, height }) => [
      svg("rect", { x, y, width, height, rx: 8, fill: themed("page"), stroke: themed("wire") }),
      svg("text", { x: x + width / 2, y: y + 19, fill: themed("ink"), "font-weight": 600 }, label),
      svg("text", { x: x + width / 2, y: y + 34, fill: themed("muted"), "font-size": 11 }, detail),
    ]),
  ];
}

function marks(network: Network, { nodes, edges }: Colouring, { colourOf }: Scale): SVGElement[] {
  const paths = new Map<string, string>();
  const add = (value: Cell, path: string): unknown =>
    paths.set(colourOf(value), (paths.get(colourOf(value)) ?? "") + path);
  for (const [at, value] of edges?.entries() ?? []) add(value, arrow(laneOf(network, network.edges[at])));
  for (const [at, node] of network.nodes.entries()) add(nodes[at], square(node));
  return [...paths].map(([fill, d]) => svg("path", { fill, d }));
}

function keyOf({ key }: Scale, width: number, top: number): { items: SVGElement[]; bottom: number } {
  let [x, y] = [0, top];
  const items = key.flatMap(([label, fill]) => {
    const needed = 28 + textWidth(label);
    if (x > 0 && x + needed > width) [x, y] = [0, y + KEY_ROW];
    x += needed;
    return [
      svg("rect", { x: x - needed, y, width: 12, height: 12, rx: 3, fill }),
      svg("text", { x: x - needed + 17, y: y + 10, fill: themed("ink") }, label),
    ];
  });
  return { items, bottom: y + KEY_ROW };
}

class NetworkView {
  readonly element: HTMLElement;
  private readonly frame: HTMLElement = html("div", { class: "scroll" });
  private readonly tip: HTMLElement = html("div", { class: "floating" });
  private readonly highlight: SVGElement = svg("path", { fill: "none", stroke: themed("ink") });
  private readonly content: SVGGElement = svg("g", { "text-anchor": "middle" });
  private colouring: Colouring;
  private zoom: number = 1;

  constructor(private readonly network: Network) {
    const { colourings } = network;
    this.colouring = colourings[0];
    const pick = (index: number): void => {
      this.colouring = colourings[index];
      this.draw();
    };
    const labels = colourings.map(({ label }) => label);
    const controls = [
      colourings.length > 1 && picker("Colour by", labels, 0, pick),
      button("−", "Zoom out", () => this.zoomBy(1 / 2)),
      button("+", "Zoom in", () => this.zoomBy(2)),
      saveSvgButton(network.title, () => this.frame.children[0]),
    ];
    this.element = captioned("network", network, controls, this.frame, this.tip);
    this.frame.addEventListener("pointermove", (event) => this.point(event));
    this.frame.addEventListener("pointerdown", (event) => this.point(event));
    this.frame.addEventListener("pointerleave", () => this.describe(undefined, ""));
    this.draw();
  }

  private zoomBy(factor: number): void {
    this.zoom = Math.max(1, Math.min(MOST_ZOOM, this.zoom * factor));
    this.frame.style.setProperty("--zoom", String(this.zoom));
  }

  private draw(): void {
    const { network, colouring, content } = this;
    const scale = scaleOf(colouring);
    const width = Math.max(network.width, LEAST_WIDTH);
    const { items, bottom } = keyOf(scale, width, network.height + 12);
    content.setAttribute("transform", `translate(${(width - network.width) / 2})`);
    content.replaceChildren(...backdrop(network), ...marks(network, colouring, scale), this.highlight);
    const attributes = {
      viewBox: `0 0 ${width} ${bottom}`,
      width,
      height: bottom,
      role: "img",
      "aria-label": network.title,
    };
    const ground = svg("rect", { width, height: bottom, fill: themed("card") });
    this.frame.style.setProperty("--natural", `${Math.min(width, (720 * width) / bottom)}px`);
    this.frame.replaceChildren(
      svg("svg", { ...attributes, "font-family": FONT, "font-size": 12 }, ground, content, ...items),
    );
  }

  private point({ clientX, clientY }: PointerEvent): void {
    const { network, colouring } = this;
    const { nodes, edges, colourings } = network;
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(this.content.getScreenCTM()?.inverse());
    this.tip.style.left = `${Math.max(0, Math.min(clientX + 14, innerWidth - 260))}px`;
    this.tip.style.top = `${clientY + 14}px`;
    const node = nodes.findIndex((each) => Math.max(Math.abs(each.x - x), Math.abs(each.y - y)) <= each.size / 2 + 1);
    if (node >= 0) {
      const lines = colourings.flatMap(({ label, unit, nodes: values }): [string, string][] =>
        values[node] === null ? [] : [[label, withUnit(values[node], unit)]],
      );
      const links = colouring.edges ? [] : edges.filter((ends) => ends.includes(node));
      const paths = links.map((ends) => outline(ends.map((end) => [nodes[end].x, nodes[end].y])));
      this.describe(tooltip(nodes[node].name, lines), square(nodes[node]) + paths.join(""));
      return;
    }
    const edge = (colouring.edges ? edges : []).findIndex((ends) => {
      const { start, end } = laneOf(network, ends);
      const [dx, dy] = [end[0] - start[0], end[1] - start[1]];
      const share = Math.max(0, Math.min(1, ((x - start[0]) * dx + (y - start[1]) * dy) / (dx * dx + dy * dy)));
      return Math.hypot(start[0] + share * dx - x, start[1] + share * dy - y) <= 3.5;
    });
    if (edge < 0) return void this.describe(undefined, "");
    const title = edges[edge].map((end) => nodes[end].name).join(" → ");
    const value = withUnit(colouring.edges?.[edge] ?? null, colouring.unit);
    this.describe(tooltip(title, [[colouring.label, value]]), arrow(laneOf(network, edges[edge])));
  }

  private describe(tip: HTMLElement | undefined, highlighted: string): void {
    this.tip.replaceChildren(tip ?? "");
    this.highlight.setAttribute("d", highlighted);
  }
}

export function drawNetwork(network: Network): HTMLElement {
  return new NetworkView(network).element;
}
