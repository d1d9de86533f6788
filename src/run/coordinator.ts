import { setImmediate } from "node:timers/promises";
import { hasEnded, type Standing } from "../parallel/window-loop.js";
import type { Checkpoint } from "./checkpoint/checkpoint-file.js";
import type { Checkpointer } from "./checkpoint/checkpointer.js";
import type { Model } from "./elaborate/model.js";
import { type ComponentStats, noRecords } from "./partition/output.js";
import type { Effort, SliceReport } from "./partition/partition.js";
import { RunError } from "./run-error.js";
import { describeWaiters, StallWatch } from "./stall-watch.js";
import type { Team } from "./team.js";

/** Between slices of this much wall time the coordinator passes on output and hears of signals. */
const SLICE_MS = 100;
const MOST_UNTIMED_ROUNDS = 100_000;

/** `complete`: its primary components released it, or nothing was left to do. `partial`: it was interrupted. */
export type Status = "complete" | "stopped" | "partial" | "stuck";

export interface Ending {
  status: Status;
  /** In ticks. */
  time: number;
  /** Why it ended so, where that needs saying. */
  explanation?: string;
}

export interface Outcome extends Ending {
  /** By component, in the model's order. */
  stats: ComponentStats[];
  /** Likewise, if `measure-load` is set. */
  busySeconds: (number | undefined)[];
  efforts: Effort[];
}

export interface RunProgress {
  /** In ticks. */
  time: number;
  /** The share of the run that is done, if it can be known. */
  fraction: number | undefined;
  events: number;
  clockTicks: number;
}

export interface Listener {
  print(lines: string[]): void;
  /** Called between slices. Returning true gives the run up. */
  progress(progress: RunProgress): boolean;
  isInterrupted(): boolean;
}

/** Takes a team through one run: construction, untimed rounds, time in slices, and the end. */
export class Coordinator {
  private reports: SliceReport[] = [];
  private standing: Standing = { next: 0, latest: 0, holders: 0, lastRelease: -Infinity };

  constructor(
    private readonly model: Model,
    private readonly team: Team,
    private readonly checkpointer: Checkpointer,
    private readonly listener: Listener,
    private readonly resumed: Checkpoint | undefined,
  ) {}

  /** Undefined if the listener gave the run up. */
  async run(): Promise<Outcome | undefined> {
    const { team } = this;
    try {
      await this.start();
      await this.checkpointer.checkAhead(team);
      const ending: Ending | undefined =
        this.model.settings["run-mode"] === "init" ? { status: "stopped", time: 0 } : await this.runTime();
      if (!ending) return undefined;
      const overrun =
        ending.status === "stopped" && ending.time > 0
          ? -1
          : ending.status === "complete" && hasEnded(this.standing)
            ? 1
            : 0;
      await team.all("stopTime", ending.time, overrun, this.standing.latest);
      await this.untimedRounds("complete");
      const stats: ComponentStats[] = new Array(this.model.components.length);
      const busySeconds: Outcome["busySeconds"] = new Array(stats.length);
      const finished = await team.all("finish");
      for (const [partition, { indices }] of team.plans.entries()) {
        for (const [position, index] of indices.entries()) {
          stats[index] = finished[partition].stats[position];
          busySeconds[index] = finished[partition].busySeconds[position];
        }
      }
      this.printLines();
      return { ...ending, stats, busySeconds, efforts: finished.map(({ effort }) => effort) };
    } catch (error) {
      this.printLines();
      throw error;
    }
  }

  /** Takes the components up to the start of time. */
  async start(): Promise<void> {
    const { team, resumed } = this;
    await team.all("construct");
    if (resumed) {
      const { time, lastRelease, lastActivity, states, records } = resumed;
      team.takeLines();
      team.records = { ...noRecords(), ...structuredClone(records) };
      await team.each("resume", ({ indices }) => [
        { time, lastRelease, lastActivity, states: indices.map((index) => states[index]) },
      ]);
      return;
    }
    await this.untimedRounds("init");
    await team.all("setup");
    this.printLines();
  }

  private async untimedRounds(hook: "init" | "complete"): Promise<void> {
    this.printLines();
    for (let round = 0; round === 0 || this.team.hasUntimedPost; round++) {
      if (round === MOST_UNTIMED_ROUNDS)
        throw new RunError(`components still send untimed messages after ${round} rounds of ${hook}`);
      await this.team.all("untimedRound", hook, round);
      this.printLines();
    }
  }

  private async runTime(): Promise<Ending | undefined> {
    const { checkpointer, listener, model } = this;
    const stopAt = model.settings["stop-at"];
    const deadlineMs = performance.now() + model.settings["exit-after"];
    await this.advance(0);
    const watch = new StallWatch(model.settings["stall-cycles"], this.reports, model.timebase);
    for (let lookAt = 0; ; ) {
      const { standing } = this;
      const { next, latest } = standing;
      if (hasEnded(standing)) return { status: "complete", time: standing.lastRelease };
      if (next === Infinity) return this.endInSilence(stopAt);
      if (next >= stopAt)
        return standing.holders === 0 && standing.lastRelease >= 0
          ? { status: "complete", time: standing.lastRelease }
          : { status: "stopped", time: stopAt };
      if (next >= lookAt) {
        const stuck = watch.look(this.reports, next) && standing.holders > 0 && (await this.endIfStalled(stopAt));
        if (stuck) return stuck;
        lookAt = watch.nextTime;
      }
      if (next >= checkpointer.nextTime) {
        await checkpointer.write(this.team, checkpointer.nextTime, standing);
        checkpointer.passTo(next);
      }
      // Partitions may have stopped at different times; those behind catch up before anything is saved.
      const leaves = listener.isInterrupted() || performance.now() >= deadlineMs;
      const saves = leaves || checkpointer.isDueByWallTime;
      if (saves && next > latest) {
        if (leaves) return this.endEarly();
        await checkpointer.write(this.team, latest + 1, standing);
      }
      await this.advance(
        Math.min(stopAt, lookAt, checkpointer.nextTime, saves && next <= latest ? latest + 1 : Infinity),
      );
      if (listener.progress(this.progress(stopAt))) return undefined;
      await setImmediate();
    }
  }

  private async advance(pauseAt: number): Promise<void> {
    this.reports = await this.team.all("advance", pauseAt, SLICE_MS);
    this.standing = this.reports[0].standing;
    this.printLines(this.standing.next);
  }

  private progress(stopAt: number): RunProgress {
    const { reports, standing } = this;
    const time = Math.min(standing.next, standing.latest);
    const byWork = Math.min(...reports.map(({ fraction }) => fraction));
    const known = [byWork, time / stopAt].filter((_, index) => [byWork, stopAt][index] !== Infinity);
    return {
      time,
      fraction: known.length > 0 ? Math.min(1, Math.max(...known)) : undefined,
      events: reports.reduce((sum, { deliveries }) => sum + deliveries, 0),
      clockTicks: reports.reduce((sum, { clockCalls }) => sum + clockCalls, 0),
    };
  }

  /** No event and no tick is pending anywhere. */
  private async endInSilence(stopAt: number): Promise<Ending> {
    const { holders, latest } = this.standing;
    const stuck = holders > 0 && (await this.endIfWaiting(stopAt, "nothing is left to happen"));
    return stuck || (stopAt === Infinity ? { status: "complete", time: latest } : { status: "stopped", time: stopAt });
  }

  private endIfStalled(stopAt: number): Promise<Ending | undefined> {
    return this.endIfWaiting(
      stopAt,
      `no work was done in ${this.model.settings["stall-cycles"]} cycles (--stall-cycles sets that limit)`,
    );
  }

  /** A component may hold a run until its stop time on purpose; that counts as stuck only if something waits. */
  private async endIfWaiting(stopAt: number, reason: string): Promise<Ending | undefined> {
    const waiters = (await this.team.all("waiters")).flat();
    if (stopAt !== Infinity && !waiters.some(({ waitingFor }) => waitingFor)) return undefined;
    const { latest } = this.standing;
    const explanation = [
      `the run is stuck at ${this.model.timebase.format(latest)}: ${reason}`,
      ...describeWaiters(waiters),
    ].join("\n  ");
    return { status: "stuck", time: latest, explanation };
  }

  private async endEarly(): Promise<Ending> {
    const { latest } = this.standing;
    try {
      await this.checkpointer.write(this.team, latest + 1, this.standing);
      return { status: "partial", time: latest };
    } catch (error) {
      // The partial results are still worth having.
      if (!(error instanceof RunError)) throw error;
      return { status: "partial", time: latest, explanation: `no checkpoint was written: ${error.message}` };
    }
  }

  private printLines(before?: number): void {
    const lines = this.team.takeLines(before);
    if (lines.length > 0) this.listener.print(lines);
  }
}
