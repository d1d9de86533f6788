// Finds an application's reuse profiles at a cache, or reads them if they were found before.
import { wordMask } from "../../../links/memory.js";
import type { Machine } from "../machine/machine.js";
import { Hierarchy, Request } from "../pipeline/hierarchy.js";
import { type Kernel, kernelOn, residencyOf } from "../pipeline/kernel.js";
import { isStore, l1Transactions, unseenLoads } from "../pipeline/l1-accesses.js";
import { replayKernel } from "../pipeline/replay.js";
import { dealBlocks, takeRounds } from "../pipeline/rounds.js";
import type { Profile } from "../profile/profile.js";
import { digestOf, readStored, store } from "../store.js";
import { type Interval, IntervalCutter, Stream } from "./intervals.js";

const FORMAT = "tickmesh-reuse-profile/2";
const ROUNDS_IN_LAUNCH: number = 2 ** 26;

export interface ReuseProfiles {
  readonly intervals: readonly Interval[];
  /** The distinct lines that the L1s see. */
  readonly lines: number;
  readonly outside: readonly string[];
}

/** Runs `blocks` of a kernel through one SM's stream. */
export function streamBlocks(kernel: Kernel, blocks: readonly number[], stream: Stream, cutter: IntervalCutter): void {
  const { launch, timings } = kernel;
  const transactions = l1Transactions(kernel);
  const { first, lines, words } = transactions;
  takeRounds(kernel, transactions, blocks, (access, round, instructions) => {
    stream.round = launch.index * ROUNDS_IN_LAUNCH + round;
    stream.time += instructions;
    const stores = isStore(timings[launch.accessInstruction[access]]);
    for (let at = first[access]; at < first[access + 1]; at++) {
      if (stores) stream.write(lines[at], words[at]);
      else stream.read(lines[at], words[at], cutter.next(launch.index));
    }
  });
}

function profileL1(profile: Profile, machine: Machine, length: number): ReuseProfiles {
  const [cutter, outside] = [new IntervalCutter(length), new Set<string>()];
  const streams: Stream[] = [];
  const firstRounds = new Map<number, number>();
  for (const launch of profile.launches()) {
    const kernel = kernelOn(machine, launch);
    for (const remark of unseenLoads(kernel)) outside.add(remark);
    for (const [sm, blocks] of dealBlocks(kernel).entries()) {
      if (machine.sm.flushCaches || streams[sm] === undefined) streams[sm] = new Stream(machine.l1d, firstRounds);
      streamBlocks(kernel, blocks, streams[sm], cutter);
    }
  }
  return { intervals: cutter.intervals, lines: firstRounds.size, outside: [...outside] };
}

/** The L2's stream is what the untimed L1s pass on. It has no rounds, and so no followers. */
function profileL2(profile: Profile, machine: Machine, length: number): ReuseProfiles {
  const [level] = machine.levels;
  const [cutter, stream] = [new IntervalCutter(length), new Stream(level)];
  let launchIndex = -1;
  const hierarchy = new Hierarchy(machine, profile.allocations, (line) =>
    stream.write(line, wordMask(0, level.lineBytes)),
  );
  hierarchy.observer = {
    onRequest(depth, request, line, words): void {
      if (depth !== 1) return;
      stream.round++;
      if (request === Request.Read) stream.read(line, words, cutter.next(launchIndex));
      else stream.write(line, words);
    },
  };
  for (const launch of profile.launches()) {
    launchIndex = launch.index;
    replayKernel(kernelOn(machine, launch), hierarchy);
  }
  return {
    intervals: cutter.intervals,
    lines: 0,
    outside: ["the L2's stream has no timing, so its merges are not predicted"],
  };
}

export function reuseProfiles(profile: Profile, machine: Machine, level: "l1" | "l2", length: number): ReuseProfiles {
  const { sm, l1d, l1c, l1t, dispatcher } = machine;
  const residencies = profile.infos().map((info) => residencyOf(info, machine));
  const { lineBytes, sectorBytes, writePolicy, writeMiss } = level === "l1" ? l1d : machine.levels[0];
  const key = digestOf(
    [profile.digest, level, length, lineBytes, sectorBytes, writePolicy, writeMiss],
    [sm.flushCaches, sm.coalescedLanes, sm.parameterSpace, dispatcher.blocksPerTurn],
    residencies.map(({ blocks, blocksPerSm, activeSms }) => [blocks, blocksPerSm, activeSms]),
    level === "l2" && [l1d, l1c, l1t, dispatcher.preloadBytes, residencies.map((residency) => residency.l1d.ways)],
  );
  const find = level === "l1" ? profileL1 : profileL2;
  return readStored(`reuse-${key}`, FORMAT) ?? store(`reuse-${key}`, FORMAT, find(profile, machine, length));
}
