// SimProf against whole runs on the x86 preset, and how often its interval holds the truth.
import { join } from "node:path";
import { InputError } from "../../sdl/problems.js";
import { parseFlags } from "../../tools/estimate/estimate.js";
import { mean } from "../../tools/estimate/statistics.js";
import { choosePoints, designOf, type Outcome, outcomeOf, type Selection } from "../../tools/sample/simprof/design.js";
import { homogeneityOf } from "../../tools/sample/simprof/findings.js";
import { FLAGS, type Flags } from "../../tools/sample/simprof/flags.js";
import { type Input, openInput } from "../../tools/sample/simprof/input.js";
import { findPhases } from "../../tools/sample/simprof/phases.js";
import { workloadOf } from "../../tools/sample/simprof/workload.js";
import { Study } from "../../tools/sample/study.js";
import { shown } from "../harness.js";
import type { Scorecard } from "../scorecard.js";
import { kept, keptWhole, sampleProcess } from "./processes.js";

const MACHINE = "x86";
const PROGRAM = "suite:hash-table,size=20k";
const TOLERANCE = 0.03;
const SEEDS = 100;
const LEAST_HELD = 90;
/** Every unit is timed as a point, in one of so many runs, each of which only warms with the units between its own. */
const INTERLEAVED_RUNS = 4;

async function timeEveryUnit({ profile, meter }: Input): Promise<Map<number, number>> {
  for (let run = 0; run < INTERLEAVED_RUNS; run++)
    await meter.measure([...profile.units.keys()].filter((unit) => unit % INTERLEAVED_RUNS === run));
  return meter.cycles;
}

async function check(card: Scorecard, name: string, trace: string): Promise<string[]> {
  const whole = await keptWhole(card, MACHINE, trace);
  const { printed, seconds } = sampleProcess(card, "simprof", MACHINE, trace);
  const [truth, cpi] = [whole.cycles / whole.instructions, printed.cycles / whole.instructions];
  const flags = parseFlags(FLAGS) as Flags;
  const input = await openInput(new Study(MACHINE, { traces: [trace], jobs: 1 }), flags);
  const { profile } = input;
  const cycles = await kept(["units", MACHINE], trace, () => timeEveryUnit(input));
  const phases = findPhases(profile, flags);
  const outcomes = (selection: Selection, points: number): Outcome[] => {
    const design = designOf(profile, phases, selection, points);
    return Array.from({ length: SEEDS }, (_, less) =>
      outcomeOf(profile, design, choosePoints(design, points, less + 1), cycles, flags.confidence, input.bias),
    );
  };
  const errorOf = (outcome: Outcome): number => Math.abs(outcome.cpi - truth) / truth;
  const meanError = (selection: Selection, points: number): number => mean(outcomes(selection, points).map(errorOf));
  const usual = outcomes(flags.selection, flags.points);
  const measured = profile.units.map((unit, at) => ({ ...unit, cpi: Number(cycles.get(at)) / unit.instructions }));
  const { weighted, population } = homogeneityOf({ ...profile, units: measured }, phases);

  card.compare(`${name}: CPI, by the command`, truth, cpi, TOLERANCE);
  const held = usual.filter((outcome) => Math.abs(outcome.cpi - truth) <= outcome.margin).length;
  card.direction(`${name}: seeds of ${SEEDS} whose 95% interval holds it`, held, ">=", LEAST_HELD);
  card.compare(`${name}: seed 1 from the table of units, against the command`, cpi, usual[0].cpi, 0.01);
  card.compare(`${name}: all units as points (the bias of warm-up)`, truth, outcomes("random", measured.length)[0].cpi);
  if (phases.members.length > 1) card.direction(`${name}: weighted CoV of CPI`, weighted, "<", population);
  card.direction(
    `${name}: mean error, against random points`,
    mean(usual.map(errorOf)),
    "<",
    meanError("random", flags.points),
  );
  const percent = (share: number): string => `${shown(100 * share, 1)}%`;
  const baselines = (["divided", "phases", "centers", "window", "random"] as const).map((each) => meanError(each, 20));
  return [
    ...[name, String(phases.members.length), percent(printed.simulatedShare), shown(whole.seconds / seconds, 1)],
    ...[percent(mean(usual.map(({ margin }) => margin / truth))), percent(mean(usual.map(errorOf)))],
    ...[String(usual.filter((outcome) => errorOf(outcome) <= TOLERANCE).length), ...baselines.map(percent)],
  ];
}

async function tracedProgram(): Promise<[string, string][]> {
  try {
    const { model } = await new Study(MACHINE, { traces: [PROGRAM] }).job();
    return [[PROGRAM, workloadOf(model, undefined).stream.threads[0].trace]];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    console.log(`${PROGRAM} cannot be traced here, so it is left out: ${error.problems[0].cause}`);
    return [];
  }
}

export default async function simprof(card: Scorecard): Promise<void> {
  const folder = card.referenceData("champsim");
  const names = folder === undefined ? [] : ["mcf-10m", "libquantum-10m"];
  const traces = names.map((name): [string, string] => [name, join(String(folder), `${name}.champsimtrace.xz`)]);
  const rows: string[][] = [];
  for (const [name, trace] of [...traces, ...(await tracedProgram())]) {
    rows.push(await check(card, name, trace));
    card.flush();
  }
  console.log(`Means of ${SEEDS} seeds. The speed-up is in processor time, start and profiling included.`);
  card.table([
    [
      "",
      "phases",
      "simulated",
      "speed-up",
      "margin",
      "error",
      "seeds within 3%",
      "20 points: divided",
      "phases",
      "centers",
      "window",
      "random",
    ],
    ...rows,
    ["the paper", "1 to 9", "", "not given", "", "", "", "", "1.6%", "4.0%", "6.5%", "8.9%"],
  ]);
}
