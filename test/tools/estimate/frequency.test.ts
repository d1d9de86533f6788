import { writeFileSync } from "node:fs";
import { join } from "node:path";
import t from "tap";
import { estimate } from "../../../tools/estimate/estimate.js";
import { globalRound, kernelAt, memoryAt, sharedRound } from "../../../tools/estimate/frequency/equations.js";
import { GTX_980 } from "../../../tools/estimate/frequency/hardware.js";
import { measuredKernels } from "../../../tools/estimate/frequency/measured.js";
import { bestOf } from "../../../tools/estimate/frequency/scaling.js";
import { sectionOf } from "../../../tools/estimate/section.js";
import { scratch } from "../../support/files.js";
import { near, tinyGpu } from "./support.js";

const HEADING =
  "appName,coreF,memF,time/ms,warps,achieved_occupancy,inst_per_warp,l2_read_transactions,l2_write_transactions," +
  "dram_read_transactions,dram_write_transactions,shared_load_transactions,shared_store_transactions,power/W";
const STREAM = "stream,700,700,0.2,16384,1,20,131072,65536,131072,65536,0,0,50";
const CRUNCH = "crunch,700,700,0.8,16384,1,2000,16384,0,16384,0,0,0,80";
const AT_700 = { coreMegahertz: 700, memoryMegahertz: 700 };

function fileOf(t, content) {
  const path = join(scratch(t), "profile.csv");
  writeFileSync(path, content);
  return path;
}
const kernelsIn = (t, content) => measuredKernels(fileOf(t, content), GTX_980).kernels;
const fromCsv = (t, rows, flags = {}, config = tinyGpu({ sms: 2, memoryType: "dram.Controller" })) =>
  estimate("frequency", config, { traces: [fileOf(t, [HEADING, ...rows].join("\n"))], flags });

t.test("each case of the paper gives its round", async (t) => {
  const memory = memoryAt(GTX_980, { coreMegahertz: 1000, memoryMegahertz: 500 }, 0.5);
  const rounds = [
    [20, 32],
    [20, 8],
    [4, 64],
    [4, 8],
  ].map(([compute, warps]) => globalRound(memory, compute, warps, 10));
  t.same(
    rounds.map(({ cycles, limit }) => [cycles.toFixed(2), limit]),
    [
      ["6872.44", "compute"],
      ["5064.40", "latency, long compute"],
      ["7042.84", "DRAM"],
      ["4846.48", "latency, short compute"],
    ],
  );
  const plain = { latency: 400, delay: 10, limit: "DRAM" as const };
  const kernel = { compute: 2, warps: 32, transactions: 4, sharedLatency: 28 };
  t.equal(sharedRound(plain, kernel, { outer: 1, inner: 1, warpsPerBlock: 8 }).cycles, 2 + 400 + 10 * 32 * 4);
  const phases = [4 + 1280 + 428, 2 * 7 + 30 * 32, 4 + 320 + 428];
  t.equal(
    sharedRound(plain, kernel, { outer: 5, inner: 32, warpsPerBlock: 8 }).cycles,
    phases[0] + 5 * (phases[1] + phases[2]),
  );
});

t.test("a profile's counters give rounds of resident warps", async (t) => {
  const [stream, crunch] = kernelsIn(t, [HEADING, STREAM, CRUNCH].join("\n")).map(({ counters }) =>
    kernelAt(GTX_980, counters, AT_700),
  );
  near(t, stream.cycles, 16 * (64 * 12 * 9.31 + 500.1), 1e-6);
  near(t, crunch.cycles, 16 * (64 * 0.25 * 1999 + 500.1), 1e-6);
  t.same([stream.limit, crunch.limit], ["DRAM", "compute"]);
});

t.test("nvprof's and Nsight Compute's own files read like a plain table", async (t) => {
  const [{ counters }] = kernelsIn(t, [HEADING, STREAM].join("\n"));
  const metrics = [
    ["achieved_occupancy", "1.000000", "sm__warps_active.avg.pct_of_peak_sustained_active", "%", "100"],
    ["inst_executed", "327680", "smsp__inst_executed.sum", "inst", "327,680"],
    ["inst_per_warp", "2.0000e+01", "gpu__time_duration.sum", "usecond", "200"],
    ["l2_read_transactions", "131072", "lts__t_sectors_op_read.sum", "sector", "131,072"],
    ["l2_write_transactions", "65536", "lts__t_sectors_op_write.sum", "sector", "65,536"],
    ["dram_read_transactions", "131072", "dram__sectors_read.sum", "sector", "131,072"],
    ["dram_write_transactions", "65536", "dram__sectors_write.sum", "sector", "65,536"],
    ["shared_load_transactions", "0", "l1tex__data_pipe_lsu_wavefronts_mem_shared_op_ld.sum", "", "0"],
    ["shared_store_transactions", "0", "l1tex__data_pipe_lsu_wavefronts_mem_shared_op_st.sum", "", "0"],
    ["ipc", "1.2", "sm__cycles_elapsed.avg.per_second", "cycle/nsecond", "1.38"],
  ];
  const quoted = (rows) => rows.map((cells) => cells.map((cell) => `"${cell}"`).join(",")).join("\n");
  const messages = '==12== Profiling application: ./a.out, with "quotes\nthe program says 1, 2, 3\n';
  const name = "void stream<int>(float*, int)";
  const nvprof = quoted([
    ["Device", "Kernel", "Invocations", "Metric Name", "Metric Description", "Min", "Max", "Avg"],
    ...metrics.map(([metric, value]) => ["GeForce GTX 980 (0)", name, 3, metric, "words", value, value, value]),
  ]);
  const launch = { ID: 0, "Kernel Name": name, "Block Size": "(256, 1, 1)", "Grid Size": "(2048, 1, 1)" };
  const details = quoted([
    [...Object.keys(launch), "Metric Name", "Metric Unit", "Metric Value"],
    ...metrics.map((row) => [...Object.values(launch), ...row.slice(2)]),
  ]);
  const raw = quoted(
    [Object.keys(launch), ["", "", "", ""], Object.values(launch)].map((cells, at) => [
      ...cells,
      ...metrics.map((row) => row[2 + at]),
    ]),
  );
  t.match(kernelsIn(t, messages + nvprof), [{ name, invocations: 3, counters }]);
  for (const text of [details, raw]) {
    const [kernel] = kernelsIn(t, `${messages}${text}\n==PROF== Disconnected\n`);
    t.same(kernel.counters, counters);
    t.equal(kernel.profile.coreMegahertz, 1380);
    near(t, kernel.profile.seconds, 200e-6);
  }
});

t.test("a spreadsheet's file reads like a clean one", async (t) => {
  const clean = [HEADING, STREAM, CRUNCH].join("\n");
  const european = clean
    .replaceAll(",", ";")
    .replaceAll("0.", "0,")
    .replaceAll("16384", "16.384")
    .replaceAll("\n", "\r\n");
  const shouted = `${HEADING.toUpperCase()}\n${STREAM}\n${CRUNCH}`.replaceAll(",", "\t");
  for (const content of [`\ufeff${european}`, Buffer.from(`\ufeff${shouted}`, "utf16le")])
    t.same(kernelsIn(t, content), kernelsIn(t, clean));
});

t.test("a fault in the file is named with its line", async (t) => {
  const faultOf =
    (...lines) =>
    () =>
      kernelsIn(t, lines.join("\n"));
  t.throws(faultOf(HEADING, STREAM, CRUNCH.replace("2000", "many")), /profile.csv:3.*inst_per_warp is "many"/s);
  t.throws(
    faultOf(HEADING.replace("l2_read", "l3_read"), STREAM),
    /stream has no l2_read_transactions.*lts__t_sectors_op_read/s,
  );
  t.throws(faultOf(HEADING, STREAM.replace(",1,", ",85,")), /occupancy of stream is 85/);
  await t.rejects(fromCsv(t, [STREAM], { profiledAt: "800/700" }), /no row at 800\/700 MHz.*one of 700\/700/s);
  await t.rejects(fromCsv(t, [STREAM], { coreClocks: "900:400:100" }), /FIRST:LAST:STEP/);
  await t.rejects(fromCsv(t, [STREAM], { kernel: "straem" }), /Did you mean "stream"/);
});

t.test("a streaming kernel saves energy with a slow core, and a busy one with slow memory", async (t) => {
  const flags = { coreClocks: "350,700", memoryClocks: "350 700", maxSlowdown: 0.1 };
  const result = await estimate("frequency", undefined, {
    traces: [fileOf(t, [HEADING, STREAM, CRUNCH].join("\n"))],
    flags,
  });
  t.same(
    result.kernels.map(({ bestClocks }) => bestClocks),
    ["350/700", "700/350"],
  );
  near(t, result.summary.seconds, 1e-3);
  near(t, result.summary.joules, 50 * 0.2e-3 + 80 * 0.8e-3);
  t.same(sectionOf(result).blocks.filter(({ kind }) => kind === "line" || kind === "heat").length, 2);
});

t.test("rows at other clocks score the model and do not steer it", async (t) => {
  const slow = (milliseconds) => CRUNCH.replace("700,700,0.8", `350,700,${milliseconds}`);
  const [one, other] = [await fromCsv(t, [CRUNCH, slow(1.6)]), await fromCsv(t, [CRUNCH, slow(3.2)])];
  t.same(one.tables.clocks, other.tables.clocks);
  near(t, one.tables.measured.rows[1].error, 0, 0.01);
  near(t, other.tables.measured.rows[1].error, -0.5, 0.01);
  t.match(one.outside.join(), /crunch took .* times as long as its counters explain/);
});

t.test("each goal has its own best pair", async (t) => {
  const points = [
    [1, 10],
    [1.5, 6],
    [3, 5],
  ].map(([seconds, joules]) => ({ ...AT_700, seconds, joules, limit: "" }));
  t.same(
    [bestOf(points, "energy"), bestOf(points, "edp"), bestOf(points, "ed2p"), bestOf(points, "energy", 0.5)].map(
      ({ seconds }) => seconds,
    ),
    [3, 1.5, 1, 1.5],
  );
});

t.test("from a trace it follows the simulator, also with slower memory", async (t) => {
  const config = tinyGpu({ sms: 2, memoryType: "dram.Controller", memory: { preset: "gddr5" } });
  const options = { traces: ["synthetic:vecadd,size=4096,repeat=1"], flags: { simulate: true }, compare: true };
  const { summary, comparison, tables } = await estimate("frequency", config, options);
  t.equal(summary.limit, "DRAM");
  t.same(
    comparison.figures.map(({ figure, error }) => [figure, Math.abs(error) < 1e-6]),
    ["cycles", "seconds", "watts", "joules"].map((name) => [name, true]),
  );
  t.ok(tables.simulated.rows[0].simulatedSeconds > 2 * Number(summary.seconds));
  near(t, tables.simulated.rows[0].error, 0, 0.1);
});
