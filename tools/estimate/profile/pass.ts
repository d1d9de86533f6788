// The one pass over a trace. Warps repeat each other's paths and address patterns, so each is kept once.
import { accessesMemory } from "../../../components/gpu/sm/rules.js";
import {
  ALL_LANES,
  countLanes,
  type Instruction,
  type LaunchInfo,
  type LaunchReader,
} from "../../../components/trace/index.js";
import type { WarpRecord } from "../../../components/trace/records.js";
import { InputError } from "../../../sdl/problems.js";
import { type LaunchData, type Lists, PatternField } from "./launch-profile.js";
import { type DoubleList, doubleList, type IntList, intList, type NumberList } from "./number-list.js";

/** With both limits reached, a launch's profile is still within the 2 GiB that Node reads from one file. */
const MOST_ACCESSES: number = 2 ** 25;
const MOST_ITEMS: number = 2 ** 26;
const MOST_HASHES: number = 2 ** 22;

/** Takes lists item by item, and gives equal lists the same number. */
class DistinctLists<Values extends Int32Array | Float64Array> {
  private readonly first: IntList = intList();
  private readonly byHash: Map<number, number> = new Map();
  private hash: number = 0;

  constructor(readonly items: NumberList<Values>) {
    this.first.push(0);
  }

  push(item: number): void {
    this.items.push(item);
    const mixed = Math.imul(this.hash ^ item, 0x9e3779b1);
    this.hash = (mixed ^ (mixed >>> 15)) + 1;
  }

  /** The number of the list pushed since the last call. A collision of hashes costs only a second copy. */
  end(): number {
    const { first, items } = this;
    const count = first.length - 1;
    const key = this.hash & 0x3fffffff;
    const known = this.byHash.get(key);
    this.hash = 0;
    if (known !== undefined && this.repeats(known, first.values[count])) {
      items.length = first.values[count];
      return known;
    }
    if (this.byHash.size < MOST_HASHES) this.byHash.set(key, count);
    first.push(items.length);
    return count;
  }

  startOf(list: number): number {
    return this.first.values[list];
  }

  toLists(): Lists<Values> {
    return { first: this.first.toArray(), items: this.items.toArray() };
  }

  private repeats(list: number, start: number): boolean {
    const { values, length } = this.items;
    const from = this.first.values[list];
    if (this.first.values[list + 1] - from !== length - start) return false;
    for (let at = start; at < length; at++) if (values[at] !== values[from + at - start]) return false;
    return true;
  }
}

/** Builds a launch's profile from its records, given warp by warp and block by block. */
class LaunchProfiler {
  private readonly issues: DoubleList = doubleList();
  private readonly activeLanes: DoubleList = doubleList();
  private readonly firstWarp: IntList = intList();
  private readonly paths: DistinctLists<Int32Array> = new DistinctLists(intList());
  private readonly warpPath: IntList = intList();
  private readonly warpThreadInstructions: DoubleList = doubleList();
  private readonly flows: DistinctLists<Int32Array> = new DistinctLists(intList());
  private readonly warpFlow: IntList = intList();
  private readonly targets: DoubleList = doubleList();
  /** By static instruction: the pattern of its last access, or -1. */
  private readonly lastPatterns: IntList = intList();
  private readonly firstAccess: IntList = intList();
  private readonly accessInstruction: IntList = intList();
  private readonly accessStep: IntList = intList();
  private readonly accessAddress: DoubleList = doubleList();
  private readonly accessPattern: IntList = intList();
  private readonly patterns: DistinctLists<Float64Array> = new DistinctLists(doubleList());
  private step: number = 0;
  private mask: number = ALL_LANES;
  private threadInstructions: number = 0;

  constructor(private readonly info: LaunchInfo) {
    this.firstWarp.push(0);
    this.firstAccess.push(0);
  }

  add(record: WarpRecord): void {
    const { issues, activeLanes } = this;
    const { index } = record.instruction;
    while (issues.length <= index) {
      issues.push(0);
      activeLanes.push(0);
      this.targets.push(0);
      this.lastPatterns.push(-1);
    }
    const lanes = countLanes(record.mask);
    issues.values[index]++;
    activeLanes.values[index] += lanes;
    this.threadInstructions += lanes;
    if (accessesMemory(record.instruction)) this.addAccess(record);
    if (record.mask !== this.mask || record.takenMask !== 0) this.addFlow(record);
    this.paths.push(index);
    if ((++this.step & 0xffff) === 0) this.checkSize();
  }

  endWarp(): void {
    this.warpPath.push(this.paths.end());
    this.warpFlow.push(this.flows.end());
    this.mask = ALL_LANES;
    this.warpThreadInstructions.push(this.threadInstructions);
    this.firstAccess.push(this.accessStep.length);
    this.step = this.threadInstructions = 0;
    this.checkSize();
  }

  endBlock(): void {
    this.firstWarp.push(this.warpPath.length);
  }

  finish(instructions: readonly Instruction[]): LaunchData {
    return {
      info: this.info,
      instructions: instructions.slice(0, this.issues.length),
      issues: this.issues.toArray(),
      activeLanes: this.activeLanes.toArray(),
      firstWarp: this.firstWarp.toArray(),
      paths: this.paths.toLists(),
      warpPath: this.warpPath.toArray(),
      warpThreadInstructions: this.warpThreadInstructions.toArray(),
      flows: this.flows.toLists(),
      warpFlow: this.warpFlow.toArray(),
      targets: this.targets.toArray(),
      firstAccess: this.firstAccess.toArray(),
      accessInstruction: this.accessInstruction.toArray(),
      accessStep: this.accessStep.toArray(),
      accessAddress: this.accessAddress.toArray(),
      accessPattern: this.accessPattern.toArray(),
      patterns: this.patterns.toLists(),
    };
  }

  private addFlow({ instruction, mask, takenMask, target }: WarpRecord): void {
    const { flows } = this;
    flows.push(this.step);
    flows.push(mask);
    flows.push(takenMask);
    this.mask = mask;
    if (takenMask !== 0) this.targets.values[instruction.index] = target;
  }

  /** Most accesses repeat their instruction's last pattern, which is quicker to see than to look up. */
  private patternOf({ instruction, mask, addresses, addressCount, accessBytes }: WarpRecord): number {
    const { patterns } = this;
    const last = this.lastPatterns.values[instruction.index];
    const address = addresses[0];
    if (last >= 0) {
      const { values } = patterns.items;
      const start = patterns.startOf(last);
      const offsets = start + PatternField.Offsets;
      const isAlike = values[start + PatternField.Mask] === mask && values[start + PatternField.Bytes] === accessBytes;
      if (isAlike && patterns.startOf(last + 1) - offsets === addressCount) {
        let lane = 1;
        while (lane < addressCount && values[offsets + lane] === addresses[lane] - address) lane++;
        if (lane >= addressCount) return last;
      }
    }
    patterns.push(mask);
    patterns.push(accessBytes);
    for (let lane = 0; lane < addressCount; lane++) patterns.push(addresses[lane] - address);
    this.lastPatterns.values[instruction.index] = patterns.end();
    return this.lastPatterns.values[instruction.index];
  }

  private addAccess(record: WarpRecord): void {
    const { instruction, addresses, addressCount } = record;
    const address = addressCount > 0 ? addresses[0] : 0;
    this.accessInstruction.push(instruction.index);
    this.accessStep.push(this.step);
    this.accessAddress.push(address);
    this.accessPattern.push(this.patternOf(record));
  }

  private checkSize(): void {
    const items = Math.max((this.paths.items.length + this.flows.items.length) / 2, this.patterns.items.length);
    if (this.accessStep.length <= MOST_ACCESSES && items <= MOST_ITEMS) return;
    throw new InputError({
      cause:
        `kernel ${this.info.name} is too large to profile: the limits are ${MOST_ACCESSES} memory instructions, ` +
        `${MOST_ITEMS} irregular addresses and ${2 * MOST_ITEMS} instructions on distinct paths`,
      remedy: "Trace a smaller input, or simulate it with tickmesh run.",
    });
  }
}

export function profileLaunch(launch: LaunchReader): LaunchData {
  const profiler = new LaunchProfiler(launch.info);
  for (let block = 0; block < launch.info.blocks; block++) {
    for (const warp of launch.openBlock(block)) {
      while (warp.next()) profiler.add(warp);
      profiler.endWarp();
    }
    profiler.endBlock();
  }
  return profiler.finish(launch.instructions.list);
}
