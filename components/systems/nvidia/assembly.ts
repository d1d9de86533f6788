import type { ElementRef } from "../../../sdl/builder.js";
import { amountOf, parseQuantity } from "../../../sdl/units.js";
import type { Expansion } from "../../../src/index.js";
import { type Machine, type PartParams, periodPicoseconds } from "./machine.js";

const L1_MISS_CYCLES: number = 1;
const CROSSBAR_CYCLES: number = 4;
/** A load's use comes a cycle after its data, and its request waits about one for the L2's clock. */
const EDGE_CYCLES: number = 2;
const CHANNEL_LINK_CYCLES: number = 2;
const RULE_TABLES: readonly string[] = ["units", "latencies", "intervals", "issueCycles"];

/** Periods are in picoseconds. */
interface Timing {
  readonly smPeriod: number;
  readonly crossbarPeriod: number;
  readonly l2Period: number;
  readonly linkCycles: number;
  readonly l2HitCycles: number;
}

/** A load crosses four links. They get nearly all of its time, since threads meet once in the time of a link. */
function timingOf({ megahertz, crossbarSpeed, l2Speed, l2Cycles }: Machine): Timing {
  const smPeriod = periodPicoseconds(megahertz);
  const spareCycles = l2Cycles - L1_MISS_CYCLES - CROSSBAR_CYCLES * (2 / crossbarSpeed) - EDGE_CYCLES;
  const linkCycles = Math.max(1, Math.floor((spareCycles - 2 / l2Speed) / 4));
  return {
    smPeriod,
    crossbarPeriod: periodPicoseconds(megahertz * crossbarSpeed),
    l2Period: periodPicoseconds(megahertz * l2Speed),
    linkCycles,
    l2HitCycles: Math.max(1, Math.round((spareCycles - 4 * linkCycles) * l2Speed)),
  };
}

/** The user's rules come after the machine's, as they come after the defaults. */
function smParams(machine: Machine, given: Record<string, string>): PartParams {
  const joined = RULE_TABLES.filter((table) => table in given && table in machine.sm);
  const tables = joined.map((table) => [table, `${machine.sm[table]} ${given[table]}`]);
  return { "l1d.missCycles": L1_MISS_CYCLES, ...machine.sm, ...given, ...Object.fromEntries(tables) };
}

/** A size that cannot be read is reported by the cache that it is passed to. */
function l2Capacity({ partitions, l2Bytes }: Machine, givenSize: string = ""): number {
  const quantity = parseQuantity(givenSize);
  return partitions * (quantity ? Math.max(0, Math.floor(amountOf(quantity))) : l2Bytes);
}

/** Adds the parts of one GPU. */
export class Assembly {
  private readonly timing: Timing;
  /** Credits for a request in every cycle of a round trip, when they come back half a queue at a time. */
  private readonly queueEntries: number;
  private readonly dispatchCycles: number;

  constructor(
    private readonly machine: Machine,
    private readonly expansion: Pick<Expansion, "parts" | "group">,
  ) {
    const { launchCycles } = machine;
    this.timing = timingOf(machine);
    const { linkCycles } = this.timing;
    this.queueEntries = 4 * linkCycles + 16;
    // A short link would make threads meet more often, so one is used only to keep a short launch exact.
    this.dispatchCycles = launchCycles < 2 ? linkCycles : Math.min(linkCycles, Math.floor(launchCycles / 2));
  }

  /** Each crossbar comes with its SMs and some partitions, so that a split in that order gives all threads some of both. */
  build(workload: PartParams): void {
    const { sms, partitions } = this.machine;
    const { parts } = this.expansion;
    const count = Math.min(this.machine.crossbars, sms);
    const link = this.smCycles(this.timing.linkCycles);
    const dispatcher = this.addDispatcher(workload);
    const crossbars: ElementRef[] = [];
    const slices: ElementRef[] = [];
    for (let index = 0; index < count; index++) {
      const crossbar = this.addCrossbar(index);
      crossbars.push(crossbar);
      // Blocks go round the SMs in order, so neighbours are on different crossbars and a small grid uses them all.
      for (let id = index, node = partitions; id < sms; id += count, node++) {
        const sm = this.addSm(id);
        parts.link(dispatcher.port("sm", id), sm.port("dispatch"), this.smCycles(this.dispatchCycles));
        parts.link(sm.port("memory"), crossbar.port("upper", node), link);
      }
      while (slices.length * count < partitions * (index + 1)) slices.push(this.addPartition(slices.length));
    }
    for (const [index, crossbar] of crossbars.entries()) {
      for (const [node, slice] of slices.entries())
        parts.link(crossbar.port("lower", node), slice.port("upper", index), link);
    }
  }

  private smCycles(cycles: number): string {
    return `${cycles * this.timing.smPeriod}ps`;
  }

  private addDispatcher(workload: PartParams): ElementRef {
    const { machine } = this;
    const { parts, group } = this.expansion;
    return parts.add("dispatcher", "gpu.Dispatcher", {
      ...workload,
      launchLatency: this.smCycles(Math.max(0, machine.launchCycles - 2 * this.dispatchCycles)),
      preloadBytes: machine.copiesFillL2 ? l2Capacity(machine, group("l2").size) : 0,
      // A tracer's figure is for the GPU that it had in mind.
      traceOccupancy: false,
      ...group("dispatcher"),
    });
  }

  private addCrossbar(index: number): ElementRef {
    const { parts, group } = this.expansion;
    return parts.add(`crossbar${index}`, "noc.Simple", {
      clock: `${this.timing.crossbarPeriod}ps`,
      latencyCycles: CROSSBAR_CYCLES,
      queueEntries: this.queueEntries,
      ...this.machine.crossbar,
      ...group("crossbar"),
    });
  }

  private addSm(id: number): ElementRef {
    const { parts, group } = this.expansion;
    return parts.add(`sm${id}`, "gpu.SM", { clock: this.smCycles(1), id, ...smParams(this.machine, group("sm")) });
  }

  /** Gives its slice of the L2. */
  private addPartition(slice: number): ElementRef {
    const { machine, timing, queueEntries } = this;
    const { parts, group } = this.expansion;
    const { partitions, interleaveBytes, hashPartitions } = machine;
    const share = { slices: partitions, slice, interleaveBytes, hashSlices: hashPartitions };
    const l2 = parts.add(`l2slice${slice}`, "cache.Cache", {
      ...{ clock: `${timing.l2Period}ps`, size: machine.l2Bytes, lineBytes: 128, hitCycles: timing.l2HitCycles },
      ...{ queueEntries, coherence: "none", writeMiss: "validate", missQueueEntries: 32, ...share },
      ...machine.l2,
      ...group("l2"),
    });
    const channel = { channels: 1, ...share, ...machine.dram, ...group("dram") };
    const dram = parts.add(`dram${slice}`, "dram.Controller", channel);
    parts.link(l2.port("lower", 0), dram.port("upper", 0), this.smCycles(CHANNEL_LINK_CYCLES), { noCut: true });
    return l2;
  }
}
