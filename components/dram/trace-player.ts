import {
  Kind,
  type MemoryMessage,
  MemoryProtocol,
  MOST_BLOCK_BYTES,
  memoryMessage,
  WORD_BYTES,
  wordMask,
} from "../../links/memory.js";
import { AddressMap } from "../../links/memory-map.js";
import {
  type Clock,
  type Context,
  component,
  InputError,
  type Progress,
  param,
  portArray,
  stat,
} from "../../src/index.js";
import { LowerPorts } from "../cache/lower-ports.js";
import { badTrace } from "../trace/problems.js";
import { AddressTrace } from "./dramsim3/address-trace.js";
import { DEVICE_PARAMS, deviceOf, override } from "./params.js";

export class TracePlayer extends component({
  type: "dram.TracePlayer",
  doc: "Sends the requests of a DRAMsim3 address trace in order, one a cycle at most, and ends when all are answered.",
  params: {
    trace: param.path(null, "Lines of the form 0xADDRESS READ|WRITE CYCLE, plain or gzipped"),
    ...DEVICE_PARAMS,
    requestBytes: override(
      param.size(null, "The size of a request; one burst of the preset or .ini file unless given", {
        min: WORD_BYTES,
        max: MOST_BLOCK_BYTES,
        powerOfTwo: true,
      }),
    ),
  },
  ports: { lower: portArray(MemoryProtocol, "To memories, caches or a network", { side: "requester" }) },
  stats: {
    requests: stat.counter("requests", "Requests answered", { headline: true }),
    bytes: stat.counter("bytes", "The size of the requests answered"),
    bandwidth: stat.rate("bytes/s", "Bandwidth as the trace sees it", "bytes"),
    cycles: stat.counter("cycles", "Cycles until the last answer", { headline: true, summary: "max" }),
  },
  classes: [AddressMap],
  weight: 5,
  check(params): void {
    deviceOf(params);
    if (!new AddressTrace(params.trace).next()) {
      throw badTrace(params.trace, "the trace has no requests", "Write one on each line: 0x1F40 READ 100");
    }
  },
}) {
  private readonly clock: Clock;
  private readonly lower: LowerPorts;
  private readonly trace: AddressTrace;
  private readonly requestBytes: number;
  private map: AddressMap | null = null;
  /** Whether `trace` stands at a request that is still to be sent. */
  private hasRequest: boolean = false;
  private sent: number = 0;
  private answered: number = 0;
  private bookedCycle: number = 0;

  constructor(context: Context) {
    super(context);
    const device = deviceOf(this.params);
    this.requestBytes = this.params.requestBytes ?? device.burstBytes;
    this.trace = new AddressTrace(this.params.trace);
    this.clock = this.addClock(`${device.clockNanoseconds}ns`, (cycle) => this.tick(cycle));
    this.lower = new LowerPorts(this.ports.lower);
    this.lower.attach({
      requester: { name: this.name, level: 0, group: "", coherent: false },
      connect: (map) => this.connect(map),
      receive: () => this.receive(),
      onCredit: () => this.clock.wake(),
    });
    this.holdRun();
  }

  override init(): void {
    this.lower.init();
  }

  override setup(): void {
    this.hasRequest = this.trace.next();
    // Traces count from cycle 0, at which no clock ticks.
    this.tick(0);
  }

  override progress(): Progress {
    return { done: this.answered };
  }

  override waitingFor(): string | undefined {
    return this.sent === this.answered ? undefined : `answers to ${this.sent - this.answered} of its requests`;
  }

  private connect(map: AddressMap): void {
    this.map = map;
    if (map.blockBytes >= this.requestBytes) return;
    throw new InputError({
      cause: `${this.name} sends ${this.requestBytes} bytes at a time, but what is below takes ${map.blockBytes}`,
      remedy: "Lower requestBytes.",
    });
  }

  private tick(cycle: number): void {
    const { trace, lower, map } = this;
    if (this.hasRequest && trace.cycle <= cycle && lower.queued === 0 && map !== null) {
      lower.send(this.request(map));
      this.sent++;
      this.hasRequest = trace.next();
    }
    if (!this.hasRequest || lower.queued > 0) this.clock.sleep();
    else if (trace.cycle > cycle + 1) this.clock.sleepUntil(trace.cycle);
  }

  /** An address inside a block asks for the rest of the block, so that different addresses stay different requests. */
  private request(map: AddressMap): MemoryMessage {
    const { trace, requestBytes } = this;
    const block = Math.floor(trace.address / requestBytes) * requestBytes;
    const offset = trace.address - block;
    const kind = trace.isWrite ? Kind.Write : Kind.Read;
    const request = memoryMessage(kind, block, requestBytes, wordMask(offset, requestBytes - offset));
    request.responder = map.responderOf(block);
    return request;
  }

  private receive(): void {
    const { stats } = this;
    const { cycle } = this.clock;
    stats.requests.add();
    stats.bytes.add(this.requestBytes);
    stats.cycles.add(cycle - this.bookedCycle);
    this.bookedCycle = cycle;
    if (++this.answered === this.sent && !this.hasRequest) this.releaseRun();
  }
}
