// A tiny study that leaves a file of every format in the working folder.
import { cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { makeProgram } from "../../tools/cli/program.js";
import { ROOT } from "../support/files.js";

const lines = (count, line) => Array.from({ length: count }, (_, at) => `${line(at)}\n`).join("");

const COUNTERS =
  "inst_executed,inst_integer,inst_fp_32,inst_fp_64,shared_load_transactions,shared_store_transactions," +
  "l2_read_transactions,l2_write_transactions,dram_read_transactions,dram_write_transactions";

const INPUTS = {
  "gpu.xml": `<?xml version="1.0"?>
<sdl version="2.0"/>
<config>stop-at=1ms</config>
<variables><wire>10ns</wire></variables>
<param_include>
  <small><sms>1</sms><clock>1GHz</clock></small>
</param_include>
<sst>
  <component name="gpu" type="gpu.Gpu" weight="3">
    <params include="small"><trace>synthetic:vecadd,size=256</trace></params>
    <link name="down" port="memory0" latency="$wire"/>
  </component>
  <component name="memory" type="dram.FixedLatency">
    <params><latency>20ns</latency></params>
    <link name="down" port="upper0" latency="$wire"/>
  </component>
</sst>
`,
  "kernel.launch": `version 1
option size = 64
buffer a f32[size] = i
buffer b f32[size] = 1
buffer sum f32[size]
repeat 2 { vecadd<<<ceil(size / 32), 32>>>(a, b, sum, size) }
`,
  "kernel.threads": `thread trace: 1
kernel: scale
local size: 2 1 1
buffer: x 0x10000 4096
0,0 R 0x10000 4 1 0:1
1,0 R 0x10004 4 1 0:1
0,0 barrier
1,0 barrier
0,0 W 0x10000 4 2
`,
  "counters.csv": `kernel,coreF,time/ms,${COUNTERS},power/W\n${lines(12, (row) => [
    `k${row},1000,2`,
    ...COUNTERS.split(",").map((_, column) => 1e6 * (1 + (((row + 1) * (column + 2) ** 2) % 13))),
    80 + 5 * row,
  ])}`,
};

const RUN = "run gpu.xml -n 1 -o run --set *.dvfs=crisp --stats-period 200ns --timeline ..30ns";
const TUNE = "tune rlws gpu.xml -j 1 --workload synthetic:vecadd,size=64 --population 4 --generations 1 -o tune";
const SIMPROF =
  "sample simprof x86 -j 1 --trace synthetic:sort,size=32 --unit-instructions 200 --snapshots 2 --points 4 --write-profile units.csv -o sample";

/** Each step is the commands that it needs; `> FILE` keeps what one prints. */
export const STEPS = {
  inputs: [],
  json: ["graph gpu.xml --format json > gpu.json"],
  gpuTrace: ["trace ptx vecadd.ptx kernel.launch -o gpu.tmt"],
  cpuTrace: ["trace convert synthetic:sort,size=16 cpu.tmt"],
  run: [RUN],
  power: [RUN, "power run -o run"],
  clocks: [RUN, "power clocks run --json > clocks.json"],
  states: [
    `${RUN} -o governed --set *.dvfs.governor=edp --set *.dvfs.interval=50ns`,
    "power clocks governed --json > states.json",
  ],
  calibration: ["power calibrate counters.csv -o table.ini --json > calibration.json"],
  sweep: ["sweep gpu.xml -j 1 --vary memory.latency=30ns --brief -o sweep --json > sweep-results.json"],
  tune: [TUNE],
  probe: ["probe gpu.xml -j 1 --set *.maxWarps=2 --set *.l1d.mshrs.entries=8 -o probe"],
  estimate: ["estimate learned gpu.xml -o estimate"],
  sample: [SIMPROF],
};

async function tickmesh(line) {
  const [command, file] = line.split(" > ");
  const printed = [];
  const { write } = process.stdout;
  process.stdout.write = (text) => printed.push(text) > 0;
  try {
    await makeProgram().parseAsync(command.split(" "), { from: "user" });
  } finally {
    process.stdout.write = write;
  }
  if (process.exitCode) throw new Error(`this failed: tickmesh ${command}`);
  if (file) writeFileSync(file, printed.join(""));
}

/** It takes over the process's working folder and standard output, so it needs a process of its own. */
export async function runStudy(folder, steps) {
  process.chdir(folder);
  process.env.TICKMESH_CACHE = join(folder, "cache");
  for (const [file, text] of Object.entries(INPUTS)) writeFileSync(file, text);
  cpSync(join(ROOT, "examples/suite/vecadd.ptx"), "vecadd.ptx");
  // Fitting takes minutes of simulation, and the package comes with a model of each kind.
  cpSync(join(ROOT, "examples/fitted"), "fitted", { recursive: true });
  for (const line of new Set(steps.flatMap((step) => STEPS[step]))) await tickmesh(line);
}
