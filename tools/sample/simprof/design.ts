// Which units are simulated, and what they say of the whole.
import { nearestTo } from "../../estimate/clustering.js";
import { mean, standardDeviation } from "../../estimate/statistics.js";
import { type Phases, vectorsOf } from "./phases.js";
import { allocate, draw, type Finding, findingOf, type Interval, intervalOf, type Stratum } from "./strata.js";
import { instructionsIn, type Unit, type UnitProfile } from "./units.js";

export const SELECTIONS = ["divided", "phases", "random", "centers", "window"] as const;
export type Selection = (typeof SELECTIONS)[number];

/** Units that a profile finds alike still differ on the simulated machine, by about this much of their CPI. */
const PROFILE_DOUBT = 0.1;
/** Enough to tell a stratum's deviation. */
const POINTS_PER_STRATUM = 4;

export interface Design {
  readonly strata: readonly Stratum[];
  /** The fewest points of a stratum. */
  readonly least: number;
  /** The points of each stratum, where chance does not choose them. There is no interval then. */
  readonly fixed?: readonly (readonly number[])[];
}

export interface Outcome extends Interval {
  /** By stratum. */
  readonly points: readonly (readonly number[])[];
  readonly findings: readonly Finding[];
}

function stratumOf(all: readonly Unit[], phase: number, units: readonly number[], doubt: number): Stratum {
  const own = units.map((unit) => all[unit]);
  const cpis = own.map(({ cpi }) => cpi);
  const deviation = Math.hypot(standardDeviation(cpis), doubt * mean(cpis));
  return { phase, units, instructions: instructionsIn(own), deviation, variation: doubt && deviation / mean(cpis) };
}

/** Into cheap and dear units, at the cut that leaves the least variance; where all cost alike, into early and late. */
function halvesOf(all: readonly Unit[], units: readonly number[]): number[][] {
  const cpis = units.map((unit) => all[unit].cpi);
  const centre = mean(cpis);
  if (standardDeviation(cpis) <= (PROFILE_DOUBT / 2) * centre) {
    const inTime = [...units].sort((one, other) => one - other);
    return [inTime.slice(0, units.length >> 1), inTime.slice(units.length >> 1)];
  }
  const sorted = [...units].sort((one, other) => all[one].cpi - all[other].cpi);
  let [cut, best, below] = [1, 0, 0];
  for (let count = 1; count < sorted.length; count++) {
    below += all[sorted[count - 1]].cpi - centre;
    const explained = below ** 2 / (count * (sorted.length - count));
    if (explained > best) [cut, best] = [count, explained];
  }
  return [sorted.slice(0, cut), sorted.slice(cut)];
}

/** Divides the stratum that adds most to the error, until there are `count`. */
function divided(all: readonly Unit[], phases: readonly Stratum[], count: number): Stratum[] {
  const strata = [...phases];
  while (strata.length < count) {
    const errors = strata.map(({ units, instructions, deviation }) =>
      units.length > 2 ? instructions * deviation : 0,
    );
    const worst = errors.reduce((best, error, at) => (error > errors[best] ? at : best), 0);
    if (errors[worst] === 0) break;
    const { phase, units } = strata[worst];
    strata.splice(worst, 1, ...halvesOf(all, units).map((half) => stratumOf(all, phase, half, PROFILE_DOUBT)));
  }
  return strata;
}

export function designOf(profile: UnitProfile, phases: Phases, selection: Selection, points: number): Design {
  const { units } = profile;
  const byPhase = (doubt: number): Stratum[] =>
    phases.members.flatMap((members, phase) => (members.length > 0 ? [stratumOf(units, phase, members, doubt)] : []));
  const asOne = [stratumOf(units, 0, [...units.keys()], 0)];
  switch (selection) {
    case "divided":
      return { strata: divided(units, byPhase(PROFILE_DOUBT), points / POINTS_PER_STRATUM), least: 2 };
    case "phases":
      return { strata: byPhase(0), least: 1 };
    case "random":
      return { strata: asOne, least: 1 };
    case "centers": {
      const [vectors, strata] = [vectorsOf(profile, phases.features), byPhase(0)];
      const nearest = ({ phase, units: own }: Stratum): number =>
        own[
          nearestTo(
            phases.centres[phase],
            own.map((unit) => vectors[unit]),
          )
        ];
      return { strata, least: 1, fixed: strata.map((stratum) => [nearest(stratum)]) };
    }
    case "window": {
      const first = Math.max(0, (units.length - points) >> 1);
      return { strata: asOne, least: 1, fixed: [asOne[0].units.slice(first, first + points)] };
    }
  }
}

export function choosePoints({ strata, least, fixed }: Design, count: number, seed: number): Outcome["points"] {
  return fixed ?? draw(strata, allocate(strata, count, least), seed);
}

/** `cycles` has those of each point, by unit. */
export function outcomeOf(
  { units }: UnitProfile,
  { strata }: Design,
  points: Outcome["points"],
  cycles: ReadonlyMap<number, number>,
  confidence: number,
  bias: number = 0,
): Outcome {
  const timed = (unit: number): { instructions: number; cycles: number } => ({
    instructions: units[unit].instructions,
    cycles: cycles.get(unit) ?? Number.NaN,
  });
  const findings = strata.map((stratum, at) => findingOf(stratum, points[at].map(timed)));
  return { ...intervalOf(strata, findings, confidence, bias), points, findings };
}
