import { AddressDecoder } from "../../../components/dram/core/address-decoder.js";
import { type SPEC_PARAMS, specOf } from "../../../components/dram/params.js";
import type { DramSpec } from "../../../components/dram/spec.js";
import { type AddressShare, localAddress, sliceOf } from "../../../links/memory-map.js";
import type { ParamValues } from "../../../src/index.js";
import type { ElaboratedElement } from "../../../src/kernel/element-spec.js";
import { numbersOf, shareIn } from "./routes.js";

/** The main memory. Times are in SM cycles. */
export interface Memory {
  readonly controllers: number;
  readonly names: readonly string[];
  /** The part of a load's time that it spends outside its controller. */
  readonly wayCycles: number;
  readonly share: AddressShare;
  /** Null for a memory with a fixed latency. */
  readonly spec: DramSpec | null;
  readonly mapsWholeAddress: boolean;
  /** One cycle of its command clock. */
  readonly commandCycles: number;
  /** From a load's issue to its use on an idle machine: with its row open, with no row open, and with another. */
  readonly rowHitCycles: number;
  readonly rowMissCycles: number;
  readonly rowConflictCycles: number;
  /** For how long a burst keeps its bank from the next: all its latency, if banks block. 0 with no banks. */
  readonly bankBurstCycles: number;
  /** Over all controllers; Infinity for no limit. */
  readonly bytesPerCycle: number;
}

/** `wayTicks` is a load's time outside the controller, and `smTicks` the period of an SM. */
export function memoryOf(
  controllers: readonly ElaboratedElement[],
  fetchBytes: number,
  { wayTicks, smTicks, ticksPerSecond }: { wayTicks: number; smTicks: number; ticksPerSecond: number },
): Memory {
  const [first] = controllers;
  const { latency, bandwidth, extraLatency } = numbersOf(first);
  const common = {
    controllers: controllers.length,
    names: controllers.map(({ path }) => path),
    wayCycles: wayTicks / smTicks,
    share: shareIn(first),
  };
  if (first.type !== "dram.Controller") {
    const cycles = (wayTicks + latency) / smTicks;
    return {
      ...{ ...common, spec: null, mapsWholeAddress: false, commandCycles: 1, bankBurstCycles: 0 },
      ...{ rowHitCycles: cycles, rowMissCycles: cycles, rowConflictCycles: cycles },
      bytesPerCycle: (controllers.length * bandwidth * smTicks) / ticksPerSecond || Infinity,
    };
  }
  const spec = specOf(first.params as ParamValues<typeof SPEC_PARAMS>);
  const commandCycles = (spec.clockNanoseconds * 1e-9 * ticksPerSecond) / smTicks;
  const laterBursts = Math.ceil(fetchBytes / spec.burstBytes) - 1;
  const data = spec.tAL + spec.tCL + spec.burstCycles + laterBursts * Math.max(spec.burstCycles, spec.tCCD_S);
  const rowHitCycles = (wayTicks + extraLatency) / smTicks + (data + 1) * commandCycles;
  const rowMissCycles = rowHitCycles + spec.tRCDRD * commandCycles;
  const burstTime = Math.max(1, spec.burstCycles, spec.tCCD_S) * commandCycles;
  return {
    ...{ ...common, spec, mapsWholeAddress: first.params.mapsWholeAddress === true, commandCycles },
    ...{ rowHitCycles, rowMissCycles, rowConflictCycles: rowMissCycles + spec.tRP * commandCycles },
    bankBurstCycles:
      commandCycles *
      (spec.blockingBanks ? spec.tAL + spec.tCL + spec.burstCycles : Math.max(spec.burstCycles, spec.tCCD_L)),
    bytesPerCycle: (controllers.length * spec.channels * spec.burstBytes) / burstTime,
  };
}

/** Finds an address's channel, bank and row with the controllers' own address map. Numbers run through all of them. */
export class BankLocator {
  readonly channels: number;
  readonly banks: number;
  channel: number = 0;
  bank: number = 0;
  row: number = 0;
  private readonly decoder: AddressDecoder | null;
  private readonly share: AddressShare;
  private readonly mapsWholeAddress: boolean;
  private readonly burstBytes: number;
  private readonly controllerChannels: number;

  constructor({ spec, share, mapsWholeAddress }: Memory) {
    this.share = share;
    this.mapsWholeAddress = mapsWholeAddress;
    this.burstBytes = spec?.burstBytes ?? 0;
    this.controllerChannels = spec?.channels ?? 1;
    this.decoder = spec && new AddressDecoder(spec);
    this.channels = share.slices * this.controllerChannels;
    this.banks = this.channels * (spec ? spec.ranks * spec.bankGroups * spec.banksPerGroup : 1);
  }

  locate(address: number): void {
    const { decoder, share, mapsWholeAddress } = this;
    this.channel = this.bank = sliceOf(share, address);
    if (decoder === null) return;
    decoder.locate(Math.floor((mapsWholeAddress ? address : localAddress(share, address)) / this.burstBytes));
    this.channel = this.channel * this.controllerChannels + decoder.channel;
    this.bank = this.channel * (this.banks / this.channels) + decoder.bank;
    this.row = decoder.row;
  }
}
