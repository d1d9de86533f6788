import { Fifo } from "../../links/fifo.js";
import { goesDown, type MemoryMessage, MemoryProtocol } from "../../links/memory.js";
import { FABRIC_CLASSES, MemoryFabric } from "../../links/memory-fabric.js";
import type { Requester, Responder } from "../../links/memory-map.js";
import { RequesterEnd, ResponderEnd } from "../../links/memory-ports.js";
import { flowBetween, makePacket, NetworkProtocol, type Packet, type Transfer } from "../../links/network.js";
import { type Clock, type Context, component, InputError, type Port, param, port, stat } from "../../src/index.js";
import { Census } from "./census.js";
import { flitsOf, MESSAGE_PARAMS } from "./message-params.js";
import { TERMINAL_CLASSES, Terminal } from "./terminal.js";

const REQUESTERS = "requesters";
const RESPONDERS = "responders";
/** The virtual network of replies and snoops, which are always accepted. */
const UNBLOCKED = 0;

export const INTERFACE_PARAMS = {
  ...MESSAGE_PARAMS,
  ordered: param.boolean(true, "Whether messages of one class between two nodes keep their order"),
} as const;

export class NetworkInterface extends component({
  type: "noc.Interface",
  doc: "A node that carries memory messages over a network of routers, with a virtual network for each class of message.",
  params: {
    clock: param.clock("1GHz", "The network's clock"),
    node: param.integer(null, "Its number among the nodes", { max: 2 ** 30 }),
    ...INTERFACE_PARAMS,
  },
  ports: {
    upper: port(MemoryProtocol, "From a core, or from a cache's lower port", { optional: true, side: "responder" }),
    lower: port(MemoryProtocol, "To a cache's upper port, or to a memory", { optional: true, side: "requester" }),
    network: port(NetworkProtocol, "To a router"),
  },
  stats: {
    packetsSent: stat.counter("packets", "Messages sent into the network"),
    flitsSent: stat.counter("flits", "Their flits"),
    packetLatency: stat.histogram(
      "cycles",
      "From a message's reaching the network to its tail's arrival here",
      { width: 8, count: 64 },
      { headline: true },
    ),
    routersCrossed: stat.accumulator("routers", "Routers that a message crossed on its way here"),
  },
  classes: [...TERMINAL_CLASSES, ...FABRIC_CLASSES],
  weight: 5,
}) {
  private readonly clock: Clock = this.addClock(this.params.clock, (cycle) => this.tick(cycle));
  private readonly terminal: Terminal = new Terminal(this.ports.network);
  private readonly upper: ResponderEnd;
  private readonly lower: RequesterEnd;
  private readonly census: Census = new Census();
  /** The topics that it has announced to the network, and those that it has passed on from it. */
  private readonly announced: Set<string> = new Set();
  private readonly relayed: Set<string> = new Set();
  private fabric: MemoryFabric = new MemoryFabric([], []);
  /** The node of each of the fabric's links, and the places of this one's among them. */
  private upperNodes: number[] = [];
  private lowerNodes: number[] = [];
  private upperPlace: number = -1;
  private lowerPlace: number = -1;
  /** The cycle in which each of the queued requests could first have left. */
  private readonly requestCycles: Fifo<number> = new Fifo();
  /** Replies and snoops to send; the requests under way bound them. */
  private readonly unblocked: Fifo<Packet> = new Fifo();
  /** Requests that have arrived and wait for a credit from below. */
  private heldRequests: number = 0;
  /** When the tail of the latest packet is in. */
  private tailTime: number = 0;

  constructor(context: Context) {
    super(context);
    const { upper, lower, network } = this.ports;
    const sendUnblocked = (message: MemoryMessage): void => {
      this.unblocked.push(this.wrap(message, UNBLOCKED, this.clock.cycle + 1));
      this.clock.wake();
    };
    const noteRequest = (): void => {
      this.requestCycles.push(this.clock.cycle + 1);
      this.clock.wake();
    };
    this.upper = new ResponderEnd(upper, this.params.queueEntries, noteRequest, sendUnblocked);
    this.lower = new RequesterEnd(lower, sendUnblocked, () => this.deliverRequests());
    network.onReceive((transfer) => this.receive(transfer));
    this.clock.sleep();
  }

  override init(round: number): void {
    const { upper, lower, ports } = this;
    const topics = [...(ports.upper.connected ? [REQUESTERS] : []), ...(ports.lower.connected ? [RESPONDERS] : [])];
    this.census.add(this.terminal.init(round, { kind: "node", id: this.params.node, name: this.name, topics }));
    if (upper.listen()) this.announce(REQUESTERS, upper.requesters);
    if (lower.listen()) this.announce(RESPONDERS, lower.responders);
    // The two directions do not wait for each other, since a bus on one of the links may need one to give the other.
    this.relay<Requester>(REQUESTERS, ports.lower, (requesters) => lower.announce(requesters));
    this.relay<Responder>(RESPONDERS, ports.upper, (responders) => upper.announce(responders));
  }

  override setup(): void {
    if (!this.ports.upper.connected && !this.ports.lower.connected) return;
    const requesters = this.census.result<Requester[]>(REQUESTERS);
    const responders = this.census.result<Responder[]>(RESPONDERS);
    if (requesters === null || responders === null) {
      throw new InputError({
        cause: "something on its network never said what it requests or serves",
        remedy: "Check that no chain of buses and networks leads from the network back to it.",
      });
    }
    this.census.clear();
    this.fabric = new MemoryFabric(
      requesters.map(({ content }) => content),
      responders.map(({ content }) => content),
    );
    this.upperNodes = requesters.map(({ node }) => node);
    this.lowerNodes = responders.map(({ node }) => node);
    this.upperPlace = this.upperNodes.indexOf(this.params.node);
    this.lowerPlace = this.lowerNodes.indexOf(this.params.node);
    this.terminal.open(this.params.clock, this.fabric.classCount);
  }

  override waitingFor(): string | undefined {
    if (this.heldRequests > 0) return "room for a request below it";
    return this.terminal.starved ? "room in its router" : undefined;
  }

  private announce(topic: string, content: unknown): void {
    if (this.announced.has(topic)) return;
    this.announced.add(topic);
    this.terminal.announce({ topic, origin: this.name, content });
  }

  private relay<Member>(topic: string, to: Port<MemoryMessage>, send: (members: Member[]) => void): void {
    const result = to.connected && !this.relayed.has(topic) ? this.census.result<Member[]>(topic) : null;
    if (result === null) return;
    this.relayed.add(topic);
    send(result.flatMap(({ content }) => content));
  }

  private wrap(message: MemoryMessage, virtualNetwork: number, cycle: number): Packet {
    const { fabric, params, stats } = this;
    const destination = goesDown(message.kind)
      ? this.lowerNodes[fabric.route(message, this.upperPlace)]
      : this.upperNodes[fabric.route(message, this.lowerPlace)];
    const packet = makePacket(params.node, destination, virtualNetwork, flitsOf(message, params), cycle);
    packet.message = message;
    if (params.ordered) packet.flow = flowBetween(params.node, destination);
    stats.packetsSent.add();
    stats.flitsSent.add(packet.flits);
    return packet;
  }

  private tick(cycle: number): void {
    const { terminal, unblocked, upper } = this;
    if (unblocked.length > 0 && terminal.canSend(UNBLOCKED)) terminal.send(unblocked.shift());
    const request = upper.peek();
    if (request !== undefined) {
      const virtualNetwork = this.fabric.classOf(request);
      if (terminal.canSend(virtualNetwork))
        terminal.send(this.wrap(upper.take(), virtualNetwork, this.requestCycles.shift()));
    }
    terminal.inject(cycle);
    const idle = terminal.sending + unblocked.length + upper.queued === 0;
    if (idle || (terminal.starved && request === upper.peek())) this.clock.sleep();
  }

  private receive(transfer: Transfer): void {
    const { terminal } = this;
    const packet = terminal.receive(transfer);
    if (packet === null) {
      if (terminal.starved) this.clock.wake();
      return;
    }
    const { message } = packet;
    if (message === null) {
      throw new InputError({
        cause: `node ${packet.source} sent it a packet that holds no memory message`,
        remedy: "Give traffic generators the lowest node numbers, and set their nodes to how many they are.",
      });
    }
    const delay = transfer.flits * this.params.clock;
    this.tailTime = this.now + delay;
    this.stats.packetLatency.add(this.clock.cycle + transfer.flits - packet.createdCycle);
    this.stats.routersCrossed.add(packet.routers);
    if (packet.virtualNetwork === UNBLOCKED) {
      terminal.take(UNBLOCKED);
      if (goesDown(message.kind)) this.lower.send(message, delay);
      else this.upper.send(message, delay);
    } else {
      this.heldRequests++;
      this.deliverRequests();
    }
  }

  /** The deepest level goes first: the others may be waiting for it. */
  private deliverRequests(): void {
    const { terminal, lower } = this;
    for (let network = this.fabric.classCount - 1; this.heldRequests > 0 && lower.credits > 0; ) {
      const packet = terminal.peek(network);
      if (packet === null) {
        network--;
        continue;
      }
      terminal.take(network);
      this.heldRequests--;
      lower.send(packet.message as MemoryMessage, Math.max(0, this.tailTime - this.now));
    }
  }
}
