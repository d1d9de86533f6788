// Kills runs that spend their time writing checkpoints, and looks at what they leave.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, watch } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { readCheckpoint } from "../../src/run/checkpoint/checkpoint-file.js";
import type { Stats } from "../../src/run/results/stats-file.js";
import { simulate } from "../../tools/simulate.js";
import type { CommandLine, Harness } from "../harness.js";
import type { Scorecard } from "../scorecard.js";
import { hasMpirun, onRanks } from "./mpirun.js";
import { ring } from "./ring.js";

const ROUNDS: number = 12;
const ORPHAN_PATIENCE_MS: number = 20_000;
const STOP_AT: string = "20ns";
/** About how often a whole run changes its folders: four times for each of 19 checkpoints and 4 result files. */
export const FILE_CHANGES: number = 96;

export type Victim = "the run" | "a run on 2 threads" | "rank 0" | "rank 1" | "mpirun";

export interface Aftermath {
  /** Files that are not whole, and a last checkpoint that does not lead to the unbroken run's results. */
  faults: string[];
  wasCutShort: boolean;
}

/** Runs one model again and again, killing it at a chosen moment. */
export class KillTrial {
  private readonly config: string;
  private readonly out: string;
  private unbroken: Stats | undefined = undefined;

  constructor(private readonly bench: Harness) {
    this.config = bench.write("ring.xml", ring(64));
    this.out = join(bench.folder, "out");
  }

  /** Sends SIGKILL when the run has changed its files `moment` times, which is mostly in the midst of writing one. */
  async kill(victim: Victim, moment: number): Promise<Aftermath> {
    const folders = [this.out, join(this.out, "checkpoint")];
    rmSync(this.out, { recursive: true, force: true });
    mkdirSync(folders[1], { recursive: true });
    const [program, ...args] = this.commandFor(victim);
    const child = spawn(program, args, { cwd: this.bench.folder, stdio: "ignore" });
    let changes = 0;
    const onChange = (): void => {
      if (++changes !== moment || child.exitCode !== null) return;
      if (!victim.startsWith("rank")) child.kill("SIGKILL");
      else signal(this.pidOf(victim), "SIGKILL");
    };
    const watchers = folders.map((folder) => watch(folder, onChange));
    const [status] = await once(child, "close");
    for (const watcher of watchers) watcher.close();
    const orphans = victim === "mpirun" ? await this.endOrphans() : [];
    return { faults: [...orphans, ...(await this.inspect())], wasCutShort: status !== 0 };
  }

  private pidOf(rank: string): number {
    return Number(readFileSync(join(this.bench.folder, rank), "utf8"));
  }

  /** Ranks take a moment to notice that their launcher has gone. */
  private async endOrphans(): Promise<string[]> {
    const deadlineMs = performance.now() + ORPHAN_PATIENCE_MS;
    const ranks = ["rank 0", "rank 1"];
    while (ranks.some((rank) => signal(this.pidOf(rank), 0)) && performance.now() < deadlineMs) await setTimeout(50);
    return ranks.filter((rank) => signal(this.pidOf(rank), "SIGKILL")).map((rank) => `${rank} outlived mpirun`);
  }

  private commandFor(victim: Victim): CommandLine {
    const flags = ["--stop-at", STOP_AT, "--checkpoint-sim-period", "1ns", "--out", this.out];
    const run = this.bench.tickmesh("run", this.config, "-n", victim === "a run on 2 threads" ? "2" : "1", ...flags);
    if (victim === "the run" || victim === "a run on 2 threads") return run;
    return onRanks(2, ["sh", "-c", 'echo $$ > "rank $OMPI_COMM_WORLD_RANK"; exec "$@"', "sh", ...run]);
  }

  private async inspect(): Promise<string[]> {
    const options = { "stop-at": STOP_AT, "num-threads": 1 };
    const statsOf = async (config: string): Promise<Stats> =>
      (await simulate(config, { options, onPrint: () => {} })).stats;
    this.unbroken ??= await statsOf(this.config);
    const visible = (folder: string): string[] =>
      readdirSync(folder).flatMap((name) =>
        name.startsWith(".") || name === "checkpoint" ? [] : [join(folder, name)],
      );
    try {
      for (const file of visible(this.out)) JSON.parse(readFileSync(file, "utf8"));
      const checkpoints = visible(join(this.out, "checkpoint")).map((file) => ({ file, ...readCheckpoint(file) }));
      const last = checkpoints.sort((a, b) => a.number - b.number).at(-1);
      if (last && !isDeepStrictEqual(await statsOf(last.file), this.unbroken))
        return [`${last.file} gives other results`];
    } catch (error) {
      return [String(error)];
    }
    const has = (file: string): boolean => existsSync(join(this.out, file));
    return has("stats.json") && !has("run.json") ? ["stats.json is there without run.json"] : [];
  }
}

/** Whether there was such a process. */
function signal(pid: number, name: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(pid, name);
  } catch {
    return false;
  }
}

export default async function kills(card: Scorecard): Promise<void> {
  const trial = new KillTrial(card);
  const victims: Victim[] = ["the run", "a run on 2 threads"];
  if (hasMpirun()) victims.push("rank 0", "rank 1", "mpirun");
  for (const [seed, victim] of victims.entries()) {
    const aftermaths: Aftermath[] = [];
    for (const moment of fc.sample(fc.integer({ min: 1, max: FILE_CHANGES }), {
      seed,
      numRuns: ROUNDS,
      unbiased: true,
    }))
      aftermaths.push(await trial.kill(victim, moment));
    const faults = aftermaths.flatMap((aftermath) => aftermath.faults);
    for (const fault of faults) console.log(`${victim}: ${fault}`);
    card.exact(`${victim}, killed ${ROUNDS} times: faults in what is left`, 0, faults.length);
    const cutShort = aftermaths.filter(({ wasCutShort }) => wasCutShort).length;
    card.direction(`${victim}: kills that came before the end`, cutShort, ">", ROUNDS / 2);
  }
}
