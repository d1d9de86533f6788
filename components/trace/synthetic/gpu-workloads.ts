import { Op, Space } from "../instruction.js";
import { ALL_LANES, WARP_LANES } from "../records.js";
import {
  BLOCK_THREADS,
  COUNT,
  element,
  firstThread,
  INDEX,
  kernel,
  load,
  OTHER,
  POINTER,
  PREDICATE,
  SUM,
  store,
  THREAD,
  WARPS,
  X,
  Y,
  Z,
} from "./gpu-kernel.js";
import { type Access, type Program, type State, scramble } from "./program.js";
import { repeatOption, sizeOption, type Workload, workload } from "./workload.js";

const vecadd: Workload = workload({
  summary: "c[i] = a[i] + b[i], with coalesced accesses",
  options: { size: sizeOption(65536, "floats, rounded up to a multiple of 256"), repeat: repeatOption(1) },
  generate({ size, repeat }, heap) {
    const blocks = Math.ceil(size / BLOCK_THREADS);
    const [a, b, c] = ["a", "b", "c"].map((name) => heap.allocate(name, 4 * blocks * BLOCK_THREADS));
    const add = kernel({ name: "vecadd", blocks }, (program) => {
      load(program, X, element(a));
      load(program, Y, element(b));
      program.compute(Op.FpAdd, [SUM], [X, Y]);
      store(program, SUM, element(c));
    });
    return { kind: "gpu", kernels: [add], repeat };
  },
});

const TILE = 16;
const TILE_BYTES: number = 4 * TILE * TILE;

const matmul: Workload = workload({
  summary: "multiplies square matrices in 16 by 16 tiles, through shared memory and barriers",
  options: { size: sizeOption(128, "rows, rounded up to a multiple of 16", 65536), repeat: repeatOption(1) },
  generate({ size, repeat }, heap) {
    const tiles = Math.ceil(size / TILE);
    const rowBytes = 4 * tiles * TILE;
    const [a, b, c] = ["a", "b", "c"].map((name) => heap.allocate(name, rowBytes * tiles * TILE));
    const blockRow = (state: State): number => Math.floor(state.block / tiles);
    const blockColumn = (state: State): number => state.block % tiles;
    const step = (state: State): number => state.i;
    // A warp covers two rows of a tile.
    const tile = (matrix: number, row: typeof step, column: typeof step): Access => ({
      bytes: 4,
      address: (state) => matrix + (row(state) * TILE + 2 * state.id) * rowBytes + 4 * TILE * column(state),
      pattern: (lane) => (lane >> 4) * rowBytes + 4 * (lane % TILE),
    });
    const shared = (address: Access["address"], pattern?: Access["pattern"]): Access => ({
      space: Space.Shared,
      bytes: 4,
      address,
      pattern,
    });
    const ownRows = (state: State): number => 4 * WARP_LANES * state.id;
    const rowOfLane = (lane: number): number => (lane >> 4) * 4 * TILE;
    const columnOfLane = (lane: number): number => 4 * (lane % TILE);
    const multiplyTiles = (program: Program): void => {
      load(program, X, tile(a, blockRow, step));
      load(program, Y, tile(b, step, blockColumn));
      program.access(Op.Store, [], [THREAD, X], shared(ownRows));
      program.access(
        Op.Store,
        [],
        [THREAD, Y],
        shared((state) => TILE_BYTES + ownRows(state)),
      );
      program.compute(Op.Barrier, [], []);
      // Unrolled by four, loads first, as a compiler would schedule it.
      for (let first = 0; first < TILE; first += 4) {
        for (let k = first; k < first + 4; k++) {
          program.access(
            Op.Load,
            [16 + (k % 4)],
            [THREAD],
            shared((state) => ownRows(state) + 4 * k, rowOfLane),
          );
          program.access(
            Op.Load,
            [20 + (k % 4)],
            [THREAD],
            shared(() => TILE_BYTES + 4 * TILE * k, columnOfLane),
          );
        }
        for (let k = 0; k < 4; k++) program.compute(Op.FpFma, [SUM], [16 + k, 20 + k, SUM]);
      }
      program.compute(Op.Barrier, [], []);
      program.compute(Op.IntAlu, [INDEX], [INDEX]);
      program.compute(Op.IntAlu, [PREDICATE], [INDEX]);
    };
    const shape = {
      grid: [tiles, tiles, 1],
      block: [TILE, TILE, 1],
      registersPerThread: 24,
      sharedBytesPerBlock: 2 * TILE_BYTES,
    } as const;
    const multiply = kernel({ name: "matmul", blocks: tiles * tiles, ...shape }, (program) => {
      program.loop(
        () => multiplyTiles(program),
        PREDICATE,
        (state) => ++state.i < tiles,
      );
      store(program, SUM, tile(c, blockRow, blockColumn));
    });
    return { kind: "gpu", kernels: [multiply], repeat };
  },
});

const MOST_NEIGHBOURS = 8;

const gather: Workload = workload({
  summary: "each thread sums from one to eight random elements, so that lanes diverge and accesses scatter",
  options: { size: sizeOption(8192, "threads, rounded up to a multiple of 256"), repeat: repeatOption(1) },
  generate({ size, repeat }, heap) {
    const blocks = Math.ceil(size / BLOCK_THREADS);
    const threads = blocks * BLOCK_THREADS;
    const [counts, values, sums] = ["counts", "values", "sums"].map((name) => heap.allocate(name, 4 * threads));
    const indices = heap.allocate("indices", 4 * threads * MOST_NEIGHBOURS);
    const neighbour = (state: State, lane: number): number =>
      4 * (scramble(firstThread(state) + lane, state.i + 1) % threads);
    const anyLaneGoesOn = (state: State): boolean => {
      state.i++;
      let mask = 0;
      for (let lane = 0; lane < WARP_LANES; lane++) {
        if (scramble(firstThread(state) + lane, 0) % MOST_NEIGHBOURS >= state.i) mask |= 1 << lane;
      }
      state.mask = mask || ALL_LANES;
      return mask !== 0;
    };
    const addNeighbour = (program: Program): void => {
      load(program, Z, { bytes: 4, address: (state) => indices + 4 * (state.i * threads + firstThread(state)) });
      program.compute(Op.IntMul, [OTHER], [Z]);
      program.access(Op.Load, [X], [OTHER], { bytes: 4, address: () => values, scatter: neighbour });
      program.compute(Op.IntAlu, [INDEX], [INDEX]);
      program.compute(Op.IntAlu, [PREDICATE], [INDEX, COUNT]);
      program.compute(Op.FpAdd, [SUM], [SUM, X]);
    };
    const sum = kernel({ name: "gather", blocks }, (program) => {
      load(program, COUNT, element(counts));
      program.loop(() => addNeighbour(program), PREDICATE, anyLaneGoesOn);
      store(program, SUM, element(sums));
    });
    return { kind: "gpu", kernels: [sum], repeat };
  },
});

const jacobi: Workload = workload({
  summary: "two kernels launched in turn: a three-point stencil, then an update that reads what it wrote",
  options: { size: sizeOption(16384, "floats, rounded up to a multiple of 256"), repeat: repeatOption(4) },
  generate({ size, repeat }, heap) {
    const blocks = Math.ceil(size / BLOCK_THREADS);
    const field = heap.allocate("field", 4 * (blocks * BLOCK_THREADS + 2 * WARP_LANES)) + 4 * WARP_LANES;
    const next = heap.allocate("next", 4 * blocks * BLOCK_THREADS);
    const smooth = kernel({ name: "smooth", blocks }, (program) => {
      load(program, X, element(field, -1));
      program.access(Op.Load, [Y], [POINTER], element(field));
      program.access(Op.Load, [Z], [POINTER], element(field, 1));
      program.compute(Op.FpAdd, [SUM], [X, Z]);
      program.compute(Op.FpFma, [SUM], [Y, SUM]);
      program.compute(Op.FpMul, [SUM], [SUM]);
      store(program, SUM, element(next));
    });
    const normalize = (program: Program): void => {
      load(program, X, element(next));
      program.compute(Op.FpFma, [Y], [X]);
      program.compute(Op.Transcendental, [Y], [Y]);
      program.compute(Op.FpMul, [X], [X, Y]);
      store(program, X, element(field));
    };
    return { kind: "gpu", kernels: [smooth, kernel({ name: "normalize", blocks }, normalize, 1)], repeat };
  },
});

const SCATTERED_BYTES: number = 2 ** 24;
const SCATTERED_LOADS = 4;
const ARITHMETIC_ROUNDS = 48;

const mixed: Workload = workload({
  summary: "half of each block's warps load scattered elements, while the other half only compute",
  options: { size: sizeOption(8192, "threads, rounded up to a multiple of 256"), repeat: repeatOption(1) },
  generate({ size, repeat }, heap) {
    const values = heap.allocate("values", SCATTERED_BYTES);
    const blocks = Math.ceil(size / BLOCK_THREADS);
    const sums = heap.allocate("sums", 4 * blocks * BLOCK_THREADS);
    const anywhere = (state: State, lane: number): number =>
      4 * (scramble(firstThread(state) + lane, state.i + 1) % (SCATTERED_BYTES / 4));
    const addScattered = (program: Program): void => {
      load(program, X, { bytes: 4, address: () => values, scatter: anywhere });
      program.compute(Op.FpAdd, [SUM], [SUM, X]);
    };
    const multiplyAdd = (program: Program): void => {
      for (let at = 0; at < 16; at++) program.compute(Op.FpFma, [16 + (at % 8)], [16 + (at % 8), THREAD]);
    };
    const both = kernel({ name: "mixed", blocks }, (program) => {
      const inHalf = (isLower: boolean, body: (program: Program) => void, rounds: number): void =>
        program.when(
          THREAD,
          (state) => state.id < WARPS / 2 === isLower,
          () =>
            program.loop(
              () => body(program),
              PREDICATE,
              (state) => ++state.i < rounds,
            ),
        );
      inHalf(true, addScattered, SCATTERED_LOADS);
      inHalf(false, multiplyAdd, ARITHMETIC_ROUNDS);
      store(program, SUM, element(sums));
    });
    return { kind: "gpu", kernels: [both], repeat };
  },
});

const FLOATS_PER_THREAD = 4;

/** After the microbenchmark "implicit" of Alsop et al., "GSI: A GPU Stall Inspector". */
function staged(summary: string, usesCopies: boolean): Workload {
  return workload({
    summary,
    options: { size: sizeOption(65536, "floats, rounded up to a multiple of 1024"), repeat: repeatOption(1) },
    generate({ size, repeat }, heap) {
      const blockBytes = 4 * FLOATS_PER_THREAD * BLOCK_THREADS;
      const blocks = Math.ceil((4 * size) / blockBytes);
      const array = heap.allocate("array", blocks * blockBytes);
      const parts = Array.from({ length: FLOATS_PER_THREAD }, (_, part) => part);
      const offset = (state: State, part: number): number => 4 * WARP_LANES * (state.id * FLOATS_PER_THREAD + part);
      const near = (part: number): Access => ({
        space: Space.Shared,
        bytes: 4,
        address: (state) => offset(state, part),
      });
      const far = (part: number, bytes: number = 4): Access => ({
        bytes,
        address: (state) => array + state.block * blockBytes + offset(state, part),
      });
      const update = kernel({ name: "update", blocks, sharedBytesPerBlock: blockBytes }, (program) => {
        if (usesCopies) program.copy(Op.Load, [INDEX], far(0, 4 * FLOATS_PER_THREAD));
        for (const part of usesCopies ? [] : parts) {
          load(program, X, far(part));
          program.access(Op.Store, [], [THREAD, X], near(part));
        }
        program.compute(Op.Barrier, [], []);
        for (const part of parts) {
          program.access(Op.Load, [X], [THREAD], near(part));
          program.compute(Op.FpFma, [Y], [X]);
          program.access(Op.Store, [], [THREAD, Y], near(part));
        }
        program.compute(Op.Barrier, [], []);
        if (usesCopies) program.copy(Op.Store, [INDEX], far(0, 4 * FLOATS_PER_THREAD));
        for (const part of usesCopies ? [] : parts) {
          program.access(Op.Load, [X], [THREAD], near(part));
          store(program, X, far(part));
        }
      });
      return { kind: "gpu", kernels: [update], repeat };
    },
  });
}

export const GPU_WORKLOADS: Readonly<Record<string, Workload>> = {
  vecadd,
  matmul,
  gather,
  jacobi,
  mixed,
  staged: staged("updates an array through shared memory, with loads and stores", false),
  "staged-dma": staged("the same with asynchronous copies, for an SM's DMA engine", true),
};
