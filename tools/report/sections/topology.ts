// The machine as a block diagram: a box for each family of components, holding a square for each member. The layout
// library sees only the boxes, so its work does not grow with the model.

import { type Edge, Graph, layout } from "@dagrejs/dagre";
import { groupBy } from "../../../sdl/lists.js";
import { counted } from "../../results/format.js";
import { type Family, familiesOf, type Run, total } from "../../results/run.js";
import type { Colouring, Network, Section } from "../../results/section.js";
import { utilizationOf } from "../hardware.js";
import { columnsFor } from "./grid.js";
import { networkBlocks } from "./network.js";

const MOST_KEPT_APART = 12;
const MOST_COUNTERS = 4;
const MOST_BOXES = 48;
const MOST_WIRES = 120;
const MOST_LABEL_CHARACTERS = 28;
const CHARACTER_WIDTH = 7.5;
const PADDING = 10;
const LABEL_HEIGHT = 42;

type Link = [number, number];

interface Box {
  label: string;
  detail: string;
  /** Places among the components. */
  members: number[];
  columns: number;
  pitch: number;
  width: number;
  height: number;
}

function boxFamilies(run: Run, paths: string[]): Family[] {
  if (paths.length <= MOST_KEPT_APART) return paths.flatMap((path) => familiesOf(run, [path]));
  const families = familiesOf(run, paths);
  if (families.length <= MOST_BOXES) return families;
  const byType = [...groupBy(paths, (path) => run.info.components[path]?.type ?? "")];
  if (byType.length > MOST_BOXES) return [{ name: "All components", type: "many types", paths }];
  return byType.map(([type, members]) => ({ name: members.length > 1 ? type : members[0], type, paths: members }));
}

function shortened(text: string): string {
  return text.length > MOST_LABEL_CHARACTERS ? `…${text.slice(1 - MOST_LABEL_CHARACTERS)}` : text;
}

function boxOf({ name, type }: Family, members: number[], inner: readonly Link[]): Box {
  const count = members.length;
  const [label, detail] = [
    shortened(name),
    `${count > 1 ? `${count.toLocaleString("en-US")} × ` : ""}${shortened(type)}`,
  ];
  const columns = columnsFor(count, inner, count > 16 ? 4 : 8);
  const pitch = Math.max(4, Math.min(20, Math.floor(420 / columns)));
  const textWidth = CHARACTER_WIDTH * Math.max(label.length, 0.85 * detail.length);
  const width = Math.ceil(Math.max(columns * pitch, textWidth)) + 2 * PADDING;
  return {
    label,
    detail,
    members,
    columns,
    pitch,
    width,
    height: LABEL_HEIGHT + pitch * Math.ceil(count / columns) + PADDING,
  };
}

/** Each wire points away from the cores, which puts them at the top and memory at the bottom. */
function wiresDownwards(run: Run, families: Family[], wires: Link[]): Link[] {
  const rank = families.map(({ paths }) => ("instructions" in (run.stats.components[paths[0]] ?? {}) ? 0 : Infinity));
  if (!rank.includes(0)) rank[0] = 0;
  for (const _ of families)
    for (const [a, b] of wires) [rank[a], rank[b]] = [Math.min(rank[a], rank[b] + 1), Math.min(rank[b], rank[a] + 1)];
  // What only feeds the cores, such as a block dispatcher, goes above them.
  const feedsCores = (box: number): boolean =>
    "blocks" in (run.stats.components[families[box].paths[0]] ?? {}) && rank[box] === 1;
  const height = (box: number): number => (feedsCores(box) ? -1 : rank[box]);
  return wires.map(([a, b]) => (height(b) < height(a) ? [b, a] : [a, b]));
}

function colouringsOf(run: Run, paths: string[]): Colouring[] {
  const summaries = paths.map((path) => run.info.components[path]);
  const used = paths.map((path) => utilizationOf(run, path));
  const counters = Object.values(run.model?.types ?? {})
    .flatMap(({ stats }) => Object.entries(stats))
    .filter(([, { kind }]) => kind === "counter");
  const counts = ([label, { unit }]: (typeof counters)[number]): Colouring => ({
    label,
    unit,
    nodes: paths.map((path) => (label in (run.stats.components[path] ?? {}) ? total(run, [path], label) : null)),
  });
  const colourings: Colouring[] = [
    { label: "Utilization", unit: "fraction", nodes: used },
    { label: "Partition", nodes: summaries.map((summary) => `Partition ${summary?.partition}`) },
    { label: "Host time", unit: "s", nodes: summaries.map((summary) => summary?.busySeconds ?? null) },
    // Where no type tells its utilization, its counters show where the work is.
    ...(used.every((share) => share === null) ? [...new Map(counters)].slice(0, MOST_COUNTERS).map(counts) : []),
  ];
  return colourings.filter(({ nodes }) => nodes.some((value) => value !== null));
}

interface Arrangement extends Pick<Network, "width" | "height" | "wires"> {
  placed: (Box & { x: number; y: number })[];
}

/** Places the boxes so that each of `joins` runs downwards. */
function arrange(boxes: readonly Box[], joins: readonly Link[]): Arrangement {
  const graph = new Graph().setGraph({ nodesep: 20, ranksep: 30, marginx: 2, marginy: 2 });
  for (const [at, { width, height }] of boxes.entries()) graph.setNode(String(at), { width, height });
  for (const [a, b] of joins) graph.setEdge(String(a), String(b), {});
  layout(graph);

  const placed = boxes.map((box, at) => {
    const { x, y } = graph.node(String(at));
    return { ...box, x: Math.round(x - box.width / 2), y: Math.round(y - box.height / 2) };
  });
  return {
    placed,
    width: Math.ceil(graph.graph().width ?? 0),
    height: Math.ceil(graph.graph().height ?? 0),
    wires: graph.edges().map((edge: Edge) => {
      const [from, to] = [placed[Number(edge.v)], placed[Number(edge.w)]];
      const bends: { x: number; y: number }[] = graph.edge(edge).points.slice(2, -2);
      return [
        [from.x + from.width / 2, from.y + from.height],
        ...bends.map(({ x, y }): Link => [x, y]),
        [to.x + to.width / 2, to.y],
      ];
    }),
  };
}

export function topologySection(run: Run): Section | undefined {
  if (!run.model || run.model.components.length === 0) return undefined;
  const { components: paths, links } = run.model;
  const placeOf = new Map(paths.map((path, at) => [path, at]));
  const families = boxFamilies(run, paths);
  const membersOf = families.map((family) => family.paths.map((path) => placeOf.get(path) ?? 0));
  const seats: [box: number, seat: number][] = new Array(paths.length);
  for (const [box, members] of membersOf.entries())
    for (const [seat, member] of members.entries()) seats[member] = [box, seat];
  const byBoxes = groupBy(links, (ends) =>
    ends
      .map((end) => seats[end][0])
      .sort((a, b) => a - b)
      .join(),
  );
  const boxes = families.map((family, box) =>
    boxOf(
      family,
      membersOf[box],
      (byBoxes.get(`${box},${box}`) ?? []).map(([a, b]) => [seats[a][1], seats[b][1]]),
    ),
  );
  const wires = [...byBoxes.keys()].map((key) => key.split(",").map(Number) as Link).filter(([a, b]) => a !== b);

  const { placed, ...drawing } = arrange(boxes, wiresDownwards(run, families, wires.slice(0, MOST_WIRES)));
  const diagram: Network = {
    kind: "network",
    title: "Topology",
    note: "Each square is a component. Point at one to see its figures and links.",
    ...drawing,
    nodes: paths.map((name, at) => {
      const [box, seat] = seats[at];
      const { x, y, width, columns, pitch } = placed[box];
      const [across, down] = [(seat % columns) + 0.5 - columns / 2, Math.floor(seat / columns) + 0.5];
      return {
        name,
        x: x + width / 2 + across * pitch,
        y: y + LABEL_HEIGHT + down * pitch,
        size: pitch - Math.ceil(pitch / 8),
      };
    }),
    edges: links,
    boxes: placed.map(({ label, detail, x, y, width, height }) => ({ label, detail, x, y, width, height })),
    colourings: colouringsOf(run, paths),
  };
  const cut = wires.length > MOST_WIRES ? ` Only ${MOST_WIRES} of the wires between boxes are drawn.` : "";
  return {
    title: "Machine",
    summary: `${counted(paths.length, "component")} and ${counted(links.length, "link")}.${cut}`,
    blocks: [diagram, ...networkBlocks(run)],
  };
}
