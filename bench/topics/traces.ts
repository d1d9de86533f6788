// Reads every reference trace, and compares its counts with those that came with it.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { gunzipSync } from "node:zlib";
import { convertTrace } from "../../components/trace/compact/convert.js";
import { openSource } from "../../components/trace/open.js";
import { type LaunchSummary, summarizeTrace, type TraceSummary } from "../../components/trace/summary.js";
import { sum } from "../../sdl/lists.js";
import { readTable } from "../reference-table.js";
import type { Scorecard } from "../scorecard.js";

/** From the reference data's README. */
const MACSIM_INSTRUCTIONS: Readonly<Record<string, number>> = {
  "x86-mergesort": 348_157,
  "ptx14-vectoradd": 2304,
  "ptx14-hotspot": 359_075,
  "nvbit-vectormultadd-4096": 5376,
};

const CHAMPSIM_COLUMNS: Readonly<Record<string, (summary: TraceSummary) => number | undefined>> = {
  records: ({ instructions }) => instructions,
  distinct_ips: ({ staticInstructions }) => staticInstructions,
  distinct_data_lines_64b: ({ footprintBytes }) => footprintBytes / 64,
  loads: ({ loads }) => loads,
  stores: ({ stores }) => stores,
  conditional: ({ branches }) => branches.conditional,
  direct_jump: ({ branches }) => branches.jump,
  indirect_jump: ({ branches }) => branches.indirectJump,
  direct_call: ({ branches }) => branches.call,
  indirect_call: ({ branches }) => branches.indirectCall,
  return: ({ branches }) => branches.return,
  other: ({ branches }) => branches.other,
  conditional_taken: ({ conditionalBranchesTaken }) => conditionalBranchesTaken,
};

const KERNEL_COLUMNS: Readonly<Record<string, (launch: LaunchSummary) => number | string>> = {
  grid: ({ grid }) => grid.join("x"),
  block: ({ block }) => block.join("x"),
  regs: ({ registersPerThread }) => registersPerThread,
  shmem_bytes: ({ sharedBytesPerBlock }) => sharedBytesPerBlock,
  warp_instructions: ({ instructions }) => instructions,
  thread_instructions: ({ threadInstructions }) => threadInstructions,
  memory_warp_instructions: ({ memoryInstructions }) => memoryInstructions,
};

function filesIn(folder: string, pattern: RegExp): string[] {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" });
  return names.filter((name) => pattern.test(name)).map((name) => join(folder, name));
}

/** Summarises a trace, and scores whether its converted form has the same summary. */
function summarizeBothForms(card: Scorecard, name: string, path: string): TraceSummary {
  const summary = summarizeTrace(openSource(path));
  const converted = join(card.folder, "converted.tmt");
  convertTrace(openSource(path), converted);
  const isSame = isDeepStrictEqual({ ...summarizeTrace(openSource(converted)), format: summary.format }, summary);
  card.exact(`${name} converted`, "same", isSame ? "same" : "changed");
  return summary;
}

/** Of the user guide's 52-byte records, a memory one (opcode 52 or more) with the PC of the one before is part of it. */
function guideInstructions(file: string): number {
  const bytes = gunzipSync(readFileSync(file));
  let count = 1;
  for (let at = 52; at < bytes.length; at += 52) {
    if (bytes[at + 19] < 52 || bytes.readUInt32LE(at + 40) !== bytes.readUInt32LE(at - 52 + 40)) count++;
  }
  return count;
}

function macsim(card: Scorecard, traces: string): void {
  for (const name of readdirSync(traces)) {
    const folder = join(traces, name);
    const { instructions, loads, stores } = summarizeBothForms(card, name, folder);
    if (name in MACSIM_INSTRUCTIONS) card.exact(`${name} instructions`, MACSIM_INSTRUCTIONS[name], instructions);
    if (name.startsWith("ptx2012")) {
      card.exact(
        `${name} records less continuations`,
        sum(filesIn(folder, /_\d+\.raw$/).map(guideInstructions)),
        instructions,
      );
    } else if (name.startsWith("ptx")) {
      const lines = filesIn(folder, /_info\.txt$/).flatMap((file) => readFileSync(file, "utf8").trim().split("\n"));
      const listed = sum(lines.filter((line) => /^\d/.test(line)).map((line) => Number(line.split(" ")[1])));
      card.exact(`${name} instructions + 31 x accesses`, listed, instructions + 31 * (loads + stores));
    }
  }
}

function accelSim(card: Scorecard, folder: string): void {
  const kernels = readTable(join(folder, "kernels.csv"));
  for (const name of readdirSync(join(folder, "traces"))) {
    const rows = kernels.filter(({ trace }) => trace === name);
    const { launches = [] } = summarizeBothForms(card, name, join(folder, "traces", name));
    const agrees = (launch: LaunchSummary, index: number): boolean =>
      launch.name.startsWith(rows[index]?.kernel_name_prefix) &&
      Object.entries(KERNEL_COLUMNS).every(([column, ours]) => String(ours(launch)) === rows[index][column]);
    card.exact(`${name} launches`, rows.length, launches.length);
    card.exact(`${name} launches with every column equal`, rows.length, launches.filter(agrees).length);
    for (const column of Object.keys(KERNEL_COLUMNS).filter((key) => key.endsWith("instructions"))) {
      const ours = sum(launches.map((launch) => Number(KERNEL_COLUMNS[column](launch))));
      card.exact(`${name} ${column}`, sum(rows.map((row) => Number(row[column]))), ours);
    }
  }
}

function champsim(card: Scorecard, folder: string): void {
  for (const row of readTable(join(folder, "counts.csv"))) {
    const summary = summarizeTrace(openSource(join(folder, row.file)));
    for (const [column, ours] of Object.entries(CHAMPSIM_COLUMNS)) {
      card.exact(`${row.file.split(".")[0]} ${column}`, Number(row[column]), ours(summary) ?? 0);
    }
  }
}

export default function (card: Scorecard): void {
  // An empty cache, so that the text is really parsed.
  process.env.TICKMESH_CACHE = card.folder;
  try {
    for (const [path, score] of [
      ["macsim/traces", macsim],
      ["accel-sim", accelSim],
      ["champsim", champsim],
    ] as const) {
      const folder = card.referenceData(path);
      if (folder) score(card, folder);
      card.flush();
    }
  } finally {
    delete process.env.TICKMESH_CACHE;
  }
}
