// One pass over a trace gives every unit its call stacks and a rough CPI.
import { CpuTrace, type ThreadReader } from "../../../components/trace/index.js";
import { InputError } from "../../../sdl/problems.js";
import { digestOf, readStored, store, traceDigest } from "../../estimate/store.js";
import { CallStack } from "./call-stack.js";
import { RoughCore } from "./rough-core.js";
import { copyPathOf, SeekableCopy, storedCopyOf } from "./seekable-copy.js";
import { instructionsIn, StackTable, type Unit, type UnitProfile } from "./units.js";
import type { Stream, StreamThread } from "./workload.js";

const FORMAT = "tickmesh-simprof-profile/2";
/** Unless their size is given, units start at the least size and double whenever there are the usual number. */
const LEAST_UNIT_INSTRUCTIONS = 1000;
const USUAL_UNITS = 2000;
const MOST_SNAPSHOTS = 1_000_000;

export interface Grain {
  readonly unit?: number;
  /** For each unit. */
  readonly snapshots: number;
}

/** The instructions up to a snapshot from the one before. */
interface Slice {
  readonly instructions: number;
  readonly cycles: number;
  readonly stack: number;
}

function cyclesIn(slices: readonly Slice[]): number {
  return slices.reduce((sum, { cycles }) => sum + cycles, 0);
}

function inPairs(slices: readonly Slice[]): Slice[] {
  return Array.from({ length: Math.ceil(slices.length / 2) }, (_, at) => {
    const pair = slices.slice(2 * at, 2 * at + 2);
    return { instructions: instructionsIn(pair), cycles: cyclesIn(pair), stack: pair[pair.length - 1].stack };
  });
}

class Pass {
  private readonly core: RoughCore = new RoughCore();
  private readonly table: StackTable = new StackTable();
  /** Only the last is still growing. */
  private readonly threads: { place: number; start: number; slices: Slice[] }[] = [];
  private unitInstructions: number;

  constructor(
    private readonly stream: Stream,
    private readonly grain: Grain,
    private readonly copy: SeekableCopy | null,
  ) {
    this.unitInstructions = grain.unit ?? LEAST_UNIT_INSTRUCTIONS;
  }

  run(): UnitProfile {
    let unmeasured = this.stream.limits.warmupInstructions;
    for (const thread of this.stream.threads) unmeasured -= Math.min(unmeasured, this.readThread(thread, unmeasured));
    const { unitInstructions, table, core } = this;
    const units = this.threads.flatMap(({ place, start, slices }) => this.unitsOf(place, start, slices));
    return { units, stacks: table.stacks, unitInstructions, warmupInstructions: core.warmupInstructions };
  }

  /** Its units begin at instruction `start`. Gives its length. */
  private readThread({ trace, thread, place }: StreamThread, start: number): number {
    const { skipInstructions, maxInstructions, repeat } = this.stream.limits;
    const [source, stack, limit] = [new CpuTrace(trace), new CallStack(), maxInstructions || Infinity];
    const own = { place, start, slices: [] as Slice[] };
    this.threads.push(own);
    let [position, sliceStart, cycles] = [0, start, 0];
    for (let pass = 1; ; pass++) {
      const [reader, passStart] = [source.openThread(thread), position];
      reader.skip(skipInstructions);
      let end: number;
      do {
        const sliceEnd = start + Math.round(((own.slices.length + 1) * this.unitInstructions) / this.grain.snapshots);
        end = Math.min(limit, position < start ? start : sliceEnd);
        const before = reader.position;
        const spent = this.read(reader, stack, end - position);
        position += reader.position - before;
        cycles = position <= start ? 0 : cycles + spent;
        const isLast = position === limit || (position < end && pass === repeat);
        if (position > sliceStart && (position === sliceEnd || isLast)) {
          const snapshot = this.table.add(stack.snapshot(reader.instruction));
          own.slices.push({ instructions: position - sliceStart, cycles, stack: snapshot });
          [sliceStart, cycles] = [position, 0];
          if (own.slices.length % (2 * this.grain.snapshots) === 0) this.keepUnitsFew();
        }
        if (isLast) return position;
      } while (position === end);
      if (position === passStart) return position;
    }
  }

  private read(reader: ThreadReader, stack: CallStack, count: number): number {
    const { core, copy } = this;
    let cycles = 0;
    for (let left = count; left > 0 && reader.next(); left--) {
      cycles += core.cyclesOf(reader);
      if (reader.taken) stack.follow(reader);
      copy?.add(reader);
    }
    return cycles;
  }

  private keepUnitsFew(): void {
    const { unit, snapshots } = this.grain;
    const count = this.threads.reduce((sum, { slices }) => sum + Math.max(0, slices.length - snapshots), snapshots);
    if (unit === undefined && count >= USUAL_UNITS * snapshots) {
      for (const thread of this.threads) thread.slices = inPairs(thread.slices);
      this.unitInstructions *= 2;
    } else if (count > MOST_SNAPSHOTS) {
      throw new InputError({
        cause: `units of ${this.unitInstructions} instructions take more than a million snapshots`,
        remedy: "Give a larger --unit-instructions, or none.",
      });
    }
  }

  private unitsOf(place: number, first: number, slices: readonly Slice[]): Unit[] {
    const { snapshots } = this.grain;
    const count = Math.min(slices.length, Math.max(1, Math.floor(instructionsIn(slices) / this.unitInstructions)));
    return Array.from({ length: count }, (_, at) => {
      const own = slices.slice(at * snapshots, at === count - 1 ? undefined : (at + 1) * snapshots);
      const [start, instructions] = [first + at * this.unitInstructions, instructionsIn(own)];
      return {
        place,
        start,
        instructions,
        cpi: cyclesIn(own) / instructions,
        snapshots: own.map(({ stack }) => stack),
      };
    });
  }
}

export function profileAfresh(stream: Stream, grain: Grain): UnitProfile {
  const path = storedCopyOf(stream) === undefined ? copyPathOf(stream) : undefined;
  const copy = path === undefined ? null : new SeekableCopy(path, new CpuTrace(stream.threads[0].trace));
  try {
    const profile = new Pass(stream, grain, copy).run();
    copy?.finish();
    return profile;
  } finally {
    copy?.discard();
  }
}

/** It does not depend on the machine, so it is kept for the next. */
export function profileOf(stream: Stream, grain: Grain): UnitProfile {
  const threads = stream.threads.map(({ trace, thread, place }) => [traceDigest(trace), thread, place]);
  const name = `simprof-${digestOf(threads, stream.limits, grain)}`;
  return readStored<UnitProfile>(name, FORMAT) ?? store(name, FORMAT, profileAfresh(stream, grain));
}
