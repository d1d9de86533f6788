// The commands and their flags. Each action loads its code only when it runs.
import { Command, Option } from "commander";
import { SETTINGS } from "../../src/run/settings.js";
import { VERSION } from "../../src/run/version.js";
import { collect } from "./collect.js";
import { addPowerCommands } from "./power.js";
import { addTraceCommands } from "./trace.js";

const CONFIG_HELP =
  "a preset's name, or an SDL XML, SST JSON, SST Python, GPGPU-Sim, JavaScript or TypeScript configuration";
const ARGS_HELP = "arguments for a Python configuration, after --";

function withLibraries(command: Command): Command {
  return command.option("--lib <module>", "a JavaScript or TypeScript module that exports types (may repeat)", collect);
}

/** Adds the flags that say what to simulate. */
function withModelFlags(command: Command): Command {
  withLibraries(command)
    .option("--trace <path>", "an application to run in place of the configuration's own (may repeat)", collect)
    .option("--set <glob.param=value>", "set a parameter on the components that match (may repeat)", collect)
    .option("--model-options <words>", "arguments for a Python configuration, as SST takes them")
    .option("--allow-programs", "let the configuration start programs, such as the peers of a co-simulation");
  for (const [name, { kind, doc, fallback }] of Object.entries(SETTINGS)) {
    const value =
      kind !== "boolean" ? ` <${kind === "integer" ? "number" : kind}>` : fallback === "true" ? " <on|off>" : "";
    const note = ["", "0", "false"].includes(fallback ?? "")
      ? ""
      : ` (default: ${fallback === "true" ? "on" : fallback})`;
    command.option(`${name === "num-threads" ? "-n, " : ""}--${name}${value}`, `${doc}${note}`);
  }
  return command;
}

/** Adds the flags of a command that runs many points. */
function withPoolFlags(command: Command): Command {
  return withModelFlags(
    command
      .option("-j, --jobs <number>", "points at a time (default: one for each core, or for each MPI rank)")
      .option("--timeout <duration>", "give up a point after this much wall time, such as 10m"),
  );
}

function addModelCommands(program: Command): void {
  withModelFlags(
    program
      .command("run")
      .description("run a configuration, or resume a checkpoint")
      .argument("<config>", `${CONFIG_HELP}, or a checkpoint`)
      .argument("[args...]", ARGS_HELP)
      .option("-o, --out <dir>", "write stats.json, run.json and checkpoints here")
      .addOption(new Option("--output-directory <dir>").hideHelp())
      .option("--json", "print the results as JSON instead of a table"),
  ).action(async (config, args, flags) => (await import("./run.js")).runCommand(config, { ...flags, args }));

  withModelFlags(
    program
      .command("check")
      .description("show every error in a configuration without running it")
      .argument("<config>", CONFIG_HELP)
      .argument("[args...]", ARGS_HELP),
  ).action(async (config, args, flags) => (await import("./check.js")).checkCommand(config, { ...flags, args }));

  withModelFlags(
    program
      .command("graph")
      .description("write a configuration's graph to standard output")
      .argument("<config>", CONFIG_HELP)
      .argument("[args...]", ARGS_HELP)
      .addOption(new Option("--format <format>", "json is SST's").choices(["json", "xml", "dot"]).default("json"))
      .option("--expand", "replace templates by their parts, which needs the types; implied by --set and --trace"),
  ).action(async (config, args, flags) => (await import("./graph.js")).graphCommand(config, { ...flags, args }));

  withModelFlags(
    program
      .command("macsim")
      .description("run params.in and trace_file_list of the working directory, and write MacSim's result files")
      .usage("[options] [--KNOB=VALUE...]")
      .argument("[knobs...]", "MacSim's knobs, over those of params.in")
      .option("--preset <name>", "use a preset's knobs in place of params.in")
      .option("--json", "print the results as JSON instead of a table")
      .allowUnknownOption(),
  ).action(async (knobs, flags) => (await import("./macsim.js")).macsimCommand(knobs, flags));
}

function addPoolCommands(program: Command): void {
  withPoolFlags(
    program
      .command("sweep")
      .description("run every combination of some parameters' values and workloads, and write one CSV")
      .argument("<config>", `${CONFIG_HELP}, or the folder of a sweep to resume`)
      .argument("[args...]", `${ARGS_HELP}; {NAME} stands for a variable of --vary`)
      .option(
        "--vary <name=values>",
        "a GLOB.PARAM or an option, with values like 2,4 or 1..8 or 1KiB..1MiB:x2 (may repeat)",
        collect,
      )
      .option("--workload <trace>", "a workload to run at every combination (may repeat)", collect)
      .option(
        "--stat <glob.statistic>",
        "one more column, combined over the components that match (may repeat)",
        collect,
      )
      .option("--method <name>", "simulate (the default), or a model of tickmesh estimate: reuse,sms=1")
      .option("--baseline <name=value>", "add each point's speed-up over the point that has this value instead")
      .option("--brief", "keep only each point's row, and none of its run's files")
      .option("-o, --out <dir>", "where results go, and are found again (default: out/sweep)")
      .option("--json", "print the results as JSON instead of a table"),
  ).action(async (config, args, flags) => (await import("./sweep.js")).sweepCommand(config, { ...flags, args }));

  withPoolFlags(
    program
      .command("tune")
      .description("search genetically for the variables and rates of a learning warp scheduler")
      .argument("<scheduler>", "rlws or rlws-ms")
      .argument("<config>", CONFIG_HELP)
      .option("--workload <trace>", "a workload on which fitness is taken (may repeat)", collect)
      .option("--held-out <trace>", "a workload that only the ten best designs run (may repeat)", collect)
      .option("--baseline <scheduler>", "fitness is the speed-up over this", "lrr")
      .option("--population <number>", "designs in a generation", "100")
      .option("--generations <number>", "generations", "100")
      .option("--mutation <chance>", "that a child of parents of fitness 1 mutates", "0.1")
      .option("--candidates <param=values>", "the values to try for a parameter of the scheduler (may repeat)", collect)
      .option("-o, --out <dir>", "where results go, and are found again", "out/tune")
      .option("--json", "print the results as JSON instead of a table"),
  ).action(async (scheduler, config, flags) => (await import("./tune.js")).tuneCommand(scheduler, config, flags));

  withPoolFlags(
    program
      .command("probe")
      .description(
        "tell from latency alone whether an SM tracks misses with MSHRs or a pending request table, and its size",
      )
      .argument("<config>", CONFIG_HELP)
      .option("--own-memory", "keep the machine's network, L2 and DRAM, which may saturate first")
      .option("--step <threads>", "between the points of a curve; a knee is always found to one thread", "32")
      .option("--runs <number>", "each point is the harmonic mean of so many (default: 3 with --own-memory, else 1)")
      .option("-o, --out <dir>", "write probe.json, probe.csv and a section for tickmesh report here")
      .option("--json", "print the results as JSON instead of a table"),
  ).action(async (config, flags) => (await import("./probe.js")).probeCommand(config, flags));
}

function addAnalysisCommands(program: Command): void {
  program
    .command("estimate")
    .description("answer what-if questions about a GPU with an analytical model, without simulating")
    .usage("MODEL CONFIG --trace PATH [options]")
    .argument("[words...]", "tickmesh estimate lists the models, and tickmesh estimate MODEL --help a model's options")
    .helpOption(false)
    .allowUnknownOption()
    .action(async (words) => (await import("./estimate.js")).estimateCommand(words));

  program
    .command("sample")
    .description("simulate a small part of a long run, and estimate the whole")
    .usage("METHOD CONFIG --trace PATH [options]")
    .argument("[words...]", "tickmesh sample lists the methods, and tickmesh sample METHOD --help a method's options")
    .helpOption(false)
    .allowUnknownOption()
    .action(async (words) => (await import("./sample.js")).sampleCommand(words));
}

function addReadingCommands(program: Command): void {
  program
    .command("report")
    .description("write one HTML file that shows results, and compares them if there are several")
    .argument("<dir...>", "a folder that run, sweep or an analysis wrote with --out")
    .option("--baseline <dir>", "the run to compare the others with (default: the first)")
    .option("-o, --out <path>", "the file to write, or its folder (default: the first folder)")
    .action(async (folders, flags) => (await import("./report.js")).reportCommand(folders, flags));

  withLibraries(
    program
      .command("info")
      .description("list the presets and types, or describe one")
      .argument("[name]", "a type, a library or a preset")
      .option("--json", "print it as JSON")
      .option("--markdown", "print it as a reference page"),
  ).action(async (name, flags) => (await import("./info.js")).infoCommand(name, flags));

  program
    .command("examples")
    .description("copy the examples to a folder, and say where the manual is")
    .argument("[dir]", "files that are there already are kept", "examples")
    .action(async (folder) => (await import("./examples.js")).examplesCommand(folder));
}

export function makeProgram(): Command {
  const program = new Command("tickmesh")
    .description("Parallel discrete-event co-simulation of CPUs, GPUs, networks and memory.")
    .version(VERSION)
    .exitOverride();
  addModelCommands(program);
  addReadingCommands(program);
  addPoolCommands(program);
  addTraceCommands(program);
  addAnalysisCommands(program);
  addPowerCommands(program);
  return program;
}
