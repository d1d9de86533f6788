import { type Packet, UNORDERED } from "../../../links/network.js";
import { component, InputError, param } from "../../../src/index.js";
import { type Axis, axesOf, checkInGrid, noSuchNode, portsTo, shapeParam } from "./grid.js";
import { ANY_LANE, type Route, type Routing, RoutingSlot } from "./routing.js";

/** Glass and Ni, "The Turn Model for Adaptive Routing". */
export class WestFirst
  extends component({
    type: "noc.west-first",
    doc: "Adaptive routing for a flat mesh: west first, then by whichever shortest way has more free buffers. Ordered packets go in dimension order.",
    fills: RoutingSlot,
    params: {
      shape: shapeParam("Columns and rows; the routers' ids count along a row"),
      nodesPerRouter: param.integer(1, "Node n is at the router whose id is n divided by this", { min: 1 }),
    },
    check({ shape }) {
      if (shape.length !== 2)
        throw new InputError({ cause: "west-first routing needs two dimensions", remedy: "Give a shape such as 4x4." });
    },
  })
  implements Routing
{
  private readonly axes: Axis[] = axesOf(this.view.id, this.params.shape, false);
  /** The ports to the east, west, south and north. */
  private readonly exits: number[] = [];

  prepare(): void {
    const { id, neighbours } = this.view;
    checkInGrid(id, this.params.shape, this.params.nodesPerRouter, neighbours);
    for (const { up, down } of this.axes)
      this.exits.push(portsTo(up, neighbours)[0] ?? -1, portsTo(down, neighbours)[0] ?? -1);
  }

  route({ destination, flow, virtualNetwork }: Readonly<Packet>, route: Route): void {
    const { axes, exits, view } = this;
    const target = (destination / this.params.nodesPerRouter) | 0;
    if (target === view.id || target >= axes[0].size * axes[1].size) throw noSuchNode(destination);
    const east = (target % axes[0].size) - axes[0].position;
    const south = ((target / axes[0].size) | 0) - axes[1].position;
    const across = exits[east > 0 ? 0 : 1];
    const along = exits[south > 0 ? 2 : 3];
    const mayTurn = east > 0 && south !== 0 && flow === UNORDERED;
    const turns = mayTurn && view.freeFlits(along, virtualNetwork) > view.freeFlits(across, virtualNetwork);
    route.port = east === 0 || turns ? along : across;
    route.lane = ANY_LANE;
  }
}
