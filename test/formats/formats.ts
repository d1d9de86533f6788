// Every stored format but checkpoints: where the study leaves a file of it, and how the product opens that.
import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { chooseTable } from "../../components/power/table/table.js";
import { openSource } from "../../components/trace/open.js";
import { summarizeTrace } from "../../components/trace/summary.js";
import { estimate } from "../../tools/estimate/estimate.js";
import { readTrained } from "../../tools/estimate/learned/trained.js";
import { readPowerModel } from "../../tools/estimate/static/power/fitted.js";
import { readStored } from "../../tools/estimate/store.js";
import { parseThreadTrace } from "../../tools/estimate/threads/parse.js";
import { gather } from "../../tools/report/gather.js";
import { readRun } from "../../tools/results/read.js";
import { readProfile } from "../../tools/sample/simprof/profile-file.js";
import { readSweep } from "../../tools/sweep/folder.js";
import { parseCommands } from "../../tools/tracer/ptx/launch/parse.js";
import { runModel } from "../support/simulate.js";
import { withNextNumber, withNextWord } from "./newer.js";

const textOf = (file) => readFileSync(file, "utf8");
const VECADD_INSTRUCTIONS = 88;

const configuration = {
  open: async (file) => {
    const { stats, run } = await runModel(file);
    return { ...stats.summary, stopAt: run.options["stop-at"], memory: run.components.memory.params };
  },
  holds: { instructions: VECADD_INSTRUCTIONS, stopAt: "1ms", memory: { latency: 20_000 } },
};

const trace = { open: (file) => summarizeTrace(openSource(file)), newer: (bytes) => withNextWord(bytes, "TICKMESH") };

/** The report reads every part of a run's files. */
function partOfRun(part, file, holds) {
  const open = (_, study) => gather([join(study, "run")], join(study, "run")) && readRun(join(study, "run"))[part];
  return { step: "run", file: `run/${file}`, open, holds };
}

function cached(step, file, holds) {
  const open = (path, _, format) => {
    const before = process.env.TICKMESH_CACHE;
    process.env.TICKMESH_CACHE = join(path, "..");
    const value = readStored(basename(path), format);
    if (before === undefined) delete process.env.TICKMESH_CACHE;
    else process.env.TICKMESH_CACHE = before;
    return value;
  };
  return { step, file, open, holds, isMadeAgain: true };
}

/**
 * By the fixture's name. `file` lies in the study after `step`, and `*` in it stands for a digest. `open` must give
 * what `holds` says. A format without `open` is only written, for users' programs to read. A newer version is refused,
 * or passed over if `isMadeAgain`; `newer` makes one, where the version is not a tag.
 */
export const FORMATS = {
  sdl: { step: "inputs", file: "gpu.xml", ...configuration, newer: withNextNumber(/(<sdl version=")(\d+)/) },
  json: { step: "json", file: "gpu.json", ...configuration, newer: withNextNumber(/("tickmesh\.)(\d+)/) },
  "trace.gpu": {
    step: "gpuTrace",
    file: "gpu.tmt",
    ...trace,
    holds: { instructions: 88, loads: 24, stores: 4, launches: { length: 2 }, allocations: [{ name: "a" }] },
  },
  "trace.cpu": {
    step: "cpuTrace",
    file: "cpu.tmt",
    ...trace,
    holds: { instructions: 674, loads: 128, stores: 64, conditionalBranchesTaken: 95 },
  },
  launch: {
    step: "inputs",
    file: "kernel.launch",
    open: (file) => parseCommands(textOf(file), file),
    holds: [
      { kind: "option", name: "size" },
      { name: "a" },
      { name: "b" },
      { name: "sum" },
      { kind: "repeat", body: { length: 1 } },
    ],
    newer: withNextNumber(/(version )(\d+)/),
  },
  threads: {
    step: "inputs",
    file: "kernel.threads",
    open: (file) => parseThreadTrace(textOf(file), file),
    holds: { allocations: [{ name: "x", bytes: 4096 }], launches: [{ name: "scale", localSize: [2, 1, 1] }] },
    newer: withNextNumber(/(thread trace: )(\d+)/),
  },
  stats: partOfRun("stats", "stats.json", {
    status: "complete",
    summary: { instructions: VECADD_INSTRUCTIONS },
    kernels: { length: 1 },
  }),
  run: partOfRun("info", "run.json", {
    partitions: { length: 1 },
    components: { memory: { type: "dram.FixedLatency", params: { latency: 20_000 } } },
  }),
  model: partOfRun("model", "model.json", {
    tickPicoseconds: 1,
    types: { "gpu.SM": { stats: { instructions: { kind: "counter" } } } },
  }),
  series: partOfRun("series", "series.json", { times: [Number], groups: [{ name: String, counts: Object }] }),
  section: {
    step: "estimate",
    file: "estimate/estimate-learned.section.json",
    open: (_, study) => JSON.stringify(gather([join(study, "estimate")], join(study, "estimate"))),
    holds: /learned/,
  },
  sweep: {
    step: "sweep",
    file: "sweep/sweep.json",
    open: (_, study) => readSweep(join(study, "sweep")),
    holds: { request: { base: { config: "gpu.xml" } }, axes: [{ name: "memory.latency", values: ["30ns"] }] },
  },
  point: {
    step: "sweep",
    file: "sweep/points/*/point.json",
    open: (_, study) => readSweep(join(study, "sweep")).rows[0].result,
    holds: { status: "complete", measures: { instructions: VECADD_INSTRUCTIONS } },
    isMadeAgain: true,
  },
  "power-table": {
    step: "calibration",
    file: "table.ini",
    open: (table) => chooseTable({ table }),
    holds: { base: "default", changes: { "fitted.constantWatts": 20.28 } },
  },
  network: { step: "inputs", file: "fitted/learned-gtx580.json", open: readTrained, holds: { machine: "gtx580" } },
  overlap: {
    step: "inputs",
    file: "fitted/placement.json",
    open: (fitted, study) => estimate("placement", join(study, "gpu.xml"), { flags: { fitted } }),
    holds: { summary: { cycles: Number } },
  },
  "static-power": {
    step: "inputs",
    file: "fitted/static-power.json",
    open: readPowerModel,
    holds: { trainedOn: /gtx580/, trees: [Array], quantiles: [Array] },
  },
  "simprof-units": { step: "sample", file: "units.csv", open: readProfile, holds: { unitInstructions: 200 } },
  profile: cached("estimate", "cache/profile-*/0", {
    info: { name: "vecadd", warpsPerBlock: 8 },
    instructions: { length: 11 },
  }),
  "reuse-profile": cached("estimate", "cache/reuse-*", { intervals: { length: 1 } }),
  "simprof-profile": cached("sample", "cache/simprof-*", { unitInstructions: 200 }),
  periodic: { step: "run", file: "run/periodic.json" },
  timeline: { step: "run", file: "run/timeline.json" },
  power: { step: "power", file: "run/power.json" },
  clocks: { step: "clocks", file: "clocks.json" },
  states: { step: "states", file: "states.json" },
  calibration: { step: "calibration", file: "calibration.json" },
  "sweep-results": { step: "sweep", file: "sweep-results.json" },
  tune: { step: "tune", file: "tune/tune.json" },
  probe: { step: "probe", file: "probe/probe.json" },
  estimate: { step: "estimate", file: "estimate/estimate-learned.json" },
  sample: { step: "sample", file: "sample/sample-simprof.json" },
};

/** `trace.gpu` is a fixture of the format `trace`. */
export const formatOf = (name) => name.split(".")[0];

export function pathIn(study, file) {
  return file.split("/").reduce((folder, part) => {
    const found = part.endsWith("*") && readdirSync(folder).find((name) => name.startsWith(part.slice(0, -1)));
    return join(folder, found || part);
  }, study);
}
