import { type Activity, activityEvent, type BlockEvent, noActivity } from "../../../links/dispatch.js";
import type { Port, Slot } from "../../../src/index.js";
import { Served } from "../../profile/served.js";
import { Op } from "../../trace/index.js";
import type { WarpAccess } from "./access.js";
import type { SmParams } from "./params.js";
import type { Pipeline } from "./pipeline.js";
import type { BlockState, SmActivity, WarpScheduler, WarpSchedulerView, WarpState } from "./schedulers.js";
import { Path } from "./timing.js";
import type { Warp } from "./warp.js";

/** Keeps the figures that a scheduler asks for with `observe`, and trades the GPU-wide ones with the dispatcher. */
export class ActivityMeter implements SmActivity {
  readonly warps: Warp[][];
  kernel: number = -1;
  blocksEnded: number = 0;
  areBlocksWaiting: boolean = true;
  instructions: number = 0;
  memoryInstructions: number = 0;
  lastMemoryBlock: BlockState | null = null;
  fetches: number = 0;
  fetchMisses: number = 0;
  l1Loads: number = 0;
  l1Misses: number = 0;
  readonly sm: Activity = noActivity();
  readonly gpu: Activity = noActivity();
  policies: readonly WarpScheduler[] = [];
  private reportCycles: number = Infinity;
  private nextReportCycle: number = 0;
  private reportedInFlight: number = 0;
  /** The places in `Decoder.code` of the loads whose last execution missed. */
  private readonly slowLoads: Set<number> = new Set();

  constructor(
    schedulers: number,
    private readonly dispatcher: Port<BlockEvent>,
  ) {
    this.warps = Array.from({ length: schedulers }, () => []);
  }

  reportEvery(cycles: number): void {
    if (cycles > 0) this.reportCycles = Math.min(this.reportCycles, cycles);
  }

  missedLastTime(warp: WarpState): boolean {
    return this.slowLoads.has((warp as Warp).code);
  }

  /** `warps` are the SM's, by slot, with those of the block that has just come. */
  admit({ kernel }: BlockEvent, warps: readonly Warp[]): void {
    for (const warp of warps) this.warps[warp.slot % this.warps.length][warp.place] = warp;
    if (kernel === this.kernel) return;
    this.kernel = kernel;
    this.blocksEnded = 0;
    this.areBlocksWaiting = true;
    this.slowLoads.clear();
  }

  endBlock(): void {
    this.blocksEnded++;
  }

  hear(totals: Activity): void {
    Object.assign(this.gpu, totals);
    this.areBlocksWaiting = totals.blocksWaiting > 0;
  }

  fetched(isHit: boolean): void {
    this.fetches++;
    if (!isHit) this.fetchMisses++;
  }

  accepted({ warp }: WarpAccess): void {
    this.memoryInstructions++;
    this.sm.accessesInFlight++;
    this.lastMemoryBlock = warp.block;
  }

  offered({ timing }: WarpAccess, isHit: boolean): void {
    if (timing.path !== Path.Data || timing.op !== Op.Load) return;
    this.l1Loads++;
    if (!isHit) this.l1Misses++;
  }

  served(served: Served): void {
    if (served === Served.L1Coalescing) return;
    this.sm.linesServed++;
    if (served === Served.MainMemory) this.sm.linesFromMemory++;
  }

  done({ hasMissed, timing, code, issueCycle, doneCycle }: WarpAccess): void {
    this.sm.accessesInFlight--;
    if (hasMissed) this.slowLoads.add(code);
    else this.slowLoads.delete(code);
    if (!hasMissed || timing.path !== Path.Data) return;
    this.sm.missedLoads++;
    this.sm.missCycles += doneCycle - issueCycle;
  }

  /** Follows the issue of every cycle. */
  endIssue({ subCores, control }: Pipeline, issued: number, cycle: number): void {
    const hasWarps = control.runningWarps > 0;
    this.instructions = issued;
    for (let index = 0; hasWarps && index < subCores.length; index++)
      if (subCores[index].freeCycle <= cycle) this.policies[index].idle?.(cycle);
    // An SM that falls silent first takes back what it last said was in flight.
    const isDue = hasWarps ? cycle >= this.nextReportCycle : this.reportedInFlight > 0;
    if (isDue && this.reportCycles !== Infinity) {
      this.nextReportCycle = cycle + this.reportCycles;
      this.reportedInFlight = this.sm.accessesInFlight;
      this.dispatcher.send(activityEvent(this.sm));
    }
  }
}

/** Builds an SM's schedulers, and a meter only if one of them needs it. */
export function loadSchedulers(
  slot: Slot<WarpScheduler, WarpSchedulerView>,
  { schedulers, maxWarps }: SmParams,
  dispatcher: Port<BlockEvent>,
): { policies: WarpScheduler[]; meter: ActivityMeter | null } {
  const places = Math.ceil(maxWarps / schedulers);
  const made: { meter: ActivityMeter | null; shared: unknown } = { meter: null, shared: undefined };
  const observe = (reportCycles: number = 0): ActivityMeter => {
    made.meter ??= new ActivityMeter(schedulers, dispatcher);
    made.meter.reportEvery(reportCycles);
    return made.meter;
  };
  const share = <Shared>(make: () => Shared): Shared => {
    made.shared ??= make();
    return made.shared as Shared;
  };
  const policies = slot.loadAll((index) => ({ index, places, observe, share }));
  if (made.meter !== null || policies.some((policy) => policy.idle)) observe().policies = policies;
  return { policies, meter: made.meter };
}
