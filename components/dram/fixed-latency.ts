import { Kind, maskBytes } from "../../links/memory.js";
import { type Context, component, param, stat, type Timer } from "../../src/index.js";
import { shareOf } from "../cache/share-params.js";
import { MEMORY_PARAMS, MEMORY_PORTS, UpperPorts } from "./upper-ports.js";

export class FixedLatency extends component({
  type: "dram.FixedLatency",
  doc: "A memory that answers every request after the same time, with an optional limit on bandwidth.",
  params: {
    latency: param.time("50ns", "From taking a request to answering it"),
    bandwidth: param.bandwidth("0B/s", "The rate at which it takes data in or out; 0B/s for no limit"),
    ...MEMORY_PARAMS,
  },
  ports: MEMORY_PORTS,
  stats: {
    reads: stat.counter("requests", "Requests that read"),
    writes: stat.counter("requests", "Requests that write"),
    bytes: stat.counter("bytes", "Bytes read and written"),
    bandwidth: stat.rate("bytes/s", "Memory bandwidth", "bytes", { headline: true }),
  },
  check: shareOf,
}) {
  private readonly upper: UpperPorts;
  private readonly ticksPerByte: number;
  private readonly timer: Timer;
  private timerIsSet: boolean = false;
  /** When the last request's data has passed, and the part of a tick by which that was rounded up. */
  private freeTime: number = 0;
  private roundedUpTicks: number = 0;

  constructor(context: Context) {
    super(context);
    const { bandwidth } = this.params;
    this.ticksPerByte = bandwidth === 0 ? 0 : this.ticksPerSecond / bandwidth;
    this.upper = new UpperPorts(this.ports.upper, this.params, () => this.serve());
    this.timer = this.addTimer(() => {
      this.timerIsSet = false;
      this.serve();
    });
  }

  override init(round: number): void {
    if (round === 0) this.upper.announce(this.name);
  }

  private serve(): void {
    const { upper, stats, now } = this;
    while (upper.queued > 0 && this.freeTime <= now) {
      const request = upper.take();
      const bytes = maskBytes(request.mask);
      if (request.kind !== Kind.Write) stats.reads.add();
      if (request.kind !== Kind.Read) stats.writes.add();
      stats.bytes.add(bytes);
      const exactTicks = bytes * this.ticksPerByte - (this.freeTime === now ? this.roundedUpTicks : 0);
      const ticks = Math.ceil(exactTicks);
      this.roundedUpTicks = ticks - exactTicks;
      this.freeTime = now + ticks;
      upper.reply(upper.lastPort, request, this.params.latency);
    }
    if (upper.queued === 0 || this.timerIsSet) return;
    this.timerIsSet = true;
    this.timer.schedule(this.freeTime - now);
  }
}
