// The results of `interval` and `mdm`, which have the same form.
import { param } from "../../../src/kernel/declare/params.js";
import type { Chart } from "../../results/section.js";
import { type Findings, optional, type Row, ratio } from "../estimator.js";
import type { Machine } from "../machine/machine.js";
import type { Subject } from "../subject.js";
import type { Contention } from "./contention.js";
import type { Scheduler } from "./equations.js";
import { dataTrafficOf, Remarks } from "./limits.js";
import { type Prediction, predictAll } from "./predict.js";
import { addStack, CATEGORIES, CATEGORY_NAMES, cyclesOf, emptyStack, type Stack } from "./stack.js";

const MOST_DRAWN_KERNELS = 20;
/** Huang et al. ran no kernel with fewer blocks than this many times what the machine holds. */
const LEAST_PUBLISHED_WAVES = 3;
/** The oldest instruction is the one whose warp has waited longest, so the warps take turns. */
const SCHEDULERS: Readonly<Record<string, Scheduler>> = { "gpu.gto": "gto", "gpu.lrr": "rr", "gpu.oldest": "rr" };

export const COMMON_FLAGS = {
  scheduler: optional(
    param.choice(null, "round robin, or greedy then oldest; the machine's unless given", ["rr", "gto"]),
  ),
  published: param.boolean(false, "only the paper's steady-state equations, with none of the additions"),
};

interface Request {
  readonly scheduler: Scheduler | undefined;
  readonly published: boolean;
  readonly contention: Contention;
  /** What puts a kernel outside this model, if anything does. */
  remarkOn(prediction: Prediction): string | undefined;
}

/** What several launches add up to. */
class Sum {
  readonly stack: Stack = emptyStack();
  /** Each launch counts with the SMs that it uses. */
  readonly smStack: Stack = emptyStack();
  instructions: number = 0;

  add({ stack, instructions, model }: Prediction): void {
    addStack(this.stack, stack);
    addStack(this.smStack, stack, model.kernel.activeSms);
    this.instructions += instructions;
  }

  /** An SM's cycles for a warp instruction. */
  cpiStack(): Stack {
    return addStack(emptyStack(), this.smStack, ratio(1, this.instructions));
  }
}

function rowOf({ model, stack, instructions, waves, divergentShare }: Prediction): Row {
  const { launch, warpsPerSm } = model.kernel;
  const { lines, accesses } = dataTrafficOf(model);
  const cycles = Math.round(cyclesOf(stack));
  return {
    ...{ launch: launch.index, name: launch.info.name, cycles, ipc: ratio(instructions, cycles), warpsPerSm, waves },
    ...{ linesPerAccess: ratio(lines, accesses), divergentShare },
  };
}

function verdictOf({ stack }: Sum): string {
  const cycles = cyclesOf(stack);
  const chief = CATEGORY_NAMES.filter((name) => stack[name] > 0).sort((a, b) => stack[b] - stack[a]);
  if (chief.length === 0) return "The trace has no instructions.";
  const parts = chief.slice(0, 3).map((name) => `${CATEGORIES[name]} (${Math.round((100 * stack[name]) / cycles)}%)`);
  return `Most cycles go to ${parts.join(", then to ")}.`;
}

function chartOf(byName: ReadonlyMap<string, Sum>): Chart {
  const longest = [...byName]
    .sort(([, a], [, b]) => cyclesOf(b.stack) - cyclesOf(a.stack))
    .slice(0, MOST_DRAWN_KERNELS);
  const stacks = longest.map(([, sum]) => sum.cpiStack());
  const used = CATEGORY_NAMES.filter((name) => stacks.some((stack) => stack[name] > 0));
  return {
    kind: "stack",
    title: "CPI stack",
    note: "An SM's cycles for a warp instruction, with the longest kernel first.",
    categories: longest.map(([name]) => name),
    value: { label: "CPI" },
    series: used.map((name) => ({ name, values: stacks.map((stack) => stack[name]) })),
  };
}

function schedulerOf({ scheduler }: Machine, asked: Scheduler | undefined, outside: string[]): Scheduler {
  const known = asked ?? SCHEDULERS[scheduler];
  if (known === undefined) outside.push(`the warp scheduler ${scheduler} is taken as greedy then oldest`);
  return known ?? "gto";
}

export async function findingsOf(subject: Subject, request: Request): Promise<Findings> {
  const [machine, profile] = [await subject.machine(), await subject.profile()];
  const outside: string[] = [];
  const scheduler = schedulerOf(machine, request.scheduler, outside);
  const method = { scheduler, contention: request.contention, isPublished: request.published };
  const [whole, byName, remarks] = [new Sum(), new Map<string, Sum>(), new Remarks()];
  const kernels: Row[] = [];
  let [lines, accesses] = [0, 0];
  for (const prediction of predictAll(profile, machine, method)) {
    const { model, waves } = prediction;
    const { name } = model.kernel.launch.info;
    const own = byName.get(name) ?? new Sum();
    byName.set(name, own);
    for (const sum of [whole, own]) sum.add(prediction);
    kernels.push(rowOf(prediction));
    const traffic = dataTrafficOf(model);
    lines += traffic.lines;
    accesses += traffic.accesses;
    remarks.addCommon(model);
    const remark = request.remarkOn(prediction);
    if (remark !== undefined) remarks.add(remark, name);
    if (request.published && waves < LEAST_PUBLISHED_WAVES)
      remarks.add(
        `the published equations need a steady state, of ${LEAST_PUBLISHED_WAVES} waves of blocks or more`,
        name,
      );
  }
  const cycles = kernels.reduce((sum, row) => sum + Number(row.cycles), 0);
  const cpiStack = whole.cpiStack();
  const stackRows = CATEGORY_NAMES.map((category) => ({
    ...{ category, cpi: cpiStack[category], cycles: Math.round(whole.stack[category]) },
    ...{ cycleShare: ratio(whole.stack[category], cyclesOf(whole.stack)), meaning: CATEGORIES[category] },
  }));
  const kernelRows = [...byName].map(([name, sum]) => ({ name, ...sum.cpiStack() }));
  return {
    summary: {
      ...{ cycles, seconds: cycles / machine.hertz, ipc: ratio(whole.instructions, cycles), cpi: cyclesOf(cpiStack) },
      ...{ scheduler, linesPerAccess: ratio(lines, accesses) },
    },
    verdict: verdictOf(whole),
    kernels,
    tables: {
      cpiStack: { title: "CPI stack", rows: stackRows },
      kernelStacks: { title: "CPI stack by kernel", rows: kernelRows, isDetail: true },
    },
    charts: [chartOf(byName)],
    outside: [...outside, ...remarks.list(machine)],
  };
}
