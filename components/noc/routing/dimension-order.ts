import { type Packet, UNORDERED } from "../../../links/network.js";
import { component, param } from "../../../src/index.js";
import { type Axis, axesOf, checkInGrid, countRouters, lanesOf, noSuchNode, portsTo, shapeParam } from "./grid.js";
import { ANY_LANE, type Route, type Routing, RoutingSlot } from "./routing.js";

export class DimensionOrder
  extends component({
    type: "noc.dimension-order",
    doc: "Routes through a mesh, torus or ring by a shortest path, one dimension after the other.",
    fills: RoutingSlot,
    params: {
      shape: shapeParam("Routers along each dimension; their ids count along the first one fastest"),
      wrap: param.boolean(false, "Whether the ends of each dimension are joined, as in a torus"),
      nodesPerRouter: param.integer(1, "Node n is at the router whose id is n divided by this", { min: 1 }),
    },
  })
  implements Routing
{
  private readonly axes: Axis[] = axesOf(this.view.id, this.params.shape, this.params.wrap);
  private readonly routers: number = countRouters(this.params.shape);
  readonly lanes: number = lanesOf(this.axes);
  /** For each axis, the parallel links upwards and then those downwards. */
  private readonly exits: number[][] = [];

  prepare(): void {
    const { id, neighbours } = this.view;
    checkInGrid(id, this.params.shape, this.params.nodesPerRouter, neighbours);
    for (const { up, down } of this.axes) this.exits.push(portsTo(up, neighbours), portsTo(down, neighbours));
  }

  route(packet: Readonly<Packet>, route: Route): void {
    const target = (packet.destination / this.params.nodesPerRouter) | 0;
    for (let dimension = 0; dimension < this.axes.length && target < this.routers; dimension++) {
      const { size, stride, position, wraps } = this.axes[dimension];
      const offset = (((target / stride) | 0) % size) - position;
      if (offset === 0) continue;
      let direction = 2 * dimension + (offset > 0 ? 0 : 1);
      if (wraps) {
        const detour = 2 * Math.abs(offset) - size;
        const crossesSeam = detour > 0 || (detour === 0 && this.draw(packet, 2) === 0);
        if (crossesSeam) direction ^= 1;
        // Packets that cross the seam keep to one lane along the axis and the rest to the other. No path is longer
        // than half of the ring, so neither lane's paths close a cycle.
        if (!this.exits[direction ^ 1].includes(route.port)) route.lane = crossesSeam ? 1 : 0;
      } else {
        route.lane = ANY_LANE;
      }
      const ports = this.exits[direction];
      route.port = ports[ports.length === 1 ? 0 : this.draw(packet, ports.length)];
      return;
    }
    throw noSuchNode(packet.destination);
  }

  /** A flow's low bits choose its channel, so its path comes from higher ones. */
  private draw({ flow }: Readonly<Packet>, choices: number): number {
    return flow === UNORDERED ? this.random.below(choices) : (flow >> 8) % choices;
  }
}
