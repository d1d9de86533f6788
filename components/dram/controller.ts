import { Flag, Kind, type MemoryMessage } from "../../links/memory.js";
import { type Clock, type Context, component, param, slot } from "../../src/index.js";
import { shareOf } from "../cache/share-params.js";
import { debugParams, openDebugLog } from "../debug-log.js";
import { describeCommand } from "./command-log.js";
import { Access } from "./core/access.js";
import { AddressDecoder } from "./core/address-decoder.js";
import { Channel, type ChannelHost } from "./core/channel.js";
import { CONTROLLER_STATS } from "./core/statistics.js";
import { SPEC_PARAMS, specOf } from "./params.js";
import { DramSchedulerSlot } from "./schedulers.js";
import { Splitter } from "./splitter.js";
import { MEMORY_PARAMS, MEMORY_PORTS, UpperPorts } from "./upper-ports.js";

/** A sleep costs more host time than this many empty ticks. */
const SHORTEST_SLEEP_CYCLES = 4;

/** A request that has been taken and not yet answered. Its ticket is its place in a list, and is reused. */
interface Job {
  request: MemoryMessage | null;
  port: number;
  /** Its read pieces that have no command yet, and one more while it is being split. */
  unfinished: number;
  acceptedCycle: number;
  doneCycle: number;
}

export class Controller extends component({
  type: "dram.Controller",
  doc: "A DRAM controller with its channels, timed command by command.",
  params: {
    ...SPEC_PARAMS,
    burstsPerCycle: param.integer(
      0,
      "How many bursts enter the queues in a cycle; 0 for as many as there are channels",
    ),
    extraLatency: param.time("0ns", "Added to every answer, for the controller's pipeline and the wires"),
    mapsWholeAddress: param.boolean(
      false,
      "The address map sees whole addresses, with the other slices' parts left in, as in MacSim",
    ),
    ...debugParams(["command"]),
    ...MEMORY_PARAMS,
  },
  ports: MEMORY_PORTS,
  stats: CONTROLLER_STATS,
  slots: { scheduler: slot(DramSchedulerSlot, "dram.frfcfs", "The order in which each bank serves its accesses") },
  classes: [Access],
  weight: 15,
  check(params): void {
    specOf(params);
    shareOf(params);
  },
}) {
  private readonly clock: Clock;
  private readonly upper: UpperPorts;
  private readonly channels: readonly Channel[];
  private readonly piece: Splitter;
  /** Where `piece` goes. */
  private readonly where: AddressDecoder;
  /** Whether `piece` is still to enter its queue. All later requests wait behind it. */
  private hasPiece: boolean = false;
  private readonly jobs: Job[] = [];
  private readonly freeTickets: number[] = [];
  private readonly burstsPerCycle: number;
  /** Of the latest tick. */
  private cycle: number = 0;

  constructor(context: Context) {
    super(context);
    const spec = specOf(this.params);
    const debug = openDebugLog(this.params, this.name, (line) => this.print(line));
    const log: ChannelHost["log"] = (cycle, ...command) => {
      if (debug?.wants("command", cycle)) debug.write("command", cycle, describeCommand(spec, ...command));
    };
    const host: ChannelHost = {
      spec,
      stats: this.stats,
      scheduler: this.slots.scheduler.load({ rowHitLimit: spec.rowHitLimit || Infinity }),
      readTimed: (ticket, cycle) => this.finishPart(ticket, cycle),
      log: debug && log,
    };
    this.clock = this.addClock(`${spec.clockNanoseconds}ns`, (cycle) => this.tick(cycle));
    this.upper = new UpperPorts(this.ports.upper, this.params, () => this.clock.wake());
    this.channels = Array.from({ length: spec.channels }, (_, index) => new Channel(index, host));
    this.piece = new Splitter(this.params.mapsWholeAddress ? null : this.upper.share, spec.burstBytes);
    this.where = new AddressDecoder(spec);
    this.burstsPerCycle = this.params.burstsPerCycle || spec.channels;
  }

  override init(round: number): void {
    if (round === 0) this.upper.announce(this.name);
  }

  override settle(): void {
    for (const channel of this.channels) channel.settle(this.clock.cycle);
  }

  override waitingFor(): string | undefined {
    const open = this.jobs.length - this.freeTickets.length + this.upper.queued;
    return open === 0 ? undefined : `the commands of ${open} request${open === 1 ? "" : "s"}`;
  }

  private tick(cycle: number): void {
    const { channels } = this;
    this.cycle = cycle;
    if (this.hasPiece || this.upper.queued > 0) this.admit(cycle);
    let next = Infinity;
    for (let index = 0; index < channels.length; index++) {
      const channel = channels[index];
      if (!channel.hasWork) continue;
      if (channel.nextCycle <= cycle) channel.step(cycle);
      if (channel.nextCycle < next && channel.hasWork) next = channel.nextCycle;
    }
    if (next - cycle > SHORTEST_SLEEP_CYCLES && !this.canAdmit()) this.clock.sleepUntil(next);
  }

  private canAdmit(): boolean {
    return this.hasPiece ? this.channels[this.where.channel].hasRoomFor(this.piece.isWrite) : this.upper.queued > 0;
  }

  private admit(cycle: number): void {
    const { piece, where } = this;
    for (let admitted = 0; admitted < this.burstsPerCycle; admitted++) {
      if (!this.hasPiece && this.upper.queued > 0) this.startJob();
      if (!this.hasPiece || !this.canAdmit()) return;
      const job = this.jobs[piece.ticket];
      if (job.acceptedCycle < 0) job.acceptedCycle = cycle;
      if (this.channels[where.channel].accept(piece, where, cycle)) job.unfinished++;
      // A write is answered once it is in the queue.
      if (!this.nextPiece()) this.finishPart(piece.ticket, cycle + 1);
    }
  }

  private startJob(): void {
    const { jobs, upper } = this;
    const ticket =
      this.freeTickets.pop() ??
      jobs.push({ request: null, port: 0, unfinished: 0, acceptedCycle: 0, doneCycle: 0 }) - 1;
    const job = jobs[ticket];
    job.request = upper.take();
    job.port = upper.lastPort;
    job.unfinished = 1;
    job.acceptedCycle = -1;
    job.doneCycle = 0;
    this.piece.start(job.request, ticket);
    this.nextPiece();
  }

  private nextPiece(): boolean {
    this.hasPiece = this.piece.next();
    if (this.hasPiece) this.where.locate(this.piece.burst);
    return this.hasPiece;
  }

  private finishPart(ticket: number, endCycle: number): void {
    const { stats } = this;
    const job = this.jobs[ticket];
    const { request } = job;
    if (endCycle > job.doneCycle) job.doneCycle = endCycle;
    if (--job.unfinished > 0 || request === null) return;
    if (request.kind !== Kind.Read) stats.writes.add();
    if ((request.flags & Flag.Promote) !== 0) {
      request.mask = 0;
    } else if (request.kind !== Kind.Write) {
      stats.reads.add();
      stats.readLatency.add(job.doneCycle - job.acceptedCycle);
    }
    this.upper.reply(job.port, request, (job.doneCycle - this.cycle) * this.clock.period + this.params.extraLatency);
    job.request = null;
    this.freeTickets.push(ticket);
  }
}
