// What Tickmesh wrote and reads again, and what a peer sends.

import { readFileSync, symlinkSync, unlinkSync } from "node:fs";
import { join } from "node:path";
import { Packr } from "msgpackr";
import { Conversation } from "../../../components/bridge/conversation.js";
import { Wire } from "../../../components/bridge/wire.js";
import { Diagnostics } from "../../../sdl/problems.js";
import { readCheckpoint } from "../../../src/run/checkpoint/checkpoint-file.js";
import { measuredWeights } from "../../../src/run/results/load-profile.js";
import { RunError } from "../../../src/run/run-error.js";
import { priceRun } from "../../../tools/power/price.js";
import { estimateText } from "../../../tools/power/text.js";
import { compareRuns } from "../../../tools/report/compare.js";
import { gather } from "../../../tools/report/gather.js";
import { readRun } from "../../../tools/results/read.js";
import { SECTION_SUFFIX, writeSection } from "../../../tools/results/section-file.js";
import { csvText, tidyTable } from "../../../tools/sweep/csv.js";
import { readSweep, writePlan, writePoint } from "../../../tools/sweep/folder.js";
import { expandGrid } from "../../../tools/sweep/grid.js";
import { framed } from "../../components/bridge/support.js";
import { runModel } from "../../support/simulate.js";
import { filesIn, loadJob, runBriefly, tinyCpu, tinyGpu } from "./support.js";

const MACHINES = [
  () => tinyCpu("synthetic:sort,size=16"),
  () => tinyGpu("synthetic:vecadd,size=64", "dram.Controller"),
];

let finished = null;

/** A run of each machine, with its folder. Several targets share them. */
async function runs(folder) {
  const options = { "checkpoint-sim-period": "40ns", "measure-load": true };
  finished ??= Promise.all(
    MACHINES.map(async (machine, index) => {
      const out = join(folder, String(index));
      return { out, ...(await runModel(machine(), { options, out, stopAt: index === 0 ? "50ns" : undefined })) };
    }),
  );
  return finished;
}

/** The times that a run took are replaced, so that an input follows from its number. */
function runFiles(out) {
  const files = Object.fromEntries(Object.entries(filesIn(out)).filter(([path]) => path.endsWith(".json")));
  const steady = (key, value) => (/Seconds$|^peakMemory/.test(key) && typeof value === "number" ? 1 : value);
  return { ...files, "run.json": JSON.stringify(JSON.parse(files["run.json"], steady)) };
}

const ANSWERS = {
  start: ["ready", 1, { saves: true, holdsRun: false }],
  step: [
    "done",
    900,
    [
      [100, "memory", 7],
      [2 ** 40, 0, { hops: [1, "a", Buffer.from("bytes")] }],
    ],
    500,
  ],
  save: ["saved", { served: 2 }],
  finish: ["finished", { served: 2, share: 0.5 }],
};

/** Stands in for the peer's process, and answers each request with a file: a frame's body, or else all its bytes. */
function converse() {
  const wire = new Wire();
  let answer = Buffer.alloc(0);
  const process = {
    hasSucceeded: true,
    write(frame) {
      const [asked] = wire.decode(frame.subarray(4));
      answer = asked === "save" ? readFileSync("save.frame") : framed(readFileSync(`${asked}.msgpack`));
      return true;
    },
    read(buffer, offset) {
      const count = answer.copy(buffer, offset);
      answer = answer.subarray(count);
      return count;
    },
    ...{ kill() {}, endInput() {}, awaitEnding() {} },
  };
  const params = { command: ["peer"], timeoutSeconds: 1 };
  const conversation = Object.assign(Object.create(Conversation.prototype), {
    wire,
    process,
    params,
    buffer: Buffer.alloc(64),
  });
  conversation.start({});
  const { outputs } = conversation.step(0, 10, []);
  // What a peer sent is passed on to another, and its state is given back to it.
  wire.frame(["step", 0, 0, outputs]);
  wire.frame(["start", 1, { state: conversation.save() }]);
  conversation.finish(0);
}

export const STORED = {
  checkpoint: {
    async seeds(folder) {
      const results = await runs(folder);
      return results.map(({ run }) => ({ "a.checkpoint": readFileSync(run.checkpoints[0]) }));
    },
    read: () => readCheckpoint("a.checkpoint"),
    use: async () => runBriefly(await loadJob("a.checkpoint", {}, "60ns")),
    // State that has the right form and a fitting digest is trusted, so nonsense in it fails the run, not the reading.
    isClear: (error) => error instanceof RunError && !/^the run failed:/.test(error.message),
  },
  bridge: {
    seeds() {
      const pack = (answer) => Buffer.from(new Packr({ useRecords: false }).pack(answer));
      const { save, ...others } = ANSWERS;
      const files = Object.entries(others).map(([asked, answer]) => [`${asked}.msgpack`, pack(answer)]);
      return [{ ...Object.fromEntries(files), "save.frame": framed(pack(save)) }];
    },
    read: converse,
    isClear: ({ message }) => /^its peer /.test(message) && !/call stack|is not a function|Cannot /.test(message),
  },
  results: {
    seeds: async (folder) => (await runs(folder)).map(({ out }) => runFiles(out)),
    read: () => readRun("."),
    use() {
      symlinkSync(".", "twin");
      try {
        compareRuns(gather([".", "twin"], ".").digests, 0);
        estimateText(priceRun(readRun(".")), true);
      } finally {
        unlinkSync("twin");
      }
    },
  },
  "measured-load": {
    async seeds(folder) {
      const [{ out }] = await runs(folder);
      return [{ "run.json": runFiles(out)["run.json"] }];
    },
    read: () => measuredWeights("run.json", ["core0", "l2"], [1, 2], new Diagnostics()),
    use: () => loadJob(MACHINES[0](), { options: { "partition-from": "run.json" } }, "1ns"),
  },
  section: {
    async seeds(folder) {
      const { sections } = gather([(await runs(folder))[1].out], ".").views[0];
      const blocks = sections.flatMap(({ blocks }) => blocks).filter(({ kind }) => kind !== "network");
      writeSection(folder, "a", {
        title: "A",
        summary: "B",
        blocks: [...new Map(blocks.map((block) => [block.kind, block])).values()],
      });
      return [{ [`a${SECTION_SUFFIX}`]: filesIn(folder)[`a${SECTION_SUFFIX}`] }];
    },
    read: () => gather(["."], "."),
  },
  sweep: {
    seeds(folder) {
      const request = {
        base: { config: "x86", load: { set: ["a.b={n}"], traces: [], options: { seed: 1 } }, stats: ["l2.hits"] },
        ...{ vary: ["l2.size=1KiB,2KiB", "n=lrr,gto"], workloads: ["synthetic:sort"], baseline: "n=lrr" },
      };
      const { axes, cells } = expandGrid(request);
      const points = cells.map(({ values }, index) => ({ id: `a${index}`, values }));
      writePlan(folder, { workingFolder: ".", request, axes, points });
      const point = { status: "complete", inputs: "0", stats: [], wallSeconds: 1, warnings: ["none"] };
      for (const [index, { id }] of points.slice(0, 2).entries())
        writePoint(folder, id, { ...point, measures: { cycles: 100 + index, endTime: 5000, instructions: 70 } });
      return [filesIn(folder)];
    },
    read: () => readSweep("."),
    use({ request, axes, rows }) {
      gather(["."], ".");
      csvText(tidyTable(axes, rows));
      expandGrid(request);
    },
  },
};
