// Each bank of the memory as a G/G/1 queue.
import { maskBytes, WORD_BYTES } from "../../../links/memory.js";
import { BankLocator, type Memory } from "../machine/memory.js";

export const QUEUE_FORMS = ["kingman", "printed", "none"] as const;
export type QueueForm = (typeof QUEUE_FORMS)[number];

/** The formulas hold only below 1. */
const MOST_UTILIZATION = 0.99;

/** The mean wait. The paper prints a form that it calls Kingman's, but which makes even an idle bank's requests wait. */
export function queueWait(
  form: QueueForm,
  arrivalGap: number,
  service: number,
  arrivalVariation: number,
  serviceVariation: number,
): number {
  const utilization = Math.min(MOST_UTILIZATION, service / arrivalGap);
  const crowding = utilization / (1 - utilization);
  if (form === "printed") return ((arrivalVariation + serviceVariation) / 2) * crowding * arrivalGap;
  return form === "none" ? 0 : ((arrivalVariation ** 2 + serviceVariation ** 2) / 2) * crowding * service;
}

class Moments {
  count: number = 0;
  sum: number = 0;
  private squares: number = 0;

  add(value: number): void {
    this.count++;
    this.sum += value;
    this.squares += value * value;
  }

  get variation(): number {
    return this.sum === 0 ? 0 : Math.sqrt(Math.max(0, (this.count * this.squares) / this.sum ** 2 - 1));
  }
}

interface Bank {
  lastArrival: number;
  readonly gaps: Moments;
  readonly services: Moments;
}

/** The requests of one kernel at the banks. Arrivals are counted in instructions, and services in SM cycles. */
export class BankQueues {
  requests: number = 0;
  rowMisses: number = 0;
  rowConflicts: number = 0;
  /** By channel, the time for which its bus is busy. */
  private readonly busCycles: Float64Array;
  private idleLatency: number = 0;
  private readonly locator: BankLocator;
  private readonly banks: Map<number, Bank> = new Map();
  private readonly openRows: Map<number, number> = new Map();

  constructor(private readonly memory: Memory) {
    this.locator = new BankLocator(memory);
    this.busCycles = new Float64Array(this.locator.channels);
  }

  add(line: number, words: number, instructions: number): void {
    const { memory, locator } = this;
    locator.locate(line + (31 - Math.clz32(words & -words)) * WORD_BYTES);
    const open = this.openRows.get(locator.bank);
    this.openRows.set(locator.bank, locator.row);
    const latency =
      open === locator.row ? memory.rowHitCycles : open === undefined ? memory.rowMissCycles : memory.rowConflictCycles;
    if (open === undefined) this.rowMisses++;
    else if (open !== locator.row) this.rowConflicts++;
    const burstBytes = memory.spec?.burstBytes ?? WORD_BYTES;
    const bursts = Math.ceil(maskBytes(words) / burstBytes);
    const transfer = (bursts * burstBytes * locator.channels) / memory.bytesPerCycle;
    const bank = this.banks.get(locator.bank) ?? {
      lastArrival: instructions,
      gaps: new Moments(),
      services: new Moments(),
    };
    if (this.banks.has(locator.bank)) bank.gaps.add(instructions - bank.lastArrival);
    this.banks.set(locator.bank, bank);
    bank.lastArrival = instructions;
    // A bank is held while it opens a row and gives its data, and not while the request travels.
    bank.services.add(latency - memory.rowHitCycles + Math.max(transfer, bursts * memory.bankBurstCycles));
    this.busCycles[locator.channel] += transfer;
    this.idleLatency += latency;
    this.requests++;
  }

  /** The least time in which the channels could move it all. */
  get transferCycles(): number {
    return this.busCycles.reduce((most, cycles) => Math.max(most, cycles), 0);
  }

  /** The mean, over banks with three requests or more, of the coefficient of variation of their gaps. */
  get arrivalVariation(): number {
    const busy = [...this.banks.values()].filter(({ gaps }) => gaps.count > 1);
    return busy.reduce((sum, { gaps }) => sum + gaps.variation, 0) / (busy.length || 1);
  }

  utilizationIn(kernelCycles: number): number {
    return [...this.banks.values()].reduce((most, { services }) => Math.max(most, services.sum / kernelCycles), 0);
  }

  /** The mean latency of a request, if the kernel takes `kernelCycles`. None waits longer than for all at its bank. */
  latencyIn(kernelCycles: number, form: QueueForm): number {
    let waiting = 0;
    for (const { gaps, services } of this.banks.values()) {
      const { count, sum, variation } = services;
      waiting +=
        count * Math.min(sum / 2, queueWait(form, kernelCycles / count, sum / count, gaps.variation, variation) || 0);
    }
    return this.requests === 0 ? this.memory.rowMissCycles : (this.idleLatency + waiting) / this.requests;
  }
}
