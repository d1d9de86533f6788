import { flowBetween, makePacket, NetworkProtocol, type Packet, type Transfer } from "../../links/network.js";
import {
  type Clock,
  type Context,
  component,
  InputError,
  type Progress,
  param,
  port,
  stat,
  type Timer,
} from "../../src/index.js";
import { checkPattern, DRAWN, destinationOf, PATTERNS } from "./patterns.js";
import { countRouters, shapeParam } from "./routing/grid.js";
import { TERMINAL_CLASSES, Terminal } from "./terminal.js";

const REQUESTS = 0;
const REPLIES = 1;

export class TrafficGenerator extends component({
  type: "noc.TrafficGenerator",
  doc: "A node that sends packets in a synthetic pattern and measures those that it receives. It ends the run after its warm-up, measurement and drain.",
  params: {
    clock: param.clock("1GHz", "The network's clock"),
    node: param.integer(null, "Its number among the nodes"),
    nodes: shapeParam("How many nodes there are; give a shape such as 8x8 for tornado and neighbour traffic on a grid"),
    pattern: param.choice("uniform", "Where packets go; uniform traffic includes the source", PATTERNS),
    load: param.number(0.1, "Offered load; each cycle makes a packet with the same chance", {
      max: 1,
      unit: "flits/cycle",
    }),
    packetFlits: param.integer(4, "Length of a packet", { min: 1, max: 2 ** 20 }),
    replyFlits: param.integer(0, "Length of the reply to each packet, in a second virtual network; 0 for none", {
      max: 2 ** 20,
    }),
    ordered: param.boolean(false, "Whether packets to one node must arrive in order"),
    hotspotNode: param.integer(0, "The node that hotspot traffic favours"),
    hotspotFraction: param.number(0.2, "The share of hotspot traffic that goes to it; the rest is uniform", { max: 1 }),
    warmupCycles: param.integer(1000, "Cycles before the measurement"),
    measureCycles: param.integer(10000, "Cycles in which measured packets are made", { min: 1 }),
    drainCycles: param.integer(1000, "Cycles that measured packets have to arrive after that"),
    loadWhileDraining: param.boolean(true, "Whether unmeasured packets keep up the load during the drain"),
  },
  check({ node, nodes, pattern, hotspotNode }) {
    const count = countRouters(nodes);
    checkPattern(pattern, count);
    if (Math.max(node, hotspotNode) < count) return;
    throw new InputError({
      cause: `there is no node ${Math.max(node, hotspotNode)} among ${count}`,
      remedy: `Give node and hotspotNode values from 0 to ${count - 1}.`,
    });
  },
  ports: { network: port(NetworkProtocol, "To a router") },
  stats: {
    packetsMade: stat.counter("packets", "Packets made during the measurement, whether or not they could be sent"),
    packetsReceived: stat.counter("packets", "Measured packets received"),
    delivered: stat.ratio(
      "fraction",
      "Measured packets received over those made; under 1 for all nodes together means that latencies leave out the slowest",
      "packetsReceived",
      "packetsMade",
      { headline: true },
    ),
    packetLatency: stat.histogram(
      "cycles",
      "From a measured packet's making to its tail's arrival",
      { width: 8, count: 64 },
      { headline: true },
    ),
    networkLatency: stat.accumulator("cycles", "From a measured packet's leaving its source to its tail's arrival"),
    roundTripLatency: stat.accumulator("cycles", "From a measured packet's making to its reply's arrival"),
    routersCrossed: stat.accumulator("routers", "Routers that a measured packet crossed"),
    flitsAccepted: stat.counter("flits", "Flits of the packets received during the measurement, replies left out"),
    measuredCycles: stat.counter("cycles", "Cycles of the measurement"),
    acceptedLoad: stat.ratio("flits/cycle", "Throughput of a node", "flitsAccepted", "measuredCycles", {
      headline: true,
    }),
  },
  classes: TERMINAL_CLASSES,
  weight: 3,
}) {
  private readonly clock: Clock = this.addClock(this.params.clock, (cycle) => this.tick(cycle));
  private readonly end: Timer = this.addTimer(() => this.endRun());
  private readonly terminal: Terminal = new Terminal(this.ports.network);
  private readonly nodeCount: number = countRouters(this.params.nodes);
  private readonly destination: number = destinationOf(this.params.pattern, this.params.node, this.params.nodes);
  private readonly lastMeasuredCycle: number = this.params.warmupCycles + this.params.measureCycles;
  private readonly lastCycle: number = this.lastMeasuredCycle + this.params.drainCycles;
  private readonly logOfIdleChance: number = Math.log1p(-this.params.load / this.params.packetFlits);
  /** When the next packet to send is made. It falls behind the clock under push-back, and so stands for a queue. */
  private nextPacketCycle: number = 0;
  private bookedCycle: number = 0;

  constructor(context: Context) {
    super(context);
    this.ports.network.onReceive((transfer) => this.receive(transfer));
    this.holdRun();
  }

  override init(round: number): void {
    this.terminal.init(round, { kind: "node", id: this.params.node, name: this.name, topics: [] });
  }

  override setup(): void {
    this.terminal.open(this.params.clock, 2, this.params.replyFlits === 0);
    this.drawNextPacket();
    this.end.schedule(this.lastCycle * this.params.clock, undefined);
  }

  override settle(): void {
    const cycle = Math.min(Math.max(this.clock.cycle, this.params.warmupCycles), this.lastMeasuredCycle);
    this.stats.measuredCycles.add(cycle - Math.max(this.bookedCycle, this.params.warmupCycles));
    this.bookedCycle = cycle;
  }

  override progress(): Progress {
    return { done: Math.min(this.clock.cycle, this.lastCycle), total: this.lastCycle };
  }

  private tick(cycle: number): void {
    const { terminal } = this;
    if (this.nextPacketCycle <= cycle && terminal.canSend(REQUESTS)) this.sendPacket();
    if (terminal.peek(REQUESTS) !== null && terminal.canSend(REPLIES)) this.reply();
    terminal.inject(cycle);
    if (terminal.sending === 0 && terminal.peek(REQUESTS) === null) this.clock.sleepUntil(this.nextPacketCycle);
  }

  private sendPacket(): void {
    const { node, packetFlits, ordered } = this.params;
    const packet = makePacket(node, this.drawDestination(), REQUESTS, packetFlits, this.nextPacketCycle);
    if (ordered) packet.flow = flowBetween(node, packet.destination);
    this.terminal.send(packet);
    this.drawNextPacket();
  }

  private drawDestination(): number {
    if (this.destination !== DRAWN) return this.destination;
    const { pattern, hotspotNode, hotspotFraction } = this.params;
    return pattern === "hotspot" && this.random.chance(hotspotFraction)
      ? hotspotNode
      : this.random.below(this.nodeCount);
  }

  /** The gaps between the successes of one trial a cycle are geometric, so idle cycles need no draw. */
  private drawNextPacket(): void {
    const { load, loadWhileDraining } = this.params;
    if (this.isMeasured(this.nextPacketCycle)) this.stats.packetsMade.add();
    const gap = load === 0 ? Infinity : 1 + Math.floor(Math.log(1 - this.random.fraction()) / this.logOfIdleChance);
    const cycle = this.nextPacketCycle + gap;
    this.nextPacketCycle = cycle > (loadWhileDraining ? this.lastCycle : this.lastMeasuredCycle) ? Infinity : cycle;
  }

  private isMeasured(cycle: number): boolean {
    return cycle > this.params.warmupCycles && cycle <= this.lastMeasuredCycle;
  }

  private receive(transfer: Transfer): void {
    const { terminal, stats } = this;
    const packet = terminal.receive(transfer);
    if (packet === null) return;
    const cycle = this.clock.cycle + transfer.flits;
    const { virtualNetwork, createdCycle } = packet;
    if (this.isMeasured(createdCycle)) this.measure(packet, cycle);
    if (virtualNetwork === REQUESTS && this.isMeasured(cycle)) stats.flitsAccepted.add(packet.flits);
    if (virtualNetwork === REQUESTS && this.params.replyFlits > 0) this.clock.wake();
    else terminal.take(virtualNetwork);
  }

  private measure({ virtualNetwork, createdCycle, injectedCycle, routers }: Packet, cycle: number): void {
    const { stats } = this;
    if (virtualNetwork === REPLIES) {
      stats.roundTripLatency.add(cycle - createdCycle);
      return;
    }
    stats.packetsReceived.add();
    stats.packetLatency.add(cycle - createdCycle);
    stats.networkLatency.add(cycle - injectedCycle);
    stats.routersCrossed.add(routers);
  }

  private reply(): void {
    const { node, replyFlits, ordered } = this.params;
    const { source, createdCycle } = this.terminal.peek(REQUESTS) as Packet;
    const reply = makePacket(node, source, REPLIES, replyFlits, createdCycle);
    if (ordered) reply.flow = flowBetween(node, source);
    this.terminal.take(REQUESTS);
    this.terminal.send(reply);
  }

  private endRun(): void {
    while (this.nextPacketCycle <= this.lastMeasuredCycle) this.drawNextPacket();
    this.nextPacketCycle = Infinity;
    this.releaseRun();
  }
}
