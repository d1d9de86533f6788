import { applicationsOf } from "../../components/trace/list.js";
import { openSource } from "../../components/trace/open.js";
import { summarizeTrace, type TraceSummary } from "../../components/trace/summary.js";
import { columns } from "../columns.js";
import { withCommas } from "../commas.js";
import { tracePath } from "../suite/resolve.js";
import { printable } from "./messages.js";

const MOST_ROWS = 20;
const LONGEST_NAME = 48;

function size(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${["B", "KiB", "MiB", "GiB", "TiB"][power]}`;
}

function table(heading: readonly string[], rows: readonly (readonly string[])[]): string[] {
  if (rows.length === 0) return [];
  const more =
    rows.length > MOST_ROWS ? [`  and ${withCommas(rows.length - MOST_ROWS)} more; --json lists them all`] : [];
  return ["", ...columns([heading, ...rows.slice(0, MOST_ROWS)], "  "), ...more];
}

function shares(counts: Readonly<Record<string, number>>, total: number): string[][] {
  return Object.entries(counts)
    .sort(([, a], [, b]) => b - a)
    .map(([name, value]) => [name, withCommas(value), `${((100 * value) / total).toFixed(1)}%`]);
}

function describe(path: string, summary: TraceSummary): string[] {
  const { instructions, threads = [], launches = [] } = summary;
  const threadInstructions = launches.reduce((sum, launch) => sum + launch.threadInstructions, 0);
  const known = (value: number, show: (value: number) => string): string => (value === 0 ? "-" : show(value));
  const totals = [
    [
      "instructions",
      summary.kind === "gpu"
        ? `${withCommas(instructions)} by warp, ${withCommas(threadInstructions)} by thread`
        : withCommas(instructions),
    ],
    ["distinct PCs", withCommas(summary.staticInstructions)],
    ["loads", withCommas(summary.loads)],
    ["stores", withCommas(summary.stores)],
    ["footprint", size(summary.footprintBytes)],
    summary.kind === "gpu" ? ["launches", withCommas(launches.length)] : ["threads", withCommas(threads.length)],
  ];
  const launchRows = launches.map((launch, index) => [
    String(index),
    launch.name.length > LONGEST_NAME ? `${launch.name.slice(0, LONGEST_NAME - 3)}...` : launch.name,
    launch.grid.join("x"),
    launch.block.join("x"),
    known(launch.registersPerThread, withCommas),
    known(launch.sharedBytesPerBlock, size),
    withCommas(launch.instructions),
  ]);
  const threadRows = threads.map((thread, index) => [
    String(index),
    withCommas(thread.startAfter),
    withCommas(thread.instructions),
  ]);
  return [
    `${path}: ${summary.kind.toUpperCase()} trace, ${summary.format}`,
    ...columns(totals, "  "),
    ...table(["operation", "count", "share"], shares(summary.operations, instructions)),
    ...table(["branch", "count", "share"], shares(summary.branches, instructions)),
    ...table(
      ["allocation", "address", "size"],
      summary.allocations.map(({ name, address, bytes }) => [name, address, size(bytes)]),
    ),
    ...table(["thread", "starts after", "instructions"], threads.length > 1 ? threadRows : []),
    ...table(["launch", "kernel", "grid", "block", "registers", "shared", "instructions"], launchRows),
  ];
}

export async function traceInfoCommand(trace: string, flags: { json?: boolean }): Promise<void> {
  const applications = applicationsOf(await tracePath(trace)).map((path) => ({
    path,
    ...summarizeTrace(openSource(path)),
  }));
  if (!flags.json) {
    console.log(
      printable(
        applications
          .map((summary) => describe(/^suite:/i.test(trace) ? trace : summary.path, summary).join("\n"))
          .join("\n\n"),
      ),
    );
    return;
  }
  const instructions = applications.reduce((sum, summary) => sum + summary.instructions, 0);
  console.log(
    JSON.stringify(applications.length === 1 ? applications[0] : { instructions, applications }, undefined, 2),
  );
}
