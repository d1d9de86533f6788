// What describes a machine: SDL, quantities, and the files of MacSim, GPGPU-Sim and DRAMsim3.

import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { AddressTrace } from "../../../components/dram/dramsim3/address-trace.js";
import { readDramsim3Config } from "../../../components/dram/dramsim3/config.js";
import { KNOBS } from "../../../components/systems/macsim/knob-table.js";
import { readKnobFile } from "../../../components/systems/macsim/knob-text.js";
import { Knobs } from "../../../components/systems/macsim/knobs.js";
import { PRESET_KNOBS } from "../../../components/systems/macsim/preset-knobs.js";
import { importMachine } from "../../../components/systems/nvidia/gpgpusim/import.js";
import { GraphBuilder } from "../../../sdl/builder.js";
import { checkGraph } from "../../../sdl/check-graph.js";
import { writeDot } from "../../../sdl/dot.js";
import { writeJson } from "../../../sdl/json/write.js";
import { Diagnostics } from "../../../sdl/problems.js";
import { readGraph } from "../../../sdl/read.js";
import { Timebase } from "../../../sdl/units.js";
import { writeXml } from "../../../sdl/xml/write.js";
import { expandValues } from "../../../tools/sweep/values.js";
import { ROOT } from "../../support/files.js";
import { example, isClearRunError, loadJob, MOST_COMPONENTS, runBriefly, tinyCpu, tinyGpu } from "./support.js";

const EVERY_ELEMENT = {
  main: `<?xml version="1.0"?>
<!DOCTYPE sdl [<!ENTITY unit "ns"> <!ENTITY wire "2&unit;">]>
<sdl version="2.0"/>
<config>
  seed=3 stats-period = 50 ns
  <option name="partitioner" value="linear"/>
</config>
<timebase>1ns</timebase>
<variables><count>2</count><twice>$(count * 2 > 3 ? count &lt;&lt; 1 : 0)</twice></variables>
<param_include><small><size>4KiB</size><ways>$twice</ways></small></param_include>
<sst statisticLoadLevel=3>
  <statisticOutput type="sst.statOutputConsole"/>
  <repeat var="i" count="count" from="0">
    <component name="core$i" type=cpu.Core weight="1.5" rank=0>
      <params><trace><![CDATA[synthetic:sort,size=64]]></trace><param name="l1i.perfect" value="\${UNSET:-true}"/></params>
      <if test="i % 2 == 0 and not 0"><allStatistics><rate>40ns</rate></allStatistics></if>
      <else><statistic name="instructions"><type>sst.HistogramStatistic</type><numbins>4</numbins></statistic></else>
      <link name="up$i" port="memory" latency="&wire;" noCut="true"/>
    </component>
  </repeat>
  <include file="part" name="l2"/>
  <statisticGroup name="all" frequency="50ns"><statistic name="instructions"/><member component="core0"/></statisticGroup>
</sst>`,
  part: `<component name="$name" type="cache.Cache">
  <params include="small"/> <!-- &#65; -->
  <subcomponent slot="replacement" index="0" type="cache.lru"/>
  <repeat var="i" count="2"><link name="up$i" port="upper$i" latency="2ns"/></repeat>
</component>
<component name="memory" type="dram.Controller"/>
<link name="down" latency="1ns"><end component="$name" port="lower0"/><end component="memory" port="upper0"/></link>`,
};
const EXAMPLES = ["coherence", "noc-routers", "noc-traffic", "sst-hierarchy"];

async function checkedGraph(file) {
  const diagnostics = new Diagnostics();
  const graph = await readGraph(file, diagnostics, { env: {} });
  checkGraph(graph, diagnostics);
  diagnostics.throwIfErrors();
  return graph;
}

async function useGraph(graph) {
  if (graph.components.length > MOST_COMPONENTS) return;
  for (const write of [writeJson, writeXml, writeDot]) write(graph);
  await runBriefly(await loadJob({ graph }, {}, "60ns"));
}

function one(type, params) {
  const builder = new GraphBuilder();
  builder.add("system", type, params);
  return builder;
}

function player(params) {
  const builder = one("dram.Controller", params);
  const port = builder.add("player", "dram.TracePlayer", { ...params, trace: "trace" }).port("lower", 0);
  return builder.link(port, { component: "system", port: "upper0" }, "1ps");
}

/** Every knob that has an effect, at the value that a preset with one core gives it. */
function knobFile(preset, changes) {
  const defaults = Object.entries(KNOBS).filter(([, value]) => typeof value !== "string");
  const knobs = { ...Object.fromEntries(defaults), ...PRESET_KNOBS[preset], num_sim_cores: 1, ...changes };
  return `# A comment\n${Object.entries(knobs)
    .map(([name, value]) => `${name} ${value}\n`)
    .join("")}`;
}

const GPGPUSIM = `-gpgpu_n_clusters 1
-gpgpu_clock_domains 1000:2000:500:800.5
-gpgpu_n_cores_per_cluster 1  # A comment
-gpgpu_n_mem 1 -gpgpu_n_sub_partition_per_mchannel 2
-gpgpu_shader_core_pipeline 2048:32
-gpgpu_shader_registers 65536
-gpgpu_shader_cta 8
-gpgpu_num_sched_per_core 2
-gpgpu_num_sp_units 4
-gpgpu_scheduler gto
-gpgpu_l1_latency = 30
-gpgpu_l2_rop_latency 100
-gpgpu_cache:dl1 S:4:128:16,L:T:m:L:L,A:64:8,16:0,32
-gpgpu_cache:dl2 S:32,128,8,L:B:m:L:P,A:96:4,32:0,32
-gpgpu_adaptive_cache_config 1
-gpgpu_unified_l1d_size 32
-gpgpu_shmem_option 0,16
-gpgpu_dram_buswidth 4 -gpgpu_dram_burst_length 8
-ptx_opcode_latency_fp 4,13,5,6,39
-gpgpu_dram_timing_opt "nbk=8:CCD=2:RRD=6:RCD=12:RAS=20:RP=12:RC=40:
                        CL=11:WL=4:CDLR=5:WR=12:nbkgrp=2:CCDL=3:RTPL=2"
`;

const DRAMSIM3 = `[dram_structure]
protocol = DDR4 ; a comment
bankgroups = 2
banks_per_group = 4
bankgroup_enable = True
rows = 1024
columns = 1024
device_width = 8
BL = 8
[timing]
tCK = 0.8 (1/1.25)
cl: 9
CWL = 7
tRCD = 11
tRFC = 74
tREFI = 400
tCCD_S = 4
tCCD_L = 6
[system]
channel_size = 128
channels = 1
bus_width = 64
address_mapping = rochrababgco
row_buf_policy = "CLOSE_PAGE"
trans_queue_size = 32
cmd_queue_size = 8
`;
const ADDRESSES = "0x1F40 READ 0\n2000 WRITE 3 # a comment\n\nffff800000001000 P_MEM_RD 9\n";

/** Four such lines, packed by xz -0. */
const XZ_ADDRESSES = Buffer.from(
  "/Td6WFoAAATm1rRGAgAhAQwAAACPmEGc4AA0ACldABgeAiRjn7zT6C7UH47rKCRnTh6s8AnymuiuPQ9mIkE25VBrmJYFMSAAAAAAABUbfjag9OYpAAFFNUjKO/sftvN9AQAAAAAEWVo=",
  "base64",
);

export const CONFIGURATIONS = {
  xml: {
    seeds: () => [EVERY_ELEMENT, ...EXAMPLES.map((name) => ({ main: example(`${name}.xml`) }))],
    read: () => checkedGraph("main"),
    use: useGraph,
    isClear: isClearRunError,
  },
  json: {
    async seeds() {
      const hierarchy = await readGraph(`${ROOT}/examples/sst-hierarchy.xml`, new Diagnostics());
      const graphs = [hierarchy, tinyCpu("synthetic:sort,size=64").graph, tinyGpu("synthetic:vecadd,size=64").graph];
      return graphs.map((graph) => ({ "main.json": writeJson(graph) }));
    },
    read: () => checkedGraph("main.json"),
    use: useGraph,
    isClear: isClearRunError,
  },
  units: {
    seeds: () => ["1.4GHz", "2.5e-3 us", "8 B-ns/B"].map((time) => ({ time, timebase: "1ps" })),
    read() {
      const timebase = new Timebase(readFileSync("timebase", "utf8"));
      const time = readFileSync("time", "utf8");
      timebase.limit(time);
      timebase.format(timebase.ticks(time));
      timebase.picoseconds(timebase.ticks(time));
    },
  },
  ranges: {
    seeds: () => ["lrr,a\\,b,1..8", "1GHz..2GHz:250MHz", "32KiB .. 1MiB:x2,0.1..0.3:0.1"].map((values) => ({ values })),
    read: () => expandValues(readFileSync("values", "utf8")),
  },
  knobs: {
    seeds: () => [
      { "params.in": knobFile("x86", {}), list: "1\nsynthetic:sort,size=64\n" },
      { "params.in": knobFile("gtx580", { num_sim_small_cores: 1 }), list: "1 synthetic:vecadd,size=64" },
    ],
    read: () => new Knobs([readKnobFile("params.in")]),
    use: async () =>
      runBriefly(
        await loadJob(one("macsimComponent.macsimComponent", { param_file: "params.in", trace_file: "list" })),
      ),
    isClear: isClearRunError,
  },
  gpgpusim: {
    seeds: () => [{ "gpgpusim.config": GPGPUSIM, "trace.config": "-trace_opcode_latency_initiation_sp 2,4\n" }],
    read: () => importMachine("gpgpusim.config", () => {}),
    use: async () => runBriefly(await loadJob("gpgpusim.config", { traces: ["synthetic:vecadd,size=64"] })),
    isClear: isClearRunError,
  },
  dramsim3: {
    seeds: () => [ADDRESSES, gzipSync(ADDRESSES), XZ_ADDRESSES].map((trace) => ({ ini: DRAMSIM3, trace })),
    read() {
      readDramsim3Config("ini");
      for (const trace = new AddressTrace("trace"); trace.next(); );
    },
    use: async () => runBriefly(await loadJob(player({ ini: "ini" }), {}, "400ns")),
    isClear: isClearRunError,
  },
};
