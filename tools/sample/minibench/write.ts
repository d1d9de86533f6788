// Profiles each launch of an application and writes its clone.
import type { GpuTraceWriter } from "../../../components/trace/compact/writer.js";
import type { Row } from "../../estimate/estimator.js";
import { writeTrace } from "../../estimate/kernel-writer.js";
import { type LaunchProfile, warpInstructionsOf } from "../../estimate/profile/launch-profile.js";
import type { Profile } from "../../estimate/profile/profile.js";
import { CloneWriter, writeShortened } from "./clone.js";
import { accessRows, edgeRows, loopRows, nodeRows, reuseAcrossTrips } from "./describe.js";
import { type FlowGraph, flowGraphOf } from "./flow-graph.js";
import { factorFor, secondFactor } from "./shorten.js";
import { writeSynthesized } from "./synthesize.js";

export interface CloneRules {
  /** Where it is undefined, each launch takes the least factor that brings it down to `fraction`. */
  readonly reduction: number | undefined;
  readonly fraction: number;
  readonly perLoop: boolean;
  readonly synthesis: "trips" | "graph";
}

/** Above this, a shortened loop misses in the caches noticeably more often than the whole one. */
const MUCH_REUSE: number = 0.5;

export interface Cloned {
  readonly launch: number;
  readonly name: string;
  readonly reduction: number;
  readonly instructions: number;
  readonly cloneInstructions: number;
}

export interface Clone {
  readonly launches: Cloned[];
  /** The launches that have another size in the second trace. */
  readonly second: { readonly launch: number; readonly instructions: number }[];
  /** The profile of each kernel's first launch. */
  readonly tables: Record<"loops" | "basicBlocks" | "edges" | "accesses", Row[][]>;
  readonly cautions: Set<string>;
}

/** A second clone says something about the slope only if the sizes differ by so much of the first's. */
const LEAST_DIFFERENCE: number = 0.2;

/** Gives the number of its instructions. */
function addLaunch(
  trace: GpuTraceWriter,
  launch: LaunchProfile,
  graph: FlowGraph,
  factor: number,
  rules: CloneRules,
): number {
  const writer = new CloneWriter(launch, trace.addLaunch(launch.info));
  (rules.synthesis === "graph" ? writeSynthesized : writeShortened)(writer, graph, {
    factor,
    isPerLoop: rules.perLoop,
  });
  return writer.instructions;
}

function describe(
  { tables, cautions, launches }: Clone,
  launch: LaunchProfile,
  graph: FlowGraph,
  rules: CloneRules,
): void {
  const { name, instructions, cloneInstructions } = launches[launch.index];
  const accesses = accessRows(launch);
  tables.loops.push(loopRows(launch, graph));
  tables.basicBlocks.push(nodeRows(launch, graph));
  tables.edges.push(edgeRows(launch, graph));
  tables.accesses.push(accesses);
  if (cloneInstructions < instructions && reuseAcrossTrips(launch, graph) > MUCH_REUSE)
    cautions.add(`${name} reuses cached data from trip to trip, which a short loop cannot; try a larger --fraction`);
  if (rules.synthesis === "graph" && accesses.some(({ laneStride }) => laneStride === "irregular"))
    cautions.add(`${name} has addresses that are not affine in the thread, so its clone's are approximate`);
}

function addLaunches(
  clone: Clone,
  profile: Profile,
  rules: CloneRules,
  first: GpuTraceWriter,
  second?: GpuTraceWriter,
): void {
  const described = new Set<string>();
  for (const launch of profile.launches()) {
    const { name } = launch.info;
    const graph = flowGraphOf(launch);
    const reduction = rules.reduction ?? factorFor(graph, rules.fraction, rules.perLoop);
    const [instructions, cloneInstructions] = [
      warpInstructionsOf(launch),
      addLaunch(first, launch, graph, reduction, rules),
    ];
    clone.launches.push({ launch: launch.index, name, reduction, instructions, cloneInstructions });
    if (!described.has(name)) describe(clone, launch, graph, rules);
    described.add(name);
    const other = second && addLaunch(second, launch, graph, secondFactor(graph, reduction) || reduction, rules);
    if (other !== undefined && Math.abs(other - cloneInstructions) > LEAST_DIFFERENCE * cloneInstructions)
      clone.second.push({ launch: launch.index, instructions: other });
  }
}

/** `secondPath` gets a clone of another size, by which a launch's fixed costs can be told from those of its loops. */
export function writeClone(profile: Profile, path: string, rules: CloneRules, secondPath?: string): Clone {
  const tables = { loops: [], basicBlocks: [], edges: [], accesses: [] };
  const clone: Clone = { launches: [], second: [], tables, cautions: new Set() };
  const write = (file: string, fill: (trace: GpuTraceWriter) => void): string =>
    writeTrace(file, { madeFrom: "MiniBench", instructionSet: profile.instructionSet }, profile.allocations, fill);
  write(path, (first) => {
    if (secondPath === undefined) addLaunches(clone, profile, rules, first);
    else write(secondPath, (second) => addLaunches(clone, profile, rules, first, second));
  });
  return clone;
}
