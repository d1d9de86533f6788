// One input of the program: its profile, and the means to time its units.
import { InputError } from "../../../sdl/problems.js";
import type { Study } from "../study.js";
import type { Flags } from "./flags.js";
import { type Meter, ProfileMeter, SimulatingMeter } from "./meter.js";
import { profileOf } from "./profile.js";
import { instructionsIn, type UnitProfile } from "./units.js";
import { instructionsOf, type Workload, workloadOf } from "./workload.js";

/** Warming with more than this before every point would leave little of the speed-up. */
const MOST_USUAL_WARMUP: number = 2 ** 25;

/** Functional warm-up leaves prefetchers and DRAM's rows as they were. docs/sampling-cpu.md has what that was seen to cost. */
const WARMUP_BIAS = 0.005;

export interface Input {
  readonly profile: UnitProfile;
  readonly meter: Meter;
  /** Undefined if nothing is simulated. */
  readonly warmupInstructions?: number;
  /** The share of the CPI by which the meter may be off. */
  readonly bias: number;
  readonly cautions: readonly string[];
}

async function readFile(path: string): Promise<UnitProfile> {
  return (await import("./profile-file.js")).readProfile(path);
}

export async function inputFromFile(path: string): Promise<Input> {
  const profile = await readFile(path);
  return { profile, meter: new ProfileMeter(profile.units), bias: 0, cautions: [] };
}

function checkFits({ units }: UnitProfile, { stream }: Workload, file: string): void {
  const [profiled, traced] = [instructionsIn(units), instructionsOf(stream) - stream.limits.warmupInstructions];
  if (profiled === traced) return;
  throw new InputError({
    cause: `its units have ${profiled} instructions, and the trace has ${traced}`,
    remedy: "Give the trace that was profiled, or cut it to the profile's length with the core's maxInstructions.",
    origin: { file },
  });
}

function threadCautions({ stream, others }: Workload): string[] {
  const sampled = `only thread ${stream.threads.map(({ thread }) => thread).join(", ")} of ${stream.core} is sampled`;
  const leftOut = "what the other threads do to it, and any wait for its start, is left out";
  return others.length === 0 ? [] : [`${sampled}, and it runs alone: ${leftOut}`];
}

export async function openInput(study: Study, flags: Flags): Promise<Input> {
  if (flags.readProfile !== undefined && !study.hasMachine && !study.options.traces?.length)
    return inputFromFile(flags.readProfile);
  if (!study.hasMachine) {
    const remedy = "Name one after the method, as in: tickmesh sample simprof x86 --trace PATH";
    throw new InputError({ cause: "simprof needs a machine, or else --read-profile alone", remedy });
  }
  const workload = workloadOf((await study.job()).model, flags.core);
  const { unitInstructions: unit, snapshots } = flags;
  let profile =
    flags.readProfile === undefined
      ? profileOf(workload.stream, { unit, snapshots })
      : await readFile(flags.readProfile);
  if (flags.readProfile !== undefined) checkFits(profile, workload, flags.readProfile);
  const { units, warmupInstructions: needed = MOST_USUAL_WARMUP } = profile;
  if (units.length === 0) {
    const remedy = "Check the trace, and the core's skipInstructions and warmupInstructions.";
    throw new InputError({ cause: `${workload.stream.core} has no instruction to measure`, remedy });
  }
  const functional = flags.functionalWarmup ?? Math.min(needed, MOST_USUAL_WARMUP);
  const meter = new SimulatingMeter(study, workload, units, {
    functional,
    detailed: flags.detailedWarmup,
    runs: flags.runs,
  });
  if (flags.measureProfile) {
    await meter.measure([...units.keys()]);
    const measured = units.map((each, at) => ({ ...each, cpi: Number(meter.cycles.get(at)) / each.instructions }));
    profile = { ...profile, units: measured };
  }
  return {
    profile,
    meter,
    warmupInstructions: functional,
    bias: flags.measureProfile ? 0 : WARMUP_BIAS,
    cautions: threadCautions(workload),
  };
}
