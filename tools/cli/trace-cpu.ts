import { statSync } from "node:fs";
import { basename } from "node:path";
import { parseCount } from "../../components/trace/workload-name.js";
import { InputError } from "../../sdl/problems.js";
import { withCommas } from "../commas.js";
import { recordCpu } from "../tracer/cpu/record.js";
import { inWorkspace } from "../tracer/cpu/workspace.js";
import { printable, say } from "./messages.js";
import { checkReplaceable } from "./trace-output.js";

interface CpuFlags {
  out?: string;
  from?: string;
  only?: string;
  skip?: string;
  limit?: string;
}

/** The terminal is the program's too, so progress comes as whole lines, and seldom. */
const PROGRESS_MS = 10_000;

function countFrom(flag: string, text: string | undefined, least: number): number | undefined {
  if (text === undefined) return undefined;
  const value = parseCount(text);
  if (Number.isSafeInteger(value) && value >= least) return value;
  throw new InputError({
    cause: `${flag} must be a whole number of instructions, ${least} or more, not "${text}"`,
    remedy: "Write it like 250000, 250k or 10M.",
  });
}

function progressLines(): (executed: number, recorded: number) => void {
  let dueMs = performance.now() + PROGRESS_MS;
  let shown = 0;
  return (executed, recorded) => {
    if (executed === shown || performance.now() < dueMs) return;
    dueMs = performance.now() + PROGRESS_MS;
    shown = executed;
    say("tracing", `${withCommas(executed)} instructions run, ${withCommas(recorded)} recorded`);
  };
}

export async function traceCpuCommand(command: readonly string[], flags: CpuFlags): Promise<void> {
  const output = flags.out ?? `${basename(command[0])}.tmt`;
  const tracing = {
    command,
    output,
    functionName: flags.only ?? flags.from,
    onlyWithin: flags.only !== undefined,
    skip: countFrom("--skip", flags.skip, 0),
    limit: countFrom("--limit", flags.limit, 1),
    onWarning: (message: string): void => say("warning", message),
    onProgress: process.stderr.isTTY ? progressLines() : undefined,
  };
  checkReplaceable(output);
  const { instructions, threads, reachedLimit } = await inWorkspace((workspace) => recordCpu(tracing, workspace));
  const content = `${withCommas(instructions)} instructions${threads > 1 ? ` of ${withCommas(threads)} threads` : ""}`;
  const ending = reachedLimit ? " The program was ended at the limit." : "";
  console.error(printable(`Wrote ${output}: ${content} in ${withCommas(statSync(output).size)} bytes.${ending}`));
}
