// A kernel's profile as rows of tables.
import { Space } from "../../../components/trace/index.js";
import { formatAddress } from "../../../links/address.js";
import { type Row, ratio } from "../../estimate/estimator.js";
import { type LaunchProfile, PatternField } from "../../estimate/profile/launch-profile.js";
import { type FlowGraph, OUTSIDE } from "./flow-graph.js";

const LINE_BYTES: number = 128;
/** Reuse is judged on so many warps, spread over the launch. */
const WATCHED_WARPS: number = 16;

function pcOf({ instructions }: LaunchProfile, { code }: FlowGraph, node: number): string {
  return formatAddress(instructions[code[node][0]].pc);
}

export function loopRows(launch: LaunchProfile, graph: FlowGraph): Row[] {
  return graph.loops.map(({ header, body, iterations, entries }) => ({
    ...{ launch: launch.index, header, pc: pcOf(launch, graph, header), kind: body.size === 1 ? "self" : "normal" },
    ...{ depth: graph.nodes[header].loops.length, basicBlocks: body.size, iterations, trips: iterations / entries },
  }));
}

export function nodeRows(launch: LaunchProfile, graph: FlowGraph): Row[] {
  return graph.nodes.map(({ executions, synchronizations, threads, loops }, basicBlock) => ({
    ...{ launch: launch.index, basicBlock, pc: pcOf(launch, graph, basicBlock), threads, executions, synchronizations },
    iterations: loops.length > 0 ? executions : 0,
    opcodes: Array.from(graph.code[basicBlock], (index) => launch.instructions[index].opcode).join(" "),
  }));
}

export function edgeRows({ index }: LaunchProfile, { nodes }: FlowGraph): Row[] {
  const edges = nodes.flatMap(({ out }) => out.filter(({ to }) => to !== OUTSIDE));
  return edges.map((edge) => ({ launch: index, ...edge }));
}

/** The step in bytes from one lane to the next, or NaN if the addresses are no affine function of the lane. */
function laneStride({ patterns: { first, items } }: LaunchProfile, pattern: number): number | undefined {
  const offsets = items.subarray(first[pattern] + PatternField.Offsets, first[pattern + 1]);
  if (offsets.length < 2) return undefined;
  const mask = items[first[pattern] + PatternField.Mask];
  const lanes = Array.from({ length: 32 }, (_, lane) => lane).filter((lane) => ((mask >>> lane) & 1) === 1);
  const stride = offsets[1] / (lanes[1] - lanes[0]);
  return offsets.every((offset, at) => offset === stride * (lanes[at] - lanes[0])) ? stride : Number.NaN;
}

/** For each memory instruction: the part of its array in which the warps' accesses begin, and how the index depends on the thread. */
export function accessRows(launch: LaunchProfile): Row[] {
  const { accessInstruction, accessAddress, accessPattern, instructions } = launch;
  const [lowest, highest] = [Infinity, 0].map((start) => new Float64Array(instructions.length).fill(start));
  const lastPatterns = instructions.map(() => -1);
  const strides: (number | undefined)[] = [];
  for (let access = 0; access < accessInstruction.length; access++) {
    const index = accessInstruction[access];
    lowest[index] = Math.min(lowest[index], accessAddress[access]);
    highest[index] = Math.max(highest[index], accessAddress[access]);
    if (lastPatterns[index] === accessPattern[access] || Number.isNaN(strides[index])) continue;
    lastPatterns[index] = accessPattern[access];
    const stride = laneStride(launch, accessPattern[access]) ?? strides[index];
    strides[index] = (strides[index] ?? stride) === stride ? stride : Number.NaN;
  }
  return instructions
    .filter(({ index }) => lastPatterns[index] >= 0)
    .map(({ index, pc, opcode, space, readBytes, writeBytes }) => ({
      ...{ launch: launch.index, pc: formatAddress(pc), opcode, space: Space[space].toLowerCase() },
      ...{ elementBytes: readBytes || writeBytes, base: formatAddress(lowest[index]) },
      spanBytes: highest[index] - lowest[index] + (readBytes || writeBytes),
      laneStride: Number.isNaN(strides[index]) ? "irregular" : (strides[index] ?? 0),
    }));
}

/** Of the cached accesses in loops, the part that begin in a line where that instruction of that warp has been before. */
export function reuseAcrossTrips(launch: LaunchProfile, { nodes, code }: FlowGraph): number {
  const { instructions, firstAccess, accessInstruction, accessAddress, warpPath } = launch;
  const isWatched = instructions.map(() => false);
  for (const [node, { loops }] of nodes.entries())
    for (const index of code[node]) isWatched[index] = loops.length > 0 && instructions[index].space !== Space.Shared;
  let [touched, repeated] = [0, 0];
  for (let warp = 0; warp < warpPath.length; warp += Math.ceil(warpPath.length / WATCHED_WARPS)) {
    const seen = new Set<string>();
    for (let access = firstAccess[warp]; access < firstAccess[warp + 1]; access++) {
      if (!isWatched[accessInstruction[access]]) continue;
      const key = `${accessInstruction[access]} ${Math.floor(accessAddress[access] / LINE_BYTES)}`;
      touched++;
      if (seen.has(key)) repeated++;
      else seen.add(key);
    }
  }
  return ratio(repeated, touched);
}
