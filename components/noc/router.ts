import { Fifo } from "../../links/fifo.js";
import { bodyTrain, creditTrain, NetworkProtocol, type Packet, type Transfer, UNORDERED } from "../../links/network.js";
import { type Clock, type Context, component, InputError, param, portArray, slot, stat } from "../../src/index.js";
import { allocateChannels, allocateSwitch, ChannelList, firstRivalCycle } from "./allocators.js";
import { InputVc, OutputVc, RouterPort } from "./channels.js";
import { Discovery } from "./discovery.js";
import { LinkMeter } from "./link-meter.js";
import { MOST_PORTS, ROUTER_PARAMS } from "./router-params.js";
import { ANY_LANE, type Route, type Routing, RoutingSlot, requireLanes } from "./routing/routing.js";

export class Router extends component({
  type: "noc.Router",
  doc: "An input-queued router with virtual channels and credit flow control.",
  params: {
    id: param.integer(0, "Its number, which no other router of the network has", { max: 2 ** 24 }),
    ...ROUTER_PARAMS,
  },
  ports: { port: portArray(NetworkProtocol, "Links to other routers and to nodes, in any order") },
  slots: { routing: slot(RoutingSlot, "noc.up-down", "Chooses each packet's way") },
  stats: {
    packets: stat.counter("packets", "Packets that crossed the switch"),
    flits: stat.counter("flits", "Flits that crossed the switch"),
    linkCycles: stat.counter("cycles", "Cycles times the number of its links"),
    utilization: stat.ratio("fraction", "How much of the time its outgoing links carry a flit", "flits", "linkCycles"),
    waitCycles: stat.counter("cycles", "Cycles that heads at the front of a buffer lost to other traffic"),
    waitPerPacket: stat.ratio("cycles", "Mean of those cycles for a packet", "waitCycles", "packets"),
  },
  classes: [InputVc, OutputVc, Fifo],
  weight: 10,
}) {
  private readonly clock: Clock = this.addClock(this.params.clock, (cycle) => this.tick(cycle));
  private readonly links: RouterPort[] = this.ports.port.map((link, index) => new RouterPort(index, link));
  /**
   * A pipelined router moves one of a head's switch cycles to before its routing. No latency changes, and it learns
   * of the head a cycle sooner, which lengthens the trains that it can send.
   */
  private readonly leadCycles: number = Math.min(
    1,
    this.params.switchCycles - 1,
    this.params.routeCycles + this.params.vcAllocationCycles,
  );
  private readonly discovery: Discovery;
  private readonly routing: Routing;
  private readonly lanes: number;
  private readonly route: Route = { port: 0, lane: 0 };
  /** Channels whose front packet waits for an output channel, and those whose front packet has one. */
  private readonly routed: ChannelList = new ChannelList();
  private readonly active: ChannelList = new ChannelList();
  private readonly meter: LinkMeter = new LinkMeter(this.links);
  /** Heads that wait behind another packet in their buffer. */
  private queuedHeads: number = 0;
  /** Whether it sleeps with flits that only a credit can move. */
  private blocked: boolean = false;

  constructor(context: Context) {
    super(context);
    const { id, clock, vcs, bufferFlits, burstFlits, creditCycles } = this.params;
    const format = { clock, vcs, bufferFlits, burstFlits, creditCycles, leadCycles: this.leadCycles };
    this.discovery = new Discovery(this.ports.port, this.name, id, format);
    const freeFlits = (port: number, virtualNetwork: number): number => this.freeFlits(port, virtualNetwork);
    this.routing = this.slots.routing.load({ id, vcs, neighbours: this.discovery.neighbours, freeFlits });
    this.lanes = this.routing.lanes ?? 1;
    this.checkSize();
    for (const port of this.links) port.link.onReceive((transfer) => this.receive(port, transfer));
    this.clock.sleep();
  }

  override init(round: number): void {
    this.discovery.run(round, this.routing.needsMap === true);
  }

  override setup(): void {
    const map = this.discovery.conclude(this.routing.needsMap === true);
    this.routing.prepare?.(map);
    const headCycles = this.params.switchCycles - 1 - this.leadCycles;
    for (const port of this.links)
      port.bodyDelay = (headCycles + this.discovery.leadCycles[port.index]) * this.params.clock;
  }

  override settle(): void {
    this.meter.book(this.clock.cycle, this.stats.linkCycles);
  }

  override finish(): void {
    this.settle();
    this.discovery.neighbours.forEach((other, port) => {
      if (other) this.addResultRow("networkLinks", { from: this.name, to: other.name, ...this.meter.read(port) });
    });
  }

  override waitingFor(): string | undefined {
    const { routed, active } = this;
    const held = [...active.items.slice(0, active.count), ...routed.items.slice(0, routed.count)];
    const channel = held.find(({ flits }) => flits > 0);
    if (channel === undefined) return undefined;
    const network = Math.floor(channel.index / this.params.vcs);
    return `room at ${this.discovery.neighbours[channel.output.index]?.name} in virtual network ${network}`;
  }

  private checkSize(): void {
    requireLanes(this.params.vcs, this.lanes);
    if (this.links.length > MOST_PORTS) {
      throw new InputError({ cause: `it has ${this.links.length} ports`, remedy: `Use at most ${MOST_PORTS}.` });
    }
  }

  private receive(port: RouterPort, transfer: Transfer): void {
    const { vc, flits } = transfer;
    if (transfer.isCredit) {
      port.outputVcs[vc].credits += flits;
      if (this.blocked) this.clock.wake();
      return;
    }
    const { inputVcs } = port;
    while (inputVcs.length <= vc) inputVcs.push(new InputVc(port, inputVcs.length, this.links.length));
    const channel = inputVcs[vc];
    channel.flits += flits;
    this.clock.wake();
    if (transfer.packet === null) return;
    if (channel.flitsLeft === 0) {
      this.routeHead(channel, transfer, Math.max(channel.readyCycle, this.clock.cycle + 1 + this.leadCycles));
    } else {
      channel.laterHeads ??= new Fifo();
      channel.laterHeads.push(transfer);
      this.queuedHeads++;
    }
  }

  /** Routes the packet that comes to the front of its buffer in `cycle`. */
  private routeHead(channel: InputVc, head: Transfer, cycle: number): void {
    const { vcs, routeCycles, bufferFlits } = this.params;
    const packet = head.packet as Packet;
    const base = packet.virtualNetwork * vcs;
    const { port, lane } = this.findRoute(channel, packet, channel.index - base);
    const { lanes } = this;
    let first = lane === ANY_LANE ? 0 : ((lane * vcs + lanes - 1) / lanes) | 0;
    let choices = lane === ANY_LANE ? vcs : ((((lane + 1) * vcs + lanes - 1) / lanes) | 0) - first;
    if (packet.flow !== UNORDERED) {
      // A flow that keeps to one channel on each link cannot overtake itself.
      first += packet.flow % choices;
      choices = 1;
    }
    const output = this.links[port];
    const { outputVcs } = output;
    while (outputVcs.length < base + vcs) outputVcs.push(new OutputVc(outputVcs.length, bufferFlits));
    if (output !== channel.output) channel.nextChoice = 0;
    channel.head = head;
    channel.flitsLeft = packet.flits;
    channel.output = output;
    channel.firstChoice = base + first;
    channel.choices = choices;
    channel.routedCycle = channel.readyCycle = cycle + routeCycles;
    this.routed.add(channel);
  }

  private findRoute(channel: InputVc, packet: Packet, vcInNetwork: number): Route {
    const { route, routing, discovery, lanes } = this;
    const nodePort = discovery.nodePorts.get(packet.destination);
    if (nodePort !== undefined) {
      route.port = nodePort;
      route.lane = ANY_LANE;
      return route;
    }
    route.port = channel.input.index;
    route.lane = ((vcInNetwork * lanes) / this.params.vcs) | 0;
    routing.route(packet, route);
    if (discovery.neighbours[route.port]?.kind === "router" && route.lane >= ANY_LANE && route.lane < lanes)
      return route;
    throw new RangeError(`its routing chose lane ${route.lane} of port ${route.port}, which does not lead to a router`);
  }

  private tick(cycle: number): void {
    const { routed, active, params } = this;
    let lively = routed.count > 0 && allocateChannels(routed, active, cycle, cycle + params.vcAllocationCycles);
    if (active.count > 0 && allocateSwitch(active, cycle)) {
      lively = true;
      for (let place = active.count - 1; place >= 0; place--) {
        const channel = active.items[place];
        if (channel.output.outputChoice === channel && this.traverse(channel, cycle)) active.removeAt(place);
      }
    }
    this.blocked = !lively && active.count > 0;
    if (!lively || routed.count + active.count === 0) this.clock.sleep();
  }

  /**
   * How many flits a winner of the switch sends in a row. It is bound to win every cycle until another packet could
   * ask for one of its ports, so those cycles are settled at once.
   */
  private trainLength(channel: InputVc, credits: number, cycle: number): number {
    const { burstFlits, routeCycles, vcAllocationCycles } = this.params;
    const most = Math.min(channel.flits, channel.flitsLeft, credits);
    if (most <= burstFlits) return most;
    const untilNewHead = 1 + routeCycles + vcAllocationCycles + (this.queuedHeads === 0 ? this.leadCycles : 0);
    const untilRouted = firstRivalCycle(this.routed, channel, cycle + 1) + vcAllocationCycles - cycle;
    const untilActive = firstRivalCycle(this.active, channel, cycle + 1) - cycle;
    return Math.min(most, Math.max(burstFlits, Math.min(untilNewHead, untilRouted, untilActive)));
  }

  /** Sends a channel's next flits across the switch, and says whether that ended its packet. */
  private traverse(channel: InputVc, cycle: number): boolean {
    const { clock: period, switchCycles, creditCycles, vcAllocationCycles } = this.params;
    const { input, output, head } = channel;
    const outputVc = channel.outputVc as OutputVc;
    const flits = this.trainLength(channel, outputVc.credits, cycle);
    output.outputChoice = null;
    output.nextInput = input.index + 1;
    input.nextOutput = output.index + 1;
    input.nextVc = channel.index + 1;
    channel.readyCycle = input.inputFreeCycle = output.outputFreeCycle = cycle + flits;
    outputVc.credits -= flits;
    channel.flits -= flits;
    channel.flitsLeft -= flits;
    output.flitsSent += flits;
    this.stats.flits.add(flits);
    if (head === null) {
      output.link.send(bodyTrain(outputVc.index, flits), output.bodyDelay);
    } else {
      channel.head = null;
      head.vc = outputVc.index;
      head.flits = flits;
      (head.packet as Packet).routers++;
      this.stats.packets.add();
      this.stats.waitCycles.add(cycle - channel.routedCycle - vcAllocationCycles);
      // The receiver acts at the edge after an arrival, which accounts for one cycle of the switch.
      output.link.send(head, (switchCycles - 1 - this.leadCycles) * period);
    }
    input.link.send(creditTrain(channel.index, flits), creditCycles * period);
    if (channel.flitsLeft > 0) return false;
    this.endPacket(channel, outputVc);
    return true;
  }

  private endPacket(channel: InputVc, outputVc: OutputVc): void {
    const { laterHeads, readyCycle } = channel;
    outputVc.taken = false;
    outputVc.freeCycle = readyCycle;
    channel.outputVc = null;
    if (laterHeads === null || laterHeads.length === 0) return;
    this.queuedHeads--;
    this.routeHead(channel, laterHeads.shift(), readyCycle);
  }

  private freeFlits(port: number, virtualNetwork: number): number {
    const { vcs, bufferFlits } = this.params;
    const { outputVcs } = this.links[port];
    if (outputVcs.length <= virtualNetwork * vcs) return vcs * bufferFlits;
    let free = 0;
    for (let vc = virtualNetwork * vcs; vc < (virtualNetwork + 1) * vcs; vc++) free += outputVcs[vc].credits;
    return free;
  }
}
