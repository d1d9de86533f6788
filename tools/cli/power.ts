import type { Command } from "commander";
import { collect } from "./collect.js";

function withTableFlags(command: Command): Command {
  return command
    .option("--table <name|file>", "the table of energies and areas (default: the preset's own)")
    .option("--entry <section.key=number>", "change an entry of the table, as in chip.volts=0.9 (may repeat)", collect);
}

export function addPowerCommands(program: Command): void {
  const commands = (): Promise<typeof import("./power-price.js")> => import("./power-price.js");
  const power = program.command("power").description("price a run or a machine in power, energy and area");
  withTableFlags(power.command("price", { isDefault: true }))
    .description('price a finished run, or a configuration without running it; "price" may be left out')
    .argument("<run>", "the folder of a run, a preset or a configuration")
    .option("--parts", "list the structures of each component")
    .option("--set <glob.param=value>", "set a parameter of a configuration (may repeat)", collect)
    .option("--lib <module>", "a module that exports types for a configuration (may repeat)", collect)
    .option("--json", "print everything as JSON, each launch and interval too")
    .option("-o, --out <dir>", "write power.json and a section for the report here")
    .action(async (source, flags) => (await commands()).priceCommand(source, flags));
  power
    .command("clocks")
    .description("predict a run's time at other SM clocks, or show what its governor did")
    .argument("<run>", "the folder of a run with dvfs=crisp")
    .option("--at <frequencies>", "the clocks to predict, as in 700MHz,1GHz (default: those of the states)", collect)
    .option("--json", "print it as JSON, each kernel's predictions too")
    .action(async (folder, flags) => (await import("./power-clocks.js")).clocksCommand(folder, flags));
  power
    .command("table")
    .description("print a table with the meaning and source of each entry, ready to edit")
    .argument("[name]", "a preset's name, or a table's file")
    .action(async (name) => (await commands()).tableCommand(name));
  withTableFlags(power.command("calibrate"))
    .description("fit the table to measured watts")
    .argument("<csv>", "watts beside the folders of runs, or beside a profiler's counters")
    .option("--where <column=value>", "use only such rows (may repeat)", collect)
    .option("-o, --out <file>", "write the fitted table here")
    .option("--json", "print the fit as JSON")
    .action(async (csv, flags) => (await commands()).calibrateCommand(csv, flags));
}
