// SimProf: chapter 5 of Huang, "Efficient Simulation Techniques for Large-Scale Applications" (2015).
import { InputError } from "../../../sdl/problems.js";
import { ratio } from "../../estimate/estimator.js";
import { processorSeconds } from "../../estimate/simulated.js";
import { LITTLE_GAIN_SHARE, sampler } from "../sampler.js";
import { runToEnd } from "../simulate-sample.js";
import { choosePoints, type Design, designOf, type Outcome, outcomeOf } from "./design.js";
import { findingsOf } from "./findings.js";
import { FLAGS, type Flags } from "./flags.js";
import { type Input, openInput } from "./input.js";
import { findPhases } from "./phases.js";
import { testReferences } from "./references.js";
import { pointsFor } from "./strata.js";

/** Each further round warms up anew, so it aims a little high. */
const SPARE_POINTS = 1.2;

function checkFlags({ selection, error, reference }: Flags): void {
  const isDrawn = selection !== "centers" && selection !== "window";
  if (error !== undefined && !isDrawn)
    throw new InputError({
      cause: `--selection ${selection} has no interval to hold within --error`,
      remedy: "Leave out either.",
    });
  if (reference.length > 0 && (selection === "random" || selection === "window"))
    throw new InputError({
      cause: `--selection ${selection} has no phases to test on --reference`,
      remedy: "Leave out either.",
    });
}

/** Simulates the points, and more of them until the interval is as narrow as is wanted. */
async function sampleUnits(
  { profile, meter, warmupInstructions, bias }: Input,
  design: Design,
  flags: Flags,
): Promise<Outcome> {
  const { error = Infinity, confidence, seed } = flags;
  const { strata, least, fixed } = design;
  const unitsPerPoint = warmupInstructions === undefined ? 0 : 1 + flags.detailedWarmup / profile.unitInstructions;
  for (let count = flags.points; ; ) {
    const takesAll = count * unitsPerPoint > LITTLE_GAIN_SHARE * profile.units.length && !flags.measureProfile;
    const points = choosePoints(design, takesAll ? profile.units.length : count, seed);
    await meter.measure(points.flat());
    const outcome = outcomeOf(profile, design, points, meter.cycles, confidence, bias);
    if (fixed || outcome.margin === 0 || outcome.margin <= error * outcome.cpi) return outcome;
    count = Math.ceil(
      SPARE_POINTS * Math.max(count, pointsFor(strata, outcome.findings, { error, confidence, least, bias })),
    );
  }
}

export default sampler({
  flags: FLAGS,
  published: "1.6% error in CPI from 20 units of 100 million instructions, with no speed-up given",

  async sample(study, flags) {
    checkFlags(flags);
    if (flags.writeProfile !== undefined) (await import("./profile-file.js")).prepareProfile(flags.writeProfile);
    const input = await openInput(study, flags);
    if (flags.writeProfile !== undefined)
      (await import("./profile-file.js")).writeProfile(flags.writeProfile, input.profile);
    const phases = findPhases(input.profile, flags);
    const design = designOf(input.profile, phases, flags.selection, flags.points);
    const training = { input, phases, design, outcome: await sampleUnits(input, design, flags) };
    return findingsOf(
      training,
      flags,
      flags.reference.length > 0 ? await testReferences(study, training, flags) : undefined,
    );
  },

  async simulateWhole(study) {
    const [job, start] = [await study.job(), processorSeconds()];
    const stats = await runToEnd(job);
    const { cycles, instructions } = stats.summary;
    // Threads that run side by side have no one CPI.
    const cores = job.model.components.filter(({ type, params }) => type === "cpu.Core" && params.trace);
    const isOneStream =
      cores.length === 1 && (stats.tables?.threads?.length === 1 || cores[0].params.hardwareThreads === 1);
    const figures: Record<string, number> = isOneStream ? { cycles, cpi: ratio(cycles, instructions) } : { cycles };
    return { stats, figures, seconds: processorSeconds() - start };
  },
});
