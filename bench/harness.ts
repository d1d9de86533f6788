import { type ExecFileOptions, execFile, type SpawnSyncOptionsWithStringEncoding, spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import type { GraphBuilder } from "../sdl/builder.js";
import { writeJson } from "../sdl/json/write.js";
import { columns } from "../tools/columns.js";

export const ROOT: string = fileURLToPath(new URL("../..", import.meta.url));

/** A program and its arguments. */
export type CommandLine = readonly [string, ...string[]];

export interface Timing {
  seconds: number;
  stdout: string;
}

/** What a benchmark suite or a validation topic works with. */
export class Harness {
  /** Removed when the suite or topic ends. Commands run here. */
  readonly folder: string = mkdtempSync(join(tmpdir(), "tickmesh-bench-"));

  /** A timing is the best of `repeats` runs. */
  constructor(readonly repeats: number = 1) {}

  /** The binary that an environment variable names; says so if there is none. */
  peer(variable: string): string | undefined {
    const path = process.env[variable];
    if (path && existsSync(path)) return path;
    console.log(
      `${variable} ${path ? `names ${path}, which does not exist` : "is not set"}, so that peer is left out.`,
    );
    return undefined;
  }

  /** A path in the reference data beside the checkout; says so if it is not there. */
  referenceData(...parts: string[]): string | undefined {
    const path = join(ROOT, "..", "shared", "data", ...parts);
    if (existsSync(path)) return path;
    console.log(`The reference data ../shared/data/${parts.join("/")} is absent, so what needs it is left out.`);
    return undefined;
  }

  /** Writes text, or a graph as SST's JSON, and gives the path. */
  write(name: string, content: string | Uint8Array | Pick<GraphBuilder, "graph">): string {
    const path = join(this.folder, name);
    writeFileSync(path, typeof content === "object" && "graph" in content ? writeJson(content.graph) : content);
    return path;
  }

  tickmesh(...args: string[]): CommandLine {
    return [process.execPath, join(ROOT, "tools/cli/tickmesh.cjs"), ...args];
  }

  /** Times whole processes by the wall clock, taking turns so that a slow spell of the machine falls on all. */
  time(...commands: (CommandLine | undefined)[]): (Timing | undefined)[] {
    const best: (Timing | undefined)[] = commands.map(() => undefined);
    for (let repeat = 0; repeat < this.repeats; repeat++) {
      commands.forEach((command, index) => {
        const timing = command && this.runOnce(command);
        if (timing && timing.seconds < (best[index]?.seconds ?? Infinity)) best[index] = timing;
      });
    }
    return best;
  }

  /**
   * The mean CPU seconds of commands that share one core. A slow spell then falls on all alike, which resolves a
   * difference of 2% where taking turns does not resolve 20%. It needs Linux's `taskset`.
   */
  async cpuSecondsTogether(...commands: CommandLine[]): Promise<number[]> {
    const means = commands.map(() => 0);
    const run = async (command: CommandLine, index: number): Promise<void> => {
      const timed = ["-c", "0", "bash", "-c", 'TIMEFORMAT="%U %S"; time "$@"', "bash", ...command];
      const { stderr } = await promisify(execFile)("taskset", timed, this.processOptions);
      const [user, system] = stderr.trim().split(/\s+/).slice(-2).map(Number);
      means[index] += (user + system) / this.repeats;
    };
    for (let repeat = 0; repeat < this.repeats; repeat++) await Promise.all(commands.map(run));
    return means;
  }

  /** `accepted` are the exit statuses that mean success. */
  runOnce([program, ...args]: CommandLine, accepted: readonly number[] = [0]): Timing {
    const startMs = performance.now();
    const { status, stdout, stderr, error } = spawnSync(program, args, this.processOptions);
    const seconds = (performance.now() - startMs) / 1000;
    if (error || !accepted.includes(status ?? -1))
      throw new Error(`${program} ${args.join(" ")} failed: ${error?.message ?? stderr}`);
    return { seconds, stdout };
  }

  /** The first row is the heading. */
  table(rows: readonly (readonly string[])[]): void {
    console.log(`${columns(rows, "  ").join("\n")}\n`);
  }

  close(): void {
    rmSync(this.folder, { recursive: true, force: true });
  }

  private get processOptions(): SpawnSyncOptionsWithStringEncoding & ExecFileOptions {
    // Node would parse every certificate that NODE_EXTRA_CA_CERTS names before running a line, though nothing uses TLS.
    const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined, LC_NUMERIC: "C" };
    return { cwd: this.folder, env, encoding: "utf8", maxBuffer: 2 ** 30 };
  }
}

/** A measurement for a table; a dash if it was not taken. */
export function shown(value: number | undefined, digits: number = 2): string {
  return value === undefined || Number.isNaN(value) ? "-" : value.toFixed(digits);
}

/** How many times faster `ours` is than `theirs`, if both were timed. */
export function speedup(ours: Timing | undefined, theirs: Timing | undefined): number | undefined {
  return ours && theirs && theirs.seconds / ours.seconds;
}
