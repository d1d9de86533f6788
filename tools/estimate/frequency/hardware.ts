import { type SPEC_PARAMS, specOf } from "../../../components/dram/params.js";
import type { ParamValues } from "../../../src/index.js";
import type { Model } from "../../../src/run/elaborate/model.js";
import { SECTOR_BYTES } from "../energy/activity.js";
import type { Outline } from "../energy/stand-in.js";
import type { Machine } from "../machine/machine.js";
import { streamedBytesPerCycle } from "../pipeline/bandwidth.js";
import type { Hardware } from "./equations.js";

/** The paper's measurements, at 400 to 1000 MHz. The rated clocks are NVIDIA's, as recalled. */
export const GTX_980: Hardware = {
  ...{ sms: 16, maxWarps: 64, rated: { coreMegahertz: 1126, memoryMegahertz: 3505 }, launchCycles: 0 },
  ...{ issueCycles: 32 / 128, sharedLatency: 28, l2Latency: 222, l2Delay: 1 },
  dramLatency: { coreCycles: 277.32, memoryCycles: 222.78, microseconds: 0 },
  dramDelays: [10.06, 9.76, 9.54, 9.31, 9.19, 9.06, 9].map((cycles, step) => [400 + 100 * step, cycles]),
};

export const GTX_980_OUTLINE: Outline = {
  ...{ sms: 16, hertz: 1126e6, l2Bytes: 2 ** 21, dramBytesPerSecond: 224e9, nanometres: 28 },
};

/** Of opening a row and reading it: timings that are given in cycles grow with the period, and those in time do not. */
function clockedDramCycles({ memory }: Machine, { components }: Model): number {
  const params = components.find(({ path }) => path === memory?.names[0])?.params as ParamValues<typeof SPEC_PARAMS>;
  if (!memory?.spec) return 0;
  const periodsAt = (stretch: number): number => {
    const { tAL, tCL, tRCDRD, burstCycles } = specOf({
      ...params,
      clock: stretch * (memory.spec?.clockNanoseconds ?? 1),
    });
    return stretch * (tAL + tCL + tRCDRD + burstCycles + 1);
  };
  return Math.max(0, periodsAt(2) - periodsAt(1));
}

/** `memoryMegahertz` is what the rated memory clock is called, if not the controllers' command clock. */
export function hardwareOf(machine: Machine, model: Model, memoryMegahertz?: number): Hardware {
  const { sms, sm, memory, network, l1d } = machine;
  const coreMegahertz = machine.hertz / 1e6;
  const commandMegahertz = coreMegahertz / (memory?.commandCycles ?? 1);
  const rated = { coreMegahertz, memoryMegahertz: memoryMegahertz ?? commandMegahertz };
  const ratio = coreMegahertz / rated.memoryMegahertz;
  const l2 = machine.levels.at(-1);
  const networkBytes = network ? (network.links * network.flitBytes) / network.flitCycles : Infinity;
  const delayAt = (bytesPerCycle: number): number => (sms * SECTOR_BYTES) / bytesPerCycle;
  const l2Latency = l2?.loadCycles ?? memory?.wayCycles ?? l1d.hitCycles;
  const coreCycles = memory?.wayCycles ?? l2Latency;
  const clocked = clockedDramCycles(machine, model) * (memory?.commandCycles ?? 1);
  const fixed = Math.max(0, (memory?.rowMissCycles ?? l2Latency) - coreCycles - clocked);

  return {
    ...{ sms, maxWarps: sm.maxWarps, rated, launchCycles: machine.launchCycles + machine.dispatchCycles },
    ...{ issueCycles: sm.issueIntervalCycles / sm.schedulers, sharedLatency: sm.sharedCycles, l2Latency },
    l2Delay: delayAt(Math.min(l2?.bytesPerCycle ?? Infinity, networkBytes)),
    dramLatency: { coreCycles, memoryCycles: clocked / ratio, microseconds: fixed / coreMegahertz },
    dramDelays: [[rated.memoryMegahertz, delayAt(streamedBytesPerCycle(memory)) / ratio]],
  };
}
