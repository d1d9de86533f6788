// What a placement changes in a launch's instructions. The model counts these changes, and the rewriter makes them.
import { type Instruction, type LaunchInfo, Op, Space, WARP_LANES } from "../../../components/trace/index.js";
import { derive, type LaunchProfile, pathAt } from "../profile/launch-profile.js";
import { aligned, type Inventory, type Place, type Placement, SPACES } from "./inventory.js";

/** Instructions that turn an index into an address, as Huang and Li counted them on Kepler. */
const ADDRESS_INSTRUCTIONS: Readonly<Record<Place, number>> = { global: 2, texture: 0, constant: 1, shared: 1 };
const ADDRESS_OPS: readonly Op[] = [Op.IntAlu, Op.IntMul, Op.Shift, Op.Move, Op.Convert];
/** Each lane copies so much at a time into shared memory. */
export const COPY_BYTES = 16;
/** A warp has so many loads of a copy in flight. */
export const COPY_DEPTH = 4;

export interface Copy {
  readonly address: number;
  readonly bytes: number;
  readonly sharedAddress: number;
}

/** The arrays go by static instruction. */
export interface Edits {
  readonly info: LaunchInfo;
  readonly instructions: readonly Instruction[];
  readonly isMoved: readonly boolean[];
  /** Address instructions before it: -1 if it is itself one that goes. */
  readonly added: readonly number[];
  /** What to add to its addresses. */
  readonly shifts: readonly number[];
  /** What each block copies into shared memory before it starts. */
  readonly copies: readonly Copy[];
  /** Where shared memory goes if it leaves, each thread to the element of its global id. */
  readonly spillAddress: number | undefined;
}

interface Flow {
  /** By static instruction: those whose results it reads, and those that read its own. */
  readonly producers: Set<number>[];
  readonly consumers: Set<number>[];
}

function flowOf(launch: LaunchProfile): Flow {
  return derive(launch, "data flow", () => {
    const { paths, instructions } = launch;
    const [producers, consumers] = [0, 0].map(() => instructions.map(() => new Set<number>()));
    for (let path = 0; path + 1 < paths.first.length; path++) {
      const writers: number[] = [];
      for (const index of pathAt(launch, path)) {
        for (const source of instructions[index].sources) {
          if (writers[source] === undefined) continue;
          producers[index].add(writers[source]);
          consumers[writers[source]].add(index);
        }
        for (const destination of instructions[index].destinations) writers[destination] = index;
      }
    }
    return { producers, consumers };
  });
}

/** Up to `most` integer instructions that serve nothing but the address of `load`, nearest first. */
function addressChain(launch: LaunchProfile, load: number, most: number): number[] {
  const { producers, consumers } = flowOf(launch);
  const chain = [load];
  while (chain.length <= most) {
    const next = chain
      .flatMap((member) => [...producers[member]])
      .find(
        (index) =>
          !chain.includes(index) &&
          ADDRESS_OPS.includes(launch.instructions[index].op) &&
          [...consumers[index]].every((user) => chain.includes(user)),
      );
    if (next === undefined) break;
    chain.push(next);
  }
  return chain.slice(1);
}

export function editsOf(launch: LaunchProfile, { arrays, uses }: Inventory, placement: Placement): Edits {
  const { arrayOf, movable } = uses[launch.index];
  const moved = [...movable].filter((array) => placement[array] !== arrays[array].home);
  const spills = moved.includes(arrays.length - 1);
  let sharedBytes = spills ? 0 : launch.info.sharedBytesPerBlock;
  const copies = new Map<number, Copy>();
  for (const array of moved.filter((index) => placement[index] === "shared")) {
    const { address, bytes } = arrays[array];
    copies.set(array, { address, bytes, sharedAddress: aligned(sharedBytes) });
    sharedBytes = aligned(sharedBytes) + bytes;
  }
  const instructions = [...launch.instructions];
  const [added, shifts] = [0, 0].map(() => instructions.map(() => 0));
  const isMoved = arrayOf.map((array) => moved.includes(array));
  for (const instruction of launch.instructions.filter(({ index }) => isMoved[index])) {
    const { index } = instruction;
    const [{ home }, place, copy] = [arrays[arrayOf[index]], placement[arrayOf[index]], copies.get(arrayOf[index])];
    const more = ADDRESS_INSTRUCTIONS[place] - ADDRESS_INSTRUCTIONS[home];
    const dropped = addressChain(launch, index, -more);
    for (const gone of dropped) added[gone] = -1;
    added[index] = Math.max(0, more);
    shifts[index] = copy ? copy.sharedAddress - copy.address : 0;
    const sources = dropped.reduce(
      (registers, gone) => [
        ...registers.filter((register) => !instructions[gone].destinations.includes(register)),
        ...instructions[gone].sources,
      ],
      instruction.sources,
    );
    instructions[index] = { ...instruction, space: SPACES[place], sources: [...new Set(sources)] };
  }
  const info = { ...launch.info, sharedBytesPerBlock: sharedBytes };
  return {
    info,
    instructions,
    isMoved,
    added,
    shifts,
    copies: [...copies.values()],
    spillAddress: spills ? arrays.at(-1)?.address : undefined,
  };
}

/** Whether `instruction`, as it was traced, is one of shared memory that has left it. */
export function isSpilled({ spillAddress, isMoved }: Edits, { space, index }: Instruction): boolean {
  return spillAddress !== undefined && isMoved[index] && space === Space.Shared;
}

/** The address of a warp's first lane once shared memory has moved to global. `warp` counts through the launch. */
export function spilledAddress({ spillAddress = 0 }: Edits, warp: number, accessBytes: number): number {
  return spillAddress + warp * WARP_LANES * accessBytes;
}
