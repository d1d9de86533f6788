import type { ParamInput } from "../../../sdl/builder.js";
import { type Expansion, InputError, param } from "../../../src/index.js";
import { MOST_PORTS } from "../../noc/router-params.js";
import { shapeParam } from "../../noc/routing/grid.js";
import { optional } from "../param-kinds.js";

const spellings = (name: string): string[] =>
  ["torus:", "torus.", "mesh:", "mesh.", "topology.torus.", "topology.mesh."].map((prefix) => `${prefix}${name}`);

export const TOPOLOGY_PARAMS = {
  id: param.integer(0, "Its number, which no other router of the network has", { max: 2 ** 20 - 1 }),
  num_ports: param.integer(null, "How many ports it has", { min: 1, max: MOST_PORTS }),
  topology: param.text(
    "merlin.singlerouter",
    "merlin.singlerouter, merlin.torus or merlin.mesh; any other is routed up and down",
  ),
  "topology.shape": optional({
    ...shapeParam("The routers along each dimension of a torus or mesh"),
    aliases: spellings("shape"),
  }),
  "topology.local_ports": param.integer(1, "The nodes at each router of a torus or mesh, on its last ports", {
    min: 1,
    aliases: spellings("local_ports"),
  }),
};

export interface Topology {
  /** The `routing` parameters of a noc.Router. */
  readonly routing: Record<string, ParamInput>;
  readonly leastVcs: number;
  /** Whether its node numbers are SST's network addresses. */
  readonly hasSstAddresses: boolean;
  nodeAt(port: number): number;
}

type Router = Pick<Expansion<typeof TOPOLOGY_PARAMS>, "params" | "warn" | "ignore">;

function grid({ params }: Router, wrap: boolean): Topology {
  const { id, num_ports: ports, "topology.shape": shape, "topology.local_ports": nodesPerRouter } = params;
  if (shape === undefined)
    throw new InputError({
      cause: `its topology ${params.topology} has no shape`,
      remedy: "Give topology.shape, such as 4x4.",
    });
  const firstLocal = ports - nodesPerRouter;
  return {
    routing: {
      routing: "dimension-order",
      "routing.shape": shape.join("x"),
      "routing.wrap": wrap,
      "routing.nodesPerRouter": nodesPerRouter,
    },
    leastVcs: wrap ? 2 : 1,
    hasSstAddresses: true,
    nodeAt(port) {
      if (port >= firstLocal) return id * nodesPerRouter + port - firstLocal;
      throw new InputError({
        cause: `port${port} leads to a node, but is one of those between routers`,
        remedy: `Link nodes to port${firstLocal} and above, or raise topology.local_ports.`,
      });
    },
  };
}

export function topologyOf(router: Router): Topology {
  const { id, topology } = router.params;
  if (topology === "merlin.torus" || topology === "merlin.mesh") return grid(router, topology === "merlin.torus");
  router.ignore("topology.shape", "topology.local_ports");
  const isSingle = topology === "merlin.singlerouter";
  if (!isSingle)
    router.warn(`the routing of ${topology} is not modelled, so noc.up-down finds the ways through its links`);
  return { routing: {}, leastVcs: 1, hasSstAddresses: isSingle && id === 0, nodeAt: (port) => id * MOST_PORTS + port };
}
