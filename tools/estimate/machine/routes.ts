// Follows the graph's links from a requester to the level below it, adding up the time of an idle machine.
import { shareOf } from "../../../components/cache/share-params.js";
import { GridLinks, type GridShape } from "../../../components/noc/grid-links.js";
import { Level } from "../../../links/memory.js";
import { type AddressShare, nearest, type Responder } from "../../../links/memory-map.js";
import type { ElaboratedElement, WiredPort } from "../../../src/kernel/element-spec.js";
import type { Model } from "../../../src/run/elaborate/model.js";

const RESPONDER_TYPES: readonly string[] = ["cache.Cache", "dram.Controller", "dram.FixedLatency"];

/** The way to one responder and back. */
export interface Route {
  readonly to: ElaboratedElement;
  readonly roundTripTicks: number;
  /** The narrowest part on the way, if any limits the rate. */
  readonly narrowest: Channel | null;
}

/** What carries a flit in each of its cycles. */
export interface Channel {
  readonly carrier: ElaboratedElement;
  readonly flitBytes: number;
  readonly headerBytes: number;
  readonly flitTicks: number;
}

export function flitsFor({ headerBytes, flitBytes }: Channel, payloadBytes: number): number {
  return Math.ceil((headerBytes + payloadBytes) / flitBytes);
}

export function numbersOf(element: ElaboratedElement): Readonly<Record<string, number>> {
  return element.params as Record<string, number>;
}

export function shareIn({ params }: ElaboratedElement): AddressShare {
  return shareOf(params as unknown as AddressShare);
}

function channelOf(carrier: ElaboratedElement): Channel | null {
  const { flitBytes, headerBytes = 0, bytesPerCycle, clock } = numbersOf(carrier);
  const width = carrier.type === "cache.Bus" ? bytesPerCycle : flitBytes;
  return width > 0 ? { carrier, flitBytes: width, headerBytes, flitTicks: clock } : null;
}

function narrower(one: Channel | null, other: Channel | null): Channel | null {
  if (one === null || other === null) return one ?? other;
  return other.flitBytes / other.flitTicks < one.flitBytes / one.flitTicks ? other : one;
}

function responderOf(element: ElaboratedElement): Responder {
  const { level = Level.Memory, lineBytes = 0 } = numbersOf(element);
  const group = String(element.params.group);
  return { name: element.path, level, group, share: shareIn(element), blockBytes: lineBytes, keepsCoherence: false };
}

export class Routes {
  /** By id. */
  private readonly ports: WiredPort[] = [];
  private readonly grids: Map<ElaboratedElement, GridLinks> = new Map();
  private readonly ofSms: Map<string, Route[]> = new Map();
  private readonly responders: Map<ElaboratedElement, Responder> = new Map();

  constructor(
    private readonly model: Model,
    private readonly outside: Set<string>,
  ) {
    for (const component of model.components) {
      for (const port of component.ports) this.ports[port.id] = port;
      if (RESPONDER_TYPES.includes(component.type)) this.responders.set(component, responderOf(component));
    }
  }

  peerOf({ peer }: WiredPort): ElaboratedElement {
    return this.model.components[this.model.portOwners[peer]];
  }

  /** Of an SM's data cache. SMs on a network that takes equally long from every port share one search. */
  belowSm(sm: ElaboratedElement, group: string): Route[] {
    const [port, ...others] = sm.ports.filter(({ key }) => key === "memory");
    const carrier = port && others.length === 0 ? this.peerOf(port) : undefined;
    const isUniform = carrier?.type === "noc.Simple" && numbersOf(carrier).hopCycles === 0;
    const key = isUniform ? `${carrier.path} ${port.latency + this.ports[port.peer].latency} ${group}` : sm.path;
    const routes = this.ofSms.get(key) ?? this.below(sm, "memory", Level.L1, group);
    this.ofSms.set(key, routes);
    return routes;
  }

  /** The responders that `from` turns to through its ports called `key`. */
  below(from: ElaboratedElement, key: string, level: number, group: string): Route[] {
    const found = new Map<ElaboratedElement, Route>();
    const entered = new Map<ElaboratedElement, number>();
    const start: Route = { to: from, roundTripTicks: 0, narrowest: null };
    const frontier = from.ports.filter((port) => port.key === key).map((port): [WiredPort, Route] => [port, start]);
    for (const [port, before] of frontier) {
      const [to, entry] = [this.peerOf(port), this.ports[port.peer]];
      const roundTripTicks = before.roundTripTicks + port.latency + (entry?.latency ?? 0);
      if (entry === undefined || roundTripTicks >= (entered.get(to) ?? Infinity)) continue;
      if (this.responders.has(to)) {
        if (entry.key !== "upper") continue;
        found.set(to, { to, roundTripTicks, narrowest: before.narrowest });
      } else if (entry.key !== "lower" && to.type !== "gpu.SM" && to.type !== "cpu.Core") {
        const narrowest = narrower(before.narrowest, channelOf(to));
        for (const exit of to.ports) {
          if (exit === entry || exit.key === "upper" || !/^(lower|network|port)/.test(exit.key)) continue;
          const ticks = roundTripTicks + this.crossingTicks(to, entry, exit);
          frontier.push([exit, { to, roundTripTicks: ticks, narrowest }]);
        }
      }
      entered.set(to, roundTripTicks);
    }
    const routes = [...found.values()];
    const reached = routes.flatMap(({ to }) => this.responders.get(to) ?? []);
    const chosen = new Set(nearest({ name: from.path, level, group, coherent: false }, reached));
    return routes.filter((_, at) => chosen.has(reached[at]));
  }

  /** There and back, for messages of one flit. */
  private crossingTicks(carrier: ElaboratedElement, entry: WiredPort, exit: WiredPort): number {
    const params = numbersOf(carrier);
    switch (carrier.type) {
      case "noc.Simple":
        return 2 * (params.latencyCycles * params.clock + this.gridTicks(carrier, entry.index, exit.index));
      case "noc.Router":
        return 2 * (params.routeCycles + params.vcAllocationCycles + params.switchCycles) * params.clock;
      case "noc.Interface":
        return params.clock;
      case "cache.Bus":
        return (2 * params.latencyCycles + 1) * params.clock;
      case "cache.Directory":
        return params.lookupCycles * params.clock;
      default:
        this.outside.add(`${carrier.type} is taken to pass requests on at once`);
        return 0;
    }
  }

  private gridTicks(network: ElaboratedElement, fromNode: number, toNode: number): number {
    if (numbersOf(network).hopCycles === 0) return 0;
    const nodes = (): number => network.ports.reduce((most, { index }) => Math.max(most, index + 1), 0);
    const grid = this.grids.get(network) ?? new GridLinks(network.params as unknown as GridShape, nodes());
    this.grids.set(network, grid);
    // A packet of no flits books no link, so every hop takes its idle time.
    const packet = { router: grid.routerOf(fromNode), lastRouter: grid.routerOf(toNode), flits: 0 };
    let ticks = 0;
    while (packet.router !== packet.lastRouter) ticks += grid.hop(packet, 0);
    return ticks;
  }
}
