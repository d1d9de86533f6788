import { basename, dirname, join, resolve } from "node:path";
import type { Standing } from "../../parallel/window-loop.js";
import type { Model } from "../elaborate/model.js";
import { removeDrafts } from "../results/write-whole.js";
import { RunError } from "../run-error.js";
import type { Team } from "../team.js";
import type { Checkpoint } from "./checkpoint-file.js";
import { CHECKPOINT_EXTENSION } from "./signature.js";

/** Where a run's checkpoints go, and what they need beyond its model. */
export interface CheckpointPlace {
  folder: string;
  workingFolder: string;
  modules: readonly string[];
}

async function prepare(team: Team, remedy: string = ""): Promise<void> {
  const [obstacle] = (await team.all("prepareCheckpoint")).flat();
  if (obstacle) throw new RunError(`${obstacle}${remedy}`);
}

/** Knows when the checkpoints of a run are due, and writes them. */
export class Checkpointer {
  readonly written: string[] = [];
  /** When the next is due in simulated time. */
  nextTime: number = Infinity;
  private number: number;
  private lastWallMs: number = performance.now();

  constructor(
    private readonly model: Model,
    private readonly place: CheckpointPlace | undefined,
    resumed: Checkpoint | undefined,
  ) {
    this.number = resumed?.number ?? 0;
    this.passTo(resumed?.time ?? 0);
  }

  get isDueByWallTime(): boolean {
    return (
      this.place !== undefined && performance.now() - this.lastWallMs >= this.model.settings["checkpoint-wall-period"]
    );
  }

  /** Moves `nextTime` beyond `time`. A stretch without activity thus gets one checkpoint, not many equal ones. */
  passTo(time: number): void {
    const period = this.model.settings["checkpoint-sim-period"];
    if (this.place && period !== Infinity) this.nextTime = (Math.floor(time / period) + 1) * period;
  }

  /** Fails at the start a run that would fail at its first periodic checkpoint. */
  async checkAhead(team: Team): Promise<void> {
    const isPeriodic = this.nextTime !== Infinity || this.model.settings["checkpoint-wall-period"] !== Infinity;
    if (this.place && isPeriodic) await prepare(team, "\n  Run without a checkpoint period.");
  }

  /** Everything before `time` must have run, and nothing else. Does nothing if the run has no place for checkpoints. */
  async write(team: Team, time: number, { lastRelease, latest }: Standing): Promise<void> {
    if (!this.place) return;
    const { folder, workingFolder, modules } = this.place;
    const { graph, settings } = this.model;
    await prepare(team);
    const states: Uint8Array[] = new Array(graph.components.length);
    for (const [partition, saved] of (await team.all("save", time)).entries()) {
      if (typeof saved === "string")
        throw new RunError(`${saved}\n  Keep state in plain fields, or wrap what need not be saved in Unsaved.`);
      for (const [position, state] of saved.entries()) states[team.plans[partition].indices[position]] = state;
    }
    const prefix = settings["checkpoint-prefix"];
    const number = ++this.number;
    const name = join(prefix, `${basename(prefix)}_${number}_${time}${CHECKPOINT_EXTENSION}`);
    const path = resolve(prefix) === prefix ? name : join(folder, name);
    const { writeCheckpoint } = await import("./checkpoint-file.js");
    const { records } = team;
    if (this.written.length === 0) removeDrafts(dirname(path));
    try {
      writeCheckpoint(path, {
        time,
        number,
        lastRelease,
        lastActivity: latest,
        graph,
        workingFolder,
        modules,
        states,
        records,
      });
    } catch (error) {
      const last = this.written.at(-1);
      if (!last || !(error instanceof RunError)) throw error;
      throw new RunError(`${error.message}\n  The run can go on from its last checkpoint, ${last}`);
    }
    this.written.push(path);
    this.lastWallMs = performance.now();
  }
}
