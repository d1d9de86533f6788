// The cycles that a cold start is thought to cost, from Sys, "Quantifying and Mitigating the Cold-Start Problem in GPU Simulation".
import { sliceOf } from "../../links/memory-map.js";
import { warpInstructionsOf } from "../estimate/profile/launch-profile.js";
import { footprintOf, reuseBetween } from "./footprint.js";
import type { GpuWork } from "./gpu-work.js";

/** `lines` counts the distinct lines from DRAM, and `printed` the distinct requests over the bytes of a line. */
export const CORRECTIONS = ["none", "lines", "printed"] as const;
export type Correction = (typeof CORRECTIONS)[number];

/** The grain at which two launches are said to touch the same address. */
export const REUSE_BYTES: number = 32;

/** One that is used half as much as the busiest counts as a half. */
export function effectiveControllers(requests: readonly number[]): number {
  const most = Math.max(0, ...requests);
  return most === 0 ? 1 : requests.reduce((sum, count) => sum + count, 0) / most;
}

export function lostCycles(lines: number, controllers: number, forwardReuse: number, penaltyCycles: number): number {
  return (lines / controllers) * forwardReuse * penaltyCycles;
}

/** The cycles of a launch that ran cold, corrected; never fewer than its schedulers need to issue it. */
export function corrected({ machine, profile }: GpuWork, index: number, coldCycles: number, how: Correction): number {
  const { memory, sm, sms, launchCycles } = machine;
  const cache = machine.levels.at(-1);
  if (how === "none" || index === 0 || memory === null || cache === undefined) return coldCycles;
  const launch = profile.launch(index);
  const { forward } = reuseBetween(
    footprintOf(profile.launch(index - 1), REUSE_BYTES),
    footprintOf(launch, REUSE_BYTES),
  );
  // With empty caches each distinct line goes to DRAM once, unless a store can make it valid.
  const storesFetch = cache.writeMiss !== "validate" && cache.writeMiss !== "around";
  const fetched = footprintOf(launch, how === "lines" ? cache.lineBytes : cache.sectorBytes, storesFetch);
  const requests: number[] = new Array(memory.share.slices).fill(0);
  for (const address of fetched) requests[sliceOf(memory.share, address)]++;
  const lines = how === "lines" ? fetched.length : fetched.length / cache.lineBytes;
  const lost = lostCycles(lines, effectiveControllers(requests), forward, memory.rowMissCycles - cache.loadCycles);
  const issueCycles = (warpInstructionsOf(launch) * sm.issueIntervalCycles) / (sms * sm.schedulers * sm.issueWidth);
  return Math.min(coldCycles, Math.max(coldCycles - lost, launchCycles + issueCycles));
}
