import { groupBy } from "../../../sdl/lists.js";
import { formatNumber } from "../../results/format.js";
import { amount, type Run } from "../../results/run.js";
import type { Block, Network } from "../../results/section.js";
import { tableOf } from "../../results/tables.js";
import { rowsOf } from "../hardware.js";
import { columnsFor } from "./grid.js";

const PITCH = 112;
const ROUTER_SIZE = 26;
const MARGIN = 42;
const NODE_SIZE = 10;
const MOST_DIAGONAL_NODES = 4;
const MOST_IN_A_CIRCLE = 64;

type Place = [x: number, y: number];

/** A mesh as its grid; a ring, or any small network that is no mesh, in a circle. In pitches. */
function routerPlaces(count: number, links: readonly [number, number][]): Place[] {
  const columns = columnsFor(
    count,
    links.filter(([a, b]) => a < b),
    1,
  );
  const isInLine = ([a, b]: [number, number]): boolean =>
    a % columns === b % columns || Math.floor(a / columns) === Math.floor(b / columns);
  const isGrid = count > MOST_IN_A_CIRCLE || links.every(isInLine);
  const radius = 0.5 / Math.sin(Math.PI / Math.max(2, count));
  return Array.from({ length: count }, (_, at): Place => {
    const angle = (2 * Math.PI * at) / count;
    return isGrid ? [at % columns, Math.floor(at / columns)] : [radius * Math.sin(angle), -radius * Math.cos(angle)];
  });
}

function heatMap(run: Run): Network {
  const rows = rowsOf(run, "networkLinks");
  const sources = new Set(rows.map(({ from }) => String(from)));
  const routers = Object.keys(run.stats.components).filter((path) => sources.has(path));
  const places = new Map(routers.map((name, at) => [name, at]));
  const ends = (from: unknown, to: unknown): [number, number] => [
    places.get(String(from)) ?? 0,
    places.get(String(to)) ?? 0,
  ];
  const between = rows.filter(({ to }) => sources.has(String(to))).map(({ from, to }) => ends(from, to));
  const attached = groupBy(
    rows.filter(({ to }) => !sources.has(String(to))),
    ({ from }) => String(from),
  );
  const most = [...attached.values()].reduce((soFar, { length }) => Math.max(soFar, length), 0);
  const reach = most > MOST_DIAGONAL_NODES ? Math.max(70, 3 * most) : 54;
  const pitch = most > MOST_DIAGONAL_NODES ? 2 * reach + 30 : PITCH;
  const nodes = routerPlaces(routers.length, between).map(([x, y], at) => ({
    name: routers[at],
    x: x * pitch,
    y: y * pitch,
    size: ROUTER_SIZE,
  }));
  for (const [router, links] of attached) {
    const centre = nodes[places.get(router) ?? 0];
    for (const [at, { to }] of links.entries()) {
      const angle = 2 * Math.PI * (at / Math.max(most, MOST_DIAGONAL_NODES) - 3 / 8);
      places.set(String(to), nodes.length);
      nodes.push({
        name: String(to),
        x: centre.x + reach * Math.cos(angle),
        y: centre.y + reach * Math.sin(angle),
        size: NODE_SIZE,
      });
    }
  }
  const extent = (axis: "x" | "y"): number => {
    const least = nodes.reduce((soFar, node) => Math.min(soFar, node[axis]), 0) - MARGIN;
    for (const node of nodes) node[axis] = Math.round(node[axis] - least);
    return nodes.reduce((soFar, node) => Math.max(soFar, node[axis]), 0) + MARGIN;
  };
  return {
    kind: "network",
    title: "Network heat map",
    note: "The share of cycles in which each link carried a flit. Large squares are routers, and small ones nodes.",
    width: extent("x"),
    height: extent("y"),
    nodes,
    pitch,
    edges: rows.map(({ from, to }) => ends(from, to)),
    colourings: [
      {
        label: "Utilization",
        unit: "fraction",
        nodes: nodes.map(() => null),
        edges: rows.map((row) => amount(row, "utilization")),
      },
    ],
  };
}

/** For networks that have no routers, and so count nothing by link. */
function trafficOverTime({ series }: Run): Block[] {
  const networks = series?.groups.filter(({ counts }) => counts.flitsSent) ?? [];
  if (!series || networks.length === 0) return [];
  const { times } = series;
  return [
    {
      kind: "heat",
      title: "Network heat map",
      note: "These networks have no routers, so this shows when each was busy, and not where.",
      x: { label: "Simulated time" },
      y: { label: "Network" },
      value: { label: "Flits per ns" },
      columns: times.slice(0, -1).map((time) => formatNumber(time, "ps")),
      rows: networks.map(({ name }) => name),
      cells: networks.map(({ counts }) =>
        counts.flitsSent.map((flits, at) => (1000 * flits) / (times[at + 1] - times[at])),
      ),
    },
  ];
}

export function networkBlocks(run: Run): Block[] {
  const rows = rowsOf(run, "networkLinks").toSorted((a, b) => amount(b, "utilization") - amount(a, "utilization"));
  if (rows.length === 0) return trafficOverTime(run);
  const table = tableOf("Network links", rows, [
    { label: "From", of: ({ from }) => from },
    { label: "To", of: ({ to }) => to },
    { label: "Flits", of: ({ flits }) => flits },
    { label: "Utilization", unit: "fraction", style: "bar", of: ({ utilization }) => utilization },
  ]);
  return [heatMap(run), table];
}
