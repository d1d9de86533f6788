import { AccessKind } from "../../../components/cache/access.js";
import { Path } from "../../../components/gpu/sm/timing.js";
import type { CacheShape } from "../machine/cache-shape.js";
import type { Kernel } from "./kernel.js";
import { accessWarpsOf, sequencesOf } from "./sequences.js";

/** The accesses of an SM that are in flight together. */
interface Round {
  /** What they fetch into the L1, and into the L2. */
  readonly lines: Set<number>;
  readonly lowerLines: number[];
  /** What all the SMs that share its L2 fetch into that. */
  readonly sharedLines: Set<number>;
  /** By warp, the sequence in which it missed, or NO_MISS. */
  readonly warps: Map<number, number>;
}

const NO_MISS = -1;

function hasSectors(shape: CacheShape | undefined): boolean {
  return shape !== undefined && shape.sectorBytes < shape.lineBytes;
}

/**
 * Counts the read misses on a further sector of a line that is on its way, which share that line's MSHR. A round ends
 * when a warp that missed in it goes on, or when it would have more warps or lines than the SM can hold.
 */
export class SectorMerges {
  /** In the data caches, and in the level below. */
  readonly counts: number[] = [0, 0];
  private readonly isSectored: readonly boolean[];
  private readonly rounds: Round[];
  private readonly sequences: Int32Array;
  private readonly warps: Int32Array;
  /** Null while the access can merge nothing. */
  private round: Round | null = null;
  private access: number = 0;

  constructor(private readonly kernel: Kernel) {
    const { launch, machine, l1d, activeSms } = kernel;
    const [l2] = machine.levels;
    const copies: Set<number>[] = [];
    this.isSectored = [l1d, l2].map(hasSectors);
    this.rounds = Array.from({ length: this.isSectored.includes(true) ? activeSms : 0 }, (_, sm) => {
      const copy = l2?.copyOf[sm] ?? 0;
      copies[copy] ??= new Set();
      return { lines: new Set(), lowerLines: [], sharedLines: copies[copy], warps: new Map() };
    });
    this.sequences = sequencesOf(launch).sequence;
    this.warps = accessWarpsOf(launch);
  }

  onAccess(access: number, sm: number): void {
    if (this.rounds.length === 0) return;
    const { launch, timings, warpsPerSm } = this.kernel;
    const round = this.rounds[sm];
    const missed = round.warps.get(this.warps[access]);
    const isOver =
      missed === undefined ? round.warps.size >= warpsPerSm : missed !== NO_MISS && missed !== this.sequences[access];
    if (isOver) this.end(round);
    if (isOver || missed === undefined) round.warps.set(this.warps[access], NO_MISS);
    const { path, accessKind } = timings[launch.accessInstruction[access]];
    this.round = path === Path.Data && accessKind === AccessKind.Load ? round : null;
    this.access = access;
  }

  /** Of the latest access, at a depth of the `Hierarchy`. */
  onReadMiss(depth: number, line: number): void {
    const { round, access } = this;
    if (round === null || depth > 1) return;
    const coming = depth === 0 ? round.lines : round.sharedLines;
    if (coming.has(line)) {
      if (this.isSectored[depth]) this.counts[depth]++;
    } else {
      if (depth === 1) round.lowerLines.push(line);
      else if (coming.size >= this.kernel.l1d.mshrs) this.end(round);
      coming.add(line);
    }
    round.warps.set(this.warps[access], this.sequences[access]);
  }

  private end({ lines, lowerLines, sharedLines, warps }: Round): void {
    for (const line of lowerLines.splice(0)) sharedLines.delete(line);
    lines.clear();
    warps.clear();
  }
}
