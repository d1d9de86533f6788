import { MemoryProtocol } from "../../links/memory.js";
import { NetworkProtocol } from "../../links/network.js";
import type { ElementRef, PortRef } from "../../sdl/builder.js";
import { type Expansion, InputError, param, portArray, template } from "../../src/index.js";
import { inSlot } from "../in-slot.js";
import { INTERFACE_PARAMS } from "./interface.js";
import { MOST_PORTS, ROUTER_PARAMS } from "./router-params.js";
import { axesOf, countRouters, lanesOf, MOST_ROUTERS, shapeParam } from "./routing/grid.js";
import { requireLanes } from "./routing/routing.js";

const NETWORK_PARAMS = {
  ...ROUTER_PARAMS,
  linkCycles: param.integer(1, "Latency of each link between routers, and between a router and a node", {
    max: 2 ** 20,
  }),
  ...INTERFACE_PARAMS,
} as const;

const GRID_PARAMS = {
  nodesPerRouter: param.integer(
    0,
    "Node n is at router n divided by this; 0 for the fewest that fit the ports in use",
    {
      max: MOST_PORTS,
    },
  ),
  routing: param.text("dimension-order", "The routers' routing policy"),
  ...NETWORK_PARAMS,
} as const;

const PORTS = {
  upper: portArray(MemoryProtocol, "From cores and from caches' lower ports, by node", {
    optional: true,
    side: "responder",
  }),
  lower: portArray(MemoryProtocol, "To caches' upper ports and to memories, by node", {
    optional: true,
    side: "requester",
  }),
  node: portArray(NetworkProtocol, "To nodes that send flits themselves, such as traffic generators", {
    optional: true,
  }),
} as const;

const TRAFFIC_GROUP = { traffic: "If any is given, every node is a noc.TrafficGenerator with these parameters" };
const GRID_GROUPS = { ...TRAFFIC_GROUP, routing: "Parameters of the routing policy" };

type Network = Expansion<typeof NETWORK_PARAMS, typeof PORTS>;

interface Layout {
  readonly shape: readonly number[];
  readonly wrap: boolean;
  readonly nodesPerRouter: number;
  /** The routers' `routing` and `routing.*` parameters. */
  readonly routing: Readonly<Record<string, string | number | boolean>>;
}

function pick(texts: Readonly<Record<string, string>>, declared: object): Record<string, string> {
  return Object.fromEntries(Object.keys(declared).map((name) => [name, texts[name]]));
}

function nodesInUse(network: Network): number {
  return 1 + Math.max(...(["upper", "lower", "node"] as const).map((port) => network.wired(port).at(-1) ?? -1));
}

/** A router's ports: its nodes, then the neighbours upwards and downwards in each dimension. */
function addRouters(network: Network, { shape, wrap, nodesPerRouter, routing }: Layout, latency: string): ElementRef[] {
  const params = { ...pick(network.texts, ROUTER_PARAMS), ...routing };
  const routers = Array.from({ length: countRouters(shape) }, (_, id) =>
    network.parts.add(`router${id}`, "noc.Router", { id, ...params }),
  );
  routers.forEach((router, id) => {
    axesOf(id, shape, wrap).forEach(({ up }, dimension) => {
      const port = nodesPerRouter + 2 * dimension;
      if (up >= 0) network.parts.link(router.port("port", port), routers[up].port("port", port + 1), latency);
    });
  });
  return routers;
}

function build(network: Network, layout: Layout): void {
  const { parts, texts, params } = network;
  const { shape, nodesPerRouter } = layout;
  const nodeCount = countRouters(shape) * nodesPerRouter;
  const traffic = network.group("traffic");
  const hasTraffic = Object.keys(traffic).length > 0;
  checkNodes(network, nodeCount, hasTraffic);
  const latency = network.timeText(params.linkCycles * params.clock);
  const routers = addRouters(network, layout, latency);
  const portOf = (node: number): PortRef<unknown> =>
    routers[Math.floor(node / nodesPerRouter)].port("port", node % nodesPerRouter);
  const interfaces = new Map<number, ElementRef>();
  for (const node of [...new Set([...network.wired("upper"), ...network.wired("lower")])].sort((a, b) => a - b)) {
    const added = parts.add(`node${node}`, "noc.Interface", {
      node,
      clock: texts.clock,
      ...pick(texts, INTERFACE_PARAMS),
    });
    parts.link(added.port("network"), portOf(node), latency);
    interfaces.set(node, added);
  }
  for (const side of ["upper", "lower"] as const) {
    for (const node of network.wired(side)) network.expose(side, (interfaces.get(node) as ElementRef).port(side), node);
  }
  for (const node of network.wired("node")) network.expose("node", portOf(node), node);
  const nodes = nodesPerRouter === 1 ? shape.join("x") : nodeCount;
  for (let node = 0; hasTraffic && node < nodeCount; node++) {
    const added = parts.add(`node${node}`, "noc.TrafficGenerator", { nodes, ...traffic, node, clock: texts.clock });
    parts.link(added.port("network"), portOf(node), latency);
  }
}

function checkNodes(network: Network, nodeCount: number, hasTraffic: boolean): void {
  const refuse = (cause: string, remedy: string): never => {
    throw new InputError({ cause, remedy });
  };
  const inUse = nodesInUse(network);
  if (hasTraffic && inUse > 0)
    refuse(
      "its traffic generators take every node, but ports are linked too",
      "Remove the links or the traffic parameters.",
    );
  if (!hasTraffic && inUse === 0)
    refuse("nothing is linked to it", "Link its ports, or give it traffic such as traffic.load=0.1.");
  if (inUse > nodeCount)
    refuse(
      `node ${inUse - 1} is linked, but it has only ${nodeCount} nodes`,
      "Use lower port numbers or a larger network.",
    );
  if (hasTraffic && nodeCount > MOST_ROUTERS)
    refuse(`it would have ${nodeCount} traffic generators`, `Use at most ${MOST_ROUTERS}.`);
  const memoryNodes = new Set([...network.wired("upper"), ...network.wired("lower")]);
  const shared = network.wired("node").find((node) => memoryNodes.has(node));
  if (shared !== undefined)
    refuse(`port node${shared} and a memory port are both linked to node ${shared}`, "Move one to another number.");
}

function buildGrid(
  network: Expansion<typeof GRID_PARAMS, typeof PORTS>,
  shape: readonly number[],
  wrap: boolean,
): void {
  const { routing: policy } = network.params;
  const nodesPerRouter = network.params.nodesPerRouter || Math.ceil(nodesInUse(network) / countRouters(shape)) || 1;
  const given: Record<string, string | number | boolean> = {};
  const builtIn = policy
    .trim()
    .toLowerCase()
    .replace(/^noc\./, "");
  if (builtIn === "dimension-order" || builtIn === "west-first")
    Object.assign(given, { shape: shape.join("x"), nodesPerRouter });
  if (builtIn === "dimension-order") {
    given.wrap = wrap;
    requireLanes(network.params.vcs, lanesOf(axesOf(0, shape, wrap)));
  }
  const routing = { routing: policy, ...inSlot("routing", { ...given, ...network.group("routing") }) };
  build(network, { shape, wrap, nodesPerRouter, routing });
}

const SHAPE = shapeParam("Routers along each dimension, such as 4x4; their numbers count along the first one fastest");

export const Mesh = template({
  type: "noc.Mesh",
  doc: "A grid of routers in any number of dimensions.",
  params: { shape: SHAPE, ...GRID_PARAMS },
  ports: PORTS,
  groups: GRID_GROUPS,
  expand: (network) => buildGrid(network, network.params.shape, false),
});

export const Torus = template({
  type: "noc.Torus",
  doc: "A grid of routers whose opposite edges are joined.",
  params: { shape: SHAPE, ...GRID_PARAMS },
  ports: PORTS,
  groups: GRID_GROUPS,
  expand: (network) => buildGrid(network, network.params.shape, true),
});

export const Ring = template({
  type: "noc.Ring",
  doc: "A ring of routers that carries traffic both ways.",
  params: {
    routers: param.integer(0, "How many routers it has; 0 for as many as the ports in use need", { max: MOST_ROUTERS }),
    ...GRID_PARAMS,
  },
  ports: PORTS,
  groups: GRID_GROUPS,
  expand(network) {
    const { routers, nodesPerRouter } = network.params;
    buildGrid(network, [routers || Math.ceil(countNodes(network, "routers") / (nodesPerRouter || 1))], true);
  },
});

export const Crossbar = template({
  type: "noc.Crossbar",
  doc: "One router that joins all the nodes.",
  params: {
    nodes: param.integer(0, "How many nodes it has; 0 for as many as the ports in use need", { max: MOST_PORTS }),
    ...NETWORK_PARAMS,
  },
  ports: PORTS,
  groups: TRAFFIC_GROUP,
  expand(network) {
    const nodesPerRouter = network.params.nodes || countNodes(network, "nodes");
    build(network, { shape: [1], wrap: false, nodesPerRouter, routing: {} });
  },
});

/** The size of a network that was given none. */
function countNodes(network: Network, sizeParam: string): number {
  const count = nodesInUse(network);
  if (count > 0 && count <= MOST_ROUTERS) return count;
  throw new InputError({
    cause: count === 0 ? "it has no size, and no links from which to tell one" : `node ${count - 1} is linked`,
    remedy: count === 0 ? `Set ${sizeParam}.` : `Number its nodes below ${MOST_ROUTERS}.`,
  });
}
