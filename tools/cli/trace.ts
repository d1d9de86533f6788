import { type Command, Option } from "commander";
import { collect } from "./collect.js";

const TRACE_HELP = "a trace's file or folder, or a workload such as suite:bfs or synthetic:stream";

export function addTraceCommands(program: Command): void {
  const trace = program.command("trace").description("record, inspect and convert traces");
  trace
    .command("info")
    .description("read a whole trace and summarise it")
    .argument("<trace>", TRACE_HELP)
    .option("--json", "print it as JSON")
    .action(async (path, flags) => (await import("./trace-info.js")).traceInfoCommand(path, flags));
  trace
    .command("convert")
    .description("write a trace in Tickmesh's compact, indexed format")
    .argument("<trace>", TRACE_HELP)
    .argument("[output]", "the file to write, usually ending in .tmt")
    .option("-o, --out <file>", "another way to give the output")
    .action(async (path, output, flags) =>
      (await import("./trace-convert.js")).traceConvertCommand(path, output, flags),
    );
  trace
    .command("prefetch")
    .description("copy a GPU trace, with prefetch instructions before its regular loads")
    .argument("<trace>", TRACE_HELP)
    .argument("[output]", "the file to write, usually ending in .tmt")
    .option("-o, --out <file>", "another way to give the output")
    .option("--scheme <name>", "stride (for a loop's next turn), inter-thread (for the next warp) or both", "both")
    .option("--distance <count>", "how many turns or warps ahead", "1")
    .option("--line-bytes <size>", "the size of a line in the cache that will hold them", "128")
    .action(async (path, output, flags) =>
      (await import("./trace-prefetch.js")).tracePrefetchCommand(path, output, flags),
    );
  trace
    .command("cpu")
    .description("run an x86-64 Linux program under Valgrind, and record its trace")
    .usage("[options] -- PROGRAM [ARGS...]")
    .argument("<program...>", "the program and its arguments, after --")
    .option("-o, --out <file>", "the trace to write (default: the program's name with .tmt, in this folder)")
    .option("--from <function>", "begin at the first call of this function, such as main")
    .addOption(new Option("--only <function>", "record only the calls of this function").conflicts("from"))
    .option("--skip <count>", "leave out this many instructions first, as in 250k or 10M")
    .option("--limit <count>", "end the program when this many instructions are recorded")
    .showHelpAfterError("Write: tickmesh trace cpu [options] -- PROGRAM [ARGS...]")
    .action(async (command, flags) => (await import("./trace-cpu.js")).traceCpuCommand(command, flags));
  trace
    .command("ptx")
    .description("run CUDA kernels without a GPU, and record their trace")
    .argument("<program>", "a .ptx file, or a .cu file if nvcc is installed")
    .argument("[launch]", "the buffers and launches (default: the program's name with .launch)")
    .option(
      "-e, --execute <text>",
      "the description itself: 'buffer x f32[256] = i; scale<<<2, 128>>>(x, 0.5); print x'",
    )
    .option("-o, --out <file>", "the trace to write (default: the program's name with .tmt, in this folder)")
    .option("--set <name=value>", "set an option of the description (may repeat)", collect)
    .option("--nvcc-flag <flag>", "pass a flag to nvcc, as in --nvcc-flag=-arch=sm_80 (may repeat)", collect)
    .option("--max-block-instructions <count>", "a block that runs longer is in an endless loop (default: 10M)")
    .action(async (path, launch, flags) => (await import("./trace-ptx.js")).tracePtxCommand(path, launch, flags));
}
