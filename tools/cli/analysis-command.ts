// What `estimate` and `sample` share. Each analysis has flags of its own, so its command is put together only once it is named.

import { join } from "node:path";
import { Command } from "commander";
import { describeProblem, InputError } from "../../sdl/problems.js";
import type { ParamDeclaration, ParamDeclarations } from "../../src/kernel/declare/params.js";
import { jsonText } from "../../src/run/results/json-text.js";
import { prepareFolder, writeWhole } from "../../src/run/results/write-whole.js";
import { columns } from "../columns.js";
import type { Estimate, EstimateOptions } from "../estimate/estimate.js";
import { estimateText } from "../estimate/text.js";
import { flagName } from "../flag-names.js";
import type { Section } from "../results/section.js";
import { writeSection } from "../results/section-file.js";
import { collect } from "./collect.js";
import { printable, say } from "./messages.js";
import { loadOptionsFrom, type ModelFlags } from "./model-flags.js";

interface AnalysisFlags extends ModelFlags {
  json?: boolean;
  compare?: boolean;
  out?: string;
  jobs?: string;
}

/** A command, such as `estimate`, and its analyses, such as the models. */
export interface Family {
  readonly command: string;
  /** What one analysis is called: "model". */
  readonly noun: string;
  readonly members: Readonly<Record<string, { readonly doc: string }>>;
  /** What CONFIG describes: "a GPU's". */
  readonly machine: string;
  readonly takesJobs?: boolean;
  /** Stands before each of a result's `outside` remarks. */
  readonly remarkLabel: string;
  /** Throws an InputError for a name that is no member's. */
  load(name: string): Promise<{ readonly flags: ParamDeclarations }>;
  run(name: string, config: string | undefined, options: EstimateOptions & { jobs?: string }): Promise<Estimate>;
  file(result: Estimate): Record<string, unknown>;
  section(result: Estimate): Section;
}

function usageOf({ command, noun }: Family): string {
  return `tickmesh ${command} ${noun.toUpperCase()} CONFIG --trace PATH [options]`;
}

function listMembers(family: Family): string {
  const { command, noun, members } = family;
  const rows = Object.entries(members).map(([name, { doc }]) => [name, doc]);
  const heading = `${noun[0].toUpperCase()}${noun.slice(1)}s:`;
  const more = `tickmesh ${command} ${noun.toUpperCase()} --help lists a ${noun}'s options.`;
  return `Usage: ${usageOf(family)}\n\n${heading}\n${columns(rows, "  ").join("\n")}\n\n${more}\n`;
}

function addFlag(command: Command, name: string, { kind, fallback, doc, range }: ParamDeclaration): void {
  if (kind === "boolean" && fallback !== "") {
    const isOn = fallback === "true";
    command.option(`--${isOn ? "no-" : ""}${flagName(name)}`, isOn ? `turn off: ${doc}` : doc);
  } else {
    const choices = kind === "choice" ? `: ${range}` : "";
    command.option(`--${flagName(name)} <${kind}>`, `${doc}${choices}${fallback ? ` (default: ${fallback})` : ""}`);
  }
}

function optionsFrom(flags: AnalysisFlags, own: readonly string[]): EstimateOptions & { jobs?: string } {
  // An analysis's flag may have the name of a run's setting, as `seed` does.
  const common = Object.fromEntries(Object.entries(flags).filter(([name]) => !own.includes(name)));
  return {
    ...loadOptionsFrom(common),
    flags: Object.fromEntries(own.map((name) => [name, flags[name] as string | boolean | undefined])),
    compare: flags.compare,
    jobs: flags.jobs,
    onProgress: (done, total) =>
      process.stderr.isTTY && process.stderr.write(`${done} of ${total} simulated${done < total ? "\r" : "\n"}`),
    onProblem: (label, problem) => say(label, describeProblem(problem)),
  };
}

function show(family: Family, result: Estimate, { out, json }: AnalysisFlags): void {
  const text = (): Iterable<string> => jsonText(family.file(result), 4);
  if (out !== undefined) {
    const name = `${family.command}-${result.model}`;
    writeWhole(join(out, `${name}.json`), text());
    writeSection(out, name, family.section(result));
  }
  process.stdout.write(json ? [...text()].join("") : printable(estimateText(result)));
  for (const remark of result.outside) say(family.remarkLabel, remark);
}

/** The command of one analysis, with its own flags. */
export async function commandOf(family: Family, name: string): Promise<Command> {
  const { noun } = family;
  const { flags } = await family.load(name);
  const command = new Command(`tickmesh ${family.command} ${name}`)
    .description(family.members[name.toLowerCase()].doc)
    .argument("[config]", `${family.machine} preset or configuration, as tickmesh run takes it`)
    .option("--trace <path>", "the application, in place of the configuration's own", collect)
    .option("--set <glob.param=value>", "set a parameter on the components that match (may repeat)", collect)
    .option("--lib <module>", "a JavaScript or TypeScript module that exports types (may repeat)", collect)
    .option("--compare", "also simulate the whole run, and print the error")
    .option("-n, --num-threads <number>", "threads for that simulation")
    .option("--json", "print the results as JSON instead of tables")
    .option(
      "-o, --out <dir>",
      `write ${family.command}-${noun.toUpperCase()}.json here, and a section for tickmesh report`,
    )
    .exitOverride();
  if (family.takesJobs) command.option("-j, --jobs <number>", "samples to simulate at once (default: auto)");
  for (const [own, flag] of Object.entries(flags)) addFlag(command, own, flag);
  command.action(async (config: string | undefined, given: AnalysisFlags) => {
    if (given.out !== undefined) prepareFolder(given.out);
    show(family, await family.run(name, config, optionsFrom(given, Object.keys(flags))), given);
  });
  return command;
}

export async function analysisCommand(family: Family, [name, ...rest]: readonly string[]): Promise<void> {
  const { noun } = family;
  if (name === undefined || name === "--help" || name === "-h") {
    process.stdout.write(listMembers(family));
    return;
  }
  if (name.startsWith("-"))
    throw new InputError({ cause: `the ${noun}'s name comes first`, remedy: `Write: ${usageOf(family)}` });
  await (await commandOf(family, name)).parseAsync(rest, { from: "user" });
}
