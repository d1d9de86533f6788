// What the user is shown.
import { type Row, ratio } from "../../estimate/estimator.js";
import { coefficientOfVariation, weightedMean } from "../../estimate/statistics.js";
import type { Chart, Point } from "../../results/section.js";
import type { Sample } from "../sampler.js";
import type { Flags } from "./flags.js";
import type { Input } from "./input.js";
import { dominantFunctions, type Phases } from "./phases.js";
import { phaseCpi, type Sensitivity, type Training } from "./references.js";
import { pointsFor } from "./strata.js";
import { instructionsIn, type UnitProfile } from "./units.js";

const NAMED_FUNCTIONS = 2;
const MOST_NAME_CHARACTERS = 60;
const MOST_PLOTTED = 2000;
const USUAL_ERRORS: readonly number[] = [0.05, 0.02, 0.01];
/** Three standard errors, at which the paper sizes its samples. */
const PAPER_CONFIDENCE = 0.997;

function percent(share: number, digits: number): string {
  return `${Number((100 * share).toPrecision(digits))}%`;
}

/** Coefficients of variation of the profiled CPI. Good phases make the weighted one far smaller than the population's. */
export function homogeneityOf(
  { units }: UnitProfile,
  { members }: Phases,
): Record<"population" | "weighted" | "maximum", number> {
  const byPhase = members.map((own) => coefficientOfVariation(own.map((unit) => units[unit].cpi)));
  const sizes = members.map(({ length }) => length);
  const population = coefficientOfVariation(units.map(({ cpi }) => cpi));
  return { population, weighted: weightedMean(byPhase, sizes), maximum: Math.max(...byPhase) };
}

function phaseRows({ input: { profile }, phases, design, outcome }: Training, sensitivity?: Sensitivity): Row[] {
  const [points, total] = [new Set(outcome.points.flat()), instructionsIn(profile.units)];
  return phases.members.map((members, phase) => {
    const units = members.map((unit) => profile.units[unit]);
    const hasOwnStrata = design.strata.length > 1 || phases.members.length === 1;
    return {
      phase,
      instructionShare: instructionsIn(units) / total,
      points: members.filter((unit) => points.has(unit)).length,
      ...(hasOwnStrata && { cpi: phaseCpi(design, outcome, phase) }),
      profiledVariation: coefficientOfVariation(units.map(({ cpi }) => cpi)),
      ...(sensitivity && { inputSensitive: sensitivity.isSensitive[phase] ? "yes" : "no" }),
      functions: dominantFunctions(profile, members, NAMED_FUNCTIONS)
        .map((name) => name.slice(0, MOST_NAME_CHARACTERS))
        .join(", "),
    };
  });
}

function pointRows({ input: { profile, meter }, phases, design, outcome }: Training): Row[] {
  const total = instructionsIn(profile.units);
  const phaseOf = new Map(phases.members.flatMap((members, phase) => members.map((unit) => [unit, phase] as const)));
  const rows = outcome.points.flatMap((points, stratum) =>
    points.map((unit) => {
      const { place, start, instructions } = profile.units[unit];
      const weight = design.strata[stratum].instructions / total / points.length;
      const cpi = Number(meter.cycles.get(unit)) / instructions;
      return { unit, thread: place, start, instructions, phase: Number(phaseOf.get(unit)), weight, cpi };
    }),
  );
  return rows.sort((one, other) => one.unit - other.unit);
}

function sizeRows({ input: { bias }, design: { strata, least }, outcome }: Training, flags: Flags): Row[] {
  const errors = [...new Set([...USUAL_ERRORS, flags.error ?? USUAL_ERRORS[0]])].sort((one, other) => other - one);
  return errors.map((error) => {
    const at = (confidence: number): [string, number] => [
      `at ${percent(confidence, 6)}`,
      pointsFor(strata, outcome.findings, { error, confidence, least, bias }),
    ];
    return { marginShare: error, ...Object.fromEntries([at(flags.confidence), at(PAPER_CONFIDENCE)]) };
  });
}

function chartsOf({ input: { profile }, phases }: Training, points: readonly Row[]): Chart[] {
  const step = Math.ceil(profile.units.length / MOST_PLOTTED);
  const byPhase = (
    pointsOf: (members: readonly number[], phase: number) => Point[],
  ): { name: string; points: Point[] }[] =>
    phases.members.map((members, phase) => ({ name: `Phase ${phase}`, points: pointsOf(members, phase) }));
  const axes = { kind: "scatter", x: { label: "Unit" }, y: { label: "CPI" } } as const;
  const simulated = byPhase((_, phase) =>
    points.filter((row) => row.phase === phase).map(({ unit, cpi }): Point => [unit, Number(cpi)]),
  );
  const profiled = byPhase((members) =>
    members.filter((unit) => unit % step === 0).map((unit): Point => [unit, profile.units[unit].cpi]),
  );
  return [
    { ...axes, title: "The points", note: "The estimate rests on these alone.", series: simulated },
    { ...axes, title: "The profile", note: "It only decides where the points go.", series: profiled },
  ];
}

function verdictOf({ input, phases, design, outcome }: Training, flags: Flags, sensitivity?: Sensitivity): string {
  const [points, units] = [outcome.points.flat().length, input.profile.units.length];
  const cpi = `The CPI is ${outcome.cpi.toPrecision(4)}`;
  const from = `from ${points} of ${units} units in ${phases.members.length} phase${phases.members.length === 1 ? "" : "s"}`;
  const sentences = [
    points === units
      ? `Sampling cannot help: the points that are wanted would cover most of these ${instructionsIn(input.profile.units).toLocaleString("en-US")} instructions, so all were taken. ${cpi}.`
      : design.fixed
        ? `${cpi}, ${from}. Points that are not drawn at random give no interval.`
        : `${cpi} ± ${percent(outcome.margin / outcome.cpi, 2)} with ${percent(flags.confidence, 6)} confidence, ${from}.`,
  ];
  if (input.warmupInstructions === undefined)
    sentences.push("Nothing was simulated: the points have the profile's CPI.");
  if (phases.features.length === 0 && points < units)
    sentences.push("The call stack never changes, so it shows no phases.");
  if (sensitivity)
    sentences.push(`Phases that are sensitive to the input: ${sensitivity.isSensitive.filter(Boolean).length}.`);
  return sentences.join(" ");
}

function warmupCautions({ profile, warmupInstructions = Infinity }: Input): string[] {
  const needed = Math.min(profile.warmupInstructions ?? 0, instructionsIn(profile.units));
  const effect = "the CPI may be too high, which the interval does not allow for";
  return warmupInstructions < needed
    ? [`the profile calls for --functional-warmup ${needed}; with less ${effect}`]
    : [];
}

export function findingsOf(training: Training, flags: Flags, sensitivity?: Sensitivity): Sample {
  const { input, phases, design, outcome } = training;
  const { profile, meter, warmupInstructions } = input;
  const { cpi, margin, standardError } = outcome;
  const [instructions, points] = [instructionsIn(profile.units), pointRows(training)];
  const hasInterval = design.fixed === undefined;
  const isSample = hasInterval && points.length < profile.units.length;
  return {
    summary: {
      cycles: Math.round(cpi * instructions),
      instructions,
      cpi,
      ...(hasInterval && { cpiLow: Math.max(0, cpi - margin), cpiHigh: cpi + margin, standardError }),
      simulatedShare: ratio(meter.simulatedInstructions, instructions),
      points: points.length,
      units: profile.units.length,
      unitInstructions: profile.unitInstructions,
      ...(warmupInstructions !== undefined && { warmupInstructions }),
    },
    verdict: verdictOf(training, flags, sensitivity),
    tables: {
      phases: { title: "Phases", rows: phaseRows(training, sensitivity) },
      variation: { title: "Coefficient of variation of the profiled CPI", rows: [homogeneityOf(profile, phases)] },
      sampleSizes: {
        title: "Points needed, by margin and confidence",
        rows: isSample ? sizeRows(training, flags) : [],
      },
      references: { title: "Other inputs", rows: sensitivity?.rows ?? [] },
      points: { title: "Simulation points", rows: points, isDetail: true },
    },
    charts: chartsOf(training, points),
    outside: [...input.cautions, ...(points.length < profile.units.length ? warmupCautions(input) : [])],
  };
}
