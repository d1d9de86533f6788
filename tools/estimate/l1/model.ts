// Crawford, "GPU L1 Cache Model for OpenCL Programs".
import { WARP_LANES } from "../../../components/trace/index.js";
import { type ParamValues, param } from "../../../src/index.js";
import { Random } from "../../../src/kernel/random.js";
import { writeWhole } from "../../../src/run/results/write-whole.js";
import { estimator, optional, prepareFile, ratio } from "../estimator.js";
import { REPLACEMENTS } from "../machine/cache-shape.js";
import { HARDWARE_FLAG, machineFor } from "../machine/paper-machines.js";
import { type Kernel, kernelOn } from "../pipeline/kernel.js";
import { countReads, l1Transactions, requireL1, unseenLoads } from "../pipeline/l1-accesses.js";
import { median, standardDeviation } from "../statistics.js";
import { plotOf, plotRows, scheduledLines } from "./outputs.js";
import { ORDERS, type Plan } from "./schedule.js";
import { chooseGroups, emptyL1, type L1State, runTrial, type Tally } from "./trial.js";

const WRITE_POLICIES = {
  through: { writePolicy: "through", writeMiss: "around" },
  back: { writePolicy: "back", writeMiss: "fetch" },
} as const;

const FLAGS = {
  hardware: HARDWARE_FLAG,
  replacement: optional(param.choice(null, "in place of the cache's own", REPLACEMENTS)),
  writePolicy: optional(
    param.choice(null, "write through without allocating, or back with, in place of the cache's own way", [
      "through",
      "back",
    ]),
  ),
  warpSize: param.integer(WARP_LANES, "threads that access together; with 1, --order is of single threads", {
    max: WARP_LANES,
    powerOfTwo: true,
  }),
  order: param.choice("round-robin", "in which warps and groups take their turns", ORDERS),
  resident: optional(param.integer(null, "groups that run at once; as many as fit unless given", { min: 1 })),
  groups: param.choice("random", "an SM's groups are drawn as in the paper, or dealt round the SMs in order", [
    "random",
    "dealt",
  ]),
  trials: param.integer(20, "choices of groups, of which the median counts", { min: 1, max: 10_000 }),
  seed: param.integer(1, "of those choices"),
  writeSchedule: optional(param.path(null, "write every thread's accesses to this file, in the order of the schedule")),
} as const;

type Flags = ParamValues<typeof FLAGS>;

interface Trial {
  readonly blocks: readonly number[];
  readonly seed: string;
  readonly tally: Tally;
  readonly missRate: number;
}

interface Study {
  readonly kernel: Kernel;
  readonly plan: Plan;
  /** The trial with the median miss rate. */
  readonly middle: Trial;
  readonly spread: number;
  /** From that trial's reads to the whole kernel's. */
  readonly scale: number;
}

function groupsOf({ blocks, machine }: Kernel, { groups, trials }: Flags, trial: number, seed: string): number[] {
  if (groups === "random") return chooseGroups(blocks, Math.ceil(blocks / machine.sms), new Random(seed));
  const sms = Math.min(blocks, machine.sms);
  const sm = trials < sms ? Math.floor((trial * sms) / trials) : trial % sms;
  return Array.from({ length: Math.ceil((blocks - sm) / machine.sms) }, (_, turn) => sm + turn * machine.sms);
}

/** `kept` has each trial's L1 from the kernel before. A trial draws the same groups from equal grids, as one SM gets. */
function study(kernel: Kernel, flags: Flags, kept: L1State[]): Study {
  const { warpSize, order, resident = kernel.blocksPerSm } = flags;
  const transactions = l1Transactions(kernel, Math.min(warpSize, kernel.machine.sm.coalescedLanes));
  const plan: Plan = { launch: kernel.launch, transactions, warpSize, order, resident };
  const trials = Array.from({ length: flags.trials }, (_, trial): Trial => {
    const seed = `${flags.seed} ${trial}`;
    const blocks = groupsOf(kernel, flags, trial, seed);
    if (kernel.machine.sm.flushCaches || kept[trial]?.cache.shape.ways !== kernel.l1d.ways)
      kept[trial] = emptyL1(kernel, seed);
    const tally = runTrial(kernel, plan, blocks, seed, kept[trial]);
    return { blocks, seed, tally, missRate: ratio(tally.readMisses, tally.reads) };
  });
  const reading = trials.filter(({ tally }) => tally.reads > 0).sort((a, b) => a.missRate - b.missRate);
  const rates = reading.map(({ missRate }) => missRate);
  const middle = reading[reading.length >> 1] ?? trials[0];
  const spread = rates.length === 0 ? 0 : ratio(standardDeviation(rates), median(rates));
  return { kernel, plan, middle, spread, scale: ratio(countReads(kernel, transactions), middle.tally.reads) };
}

function* scheduleOf(studies: readonly Study[]): Generator<string> {
  for (const [launch, { kernel, plan, middle }] of studies.entries()) {
    if (launch > 0) yield "---\n";
    yield* scheduledLines(kernel, plan, middle.seed);
  }
}

export default estimator({
  flags: FLAGS,

  async estimate(subject, flags) {
    if (flags.writeSchedule !== undefined) prepareFile(flags.writeSchedule, "--write-schedule");
    const [given, profile] = [await machineFor(subject, flags.hardware), await subject.profile()];
    requireL1(given);
    const replacement = flags.replacement ?? given.l1d.replacement;
    const machine = {
      ...given,
      l1d: { ...given.l1d, replacement, ...(flags.writePolicy && WRITE_POLICIES[flags.writePolicy]) },
    };
    const kept: L1State[] = [];
    const studies = Array.from(profile.launches(), (launch) => study(kernelOn(machine, launch), flags, kept));
    if (flags.writeSchedule !== undefined) writeWhole(flags.writeSchedule, scheduleOf(studies));
    const scaled = (count: keyof Tally): number =>
      studies.reduce((sum, { middle, scale }) => sum + scale * middle.tally[count], 0);
    const l1Reads = Math.round(scaled("reads"));
    const kernels = studies.map(({ kernel, middle, spread }, launch) => ({
      ...{ launch, name: kernel.launch.info.name, groups: middle.blocks.length, l1MissRate: middle.missRate },
      ...{ spreadShare: spread, ...middle.tally },
    }));
    const busiest = studies.reduce<Study | undefined>(
      (a, b) => (a && a.middle.tally.reads >= b.middle.tally.reads ? a : b),
      undefined,
    );
    const { reads = 0, writes = 0 } = busiest?.middle.tally ?? {};
    const plot = busiest
      ? plotRows(busiest.kernel, busiest.plan, busiest.middle.blocks, busiest.middle.seed, reads + writes)
      : [];
    return {
      summary: {
        l1MissRate: ratio(scaled("readMisses"), l1Reads),
        coldRate: ratio(scaled("cold"), l1Reads),
        capacityRate: ratio(scaled("capacity"), l1Reads),
        conflictRate: ratio(scaled("conflict"), l1Reads),
        l1Reads,
      },
      verdict: "Each kernel's counts are those of one SM, in the trial with the median miss rate.",
      kernels,
      tables: { accesses: { title: "A sample of the busiest kernel's accesses", rows: plot, isDetail: true } },
      charts: busiest ? [plotOf(plot, busiest.kernel.launch.info.name)] : [],
      outside: studies.flatMap(({ kernel }) => unseenLoads(kernel)),
    };
  },
});
