import { join } from "node:path";
import { MOST_THREADS } from "../../components/trace/synthetic/outstanding.js";
import { Diagnostics } from "../../sdl/problems.js";
import { param } from "../../src/kernel/declare/params.js";
import { jsonText } from "../../src/run/results/json-text.js";
import { prepareFolder, writeWhole } from "../../src/run/results/write-whole.js";
import { columns } from "../columns.js";
import { unlessAborted } from "../pool/interruption.js";
import { findings, KNEE_COLUMNS, kneeRows, probeSection, sampleRows } from "../probe/findings.js";
import { MOST_CURVES, type ProbeRequest, type ProbeResult, probe } from "../probe/probe.js";
import { writeSection } from "../results/section-file.js";
import { csvText } from "../sweep/csv.js";
import { flagReader } from "./flag-values.js";
import { printable } from "./messages.js";
import { loadOptionsFrom, type ModelFlags } from "./model-flags.js";
import { type PoolFlags, withPool } from "./pool-command.js";

export interface ProbeFlags extends ModelFlags, PoolFlags {
  ownMemory?: boolean;
  step: string;
  runs?: string;
  out?: string;
  json?: boolean;
}

const MOST_RUNS = 16;

function requestFrom(config: string, flags: ProbeFlags): ProbeRequest {
  const diagnostics = new Diagnostics();
  const read = flagReader(diagnostics);
  const ownMemory = flags.ownMemory === true;
  const step = read("--step", flags.step, param.integer(null, "", { min: 1, max: MOST_THREADS }));
  const runs = read(
    "--runs",
    flags.runs ?? (ownMemory ? "3" : "1"),
    param.integer(null, "", { min: 1, max: MOST_RUNS }),
  );
  if (flags.trace) diagnostics.error("a probe runs its own microbenchmark", "Leave out --trace.");
  diagnostics.throwIfErrors();
  return { config, load: loadOptionsFrom(flags), ownMemory, step, runs };
}

function summarise(result: ProbeResult): string {
  const rows = kneeRows(result).map((row) => row.map((cell) => String(cell ?? "-")));
  return printable([...columns([KNEE_COLUMNS, ...rows]), "", ...findings(result), ""].join("\n"));
}

export function probeCommand(config: string, flags: ProbeFlags): Promise<void> {
  return withPool(flags, async (open) => {
    const request = requestFrom(config, flags);
    const { out } = flags;
    if (out !== undefined) prepareFolder(out);
    const { pool, timeoutMs, signal } = open(MOST_CURVES, 1);
    const result = await unlessAborted(() => probe(request, pool, timeoutMs), signal);
    const json = [...jsonText({ format: "tickmesh-probe/1", ...result }, 2)];
    if (out !== undefined) {
      writeWhole(join(out, "probe.json"), json);
      writeWhole(join(out, "probe.csv"), [csvText(sampleRows(result))]);
      writeSection(out, "probe", probeSection(result));
    }
    process.stdout.write(flags.json ? json.join("") : summarise(result));
  });
}
