// Tries inputs on a target in a process of its own. Any outcome but a result or a clear error is a fault.
//
// A target has `seeds(folder)`, which gives valid inputs, each as files by path, and may work in `folder`; `read()`,
// which reads one from the working folder; and perhaps `use(content)`, which puts what was read to work for a moment.
// An InputError is clear, and so is an error that its `isClear` accepts.
import { fork } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** For one input: seconds of processor time, and the memory of the whole process. A usual one takes milliseconds. */
export const CAPS = { seconds: 20, mebibytes: 1536 };

export function empty(folder) {
  for (const name of readdirSync(folder)) rmSync(join(folder, name), { recursive: true });
}

export class Harness {
  scratch = mkdtempSync(join(tmpdir(), "tickmesh fuzz "));
  /** Holds the files of the last input. */
  inputFolder = join(this.scratch, "input");
  child = undefined;

  /** `table` is the URL of a module that exports `TARGETS`. */
  constructor({
    table = new URL("targets/index.js", import.meta.url),
    caps = CAPS,
    readsOnly = false,
    nodeFlags = [],
  } = {}) {
    this.nodeFlags = nodeFlags;
    this.settings = { table, caps, readsOnly, scratch: this.scratch };
    mkdirSync(this.inputFolder);
  }

  /** Gives `{outcome, cause, isSeed, seconds}`. The outcome is "accepted", "refused" or "fault". */
  attempt(name, seed, number) {
    this.child ??= this.start();
    const { process, ended } = this.child;
    return new Promise((resolve) => {
      process.once("message", resolve);
      ended.resolve = resolve;
      process.send({ name, seed, number });
    });
  }

  /** Those of the targets, without loading the product here too. */
  names() {
    return this.attempt();
  }

  /** Tries an input that was saved. */
  replay(name, folder) {
    empty(this.inputFolder);
    cpSync(folder, this.inputFolder, { recursive: true });
    return this.attempt(name);
  }

  async close() {
    const process = this.child?.process;
    if (process?.kill()) await once(process, "close");
    rmSync(this.scratch, { recursive: true, force: true });
  }

  start() {
    const process = fork(new URL("child.js", import.meta.url), [JSON.stringify(this.settings)], {
      cwd: this.inputFolder,
      // Garbage would otherwise pile up to the cap. With one thread, the collector takes no processor time twice.
      execArgv: [
        `--max-old-space-size=${Math.floor((2 * this.settings.caps.mebibytes) / 3)}`,
        "--single-threaded-gc",
        ...this.nodeFlags,
      ],
      stdio: ["ignore", "ignore", "pipe", "ipc"],
    });
    const ended = { resolve: () => {} };
    let lastWords = "";
    process.stderr.setEncoding("utf8").on("data", (text) => {
      lastWords = (lastWords + text).slice(-4000);
    });
    process.on("close", (status, signal) => {
      this.child = undefined;
      ended.resolve({
        outcome: "fault",
        cause: `the process ended (${signal ?? status}): ${lastWords.trim()}`,
        seconds: this.settings.caps.seconds,
      });
    });
    return { process, ended };
  }
}
