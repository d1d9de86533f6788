// Says what held a run back.

import { sum } from "../../sdl/lists.js";
import { counted, formatNumber, percent } from "../results/format.js";
import { amount, greatestBy, pathsWith, periodOf, type Run, total } from "../results/run.js";
import { causeOf, classesOf, cyclesOf, type Stalls, subclassesOf } from "./causes.js";
import { cpuCulprit, culpritsOf, describeCulprit, diagnosisOf } from "./culprits.js";
import { busiestLink, busUtilization, cpusOf, memoriesOf, rowHitRate, smsOf, stallsOf } from "./hardware.js";

/** Queues grow quickly beyond this share of a bus's or a link's peak. */
const SATURATED = 0.7;
/** A smaller share is not worth a sentence. */
const NOTABLE = 0.1;

/** The first sentence is the finding, and the rest back it. */
type Sentences = (string | false | undefined)[];

function chiefStall(stalls: Stalls): string | undefined {
  const names = classesOf(stalls).filter((name) => !["noStall", "idle", "retiring"].includes(name) && stalls[name] > 0);
  return greatestBy(names, (name) => stalls[name]);
}

/** Such as "61% of their cycles waiting for loads from L2". A subclass speaks for its class where it is most of it. */
function describeStall(stalls: Stalls, name: string, cycles: number, whose: string): string {
  const shown = subclassesOf(stalls, name).find((each) => stalls[each] >= 0.75 * stalls[name]) ?? name;
  return `${percent(stalls[shown] / cycles)} of ${whose} ${causeOf(shown).doing}`;
}

function gpuFinding(run: Run, sms: string[]): Sentences {
  const stalls = stallsOf(run, sms);
  const busy = cyclesOf(stalls) - (stalls.idle ?? 0);
  if (!(busy > 0)) return [];
  const chief = chiefStall(stalls);
  const culprits = culpritsOf(run, busy - stalls.noStall);
  const diagnosis = chief && /^(memory|synchronization)/.test(chief) && diagnosisOf(culprits);
  // Stores delay loads only by getting in their way, which the profile cannot prove.
  const joint = chief === "memoryData" && culprits[0]?.verb.startsWith("stores") ? ", and" : ":";
  const unused = sms.filter((path) => total(run, [path], "instructions") === 0).length;
  const issuing = `The SMs issue instructions in ${percent(stalls.noStall / busy)} of their busy cycles`;
  const stalling = (name: string): string =>
    2 * stalls.noStall > busy
      ? `${issuing}, and spend ${describeStall(stalls, name, busy, "them")}`
      : `The SMs spend ${describeStall(stalls, name, busy, "their busy cycles")}`;
  return [
    `${chief ? stalling(chief) : issuing}${diagnosis ? `${joint} ${diagnosis}` : ""}.`,
    unused >= NOTABLE * sms.length &&
      `${formatNumber(unused)} of the ${counted(sms.length, "SM")} never had a block to run.`,
    ...culprits.map(describeCulprit),
  ];
}

function cpuFinding(run: Run, core: string, outlastsOthers: boolean): Sentences {
  const stalls = stallsOf(run, [core]);
  const [cycles, chief] = [cyclesOf(stalls), chiefStall(stalls)];
  if (cycles === 0) return [];
  const subject = outlastsOthers ? `${core}, the core that runs longest,` : core;
  const retires = `${subject} retires instructions in ${percent(stalls.retiring / cycles)} of its cycles`;
  if (!chief) return [`${retires}.`];
  return [
    2 * stalls.retiring > cycles
      ? `${retires}, and spends ${describeStall(stalls, chief, cycles, "them")}.`
      : `${subject} spends ${describeStall(stalls, chief, cycles, "its cycles")}.`,
    /^(load|store)/.test(chief) && cpuCulprit(run, run.info.components[core]?.params.application),
  ];
}

function memoryFinding(run: Run, isAlone: boolean): string | false {
  const memories = memoriesOf(run);
  const used = busUtilization(run, memories) ?? 0;
  const rowHits = rowHitRate(run, memories);
  const state = used >= SATURATED ? "DRAM is saturated: it runs" : "DRAM runs";
  return (
    (used >= SATURATED || (isAlone && used > 0)) &&
    `${state} at ${percent(used)} of its peak bandwidth, and ${percent(rowHits ?? 0)} of its accesses find their row open.`
  );
}

function networkFinding(run: Run, isAlone: boolean): string | false {
  const link = busiestLink(run) ?? {};
  const used = amount(link, "utilization");
  const state = used >= SATURATED ? "The network is saturated: its" : "The network's";
  return (
    (used >= SATURATED || (isAlone && used > 0)) &&
    `${state} busiest link, from ${link.from} to ${link.to}, carries a flit in ${percent(used)} of its cycles.`
  );
}

/** The chief bottleneck, then what backs it or comes next. */
export function findingsOf(run: Run): string[] {
  const [sms, cpus] = [smsOf(run), cpusOf(run)];
  const timeOf = (path: string | undefined): number =>
    path === undefined ? 0 : total(run, [path], "cycles") * (periodOf(run, path) ?? 1);
  const core = greatestBy(cpus, timeOf);
  // A stop time ends the cores together.
  const outlastsOthers = cpus.length > 1 && cpus.every((other) => other === core || timeOf(other) < timeOf(core));
  const byCores = [gpuFinding(run, sms), core === undefined ? [] : cpuFinding(run, core, outlastsOthers)];
  if (timeOf(core) > timeOf(greatestBy(sms, timeOf))) byCores.reverse();
  const [leading, other] = byCores;
  const isAlone = byCores.flat().length === 0;
  const sentences = [
    ...leading,
    ...other.slice(0, leading.length > 0 ? 1 : undefined),
    memoryFinding(run, isAlone),
    networkFinding(run, isAlone),
  ].filter((sentence) => typeof sentence === "string");
  if (sentences.length > 0) return sentences;
  const { instructions, cycles } = run.stats.summary;
  const work =
    instructions > 0
      ? `${counted(instructions, "instruction")} ran in ${counted(cycles, "cycle")}`
      : `${counted(sum(run.info.partitions.map(({ events }) => events)), "event")} passed`;
  return [
    `${work} in ${formatNumber(run.stats.endTime, "ps")} of simulated time.`,
    pathsWith(run, "ipc").length > 0 && instructions > 0
      ? "No stall was attributed, so no bottleneck can be named. Run without --profile off."
      : "The model has no core, DRAM or router at work, so no bottleneck can be named.",
  ];
}
