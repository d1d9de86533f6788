// Every format of trace. One that can be read is also run for a moment.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { convertTrace } from "../../../components/trace/compact/convert.js";
import { applicationsOf } from "../../../components/trace/list.js";
import { checkTrace, openSource } from "../../../components/trace/open.js";
import { summarizeTrace } from "../../../components/trace/summary.js";
import { SYNTHETIC_WORKLOADS } from "../../../components/trace/synthetic/source.js";
import { readTextFile } from "../../../sdl/text-file.js";
import { parseThreadTrace } from "../../../tools/estimate/threads/parse.js";
import { champsimRecord, cpuRecord, lanes, ptxKernel, ptxRecord, record } from "../../components/trace/support.js";
import { example, isClearRunError, lazily, loadJob, runBriefly, tinyCpu, tinyGpu } from "./support.js";

const estimate = lazily("tools/estimate/estimate", "estimate");

async function run(trace, stopAt = "300ns") {
  await runBriefly(await loadJob(checkTrace(trace) === "cpu" ? tinyCpu() : tinyGpu(), { traces: [trace] }, stopAt));
}

const traceTarget = (seeds, path = ".") => ({
  seeds,
  read: () => applicationsOf(path).map((trace) => summarizeTrace(openSource(trace))),
  use: () => run(applicationsOf(path)[0]),
  isClear: isClearRunError,
});

const workload = () => `synthetic:${readFileSync("name", "utf8")}`;

const pack = (records) => gzipSync(Buffer.concat(records));

const cpuRecords = (size) =>
  [
    { pc: 0x10, opcode: 30, sources: [4, 5], destinations: [6], loads: [0x7000], bytes: 16 },
    { pc: 0x13, opcode: 76, loads: [0x10, 0x20], store: 0x30, bytes: 1 },
    { pc: 0x16, opcode: 96, float: 1, sources: [6] },
    { pc: 0x20, opcode: 27, branch: 2, target: 0x10, taken: 1 },
    { pc: 0x10, opcode: 30, sources: [4, 5], destinations: [6], loads: [0x7040], bytes: 16 },
  ].map((fields) => cpuRecord(fields, size));

const A64_RECORD = record(80, [
  [20, 2, 300],
  [22, 1, [0, 1, 0, 1, 4]],
  [32, 8, [0xe000, 0, 0, 0x40]],
  [72, 1, 8],
]);

const PTX_RECORDS = [
  { pc: 0, opcode: 140, isLoad: 1, destinations: [16], addresses: lanes(0x2000, 4) },
  { pc: 8, opcode: 149, sources: [16], addresses: lanes(0x400, 8), bytes: 8 },
  { pc: 16, opcode: 42, float: 1 },
  { pc: 24, opcode: 13 },
  { pc: 32, opcode: 21, branch: 2, taken: 3, target: 8 },
].map(ptxRecord);

const GUIDE_RECORDS = [
  ...[1, 0, 1].map((edge, at) => ({ pc: 4, opcode: 54, loads: [256 * at], second: 0xf, edge })),
  { pc: 8, opcode: 57, store: 512, bytes: 128 },
  { pc: 12, opcode: 29 },
].map((fields) => cpuRecord(fields, 52));

const NVBIT_RECORDS = [
  [73, 0, 0, 0x1000, 16],
  [73, 1, 0, 0x1080, 8],
  [0, 1, 16, 0, 4],
].map(([opcode, continues, pc, address, size]) =>
  record(64, [
    [0, 1, [opcode, continues, 0, 0, 1, 2]],
    [14, 2, [4, 255]],
    [24, 4, 0xffffffff],
    [32, 8, [pc, 0, address]],
    [56, 1, size],
  ]),
);

const champsimRecords = (size) =>
  [
    { pc: 0x400, destinations: [3], sources: [4], loads: [0x1000, 0x2000] },
    { pc: 0x404, sources: [3], stores: [0x3000] },
    { pc: 0x408, taken: 1, destinations: [26], sources: [26, 25] },
    { pc: 0x400, taken: 1, destinations: [26, 6], sources: [26, 6], stores: [0x7ff0] },
  ].map((fields) => champsimRecord(fields, size));

const SASS_HEADER = `-kernel name = add
-grid dim = (1,1,1)
-block dim = (40,1,1)
-shmem = 512
-nregs = 21
-binary version = 70
-shmem base_addr = 0x00007f0003000000
-local mem base_addr = 0x00007f0001000000
-accelsim tracer version = 3
-enable lineinfo = 0
`;
const SASS = [
  "0000 00003800 1 R7 LDG.E 1 R4 4 1 0x7fc8415245ac -4",
  "0010 00048020 0 STG.E.U8 2 R4 R7 1 2 0x7fc8415203a5 10 -3",
  "0020 80000001 1 R8 LD.E.64 1 R4 4 0 0x7f0001000010 0x7f0001000020",
  "0030 ffffffff 0 BAR.SYNC 0 0",
  "0040 00000001 1 R7 LDS.U.128 1 R255 16 2 0x0",
  "0050 ffffffff 0 BRA 0 0",
  "0090 ffffffff 0 EXIT 0 0",
];
const warpText = (warp) => `warp = ${warp}\ninsts = ${SASS.length}\n${SASS.join("\n")}\n`;
const GROUPED = `${SASS_HEADER}#BEGIN_TB\nthread block = 0,0,0\n${warpText(0)}${warpText(1)}#END_TB\n`;
const RAW = SASS_HEADER + SASS.map((line) => `0 0 0 0 ${line}\n0 0 0 1 ${line}\n`).join("");

const THREADS = `${String(example("transpose.threads")).split("\n").slice(0, 12).join("\n")}
0,0 barrier
1,0 R.private 0x10 8 M3 1:0 2:5
-----
local size: 2
0x9CAE000F0000319|0x1|0x0
0x1|0x1|0x0
`;

export const TRACES = {
  "macsim-cpu": traceTarget(() => [
    { "p.txt": "x86 1.3\n2\n0 0\n1 3\n", "p_0.raw": pack(cpuRecords(80)), "p_1.raw": Buffer.concat(cpuRecords(80)) },
    { "p.txt": "1 x86\n0 0\n", "p_0.raw": pack(cpuRecords(52)) },
    { "p.txt": "x86 1 0 0\n", "p_0.raw": pack(cpuRecords(80)) },
    { "p.txt": "a64 1 0 0\n", "p_0.raw": A64_RECORD },
  ]),
  "macsim-gpu": traceTarget(() => [
    {
      "kernel_config.txt": "newptx\n14\n-1\n/old/k/Trace.txt\n",
      "k/data.txt": "[MemoryArgument]\n0x2000 200\n",
      ...ptxKernel("k", [0, 1, 65536], pack(PTX_RECORDS)),
    },
    ptxKernel(".", [0], pack(GUIDE_RECORDS), "1 newptx 4"),
    ptxKernel(".", [0], pack(NVBIT_RECORDS), "nvbit 14 16 1"),
  ]),
  "accel-sim": traceTarget(() => [
    { "kernelslist.g": "MemcpyHtoD,0x00007fc841520000,65536\nkernel-1.traceg\n", "kernel-1.traceg": GROUPED },
    { "kernel-1.trace": RAW },
    { "kernel-1.traceg.gz": gzipSync(GROUPED) },
  ]),
  champsim: traceTarget(() => [64, 96].map((size) => ({ "a.champsimtrace.gz": pack(champsimRecords(size)) }))),
  compact: traceTarget(
    (folder) =>
      ["sort,size=4", "stream,size=64,threads=2", "vecadd,size=64", "mixed,size=64,repeat=1"].map((name) => {
        convertTrace(openSource(`synthetic:${name}`), join(folder, "a.tmt"));
        return { "a.tmt": readFileSync(join(folder, "a.tmt")) };
      }),
    "a.tmt",
  ),
  workloads: {
    seeds: () =>
      Object.entries(SYNTHETIC_WORKLOADS).map(([name, { options }]) => ({
        name: [
          name,
          ...Object.entries(options).map(([key, { usual }]) => `${key}=${key === "threads" ? 2 : usual}`),
        ].join(),
      })),
    read: () => openSource(workload()),
    use: () => run(workload(), "20ns"),
    isClear: isClearRunError,
  },
  threads: {
    seeds: () => [{ "a.threads": THREADS }],
    read: () => parseThreadTrace(readTextFile("a.threads"), "a.threads"),
    use: () => estimate("allocations", tinyGpu(), { traces: ["a.threads"] }),
  },
};
