// Which earlier work decides what a launch finds in the caches and branch predictors.
import { capacityBytes } from "../estimate/machine/cache-shape.js";
import type { Profile } from "../estimate/profile/profile.js";
import { lastLinesOf } from "./footprint.js";
import type { GpuWork } from "./gpu-work.js";

/** An earlier launch, from `firstBlock` on. */
export interface Past {
  readonly launch: number;
  readonly firstBlock: number;
  /** Whether the order of its branches matters to how the target's are predicted. */
  readonly trains: boolean;
}

const LINE_BYTES: number = 128;
/** Sets fill unevenly, so lines can outlive one capacity of others, and be evicted by less. */
const UNEVENNESS: number = 2;
const MOST_LAUNCHES_BACK: number = 256;
/** Two-bit counters learn a branch in so many launches of its kernel. */
const LESSONS: number = 2;

export class History {
  private readonly profile: Profile;
  private readonly capacityLines: number;
  private readonly sms: number;
  private readonly hasPredictor: boolean;
  private readonly lastLines: Map<number, Map<number, number>> = new Map();

  constructor({ profile, machine, hasPredictor }: GpuWork) {
    const { levels, l1d, sm, sms } = machine;
    const keptInL1s = sm.flushCaches || l1d.bypass ? 0 : sms * capacityBytes(l1d);
    const below = levels.reduce((sum, level) => sum + new Set(level.copyOf).size * capacityBytes(level), 0);
    this.profile = profile;
    this.capacityLines = Math.max(1, Math.max(keptInL1s, below) / LINE_BYTES);
    this.sms = sms;
    this.hasPredictor = hasPredictor;
  }

  /** Latest first: the `least` launches before `target`, and with `isComplete` all others that matter to it. */
  before(target: number, least: number, isComplete: boolean): Past[] {
    const reach = Math.min(target, Math.max(least, isComplete ? MOST_LAUNCHES_BACK : 0));
    const firstBlocks = this.leftInCaches(target, least, reach);
    const firstTraining = isComplete && this.hasPredictor ? this.firstTraining(target, reach) : target;
    for (let launch = firstTraining; launch < target; launch++) {
      // A block on each SM sets the history with which the next launch begins.
      if (!firstBlocks.has(launch))
        firstBlocks.set(launch, Math.max(0, this.profile.infos()[launch].blocks - this.sms));
    }
    return [...firstBlocks]
      .map(([launch, firstBlock]) => ({ launch, firstBlock, trains: launch >= firstTraining }))
      .sort((a, b) => b.launch - a.launch);
  }

  /** By launch, its first block that counts. Whatever later work is sure to have pushed out is left out. */
  private leftInCaches(target: number, least: number, reach: number): Map<number, number> {
    const most = UNEVENNESS * this.capacityLines;
    const wanted = new Set(this.linesOf(target).keys());
    const seen = new Set<number>();
    const found: { launch: number; firstBlock: number; isWanted: boolean }[] = [];
    while (found.length < reach && seen.size < most && (found.length < least || wanted.size > 0)) {
      const launch = target - found.length - 1;
      let [firstBlock, isWanted] = [0, found.length < least];
      for (const [line, block] of this.linesOf(launch)) {
        if (wanted.delete(line)) isWanted = true;
        if (seen.add(line).size < most) continue;
        firstBlock = block;
        break;
      }
      found.push({ launch, firstBlock, isWanted });
    }
    // A launch that shares no line with the target matters only if it evicts some.
    const evicts = seen.size > this.capacityLines / UNEVENNESS;
    return new Map(
      found.flatMap(({ launch, firstBlock, isWanted }) => (isWanted || evicts ? [[launch, firstBlock]] : [])),
    );
  }

  /**
   * A global history spans launches, so a kernel's counters are trained only by its earlier launches in the same
   * company. Gives the launch before the earliest of those, or `target` if there is none.
   */
  private firstTraining(target: number, reach: number): number {
    const infos = this.profile.infos();
    let [first, lessons] = [target, 0];
    for (let launch = target - 1; launch >= target - reach && lessons < LESSONS; launch--) {
      if (infos[launch].name !== infos[target].name) continue;
      first = Math.max(0, launch - 1);
      lessons++;
    }
    return first;
  }

  private linesOf(launch: number): Map<number, number> {
    const lines =
      this.lastLines.get(launch) ??
      lastLinesOf(this.profile.launch(launch), LINE_BYTES, UNEVENNESS * this.capacityLines);
    this.lastLines.set(launch, lines);
    // Targets come in rising order.
    if (this.lastLines.size > 2 * MOST_LAUNCHES_BACK) this.lastLines.delete(Math.min(...this.lastLines.keys()));
    return lines;
  }
}
