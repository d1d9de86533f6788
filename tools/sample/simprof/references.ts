// Further inputs: only the phases that are sensitive to the input are simulated again.
import type { Row } from "../../estimate/estimator.js";
import { sum } from "../../estimate/statistics.js";
import { Study } from "../study.js";
import { choosePoints, type Design, designOf, type Outcome, outcomeOf } from "./design.js";
import type { Flags } from "./flags.js";
import { type Input, inputFromFile, openInput } from "./input.js";
import { classify, type Phases } from "./phases.js";
import { isSensitive, spreadOf } from "./sensitivity.js";
import { instructionsIn } from "./units.js";

export interface Training {
  readonly input: Input;
  readonly phases: Phases;
  readonly design: Design;
  readonly outcome: Outcome;
}

export interface Sensitivity {
  /** By phase. */
  readonly isSensitive: readonly boolean[];
  /** One for each reference input. */
  readonly rows: readonly Row[];
}

/** The estimate of one phase's CPI, from its strata. */
export function phaseCpi({ strata }: Design, { findings }: Outcome, phase: number): number {
  const own = strata.flatMap((stratum, at) => (stratum.phase === phase ? [{ ...stratum, cpi: findings[at].cpi }] : []));
  return sum(own.map(({ instructions, cpi }) => instructions * cpi)) / instructionsIn(own);
}

async function estimateReference(
  { profile, meter }: Input,
  phases: Phases,
  sensitive: readonly boolean[],
  training: Training,
  flags: Flags,
): Promise<Row> {
  const whole = designOf(profile, phases, flags.selection, flags.points);
  const allPoints = choosePoints(whole, flags.points, flags.seed);
  const design = { ...whole, strata: whole.strata.filter(({ phase }) => sensitive[phase]) };
  const points = allPoints.filter((_, at) => sensitive[whole.strata[at].phase]);
  await meter.measure(points.flat());
  const outcome = outcomeOf(profile, design, points, meter.cycles, flags.confidence);
  const cycles = sum(
    whole.strata.map(({ phase, instructions }) => {
      const cpi = sensitive[phase]
        ? phaseCpi(design, outcome, phase)
        : phaseCpi(training.design, training.outcome, phase);
      return instructions * cpi;
    }),
  );
  const [instructions, count] = [instructionsIn(profile.units), points.flat().length];
  const savedShare = 1 - count / allPoints.flat().length;
  return { instructions, cycles: Math.round(cycles), cpi: cycles / instructions, points: count, savedShare };
}

export async function testReferences(study: Study, training: Training, flags: Flags): Promise<Sensitivity> {
  const { profile } = training.input;
  const references: { path: string; input: Input; phases: Phases }[] = [];
  for (const path of flags.reference) {
    const input = await (flags.readProfile === undefined
      ? openInput(new Study(study.config, { ...study.options, traces: [path] }), {
          ...flags,
          unitInstructions: profile.unitInstructions,
        })
      : inputFromFile(path));
    references.push({ path, input, phases: { ...training.phases, members: classify(input.profile, training.phases) } });
  }
  const sensitive = training.phases.members.map((members, phase) =>
    references.some(({ input, phases }) =>
      isSensitive(spreadOf(profile, members), spreadOf(input.profile, phases.members[phase]), flags.sensitivity),
    ),
  );
  const rows: Row[] = [];
  for (const { path, input, phases } of references)
    rows.push({ input: path, ...(await estimateReference(input, phases, sensitive, training, flags)) });
  return { isSensitive: sensitive, rows };
}
