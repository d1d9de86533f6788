import type { Announcement, Packet, RouterRecord } from "../../../links/network.js";
import { component } from "../../../src/index.js";
import { noSuchNode } from "./grid.js";
import { RouterGraph } from "./router-graph.js";
import { ANY_LANE, type Route, type Routing, RoutingSlot } from "./routing.js";

/** Schroeder and others, "Autonet: a High-speed, Self-configuring Local Area Network Using Point-to-point Links". */
export class UpDown
  extends component({
    type: "noc.up-down",
    doc: "Routes through any graph, which it discovers, by the shortest path that never turns back towards the router with the lowest id after moving away from it.",
    fills: RoutingSlot,
  })
  implements Routing
{
  readonly needsMap: boolean = true;
  /** By port: whether a packet that comes in there is already on its way down. */
  private descending: boolean[] = [];
  /** The equally good ports for each node, for packets that may still climb and for those that may not. */
  private tables: Map<number, number[]>[] = [];

  prepare(map: readonly Announcement<RouterRecord>[]): void {
    const { id, neighbours } = this.view;
    const graph = new RouterGraph(map);
    this.descending = neighbours.map((other) => other?.kind === "router" && graph.isAbove(other.id, id));
    this.tables = [graph.portsByNode(id, false), graph.portsByNode(id, true)];
  }

  route({ source, destination }: Readonly<Packet>, route: Route): void {
    const ports = this.tables[this.descending[route.port] ? 1 : 0].get(destination);
    if (ports === undefined) throw noSuchNode(destination);
    route.port = ports[(source + destination) % ports.length];
    route.lane = ANY_LANE;
  }
}
