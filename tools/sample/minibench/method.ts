// Yu et al., "GPGPU-MiniBench: Accelerating GPGPU Micro-Architecture Simulation".
import { existsSync, mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { detect } from "../../../components/trace/detect.js";
import { isWorkloadName } from "../../../components/trace/index.js";
import { InputError } from "../../../sdl/problems.js";
import { type ParamValues, param } from "../../../src/kernel/declare/params.js";
import { optional, prepareFile, ratio, totalOf } from "../../estimate/estimator.js";
import { Profile } from "../../estimate/profile/profile.js";
import { percent } from "../../results/format.js";
import type { Chart } from "../../results/section.js";
import { GpuWork } from "../gpu-work.js";
import { type Choice, LaunchPlan } from "../launch-samples.js";
import { LITTLE_GAIN_SHARE, type Sample, sampler } from "../sampler.js";
import { WARMUP_FLAGS, type Warmup, warmupOf } from "../warm-up.js";
import { type Clone, type Cloned, writeClone } from "./write.js";

const FLAGS = {
  reduction: optional(
    param.integer(1, "the factor by which trip counts are divided; unless given, --fraction chooses it", { min: 1 }),
  ),
  fraction: param.number(0.05, "the part of each launch to keep, at most; 0 brings every loop to one trip", { max: 1 }),
  perLoop: param.boolean(false, "divide each loop of a nest by the whole factor, as the paper does"),
  synthesis: param.choice("trips", "keep trips of each warp's own, or draw threads from the graph as the paper does", [
    "trips",
    "graph",
  ]),
  extrapolate: param.boolean(true, "a second clone of another size, which keeps fixed costs from being scaled up"),
  writeTrace: optional(param.path("", "keep the clone in this file, as an ordinary trace")),
  ...WARMUP_FLAGS,
} as const;

type Flags = ParamValues<typeof FLAGS>;

function verdictOf({ tables }: Clone, share: number): string {
  const kept = `${percent(share)} of the instructions`;
  if (share <= LITTLE_GAIN_SHARE) return `The clone has the same grids and control flow, and ${kept}.`;
  const cause =
    tables.loops.flat().length === 0 ? "no kernel has a loop" : "the loops are short or hold little of the work";
  return `Sampling cannot help much here: ${cause}, so the clone has ${kept}. With many blocks or launches, try tbpoint.`;
}

function chartOf(launches: readonly Cloned[]): Chart {
  const categories = [...new Set(launches.map(({ name }) => name))];
  const valuesOf = (count: "instructions" | "cloneInstructions"): number[] =>
    categories.map((name) =>
      totalOf(
        launches.filter((launch) => launch.name === name),
        count,
      ),
    );
  return {
    ...{ kind: "bars", title: "Size by kernel", categories, value: { label: "Warp instructions" } },
    series: [
      { name: "Original", values: valuesOf("instructions") },
      { name: "Clone", values: valuesOf("cloneInstructions") },
    ],
  };
}

interface Measured {
  readonly instructions: number;
  readonly cycles: number;
}

/** Along the line through both clones. With one clone, or a line that does not rise, at the larger one's IPC. */
function cyclesAt(instructions: number, one: Measured, other: Measured | undefined, fixedCycles: number): number {
  const [small, large] = other && other.instructions > one.instructions ? [one, other] : [other, one];
  const slope = small ? (large.cycles - small.cycles) / (large.instructions - small.instructions) : 0;
  const cpi = slope > 0 ? slope : ratio(large.cycles - fixedCycles, large.instructions);
  return large.cycles + (instructions - large.instructions) * cpi;
}

async function sampleClone(original: GpuWork, folder: string, flags: Flags, warmup: Warmup): Promise<Sample> {
  const [path, secondPath] = [flags.writeTrace ?? join(folder, "clone.tmt"), join(folder, "second.tmt")];
  const clone = writeClone(original.profile, path, flags, flags.extrapolate ? secondPath : undefined);
  const { launches, second, tables } = clone;
  const planOf = (trace: string, choices: readonly Choice[]): LaunchPlan =>
    new LaunchPlan(original.on(new Profile(trace, trace, true)), choices, warmup);
  const plan = planOf(path, launches);
  const secondPlan = second.length > 0 ? planOf(secondPath, second) : null;
  const results = await original.simulate([...plan.points, ...(secondPlan?.points ?? [])]);
  const [ones, others] = [
    plan.read(results.slice(0, plan.points.length)),
    secondPlan?.read(results.slice(plan.points.length)),
  ];
  const otherOf = new Map(second.map(({ launch }, at) => [launch, others?.samples[at]]));
  const simulated = ones.instructions + (others?.instructions ?? 0);
  const fixedCycles = original.machine.launchCycles + original.machine.dispatchCycles;
  const kernels = launches.map((launch, at) => {
    const cycles = cyclesAt(launch.instructions, ones.samples[at], otherOf.get(at), fixedCycles);
    return { ...launch, cloneCycles: ones.samples[at].cycles, cycles };
  });
  const [cycles, instructions] = [Math.round(totalOf(kernels, "cycles")), totalOf(kernels, "instructions")];
  const cloneShare = ratio(totalOf(kernels, "cloneInstructions"), instructions);
  return {
    summary: { cycles, instructions, ipc: ratio(instructions, cycles), simulatedShare: ratio(simulated, instructions) },
    verdict: verdictOf(clone, cloneShare),
    kernels,
    tables: {
      loops: { title: "Loops", rows: tables.loops.flat() },
      basicBlocks: { title: "Basic blocks", rows: tables.basicBlocks.flat(), isDetail: true },
      edges: { title: "Edges between basic blocks", rows: tables.edges.flat(), isDetail: true },
      accesses: { title: "Memory instructions", rows: tables.accesses.flat(), isDetail: true },
    },
    charts: [chartOf(launches)],
    outside: [...clone.cautions],
  };
}

function refuseOverwriting(trace: string, path: string): void {
  if (isWorkloadName(trace) || !existsSync(path) || realpathSync(path) !== realpathSync(detect(trace).file)) return;
  throw new InputError({
    cause: `"${path}" is the trace that is being cloned`,
    remedy: "Name another file with --write-trace.",
  });
}

export default sampler({
  flags: FLAGS,
  published: "4.7% error at 49 times the speed, profiling not included",
  async sample(study, flags) {
    const warmup = warmupOf(flags);
    const work = await GpuWork.open(study);
    if (flags.writeTrace !== undefined) {
      prepareFile(flags.writeTrace, "--write-trace");
      refuseOverwriting(work.profile.path, flags.writeTrace);
    }
    const folder = mkdtempSync(join(tmpdir(), "tickmesh-clone-"));
    try {
      return await sampleClone(work, folder, flags, warmup);
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  },
});
