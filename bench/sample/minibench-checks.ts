// The claims of Yu et al., for clones of both kinds.
import { join } from "node:path";
import { Space } from "../../components/trace/index.js";
import { writeKernels } from "../../tools/estimate/kernel-writer.js";
import { sharedPassesOf, transactionsOf } from "../../tools/estimate/pipeline/coalesce.js";
import type { LaunchProfile } from "../../tools/estimate/profile/launch-profile.js";
import { Profile } from "../../tools/estimate/profile/profile.js";
import { weightedMean } from "../../tools/estimate/statistics.js";
import { Subject } from "../../tools/estimate/subject.js";
import { flowGraphOf, OUTSIDE } from "../../tools/sample/minibench/flow-graph.js";
import { type CloneRules, writeClone } from "../../tools/sample/minibench/write.js";
import { sample } from "../../tools/sample/sample.js";
import type { Scorecard } from "../scorecard.js";
import { figure, forked, plainGpu, wholeCycles } from "./gpus.js";

type Synthesis = CloneRules["synthesis"];
/** The paper says only "similar". */
const SIMILAR: number = 0.1;
/** Its largest error on all but two benchmarks. */
const PAPER_ERROR: number = 0.085;
const REDUCTION: number = 2;

function cloneOf(card: Scorecard, profile: Profile, synthesis: Synthesis): LaunchProfile {
  const path = join(card.folder, `${profile.digest}-${synthesis}.tmt`);
  writeClone(profile, path, { synthesis, reduction: REDUCTION, fraction: 0, perLoop: false });
  return new Profile(path).launch(0);
}

function checkSplit(card: Scorecard): void {
  const profile = new Profile(writeKernels(join(card.folder, "forked.tmt"), "a check", [forked(225)]));
  const launches = {
    profile: profile.launch(0),
    trips: cloneOf(card, profile, "trips"),
    graph: cloneOf(card, profile, "graph"),
  };
  for (const [name, launch] of Object.entries(launches)) {
    const [{ executions, out }] = flowGraphOf(launch).nodes;
    card.exact(
      `1. ${name}: the first block's threads`,
      "57600: 51200 6400",
      `${executions}: ${out.map((edge) => edge.threads).join(" ")}`,
    );
  }
}

async function checkGain(card: Scorecard): Promise<void> {
  const shareOf = async (trace: string, reduction?: number): Promise<number> =>
    figure(await sample("minibench", plainGpu(), { traces: [trace], jobs: 1, flags: { reduction } }), "simulatedShare");
  card.exact("2. transpose: share simulated", 1, await shareOf("suite:transpose-naive,size=32"));
  const trace = "suite:nbody,size=128";
  const whole = wholeCycles(await sample("minibench", plainGpu(), { traces: [trace], jobs: 1, compare: true }));
  let [before, errors] = [1, [] as number[]];
  for (const reduction of [2, 8, 32]) {
    const result = await sample("minibench", plainGpu(), { traces: [trace], jobs: 1, flags: { reduction } });
    card.direction(`2. nbody, R ${reduction}: share simulated`, figure(result, "simulatedShare"), "<", before);
    errors = [...errors, Math.abs(figure(result, "cycles") / whole - 1)];
    before = figure(result, "simulatedShare");
  }
  card.direction("2. nbody: error at R 32 against that at R 2", errors[2], ">", errors[0]);
}

/** A loop that `factor` brings to one trip keeps its branch but never takes it, so its back edges are left out. */
function edgesOf(launch: LaunchProfile, factor: number = 0): Set<string> {
  const { nodes, code, loops } = flowGraphOf(launch);
  const untaken = loops.flatMap((loop) => (loop.iterations / loop.entries < 2 * factor ? loop.backEdges : []));
  const pcOf = (index: number): number => launch.instructions[index].pc;
  const inside = code.flatMap((chain) =>
    Array.from(chain.subarray(1), (index, at) => `${pcOf(chain[at])} ${pcOf(index)}`),
  );
  const between = nodes.flatMap(({ out }, node) =>
    out
      .filter((edge) => edge.to !== OUTSIDE && !untaken.includes(edge))
      .map(({ to }) => `${pcOf(code[node][code[node].length - 1])} ${pcOf(code[to][0])}`),
  );
  return new Set([...inside, ...between]);
}

/** By PC: active lanes, lines of global memory and passes through shared memory, for each issue. */
function behaviourOf(launch: LaunchProfile): Record<"lanes" | "lines" | "passes", Map<number, number>> {
  const { instructions, issues, activeLanes, accessInstruction } = launch;
  const { first } = transactionsOf(
    launch,
    instructions.map(({ space }) => (space === Space.Global ? 128 : 0)),
  );
  const passes = sharedPassesOf(launch, { sharedBanks: 32, sharedBankBytes: 4, sharedPorts: 1 });
  const perIssue = (countOf: (access: number) => number): Map<number, number> => {
    const means = new Map<number, number>();
    for (const [access, index] of accessInstruction.entries()) {
      const { pc } = instructions[index];
      if (countOf(access) > 0) means.set(pc, (means.get(pc) ?? 0) + countOf(access) / issues[index]);
    }
    return means;
  };
  return {
    lanes: new Map(instructions.map(({ pc, index }) => [pc, activeLanes[index] / issues[index]])),
    lines: perIssue((access) => first[access + 1] - first[access]),
    passes: perIssue((access) => passes[access]),
  };
}

async function checkLikeness(card: Scorecard, workload: string, synthesis: Synthesis): Promise<void> {
  const profile = await new Subject(plainGpu(), { traces: [`suite:${workload}`] }).profile();
  const [original, clone, name] = [
    profile.launch(0),
    cloneOf(card, profile, synthesis),
    `3. ${workload}, ${synthesis}`,
  ];
  const shapeOf = ({ info }: LaunchProfile): string =>
    `${info.grid} of ${info.block}, ${info.blocks} of ${info.warpsPerBlock}`;
  card.exact(`${name}: geometry`, shapeOf(original), shapeOf(clone));
  const [edges, cloned] = [edgesOf(original), edgesOf(clone)];
  card.exact(`${name}: edges that it adds`, 0, [...cloned].filter((edge) => !edges.has(edge)).length);
  const lacking = [...edgesOf(original, REDUCTION)].filter((edge) => !cloned.has(edge));
  card.exact(`${name}: edges that it lacks`, 0, lacking.length);
  const [theirs, ours] = [behaviourOf(original), behaviourOf(clone)];
  const issuesAt = new Map(original.instructions.map(({ pc, index }) => [pc, original.issues[index]]));
  for (const what of ["lanes", "lines", "passes"] as const) {
    const pcs = [...theirs[what].keys()];
    // Weighted alike, since a clone's loops have less weight by design.
    const meanOf = (values: Map<number, number>): number =>
      weightedMean(
        pcs.map((pc) => values.get(pc) ?? 0),
        pcs.map((pc) => issuesAt.get(pc) ?? 0),
      );
    if (pcs.length > 0)
      card.compare(`${name}: ${what} of an instruction`, meanOf(theirs[what]), meanOf(ours[what]), SIMILAR);
  }
}

async function checkScaling(card: Scorecard): Promise<void> {
  let base: number[] | undefined;
  for (const sms of [8, 28, 56, 110]) {
    const options = { traces: ["synthetic:matmul,size=112"], jobs: 1, compare: true, flags: { reduction: 2 } };
    const result = await sample("minibench", plainGpu(sms), options);
    const cycles = [wholeCycles(result), figure(result, "cycles")];
    if (base)
      card.compare(`4. IPC on ${sms} SMs over that on 8`, base[0] / cycles[0], base[1] / cycles[1], PAPER_ERROR);
    base ??= cycles;
  }
}

export default async function (card: Scorecard): Promise<void> {
  checkSplit(card);
  await checkGain(card);
  for (const synthesis of ["trips", "graph"] as const)
    for (const workload of ["matmul-tiled,size=64", "kmeans,size=512,steps=1", "spmv,size=1Ki,degree=32"])
      await checkLikeness(card, workload, synthesis);
  await checkScaling(card);
}
