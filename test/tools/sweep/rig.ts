import { readFileSync } from "node:fs";
import { join } from "node:path";
import { InlinePool } from "../../../tools/pool/pool.js";
import { expandGrid } from "../../../tools/sweep/grid.js";
import { runSweep } from "../../../tools/sweep/sweep.js";
import { scratch } from "../../support/files.js";
import { tickmesh } from "../../support/simulate.js";

/** It notes each start in runs.log, counts `work` and then misbehaves on request. `gated` hangs until a file appears. */
const LIBRARY = `
import { appendFileSync, existsSync } from "node:fs";
import { component, param, stat } from "tickmesh";
export class Unit extends component({
  type: "sweep.Unit",
  doc: "",
  params: { work: param.integer(1, "", { max: 100 }), fault: param.text("none", "") },
  stats: { done: stat.counter("", "", { headline: true }), twice: stat.counter("", "") },
}) {
  setup() {
    const { work, fault } = this.params;
    appendFileSync(new URL("runs.log", import.meta.url), work + " " + fault + "\\n");
    this.stats.done.add(work);
    this.stats.twice.add(2 * work);
    if (fault === "throw") throw new Error("a bad start");
    if (fault === "kill") process.kill(process.pid, "SIGKILL");
    if (fault === "full") throw new Error("ENOSPC: no space left on device");
    if (fault === "gated" && !existsSync(new URL("gate", import.meta.url))) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
  }
}`;

export const CONFIG = '<sdl version="2.0"/><sst><component name="u" type="sweep.Unit"/></sst>';
const COMMAND = ["sweep", "unit.xml", "--lib", "unit.mjs", "--out", "s"];

export function setUp(t) {
  const cwd = scratch(t, { "unit.xml": CONFIG, "unit.mjs": LIBRARY, "runs.log": "" });
  const lines = (file) => readFileSync(join(cwd, file), "utf8").split("\n").slice(0, -1);
  return {
    cwd,
    sweep: (...args) => tickmesh([...COMMAND, "-j", "1", ...args], { cwd }),
    /** In this process, which is quicker. */
    inline: (vary, stats = undefined) => {
      const base = { config: join(cwd, "unit.xml"), load: { libraries: [join(cwd, "unit.mjs")] }, stats };
      const request = { base, vary, workloads: [] };
      return runSweep(request, expandGrid(request), { pool: new InlinePool(), folder: join(cwd, "s") });
    },
    runs: () => lines("runs.log"),
    /** Without each point's folder. */
    rows: () => lines("s/results.csv").map((line) => line.replace(/,(folder|points\/\w+)/, "")),
  };
}
