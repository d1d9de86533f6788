import { formatAddress } from "../../links/address.js";
import { Fifo } from "../../links/fifo.js";
import {
  Flag,
  goesDown,
  isRequest,
  Kind,
  Level,
  type MemoryMessage,
  MemoryProtocol,
  toReply,
} from "../../links/memory.js";
import { FABRIC_CLASSES, MemoryFabric } from "../../links/memory-fabric.js";
import { RequesterEnd, ResponderEnd } from "../../links/memory-ports.js";
import { type Context, component, param, portArray, stat, type Timer } from "../../src/index.js";
import { type DebugLog, debugParams, openDebugLog } from "../debug-log.js";
import { GridLinks } from "./grid-links.js";
import { flitsOf, MESSAGE_PARAMS } from "./message-params.js";
import { ReadCombiner } from "./read-combiner.js";
import { ROUTER_PARAMS } from "./router-params.js";
import { shapeParam } from "./routing/grid.js";

/** When the two directions of a node's link are next free, in ticks. */
interface NodeLink {
  readonly node: number;
  sendFreeTime: number;
  receiveFreeTime: number;
}

interface Upper {
  readonly end: ResponderEnd;
  readonly node: NodeLink;
  /** Whether its oldest request waits for a credit. */
  blocked: boolean;
}

interface Lower {
  readonly end: RequesterEnd;
  readonly node: NodeLink;
  /** Credits promised to requests that have yet to leave their source. */
  promised: number;
  /** The places of the upper links that wait for its credits. */
  readonly waiting: Fifo<number>;
}

/** A routed message on its way. */
interface Packet {
  readonly message: MemoryMessage;
  readonly to: number;
  readonly startTime: number;
  readonly flits: number;
  /** Where its head is, and where it leaves the grid; both 0 if there is none. */
  router: number;
  readonly lastRouter: number;
}

export class SimpleNetwork extends component({
  type: "noc.Simple",
  doc: "A network in one component, with no routers: packets contend for each node's own link and, given hopCycles, for the links of a grid. It has the memory ports of noc.Mesh.",
  params: {
    clock: ROUTER_PARAMS.clock,
    latencyCycles: param.integer(10, "Cycles that a message of one flit takes in an idle network", { max: 2 ** 20 }),
    hopCycles: param.integer(0, "Further cycles for each link of the grid that it crosses; with 0 there is no grid", {
      max: 2 ** 20,
    }),
    shape: { ...shapeParam("Routers along each dimension of the grid, such as 8 or 4x4"), fallback: "1" },
    wrap: param.boolean(false, "Joins the grid's opposite edges, which makes a ring or a torus"),
    nodesPerRouter: param.integer(0, "Node n is at router n divided by this; 0 for the fewest that fit"),
    combineLevel: param.integer(
      0,
      "A read for a cache of this level (10 is memory) shares the reply to an equal one under way from any node; 0 never does",
      { max: Level.Memory },
    ),
    ...MESSAGE_PARAMS,
    ...debugParams(["packet"]),
  },
  ignoredParams: [
    ...Object.keys(ROUTER_PARAMS).filter((name) => name !== "clock"),
    ...["routers", "nodes", "linkCycles", "routing", "ordered"],
  ],
  ports: {
    upper: portArray(MemoryProtocol, "From cores and from caches' lower ports, by node", { side: "responder" }),
    lower: portArray(MemoryProtocol, "To caches' upper ports and to memories, by node", { side: "requester" }),
  },
  stats: {
    packetsSent: stat.counter("packets", "Messages carried"),
    gpuPackets: stat.counter("packets", "Those that a GPU asked for"),
    combinedReads: stat.counter("requests", "Reads that shared another's reply, and so were not carried"),
    flitsSent: stat.counter("flits", "Flits of the messages carried"),
    packetLatency: stat.histogram(
      "cycles",
      "From a message's being sure of room at its destination to its tail's arrival",
      { width: 8, count: 64 },
      { headline: true },
    ),
  },
  classes: FABRIC_CLASSES,
  weightPerPort: 4,
}) {
  private readonly uppers: Upper[] = [];
  private readonly lowers: Lower[] = [];
  private readonly moves: Timer<Packet> = this.addTimer(this.move);
  private readonly combiner: ReadCombiner | null = this.params.combineLevel > 0 ? new ReadCombiner() : null;
  private readonly grid: GridLinks | null;
  private readonly log: DebugLog<"packet"> | null = openDebugLog(this.params, this.name, (line) => this.print(line));
  private fabric: MemoryFabric = new MemoryFabric([], []);
  private toldLowers: boolean = false;
  private toldUppers: boolean = false;

  constructor(context: Context) {
    super(context);
    const { upper, lower } = this.ports;
    const nodes = Math.max(upper.length, lower.length);
    this.grid = this.params.hopCycles > 0 ? new GridLinks(this.params, nodes) : null;
    for (let index = 0; index < nodes; index++) {
      const node: NodeLink = { node: index, sendFreeTime: 0, receiveFreeTime: 0 };
      if (upper[index]?.connected) {
        const place = this.uppers.length;
        const onRequest = (): void => this.admit(place);
        const onOther = (message: MemoryMessage): void => this.send(message, place, node);
        const end = new ResponderEnd(upper[index], this.params.queueEntries, onRequest, onOther);
        this.uppers.push({ end, node, blocked: false });
      }
      if (lower[index]?.connected) {
        const place = this.lowers.length;
        const onMessage = (message: MemoryMessage): void => this.send(message, place, node);
        const end = new RequesterEnd(lower[index], onMessage, () => this.unblock(place));
        this.lowers.push({ end, node, promised: 0, waiting: new Fifo() });
      }
    }
  }

  override init(): void {
    const { uppers, lowers } = this;
    const heardUppers = !this.toldLowers && uppers.every(({ end }) => end.listen());
    const heardLowers = !this.toldUppers && lowers.every(({ end }) => end.listen());
    if (!heardUppers && !heardLowers) return;
    this.fabric = new MemoryFabric(
      uppers.map(({ end }) => end.requesters ?? []),
      lowers.map(({ end }) => end.responders ?? []),
    );
    if (heardUppers) for (const { end } of lowers) end.announce(this.fabric.requesters.members);
    if (heardLowers) for (const { end } of uppers) end.announce(this.fabric.responders.members);
    this.toldLowers ||= heardUppers;
    this.toldUppers ||= heardLowers;
  }

  override waitingFor(): string | undefined {
    const request = this.uppers.find(({ blocked }) => blocked)?.end.peek();
    return request && `room for a request at ${this.fabric.responders.members[request.responder].name}`;
  }

  /** Sends an upper link's requests until one finds its destination full. */
  private admit(place: number): void {
    const upper = this.uppers[place];
    while (!upper.blocked && upper.end.queued > 0) {
      const lower = this.lowers[this.fabric.responders.linkOf[(upper.end.peek() as MemoryMessage).responder]];
      if (lower.end.credits > lower.promised && lower.waiting.length === 0) {
        this.sendRequest(place, lower);
      } else {
        upper.blocked = true;
        lower.waiting.push(place);
      }
    }
  }

  /** Gives new credits to the waiting upper links, one each in turn. */
  private unblock(lowerPlace: number): void {
    const lower = this.lowers[lowerPlace];
    while (lower.waiting.length > 0 && lower.end.credits > lower.promised) {
      const place = lower.waiting.shift();
      this.sendRequest(place, lower);
      this.uppers[place].blocked = false;
      this.admit(place);
    }
  }

  private sendRequest(place: number, lower: Lower): void {
    const { end, node } = this.uppers[place];
    const request = end.take();
    const { level } = this.fabric.responders.members[request.responder];
    if (level === this.params.combineLevel && this.combiner?.join(place, request)) {
      this.stats.combinedReads.add();
      return;
    }
    lower.promised++;
    this.send(request, place, node);
  }

  private send(message: MemoryMessage, from: number, source: NodeLink): void {
    const { now, params, grid } = this;
    const to = this.fabric.route(message, from);
    if (message.kind === Kind.Warm) {
      this.lowers[to].end.send(message);
      return;
    }
    const flits = flitsOf(message, params);
    const wait = source.sendFreeTime - now;
    source.sendFreeTime = Math.max(now, source.sendFreeTime) + flits * params.clock;
    const { node } = (goesDown(message.kind) ? this.lowers[to] : this.uppers[to]).node;
    const router = grid === null ? 0 : grid.routerOf(source.node);
    const packet = { message, to, startTime: now, flits, router, lastRouter: grid === null ? 0 : grid.routerOf(node) };
    if (this.log !== null) this.describe(this.log, packet, source.node, node);
    // Booking a link now, for a later time, would hold up those that can use it sooner.
    if (wait > 0) this.moves.schedule(wait, packet);
    else this.move(packet);
  }

  private describe(log: DebugLog<"packet">, { message, flits }: Packet, from: number, to: number): void {
    const cycle = Math.floor(this.now / this.params.clock);
    if (!log.wants("packet", cycle)) return;
    const what = `${isRequest(message.kind) ? "request" : "answer"} for ${formatAddress(message.address)}`;
    log.write("packet", cycle, `${what} from node ${from} to node ${to}, ${flits} flit${flits === 1 ? "" : "s"}`);
  }

  private move(packet: Packet): void {
    if (this.grid === null || packet.router === packet.lastRouter) this.arrive(packet);
    else this.moves.schedule(this.grid.hop(packet, this.now), packet);
  }

  private arrive({ message, to, startTime, flits }: Packet): void {
    const { now, params, stats } = this;
    const { end, node } = goesDown(message.kind) ? this.lowers[to] : this.uppers[to];
    const headTime = Math.max(now + params.latencyCycles * params.clock, node.receiveFreeTime);
    const tailTime = headTime + (flits - 1) * params.clock;
    node.receiveFreeTime = tailTime + params.clock;
    stats.packetsSent.add();
    if ((message.flags & Flag.FromGpu) !== 0) stats.gpuPackets.add();
    stats.flitsSent.add(flits);
    stats.packetLatency.add((tailTime - startTime) / params.clock);
    if (isRequest(message.kind)) this.lowers[to].promised--;
    const followers = message.kind === Kind.Reply ? this.combiner?.release(to, message) : undefined;
    if (followers !== undefined) {
      for (const { link, message: read } of followers)
        this.uppers[link].end.send(toReply(read, message.level), tailTime - now);
    }
    end.send(message, tailTime - now);
  }
}
