import { readFileSync } from "node:fs";
import { join } from "node:path";
import t from "tap";
import { DEFAULTS } from "../../../components/systems/macsim/knob-names.js";
import { KNOBS, UNMODELLED_KNOBS } from "../../../components/systems/macsim/knob-table.js";
import { readKnobFile } from "../../../components/systems/macsim/knob-text.js";
import { Knobs } from "../../../components/systems/macsim/knobs.js";
import { needsShared, scratch, sharedData } from "../../support/files.js";
import { errorsOf, runModel } from "../../support/simulate.js";
import { instances, partsOf, runMachine } from "./support.js";

const ONE_CORE = "num_sim_cores 1\nmax_insts 0\nmemory_type llc_decoupled_network\n";
const withFile = (t, text, more = {}) => ({
  param_file: join(scratch(t, { "params.in": text }), "params.in"),
  ...more,
});
const errorsFor = (params) => errorsOf(instances({ m: params }));

t.test("tabs, true, letter case, comments and the layout of params.out all read", async (t) => {
  const text = `${ONE_CORE}# a comment\n// another\nROB_size\t\t48 // why\r\nperfect_dcache true\nwidth   =   3\n`;
  t.match((await partsOf(withFile(t, text))).core0, { robEntries: "48", "l1d.perfect": "true", width: "3" });
});

t.test("the first of two lines counts, and the command line and then the knob group override it", async (t) => {
  const text = `${ONE_CORE}rob_size 10\nrob_size 20\n`;
  const robOf = async (more) => (await partsOf(withFile(t, text, more))).core0.robEntries;
  t.equal(await robOf({}), "10");
  t.equal(await robOf({ command_line: "--rob_size=25 --rob_size=30" }), "30");
  t.equal(await robOf({ command_line: "--rob_size=30", "knob.rob_size": 40 }), "40");
});

t.test("each size of core has its own knobs, inherits the small core's, and is numbered largest first", async (t) => {
  const counts = "num_sim_small_cores 1\nnum_sim_medium_cores 1\nnum_sim_large_cores 1\n";
  const parts = await partsOf(withFile(t, `${counts}rob_size 24\nrob_large_size 96\nmedium_core_schedule ooo\n`));
  t.match(parts.core0, { robEntries: "96", inOrder: "true" });
  t.match(parts.core1, { robEntries: "24", inOrder: "false" });
  t.match(parts.core2, { robEntries: "24", inOrder: "true" });
});

t.test("the guide's names build the same machine as today's", async (t) => {
  const guide =
    "memory_type l3_decoupled_network\ncpu_frequency 2\ndram_frequency 0.5\nnum_l3 2\nl3_num_Set 64\nl1_assoc 2";
  const today =
    "memory_type llc_decoupled_network\nclock_cpu 2\nclock_mc 0.5\nnum_llc 2\nllc_num_set 64\nl1_small_assoc 2";
  const [old, current] = [
    await partsOf(withFile(t, `${guide}\n${ONE_CORE}`)),
    await partsOf(withFile(t, `${today}\n${ONE_CORE}`)),
  ];
  t.same(old, current);
  t.equal(old["llc.1"].size, String(64 * 16 * 64));
});

t.test("beside its llc name, an l3 name describes the level that is switched off", async (t) => {
  const parts = await partsOf(withFile(t, `${ONE_CORE}num_l3 2\nnum_llc 3\n`));
  t.same(
    Object.keys(parts).filter((name) => /^l(3|lc)/.test(name)),
    ["l3.0", "l3.1", "llc.0", "llc.1", "llc.2"],
  );
});

t.test("every unknown knob and unreadable value is an error with its line", async (t) => {
  const params = withFile(t, "rob_szie 4\nwidth wide\nperfect_bp maybe\nnum_llc\n");
  await t.rejects(runModel(instances({ m: params })), {
    problems: [
      { cause: /no knob "rob_szie"/, remedy: /"rob_size"/, origin: { line: 1 } },
      { cause: /width cannot be "wide"/, origin: { line: 2 } },
      { remedy: /true or false/, origin: { line: 3 } },
      { cause: /num_llc has no value/, origin: { line: 4 } },
    ],
  });
});

t.test("a value that MacSim would crash on is refused under the knob's name", async (t) => {
  for (const [flag, message] of Object.entries({
    "--rob_large_size=0": /rob_large_size 0 is out of range/,
    "--llc_line_size=96": /not a power of two/,
    "--dram_num_banks=4": /cannot be divided among 8 channels/,
    "--memory_type=no_cach": /Did you mean "no_cache"/,
    "--num_sim_cores=3 --num_sim_large_cores=2 --num_sim_small_cores=0": /not the sum of 2 large/,
    rob_size: /not of the form --KNOB=VALUE/,
  }))
    t.match(await errorsFor({ preset: "x86", command_line: flag }), [message]);
});

t.test("knobs without effect are listed once, however many instances set them", async (t) => {
  const params = { preset: "x86", command_line: "--ptx_exec_ratio=2 --infinite_port=0" };
  const { diagnostics } = await runModel(instances({ a: params, b: params }));
  t.same(
    diagnostics.warnings.map(({ cause }) => cause).filter((cause) => cause.includes("knobs")),
    ["these knobs have no effect here: infinite_port, ptx_exec_ratio"],
  );
});

t.test("a knob on which MacSim would act is listed apart, unless it has its default", async (t) => {
  const command_line = "--ptx_common_cache=1 --cpu_fetch_ratio=1 --mem_size_amp=2 --gpu_sched=1";
  const { diagnostics } = await runMachine({ preset: "x86", command_line });
  t.same(
    diagnostics.warnings.map(({ cause }) => cause).filter((cause) => cause.includes("knobs")),
    [
      "these knobs have no effect here: cpu_fetch_ratio, gpu_sched",
      "these knobs can change MacSim's results, but have no effect here: mem_size_amp, ptx_common_cache",
    ],
  );
  t.same(
    UNMODELLED_KNOBS.filter((name) => !DEFAULTS.has(name) || name in KNOBS),
    [],
  );
});

t.test("an SM's rob_size is its warps' reorder buffer, and the guide's debug_cycle_end ends the output", async (t) => {
  const command_line =
    "--num_sim_cores=1 --rob_size=4 --debug_front_stage=1 --debug_cycle_start=1 --debug_cycle_end=210";
  t.match((await partsOf({ preset: "gtx580", command_line })).sm0, { robEntries: "4", debugToCycle: "10" });
});

t.test("a core count on the command line resizes a machine that has one size of core", async (t) => {
  const coresOf = async (preset, command_line) =>
    Object.keys(await partsOf({ preset, command_line })).filter((name) => /^(core|sm)/.test(name));
  t.same(await coresOf("x86", "--num_sim_cores=2"), ["core0", "core1"]);
  t.same(await coresOf("hetero_1_6", "--num_sim_small_cores=1"), ["core0", "sm1"]);
});

t.test("the L1's ports are counted only where they can run out", async (t) => {
  const portsOf = async (command_line) => (await partsOf({ preset: "x86", command_line })).core0["l1d.ports"];
  t.equal(await portsOf("--l1_read_ports=1"), "1");
  t.equal(await portsOf("--l1_read_ports=2"), "0");
  t.equal(await portsOf("--l1_read_ports=1 --dcache_infinite_port=1"), "0");
});

t.test("a policy that is replaced takes its parameters with it", async (t) => {
  const { core0 } = await partsOf({ preset: "x86", "core.predictor": "tage" });
  t.same([core0.predictor, core0["predictor.predictsJumps"]], ["tage", undefined]);
  t.same(
    await errorsOf("x86", { set: ["system.core0.predictor=tage"] }),
    [],
    "also when --set replaces it on one part",
  );
});

t.test("params.out is MacSim's, line for line", needsShared, async (t) => {
  for (const name of ["cpu-mergesort", "gpu-nvbit-vectormultadd", "hetero-mergesort-hotspot"]) {
    const folder = sharedData("macsim", "reference", name);
    // MacSim prints its one-byte knobs as characters, and hands a value down through only one generation of knobs.
    const theirs = readFileSync(join(folder, "params.out"), "utf8").replace(
      /^((?:const_cache|texture_cache|shared_mem)_(?:assoc|banks|cycles|line_size)|pref_hybrid_default) {3}= {3}(.)$/gms,
      (_, knob, byte) => `${knob}   =   ${byte.charCodeAt(0)}`,
    );
    const ours = new Knobs([readKnobFile(join(folder, "params.in"))]).listing();
    t.equal(ours.replace(/^ei_.*\n/gm, "").trim(), theirs.replace(/^ei_.*\n/gm, "").trim(), name);
  }
});
