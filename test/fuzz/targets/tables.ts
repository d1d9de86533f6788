// Tables, measurements and fitted models that commands take.

import { chooseTable, tableText } from "../../../components/power/table/table.js";
import { readFitted } from "../../../tools/estimate/fitted-file.js";
import { readProfilerFile } from "../../../tools/estimate/frequency/profiler-file.js";
import { readTrained } from "../../../tools/estimate/learned/trained.js";
import { measuredExamples } from "../../../tools/estimate/static/power/examples.js";
import { FEATURES } from "../../../tools/estimate/static/power/features.js";
import { readPowerModel, wattsBy } from "../../../tools/estimate/static/power/fitted.js";
import { Measurements } from "../../../tools/power/measurements.js";
import { readProfile } from "../../../tools/sample/simprof/profile-file.js";
import { example, lazily, tinyGpu } from "./support.js";

const estimate = lazily("tools/estimate/estimate", "estimate");
const estimateText = lazily("tools/estimate/text", "estimateText");
const calibrate = lazily("tools/power/calibrate", "calibrate");
const sample = lazily("tools/sample/sample", "sample");

const rows = (count, make) => Array.from({ length: count }, (_, row) => `${make(row).join()}\n`).join("");
const spread = (row, columns) =>
  Array.from({ length: columns }, (_, at) => Math.round(1e6 * (2 + Math.sin((row + 1) * (at + 1) ** 2))));

const COUNTERS =
  "inst_executed,inst_integer,inst_fp_32,inst_fp_64,shared_load_transactions,shared_store_transactions," +
  "l2_read_transactions,l2_write_transactions,dram_read_transactions,dram_write_transactions";
const profilerRows = (count) =>
  `appName,coreF,memF,time/ms,warps,achieved_occupancy,power/W,${COUNTERS}\n` +
  rows(count, (row) => [`k${row}`, 700, 700, 2, 16384, 0.5, 50 + row, ...spread(row, 10)]);
const METRIC_ROWS = `==PROF== Connected
"ID","Kernel Name","Metric Name","Metric Unit","Metric Value"
"0","k(int*)","Duration","usecond","1,200.5"
"0","k(int*)","SM Frequency","cycle/nsecond","1.1"
"0","k(int*)","DRAM Frequency","Ghz","3.5"
"0","k(int*)","Achieved Occupancy","%","50"
"0","k(int*)","sm__warps_launched.sum","warp","4096"
${COUNTERS.split(",")
  .map((name) => `"0","k(int*)","${name}","","65536"`)
  .join("\n")}
`;

const estimateWith = async (model, flags, traces = ["synthetic:vecadd,size=64"]) =>
  estimateText(await estimate(model, tinyGpu("", "dram.Controller"), { traces, flags }));

export const TABLES = {
  "power-table": {
    seeds: () => [{ "a.ini": tableText(chooseTable({}), "A table").replace(/^#.*\n/gm, "") }],
    read: () => tableText(chooseTable({ table: "a.ini" }), ""),
  },
  calibration: {
    seeds: () => [{ "a.csv": profilerRows(10) }],
    read: () => new Measurements("a.csv"),
    use: () => calibrate("a.csv"),
  },
  profiler: {
    seeds: () => [profilerRows(2), METRIC_ROWS].map((text) => ({ "a.csv": text })),
    read: () => readProfilerFile("a.csv").map((record) => record.number("warps")),
    use: () => estimateWith("frequency", {}, ["a.csv"]),
  },
  "simprof-profile": {
    seeds: () => [
      {
        "a.csv": `# tickmesh-simprof-units/1\nunit,thread,start,instructions,cpi,stack\n${rows(12, (row) => [row, 0, 100 * row, 100, 1 + (row % 3) + row / 50, `"main;f${row % 3}"`])}`,
      },
    ],
    read: () => readProfile("a.csv"),
    use: async () => estimateText(await sample("simprof", undefined, { flags: { readProfile: "a.csv" } })),
  },
  "power-examples": {
    seeds: () => [
      {
        "a.csv": `benchmark,power,${FEATURES}\n${rows(12, (row) => [`k${row}`, 50 + row, ...spread(row, FEATURES.length)])}`,
      },
    ],
    read: () => measuredExamples("a.csv"),
  },
  "power-model": {
    seeds() {
      const model = JSON.parse(example("fitted/static-power.json"));
      return [{ "a.json": JSON.stringify({ ...model, trees: model.trees.slice(0, 2) }) }];
    },
    read: () => readPowerModel("a.json"),
    use: (model) => wattsBy(model, spread(0, FEATURES.length), 1),
  },
  network: {
    seeds: () => [{ "a.json": example("fitted/learned-gtx580.json") }],
    read: () => readTrained("a.json"),
    use: () => estimateWith("learned", { fitted: "a.json" }),
  },
  overlap: {
    seeds: () => [{ "a.json": example("fitted/placement.json") }],
    read: () => readFitted("a.json", "tickmesh-overlap/1", "", (json) => json),
    use: () => estimateWith("placement", { fitted: "a.json" }),
  },
};
