// Inputs that once crashed a reader, or were taken for sound. fuzz.test.ts has those that took too long.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { deflateSync } from "node:zlib";
import t from "tap";
import { Wire } from "../../components/bridge/wire.js";
import { Knobs } from "../../components/systems/macsim/knobs.js";
import { convertKernel } from "../../components/trace/accel-sim/kernel.js";
import { CpuTraceWriter, GpuTraceWriter } from "../../components/trace/compact/writer.js";
import { Op } from "../../components/trace/instruction.js";
import { checkTrace, openSource } from "../../components/trace/open.js";
import { WarpRecord } from "../../components/trace/records.js";
import { summarizeTrace } from "../../components/trace/summary.js";
import { Packer } from "../../links/pack.js";
import { explainSyntaxError } from "../../sdl/json/syntax-error.js";
import { readTextFile } from "../../sdl/text-file.js";
import { readProfilerFile } from "../../tools/estimate/frequency/profiler-file.js";
import { readTrained } from "../../tools/estimate/learned/trained.js";
import { readPowerModel } from "../../tools/estimate/static/power/fitted.js";
import { Measurements } from "../../tools/power/measurements.js";
import { readRun } from "../../tools/results/read.js";
import { readPlan, readPoint } from "../../tools/sweep/folder.js";
import { expandValues } from "../../tools/sweep/values.js";
import { parseCommands } from "../../tools/tracer/ptx/launch/parse.js";
import { parsePtx } from "../../tools/tracer/ptx/syntax/parse.js";
import { badInput, cpuRecord, readThread } from "../components/trace/support.js";
import { scratch } from "../support/files.js";
import { runModel } from "../support/simulate.js";
import { repackCheckpoint } from "./packings.js";
import { example, filesIn, tinyCpu } from "./targets/support.js";

const saved = (t, content) => join(scratch(t, { file: content }), "file");
const PROVENANCE = { instructionSet: "generic", madeFrom: "a test" };

/** Reads a trace of one instruction, with these facts. */
function compact(t, facts, launch = {}) {
  const path = saved(t, "");
  const writer = new GpuTraceWriter(path, PROVENANCE);
  const kernel = writer.addLaunch({ name: "k", ...launch });
  const instruction = kernel.define({ pc: 0, opcode: "LD", op: Op.Load, ...facts });
  kernel.warp(0, 0).write(Object.assign(new WarpRecord(), { instruction }));
  writer.finish();
  return summarizeTrace(openSource(path));
}

t.test("a compact trace with sound checksums is refused if its tables hold nonsense", async (t) => {
  t.equal(compact(t, {}).instructions, 1);
  for (const facts of [{ op: 99 }, { readBytes: 2 ** 40 }, { sources: [2 ** 31] }, { pc: -1 }, { opcode: 7 }])
    t.throws(() => compact(t, facts), badInput(/a fact of instruction 0 is missing or out of range/));
  t.throws(() => compact(t, {}, { grid: null }), badInput(/its index.launches\[0\].info.grid is missing/));
});

t.test("a piece of a compact trace may not unpack without bound, or end inside a record", async (t) => {
  const read = (piece) => {
    const path = saved(t, "");
    const writer = new CpuTraceWriter(path, PROVENANCE);
    writer.define({ pc: 0, opcode: "Move", op: Op.Move, readBytes: 8 });
    writer.addThread().pieces.push([...writer.file.append(deflateSync(piece)), 1]);
    writer.finish();
    return readThread(path);
  };
  t.has(read(Buffer.of(2, 1, 16)), [{ loads: [8] }]);
  t.throws(() => read(Buffer.of(2, 1)), badInput(/a number is cut short/));
  t.throws(() => read(Buffer.alloc(2 ** 20 + 1)), badInput(/unpacks to more than the limit of 1 MiB/));
});

t.test("an Accel-Sim kernel's counts and widths must be possible", async (t) => {
  const convert = (setting, width) => {
    const header = `-kernel name = k\n-grid dim = (1,1,1)\n-block dim = (1,1,1)\n${setting}\n`;
    convertKernel(saved(t, `${header}0 0 0 0 0 1 0 LDG 0 ${width} 0 0x10\n`), saved(t, ""));
  };
  t.doesNotThrow(() => convert("-nregs = 8", 4));
  t.throws(() => convert("-nregs = 1e999", 4), badInput(/no whole number for "-nregs"/));
  t.throws(() => convert("", 2 ** 40), badInput(/bytes a lane is more than the limit of 256/));
});

t.test("a MacSim trace cannot claim more loads than a record holds, or a file as its kernel's folder", async (t) => {
  const records = [1, 65].map((loads) => cpuRecord({ loads: [8] }).fill(loads, 23, 24));
  const folder = scratch(t, { "p.txt": "x86 1.3 1 0 0", "p_0.raw": Buffer.concat(records) });
  t.same(readThread(folder)[1].loads, [8]);
  const nested = scratch(t, { "kernel_config.txt": "newptx 14 -1 k/Trace.txt", k: "" });
  t.throws(() => checkTrace(nested), badInput(/does not exist/));
});

t.test("a checkpoint with a fitting digest is refused if it has the wrong form", async (t) => {
  const given = { out: scratch(t), stopAt: "50ns", options: { "checkpoint-sim-period": "40ns" } };
  const [path] = (await runModel(tinyCpu("synthetic:sort,size=16"), given)).run.checkpoints;
  const bytes = readFileSync(path);
  for (const [change, message] of [
    [() => null, /is damaged/],
    [(content) => ({ ...content, graph: { ...content.graph, options: [] } }), /is damaged/],
    [(content) => ({ ...content, states: content.states.slice(1) }), /is damaged/],
    [(content) => ({ ...content, states: content.states.with(0, new Packer().pack(7)) }), /l2 cannot be restored/],
  ]) {
    writeFileSync(path, repackCheckpoint(bytes, change));
    await t.rejects(runModel(path), badInput(message));
  }
});

t.test("the files of a run are refused if they disagree", async (t) => {
  const out = scratch(t);
  await runModel(tinyCpu("synthetic:sort,size=4"), { out, stopAt: "1ns" });
  const files = filesIn(out);
  for (const [name, change, message] of [
    ["model.json", ({ components }) => components.push("constructor"), /it lacks constructor/],
    ["stats.json", ({ components }) => Object.assign(components, { l2: {} }), /of l2 is not the \w+ that model.json/],
    ["model.json", ({ components }) => components.push("l2"), /a component twice/],
    ["series.json", ({ groups }) => groups[0].members.splice(0), /members is missing/],
    ["stats.json", ({ kernels }) => kernels.push({ name: {} }), /kernels\[0\] is missing or of the wrong kind/],
  ]) {
    const json = JSON.parse(files[name]);
    change(json);
    t.throws(() => readRun(scratch(t, { ...files, [name]: JSON.stringify(json) })), badInput(message));
  }
});

t.test("stored sweeps and fitted models are refused if a part is of the wrong kind", async (t) => {
  const request = { base: { config: "x86", load: {} }, vary: [], workloads: [] };
  const plan = { format: "tickmesh-sweep/1", workingFolder: ".", request, axes: [], points: [] };
  const read = (changes) => readPlan(scratch(t, { "sweep.json": JSON.stringify({ ...plan, ...changes }) }));
  t.same(read({}), plan);
  for (const changes of [{ points: [{ id: 0, values: [] }] }, { request: { ...request, baseline: null } }])
    t.throws(() => read(changes), badInput(/is damaged/));
  const point = { format: "tickmesh-point/1", status: "complete", stats: [], measures: { toString: 0 } };
  t.equal(readPoint(scratch(t, { "points/a/point.json": JSON.stringify(point) }), "a"), undefined);
  for (const [reader, file, key] of [
    [readTrained, "learned-gtx580", "layers"],
    [readPowerModel, "static-power", "command"],
  ]) {
    const json = { ...JSON.parse(example(`fitted/${file}.json`)), [key]: { toString: 0 } };
    t.throws(() => reader(saved(t, JSON.stringify(json))), badInput(/is damaged/));
  }
});

t.test("a profiler's figure that would overflow the model is refused", async (t) => {
  const [record] = readProfilerFile(saved(t, "appName,coreF,warps\nk,1e300,1e-320\n"));
  t.throws(() => record.number("coreMegahertz"), badInput(/coreF is "1e300"/));
  t.throws(() => record.number("warps"), badInput(/warps is "1e-320"/));
  const file = new Measurements(saved(t, "kernel,watts\nk,1e300\n"));
  t.throws(() => file.number(file.rows[0], 1), badInput(/watts is "1e300"/));
});

t.test("PTX and launch descriptions cannot ask for the impossible", async (t) => {
  const refuses = (text, message) => t.throws(() => parsePtx(text, "k.ptx"), badInput(message));
  refuses(".global .b8 a[2][1000000000] = {{}};", /limit of 16,777,216 tokens and implied zeros/);
  refuses(".entry k() .maxntid 0 { ret; }", /.maxntid needs numbers above 0/);
  refuses(".entry k() { ret; } /* open", /but found "\/\* open"/);
  t.equal(parseCommands(`print min(${"1,".repeat(130_000)}1)`, "k.launch")[0].value.operands.length, 130_001);
});

t.test("a text file may end in the NUL of a C string, as nvcc's do", async (t) => {
  t.equal(readTextFile(saved(t, ".version 8.0\n\0")), ".version 8.0\n");
  t.throws(() => readTextFile(saved(t, "a\0\0")), badInput(/is not a text file/));
});

t.test("deep nesting is refused in words of ours, where a library would run out of stack", async (t) => {
  t.match(explainSyntaxError("[".repeat(1e5), "a.json", new Error()), badInput(/nests past the limit of 100/));
  t.throws(() => new Wire().decode(Buffer.alloc(1e5, 0x91)), /nested more than 100 deep/);
});

t.test("what multiplies or errs without end is cut short", async (t) => {
  t.throws(() => expandValues(`${"a,".repeat(100_000)}a`), badInput(/more than 100000 values/));
  t.throws(() => new Measurements(saved(t, "a,b,c\n".padEnd(600_000, ",\n"))), badInput(/limit of 250,000 lines/));
  const unknown = Array.from({ length: 500 }, () => ({ name: "x", text: "1" }));
  t.throws(() => new Knobs([unknown]), { problems: { length: 101 } });
});
