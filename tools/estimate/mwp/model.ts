import { InputError } from "../../../sdl/problems.js";
import type { Chart } from "../../results/section.js";
import { estimator, type Findings, type Row, ratio } from "../estimator.js";
import { collectOutcomes } from "../interval/collect.js";
import { costsOf } from "../interval/costs.js";
import { Remarks } from "../interval/limits.js";
import { coldCodeCycles } from "../interval/predict.js";
import { candidatesOf, representativeOf } from "../interval/representative.js";
import type { Machine } from "../machine/machine.js";
import { pathOf } from "../profile/launch-profile.js";
import type { Profile } from "../profile/profile.js";
import { machineCase, publishedCase } from "./cases.js";
import { type Analysis, analyze, type Bound, type Case, signOf } from "./equations.js";
import { FLAGS, type Flags, givenCase, withFlags } from "./flags.js";
import { tune } from "./tune.js";
import { WHAT_IFS } from "./what-ifs.js";

const AS_IT_IS = "as it is";
const MOST_DRAWN_KERNELS = 20;

interface Launch extends Case {
  readonly launch: number;
  readonly name: string;
  /** Of launching it and fetching its code, which no what-if changes. */
  readonly fixedCycles: number;
}

const REASONS: Readonly<Record<Bound, (analysis: Analysis) => string>> = {
  memory: ({ cwp, mwp, mwpLimit }) =>
    `${cwp.toFixed(1)} warps would wait for memory at once (CWP), and its ${mwpLimit} allow${mwpLimit === "warps" ? "" : "s"} ${mwp.toFixed(1)} (MWP)`,
  compute: () => "the warps' instructions take longer than their requests",
  latency: () => "it has too few warps to keep either the SMs or the memory busy",
};

function launchesOf(profile: Profile, machine: Machine, flags: Flags, remarks: Remarks): Launch[] {
  const fetched = new Set<number>();
  const launches: Launch[] = [];
  for (const outcomes of collectOutcomes(profile, machine)) {
    const model = costsOf(outcomes);
    const { launch } = model.kernel;
    const { name } = launch.info;
    const candidates = candidatesOf(model, "blocks");
    if (candidates.length === 0) continue;
    const representative = representativeOf(candidates);
    const path = pathOf(launch, representative.warp);
    const own = withFlags(flags.published ? publishedCase(model.kernel) : machineCase(model, path), flags);
    const fixedCycles = flags.published
      ? 0
      : machine.launchCycles + machine.dispatchCycles + coldCodeCycles(model, path, fetched);
    launches.push({ ...own, launch: launch.index, name, fixedCycles });
    remarks.addCommon(model);
    if (flags.published) continue;
    const { cycles } = analyze(own);
    if (candidates.some((slow) => slow.cycles > Math.max(cycles, 2 * representative.cycles)))
      remarks.add("the mean warp stands for all, though a few take much longer", name);
  }
  return launches;
}

function rowOf(own: Launch): Row {
  const { launch, name, fixedCycles, counts } = own;
  const { cycles, bound, mwp, cwp, mwpLimit } = analyze(own);
  return {
    launch,
    name,
    cycles: Math.round(fixedCycles + cycles),
    bound,
    mwp,
    cwp,
    mwpLimit,
    activeWarps: counts.activeWarps,
  };
}

function countsRowOf(own: Launch): Row {
  const { instructions, requests, transactions, independentLoads, duplicateLoads, blockReuse } = own.counts;
  const { memoryLatency, repetitions } = analyze(own);
  return {
    ...{ launch: own.launch, name: own.name, instructions, requests },
    ...{ transactions32: transactions[0], transactions64: transactions[1], transactions128: transactions[2] },
    ...{ independentLoads, duplicateLoads, blockReuse, memoryLatency, repetitions },
  };
}

/** Each what-if is applied to the launches that it helps. */
function variantsOf(launches: readonly Launch[], longest: Launch): { whatIf: string; cycles: number; bound: Bound }[] {
  const changes = Object.entries({ [AS_IT_IS]: (own: Case): Case => own, ...WHAT_IFS });
  return changes.map(([whatIf, change]) => {
    const after = (own: Launch): Analysis =>
      [analyze(own), analyze(change(own))].reduce((a, b) => (b.cycles < a.cycles ? b : a));
    const cycles = launches.reduce((sum, own) => sum + Math.round(own.fixedCycles + after(own).cycles), 0);
    return { whatIf, cycles, bound: after(longest).bound };
  });
}

function chartsOf(kernels: readonly Row[], variants: readonly { whatIf: string; cycles: number }[]): Chart[] {
  const longest = kernels.toSorted((a, b) => Number(b.cycles) - Number(a.cycles)).slice(0, MOST_DRAWN_KERNELS);
  const names = variants.map(({ whatIf }) => whatIf);
  return [
    {
      ...{ kind: "bars", title: "Memory and computation warp parallelism", value: { label: "Warps" } },
      note: "A kernel is bound by memory where CWP exceeds MWP.",
      categories: longest.map(({ launch, name }) => `${launch}: ${name}`),
      series: ["mwp", "cwp"].map((key) => ({
        name: key.toUpperCase(),
        values: longest.map((row) => Number(row[key])),
      })),
    },
    {
      ...{ kind: "heat", title: "Variant against variant", x: { label: "Against" }, y: { label: "Variant" } },
      note: "1 where the row is more than a tenth faster than the column, and -1 where it is that much slower.",
      ...{ value: { label: "Sign" }, columns: names, rows: names },
      cells: variants.map((row) => variants.map((column) => signOf(row.cycles, column.cycles))),
    },
  ];
}

function findingsOf(launches: readonly Launch[]): Findings {
  if (launches.length === 0) return { summary: { cycles: 0 }, verdict: "The trace has no instructions." };
  const kernels = launches.map(rowOf);
  const longest = launches[kernels.reduce((best, row, at) => (row.cycles > kernels[best].cycles ? at : best), 0)];
  const analysis = analyze(longest);
  const variants = variantsOf(launches, longest).sort((a, b) => a.cycles - b.cycles);
  const cycles = kernels.reduce((sum, row) => sum + Number(row.cycles), 0);
  const [best] = variants;
  const advice =
    signOf(best.cycles, cycles) > 0
      ? `The best what-if is to ${best.whatIf}, for ${(cycles / best.cycles).toFixed(2)} times the speed.`
      : "No what-if gains more than a tenth.";
  const rows = variants.map((own) => ({
    ...own,
    speedUp: ratio(cycles, own.cycles),
    sign: signOf(own.cycles, cycles),
  }));
  const { bound, mwp, cwp } = analysis;
  const subject = launches.length > 1 ? `The longest launch, of ${longest.name},` : "The kernel";
  return {
    summary: { cycles, seconds: cycles / longest.device.hertz, bound, mwp, cwp },
    verdict: `${subject} is bound by ${bound}: ${REASONS[bound](analysis)}. ${advice}`,
    kernels,
    tables: {
      whatIfs: { title: "What if", rows },
      counts: { title: "Counts for a warp", rows: launches.map(countsRowOf), isDetail: launches.length > 1 },
    },
    charts: chartsOf(kernels, variants),
  };
}

function fromCounts(flags: Flags): Findings {
  const given = givenCase(flags);
  const tuned = flags.measuredSeconds === undefined ? undefined : tune(given, flags.measuredSeconds);
  const findings = findingsOf([
    { ...given, device: tuned?.device ?? given.device, launch: 0, name: "kernel", fixedCycles: 0 },
  ]);
  if (tuned === undefined) return findings;
  const verdict = `The measured time follows with --${tuned.flag} ${Number(tuned.value.toPrecision(5))}${tuned.unit}.`;
  return { ...findings, summary: { ...findings.summary, tunedFlag: tuned.flag, tunedValue: tuned.value }, verdict };
}

export default estimator({
  flags: FLAGS,
  async estimate(subject, flags) {
    if (!subject.hasMachine && !subject.options.traces?.length) return fromCounts(flags);
    if (flags.measuredSeconds !== undefined)
      throw new InputError({
        cause: "--measured-seconds tunes a device from counts",
        remedy: "Give no configuration and no trace.",
      });
    const [machine, profile] = [await subject.machine(), await subject.profile()];
    const remarks = new Remarks();
    const launches = launchesOf(profile, machine, flags, remarks);
    const device = flags.published
      ? ["the times are a Tesla C1060's, and only the occupancy is the configuration's"]
      : [];
    return { ...findingsOf(launches), outside: [...device, ...remarks.list(machine)] };
  },
});
