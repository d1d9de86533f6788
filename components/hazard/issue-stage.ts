import { IssueStage } from "../gpu/sm/issue.js";
import { Field } from "../gpu/sm/records.js";
import { Pipe, type WarpState } from "../gpu/sm/schedulers.js";
import { refuseChoice, type SubCore } from "../gpu/sm/sub-core.js";
import { Path, type Timing } from "../gpu/sm/timing.js";
import { Wait, type Warp } from "../gpu/sm/warp.js";
import { Op } from "../trace/index.js";
import { Turn } from "./declaration.js";
import { Entry } from "./entry.js";
import type { MemoryStage } from "./memory-stage.js";
import type { Parts } from "./parts.js";

/** Issue into an operand collector. A warp with an instruction to replay offers only that, and a load may be held back. */
export class CollectingIssueStage extends IssueStage {
  private readonly candidates: (Warp | Entry)[] = [];
  private candidateCount: number = 0;
  /** The beats up to this one are in `schedulerCycles`. */
  private countedBeat: number = 0;

  constructor(
    private readonly parts: Parts,
    private readonly stage: MemoryStage,
  ) {
    super(parts.sm, stage);
  }

  /** It takes every beat in which some warp could be offered, so that those skipped are idle or wait for operands. */
  override get dueCycle(): number {
    const { subCores } = this.sm;
    for (let index = 0; index < subCores.length; index++) if (subCores[index].occupied !== 0) return 0;
    return this.parts.buffers.readyCount > 0 ? 0 : Infinity;
  }

  override step(cycle: number): void {
    const { subCores } = this.sm;
    this.countSkipped(cycle - 1);
    this.countedBeat++;
    this.stage.advance(cycle);
    let hasIssued = false;
    for (let turns = 0, index = this.first; turns < subCores.length; turns++) {
      const turn = this.takeTurn(index, cycle);
      this.parts.stats.schedulerCycles.add(turn);
      hasIssued ||= turn >= Turn.Issue1;
      if (++index === subCores.length) index = 0;
    }
    if (hasIssued && ++this.first === subCores.length) this.first = 0;
  }

  /** Counts the beats up to `cycle` that had no `step`. It must come before an instruction is fetched. */
  countSkipped(cycle: number): void {
    const { subCores, params, control } = this.sm;
    const beats = Math.floor(cycle / params.issueIntervalCycles) - this.countedBeat;
    if (beats <= 0) return;
    this.countedBeat += beats;
    for (let index = 0; index < subCores.length; index++) {
      let turn = Turn.Idle;
      for (let slot = index; slot < control.warps.length && turn === Turn.Idle; slot += subCores.length) {
        // A warp that is ready now was still waiting then.
        const { wait } = control.warps[slot];
        if (wait === Wait.Operands || wait === Wait.Memory || wait === Wait.Turn) turn = Turn.Raw;
      }
      this.parts.stats.schedulerCycles.add(turn, beats);
    }
  }

  /** Other warps rely on what came before a barrier, so it waits until none of that can be replayed. */
  awaitsReplays(warp: Warp, { op }: Timing): boolean {
    return op === Op.Barrier && this.parts.replay !== null && this.parts.buffers.entriesOf(warp).length > 0;
  }

  protected override canFollow(warp: Warp, cycle: number): boolean {
    if (!super.canFollow(warp, cycle)) return false;
    const timing = this.sm.decoder.timingAt(this.sm.records.words[warp.head + Field.Code]);
    return (
      this.hasPath(warp, timing, cycle) && !this.awaitsReplays(warp, timing) && !this.parts.gate.restrictsNext(warp)
    );
  }

  protected override issue(warp: Warp, cycle: number): Timing {
    const { stats, collector, buffers } = this.parts;
    const timing = super.issue(warp, cycle);
    stats.firstIssues.add();
    if (timing.pipe === Pipe.Sp) stats.aluInstructions.add();
    if (timing.path === Path.None) collector.enter(timing.pipe, cycle);
    else buffers.holdIfFull(warp);
    return timing;
  }

  private takeTurn(index: number, cycle: number): Turn {
    const subCore = this.sm.subCores[index];
    const otherwise = this.gather(index, cycle);
    const { candidates, candidateCount } = this;
    if (candidateCount === 0) return otherwise;
    const choice = subCore.policy.pick(candidates as WarpState[], candidateCount, cycle);
    if (choice === -1) return Turn.Stall;
    const chosen = choice >= 0 && choice < candidateCount ? candidates[choice] : refuseChoice(choice, candidateCount);
    if (chosen instanceof Entry) {
      this.reissue(chosen, subCore, cycle);
      return Turn.Issue1;
    }
    const before = this.issued;
    this.issueFrom(subCore.remove(chosen), cycle);
    return this.issued - before > 1 ? Turn.Issue2 : Turn.Issue1;
  }

  /** Finds what a scheduler could issue, and says what the turn is if that is nothing. */
  private gather(index: number, cycle: number): Turn {
    const { control, decoder, subCores } = this.sm;
    const { buffers, gate } = this.parts;
    let reason = Turn.Idle;
    this.candidateCount = 0;
    for (let slot = index; slot < control.warps.length; slot += subCores.length) {
      const warp = control.warps[slot];
      const replay = buffers.oldestReady(warp);
      if (replay === null && warp.wait !== Wait.Turn) {
        if (reason === Turn.Idle && (warp.wait === Wait.Operands || warp.wait === Wait.Memory)) reason = Turn.Raw;
        continue;
      }
      const timing = replay?.access.timing ?? decoder.timingAt(warp.code);
      const isStalled = warp.subCore.freeCycle > cycle || !this.hasPath(warp, timing, cycle);
      if (isStalled || (replay === null && this.awaitsReplays(warp, timing))) reason = Turn.Stall;
      else if (replay === null ? gate.restrictsNext(warp) : gate.restrictsReplay(replay))
        reason = Math.max(reason, Turn.Restrict);
      else this.candidates[this.candidateCount++] = replay ?? warp;
    }
    return reason;
  }

  private hasPath({ subCore }: Warp, { line, pipe }: Timing, cycle: number): boolean {
    return subCore.unitOf(line).freeCycle <= cycle && this.parts.collector.hasRoom(pipe);
  }

  private reissue(entry: Entry, subCore: SubCore, cycle: number): void {
    const { issueCycles, interval, line } = entry.access.timing;
    subCore.freeCycle = cycle + issueCycles;
    subCore.unitOf(line).freeCycle = cycle + interval;
    this.parts.buffers.setReady(entry, false);
    this.parts.replay?.replays.add();
    this.stage.send(entry, cycle);
    this.sm.log?.instruction(
      "issue",
      entry.warp,
      entry.code,
      cycle,
      ` again, lanes 0x${(entry.mask >>> 0).toString(16)}`,
    );
  }
}
