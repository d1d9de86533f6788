import { CpuTraceWriter } from "../../../components/trace/compact/writer.js";
import { nearName } from "../../../sdl/near-name.js";
import { InputError } from "../../../sdl/problems.js";
import { RunError } from "../../../src/run/run-error.js";
import { withCommas } from "../../commas.js";
import { CodeMap } from "./code-map.js";
import { LackeyLog } from "./lackey-log.js";
import { findTraceable, findValgrind } from "./programs.js";
import { Recorder } from "./recorder.js";
import { Region, type RegionChoice } from "./region.js";
import { type Exit, LackeyRun, type Surroundings } from "./valgrind.js";
import type { Workspace } from "./workspace.js";

export interface CpuTracing extends RegionChoice {
  /** The program and its arguments. */
  readonly command: readonly string[];
  readonly output: string;
  readonly surroundings?: Surroundings & { readonly cwd?: string };
  /** What `trace info` gives as the origin. */
  readonly madeFrom?: string;
  /** Whether an exit status other than 0 is an error. */
  readonly mustSucceed?: boolean;
  readonly onWarning?: (message: string) => void;
  readonly onProgress?: (executed: number, recorded: number) => void;
}

export interface CpuRecording {
  readonly instructions: number;
  readonly threads: number;
  readonly reachedLimit: boolean;
}

/** Throws if the run was cut short by anything but the program's own will, or a reader such as `head` leaving. */
function checkEnding({ status, signal }: Exit, log: LackeyLog, { executed, recorded }: Recorder, name: string): void {
  if (log.replacedBy !== undefined) return;
  if ((signal === "SIGILL" || !log.hasEnded) && log.complaint?.startsWith("unhandled instruction")) {
    throw new RunError(
      `${name} has an instruction that Valgrind cannot run (${log.complaint}). ` +
        "Compile it without AVX-512, for instance with -march=x86-64-v3.",
    );
  }
  if (signal !== null && signal !== "SIGPIPE" && executed > 0) {
    const remedy = recorded > 0 ? ` --limit ${recorded} records what comes before.` : "";
    throw new RunError(`${name} was ended by ${signal}, and no trace is written.${remedy}`);
  }
  if (log.hasEnded) return;
  const reason = log.complaint ?? (signal === null ? `exit status ${status}` : signal);
  throw new RunError(`Valgrind failed to run ${name} (${reason}), and no trace is written.`);
}

function whyEmpty({ functionName, skip = 0 }: CpuTracing, code: CodeMap, { reached }: Region): InputError {
  if (functionName === undefined || reached > 0) {
    const cause = `nothing is left to record: ${withCommas(skip)} instructions were to be skipped, of ${withCommas(reached)}`;
    return new InputError({ cause, remedy: "Skip fewer." });
  }
  const inlining = "If the compiler inlined it, mark it __attribute__((noinline)).";
  if (code.hasWantedFunction) return new InputError({ cause: `${functionName} was never called`, remedy: inlining });
  const near = nearName(functionName, code.functionNames);
  return new InputError({
    cause: `neither the program nor its libraries have a function "${functionName}"`,
    remedy: near !== undefined ? `Did you mean "${near}"?` : `The program must not be stripped. ${inlining}`,
  });
}

function warningsOf(log: LackeyLog, { undecoded }: Recorder, name: string): string[] {
  const { forks, replacedBy } = log;
  return [
    forks > 0 && `${name} started ${forks === 1 ? "a process, which is" : `${forks} processes, which are`} not traced`,
    replacedBy !== undefined && `the trace ends where ${name} replaced itself by ${replacedBy}; trace that directly`,
    undecoded > 0 && `${withCommas(undecoded)} instructions are in no file, so their registers and classes are unknown`,
  ].filter((warning) => warning !== false);
}

/** Runs an x86-64 program under Valgrind and writes its trace. A failure leaves the output as it was. */
export async function recordCpu(tracing: CpuTracing, { folder, interruption }: Workspace): Promise<CpuRecording> {
  const { command, functionName, surroundings = {}, madeFrom = "Valgrind's lackey", onWarning } = tracing;
  const [name] = command;
  const valgrind = findValgrind();
  const program = findTraceable(name, surroundings.cwd);
  const code = new CodeMap(functionName);
  const region = new Region(tracing);
  const writer = new CpuTraceWriter(tracing.output, { instructionSet: "x86", madeFrom });
  let run: LackeyRun | undefined;
  try {
    const recorder = new Recorder(program, writer, code, region, () => {
      if (functionName !== undefined && !code.hasWantedFunction)
        onWarning?.(`there is no function "${functionName}" so far; only a library loaded later can have it`);
    });
    const log = new LackeyLog(recorder);
    run = new LackeyRun(valgrind, command, folder, surroundings);
    for await (const piece of run.log()) {
      interruption.throwIfAborted();
      log.feed(piece);
      if (recorder.isDone) break;
      tracing.onProgress?.(recorder.executed, recorder.recorded);
    }
    interruption.throwIfAborted();
    recorder.endAllThreads();
    const warnings = warningsOf(log, recorder, name);
    if (!region.isFull) {
      checkEnding(run.exit, log, recorder, name);
      const failure = `${name} exited with status ${run.exit.status}`;
      if (run.exit.status && tracing.mustSucceed) throw new RunError(failure);
      if (run.exit.status) warnings.push(failure);
      if (run.exit.signal) warnings.push(`${name} ended early, since its output was no longer read`);
    }
    for (const warning of warnings) onWarning?.(warning);
    if (recorder.recorded === 0) throw whyEmpty(tracing, code, region);
    writer.finish();
    return { instructions: recorder.recorded, threads: recorder.recordedThreads, reachedLimit: region.isFull };
  } finally {
    writer.discard();
    await run?.close();
  }
}
