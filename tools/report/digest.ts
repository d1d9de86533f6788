import { familyOf } from "../../src/run/results/families.js";
import { declarationsOf, familiesOf, periodOf, type Run, total } from "../results/run.js";
import { combineStat } from "../stat-groups.js";
import { cyclesOf } from "./causes.js";
import type { Digest } from "./compare.js";
import type { View } from "./content.js";
import { culpritsOf, diagnosisOf } from "./culprits.js";
import { cpusOf, smsOf, stallsOf } from "./hardware.js";
import { parametersOf } from "./parameters.js";

function familyStatistics(run: Run): Digest["statistics"] {
  const { components } = run.stats;
  return familiesOf(run, Object.keys(components)).flatMap(({ paths }) => {
    const [family, members] = [familyOf(paths[0]), paths.map((path) => components[path])];
    return Object.entries(declarationsOf(run, paths[0])).flatMap(([name, declared]): Digest["statistics"] => {
      const value = combineStat(name, declared, members) ?? {};
      const isSampled = declared.kind === "accumulator" || declared.kind === "histogram";
      if (typeof value === "number") return [[family, isSampled ? `${name}.mean` : name, declared.unit, value]];
      return Object.entries(value).map(([field, count]) => [family, `${name}.${field}`, declared.unit, count]);
    });
  });
}

/** The time that the mean core spent in each class, which stays comparable when clocks or counts differ. */
function stallTimes(run: Run, cores: string[]): Record<string, number> {
  const times: Record<string, number> = {};
  for (const core of cores)
    for (const [name, cycles] of Object.entries(stallsOf(run, [core])))
      times[name] = (times[name] ?? 0) + (cycles * (periodOf(run, core) ?? 0)) / cores.length;
  return times;
}

export function digestOf(run: Run, { name, finding, evidence, headline }: View): Digest {
  const { status, endTime, summary } = run.stats;
  const sms = smsOf(run);
  const stalls = stallsOf(run, sms);
  return {
    name,
    finding: [finding, ...evidence].join(" "),
    diagnosis: diagnosisOf(culpritsOf(run, cyclesOf(stalls) - stalls.idle - stalls.noStall)),
    headline,
    isComplete: status === "complete",
    endTime,
    instructions: summary.instructions,
    smTimes: stallTimes(run, sms),
    cpuTimes: stallTimes(run, cpusOf(run)),
    work: [
      ["instructions", summary.instructions],
      ["cache lines asked for by SMs", total(run, sms, "transactions")],
    ],
    parameters: parametersOf(run),
    statistics: familyStatistics(run),
  };
}
