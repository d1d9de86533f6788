// An application's arrays, which instructions use them, and where each may go.
import { Op, Space } from "../../../components/trace/index.js";
import { suggest } from "../../../sdl/near-name.js";
import { InputError } from "../../../sdl/problems.js";
import type { Machine } from "../machine/machine.js";
import { Arrays, holdsArrays } from "../profile/arrays.js";
import { type LaunchProfile, PatternField } from "../profile/launch-profile.js";
import type { Profile } from "../profile/profile.js";

export const PLACES = ["global", "texture", "constant", "shared"] as const;
export type Place = (typeof PLACES)[number];
/** By array of an inventory. */
export type Placement = readonly Place[];

export const SPACES: Readonly<Record<Place, Space>> = {
  global: Space.Global,
  texture: Space.Texture,
  constant: Space.Constant,
  shared: Space.Shared,
};

const CONSTANT_BYTES = 65536;
/** What CUDA gives a block without being asked for more, where the machine sets no limit. */
const USUAL_SHARED_BYTES = 49152;
const ALIGNMENT_BYTES = 256;
const SHARED_NAME = "(shared)";

export interface GpuArray {
  readonly name: string;
  readonly address: number;
  readonly bytes: number;
  home: Place;
  accesses: number;
  isWritten: boolean;
}

/** How one launch uses the arrays. */
export interface Uses {
  /** By static instruction; -1 for none. */
  readonly arrayOf: readonly number[];
  /** Those that it only reads, with instructions that touch nothing else; and its shared memory. Only these move. */
  readonly movable: ReadonlySet<number>;
}

export function aligned(bytes: number): number {
  return Math.ceil(bytes / ALIGNMENT_BYTES) * ALIGNMENT_BYTES;
}

export class Inventory {
  /** The last stands for all shared memory, whose variables a trace does not tell apart. */
  readonly arrays: GpuArray[];
  readonly uses: Uses[];
  readonly inferred: number;
  readonly sample: Placement;
  private readonly sharedLimit: number;

  constructor(
    readonly profile: Profile,
    { sm }: Machine,
  ) {
    const found = new Arrays(profile);
    const end = found.list.reduce((last, { address, bytes }) => Math.max(last, address + bytes), 0);
    const sharedBytes = profile.infos().reduce((most, info) => Math.max(most, info.sharedBytesPerBlock), 0);
    const shared = { name: SHARED_NAME, address: aligned(end), bytes: sharedBytes };
    this.arrays = [...found.list, shared].map((array) => ({
      ...array,
      home: array === shared ? "shared" : "global",
      accesses: 0,
      isWritten: false,
    }));
    this.uses = Array.from(profile.launches(), (launch) => this.survey(launch, found));
    this.inferred = found.inferred;
    this.sample = this.arrays.map(({ home }) => home);
    this.sharedLimit = sm.sharedSize || USUAL_SHARED_BYTES;
  }

  /** Where an array may go if the others stay. */
  choicesOf(index: number): Place[] {
    return PLACES.filter(
      (place) => this.objection(this.sample.map((home, other) => (other === index ? place : home))) === undefined,
    );
  }

  /** Why a placement cannot be, if it cannot. */
  objection(placement: Placement): string | undefined {
    const { arrays, uses } = this;
    const moved = arrays.flatMap((_, index) => (placement[index] === arrays[index].home ? [] : [index]));
    for (const index of moved) {
      const { name, isWritten, accesses } = arrays[index];
      if (accesses === 0) return `no kernel uses ${name}`;
      if (index === arrays.length - 1 && placement[index] !== "global")
        return "shared memory can move only to global memory";
      if (!uses.some(({ movable }) => movable.has(index)))
        return `every kernel that uses ${name} writes it, or reads it and another array with one instruction`;
      if (isWritten && placement[index] === "constant") return `a kernel writes ${name}, so it cannot be constant`;
    }
    const bytesIn = (place: Place, indices: readonly number[]): number =>
      indices.reduce((sum, index) => sum + (placement[index] === place ? aligned(arrays[index].bytes) : 0), 0);
    const constantBytes = bytesIn("constant", [...arrays.keys()]);
    if (bytesIn("constant", moved) > 0 && constantBytes > CONSTANT_BYTES)
      return `${constantBytes} bytes are more than the ${CONSTANT_BYTES} of constant memory`;
    for (const [launch, { movable }] of uses.entries()) {
      const added = bytesIn(
        "shared",
        moved.filter((index) => movable.has(index)),
      );
      const needed =
        added + (placement.at(-1) === "shared" ? aligned(this.profile.infos()[launch].sharedBytesPerBlock) : 0);
      if (added > 0 && needed > this.sharedLimit)
        return `${needed} bytes are more than the ${this.sharedLimit} of shared memory`;
    }
    return undefined;
  }

  describe(placement: Placement): string {
    const moves = this.arrays.flatMap(({ name, home }, index) =>
      placement[index] === home ? [] : [`${name}=${placement[index]}`],
    );
    return moves.join(",") || "as traced";
  }

  /** The sample with these moves. Throws an InputError if they cannot be. */
  place(moves: readonly [name: string, place: Place][]): Placement {
    const names = this.arrays.filter(({ accesses }) => accesses > 0).map(({ name }) => name);
    for (const [name] of moves.filter(([name]) => !this.arrays.some((array) => array.name === name)))
      throw new InputError({
        cause: `--place: there is no array "${name}"`,
        remedy: suggest(name, names) || `The arrays are ${names.join(", ")}.`,
      });
    const wanted = new Map(moves);
    const placement = this.arrays.map(({ name, home }) => wanted.get(name) ?? home);
    const objection = this.objection(placement);
    if (objection === undefined) return placement;
    throw new InputError({
      cause: `--place: ${objection}`,
      remedy: "Without --place, the table of arrays says where each may go.",
    });
  }

  private survey(
    { instructions, accessInstruction, accessAddress, accessPattern, patterns }: LaunchProfile,
    found: Arrays,
  ): Uses {
    const shared = this.arrays.length - 1;
    const arrayOf = instructions.map(() => -1);
    const fixed = new Set<number>();
    for (let access = 0; access < accessAddress.length; access++) {
      const { index, space, op } = instructions[accessInstruction[access]];
      const pattern = accessPattern[access];
      if (patterns.first[pattern + 1] - patterns.first[pattern] === PatternField.Offsets) continue;
      const array = space === Space.Shared ? shared : holdsArrays(space) ? found.indexOf(accessAddress[access]) : -1;
      if (array < 0) continue;
      const own = this.arrays[array];
      if (own.accesses++ === 0) own.home = PLACES.find((place) => SPACES[place] === space) ?? own.home;
      own.isWritten ||= op === Op.Store || op === Op.Atomic;
      if (array !== shared && (op !== Op.Load || space !== SPACES[own.home])) fixed.add(array);
      if (arrayOf[index] >= 0 && arrayOf[index] !== array) fixed.add(array).add(arrayOf[index]);
      arrayOf[index] = array;
    }
    return { arrayOf, movable: new Set(arrayOf.filter((array) => array >= 0 && !fixed.has(array))) };
  }
}
