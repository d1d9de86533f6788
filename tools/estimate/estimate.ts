import { suggest } from "../../sdl/near-name.js";
import { Diagnostics } from "../../sdl/problems.js";
import { Timebase } from "../../sdl/units.js";
import type { ParamDeclarations } from "../../src/kernel/declare/params.js";
import { flagName } from "../flag-names.js";
import type { Config } from "../load.js";
import type { Chart } from "../results/section.js";
import type { Findings, Row, Table } from "./estimator.js";
import { loadModel } from "./models.js";
import { processorSeconds, type Simulated, simulateJob } from "./simulated.js";
import { Subject, type SubjectOptions } from "./subject.js";

export interface EstimateOptions extends SubjectOptions {
  /** The model's own flags, by their names in camelCase. */
  flags?: Readonly<Record<string, string | number | boolean | undefined>>;
}

export interface Comparison {
  /** A rate's error is a difference, and any other is relative to the simulator's figure. */
  readonly figures: readonly { figure: string; estimated: number; simulated: number; error: number }[];
  readonly estimateSeconds: number;
  readonly simulationSeconds: number;
  /** Of a sample: in the processor time of whole processes, and what the method's paper reports. */
  readonly speedUp?: number;
  readonly published?: string;
}

export interface Estimate {
  readonly model: string;
  readonly summary: Row;
  readonly kernels: readonly Row[];
  readonly tables: Readonly<Record<string, Table>>;
  readonly verdict?: string;
  readonly charts: readonly Chart[];
  readonly outside: readonly string[];
  readonly comparison?: Comparison;
  readonly comparedTrace?: () => string;
  readonly comparedTables?: () => Promise<Record<string, Table>>;
}

export function isRate(figure: string): boolean {
  return /(Rate|Share)$/.test(figure);
}

export function parseFlags(declared: ParamDeclarations, given: EstimateOptions["flags"] = {}): Record<string, unknown> {
  const [diagnostics, timebase, names] = [new Diagnostics(), new Timebase(), Object.keys(declared)];
  for (const name of Object.keys(given).filter((key) => !names.includes(key)))
    diagnostics.error(`the model has no flag --${flagName(name)}`, suggest(flagName(name), names.map(flagName)));
  const values = Object.entries(declared).map(([name, { fallback, parse }]) => {
    const text = given[name] ?? fallback;
    if (text === null) diagnostics.error(`the model needs --${flagName(name)}`);
    return [
      name,
      text === null || diagnostics.attempt(() => parse(String(text).trim(), timebase), `--${flagName(name)}`),
    ];
  });
  diagnostics.throwIfErrors();
  return Object.fromEntries(values);
}

function errorOf(figure: string, estimated: number, simulated: number): number {
  if (isRate(figure) || estimated === simulated) return estimated - simulated;
  return (estimated - simulated) / simulated;
}

export function compared(
  estimate: Estimate,
  { figures, stats, seconds }: Simulated,
  estimateSeconds: number,
  more: Pick<Comparison, "speedUp" | "published"> = {},
): Estimate {
  const rows = Object.entries(estimate.summary).flatMap(([figure, estimated]) => {
    if (typeof estimated !== "number" || !(figure in figures)) return [];
    return [{ figure, estimated, simulated: figures[figure], error: errorOf(figure, estimated, figures[figure]) }];
  });
  const application = Math.min(...new Set(stats.kernels.map((row) => Number(row.application))));
  const ran = new Map(stats.kernels.filter((row) => row.application === application).map((row) => [row.launch, row]));
  const kernels = estimate.kernels.map((row) => {
    const simulatedCycles = ran.get(row.launch)?.cycles;
    if (typeof row.cycles !== "number" || typeof simulatedCycles !== "number") return row;
    return { ...row, simulatedCycles, error: errorOf("cycles", row.cycles, simulatedCycles) };
  });
  const cut = stats.status === "complete" ? [] : ["the simulation stopped before the end of the trace"];
  const outside = [...estimate.outside, ...cut];
  return {
    ...estimate,
    kernels,
    outside,
    comparison: { figures: rows, estimateSeconds, simulationSeconds: seconds, ...more },
  };
}

export function estimateOf(model: string, findings: Findings, remarks: Iterable<string>): Estimate {
  const { summary, verdict, kernels = [], tables = {}, charts = [], comparedTrace, comparedTables } = findings;
  const outside = [...new Set([...remarks, ...(findings.outside ?? [])])];
  return {
    model: model.toLowerCase(),
    summary,
    verdict,
    kernels,
    tables,
    charts,
    outside,
    comparedTrace,
    comparedTables,
  };
}

export async function estimateOn(model: string, subject: Subject, flags?: EstimateOptions["flags"]): Promise<Estimate> {
  const estimator = await loadModel(model);
  const findings = await estimator.estimate(subject, parseFlags(estimator.flags, flags));
  return estimateOf(model, findings, subject.outside);
}

/** What `tickmesh estimate` does. Throws an InputError for bad input. */
export async function estimate(
  model: string,
  config: Config | undefined,
  options: EstimateOptions = {},
): Promise<Estimate> {
  const subject = new Subject(config, options);
  if (!options.compare) return estimateOn(model, subject, options.flags);
  // Reading the configuration is no part of the model's time.
  await ((await loadModel(model)).preload?.(subject) ?? subject.job());
  const start = processorSeconds();
  const result = await estimateOn(model, subject, options.flags);
  const seconds = processorSeconds() - start;
  const other =
    result.comparedTrace && new Subject(config, { ...options, traces: [result.comparedTrace()], onProblem: undefined });
  const simulated = await simulateJob(await (other ?? subject).job(), "watts" in result.summary);
  return compared(
    { ...result, tables: { ...result.tables, ...(await result.comparedTables?.()) } },
    simulated,
    seconds,
  );
}

/** The content of estimate-MODEL.json, and what `--json` prints. The summary's figures stand at the top level too. */
export function estimateFile({
  model,
  charts,
  comparedTrace,
  comparedTables,
  ...rest
}: Estimate): Record<string, unknown> {
  return { format: "tickmesh-estimate/1", model, ...rest.summary, ...rest };
}
