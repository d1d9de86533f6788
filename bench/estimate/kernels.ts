// The kernels of the papers' checks, as the accesses of their warps. They are for tests too.
import { WARP_LANES } from "../../components/trace/index.js";
import { Random } from "../../src/kernel/random.js";
import { computeAt, type KernelScript, loadAt, storeAt, writeKernels } from "../../tools/estimate/kernel-writer.js";

const ARRAY_BYTES: number = 2 ** 24;
const SUM = 0;

/** The start of the n-th array. The gaps keep their first lines in different sets. */
export function arrayAt(index: number): number {
  return (index + 1) * (ARRAY_BYTES + 17 * 256);
}

export function lanes(address: (lane: number) => number, count: number = WARP_LANES): number[] {
  return Array.from({ length: count }, (_, lane) => address(lane));
}

/** The arrays lie at `arrayAt(0)` and on. */
export function writeKernel(path: string, kernel: KernelScript, arrays: Readonly<Record<string, number>> = {}): string {
  const allocations = Object.entries(arrays).map(([name, bytes], index) => ({ name, address: arrayAt(index), bytes }));
  return writeKernels(path, "a check", [kernel], allocations);
}

/** Crawford's listing 7.2, in groups of 16 by 16. */
export function transpose(groups: number): KernelScript {
  const width = 16 * groups;
  return {
    ...{ name: "transpose", blocks: groups * groups, warps: 8 },
    write(script, block, warp): void {
      const row = (lane: number): number => 16 * Math.floor(block / groups) + 2 * warp + (lane >> 4);
      const column = (lane: number): number => 16 * (block % groups) + (lane % 16);
      script.issue(
        loadAt(0, 1),
        lanes((lane) => arrayAt(0) + 4 * (row(lane) * width + column(lane))),
      );
      script.issue(
        storeAt(8, [1]),
        lanes((lane) => arrayAt(1) + 4 * (column(lane) * width + row(lane))),
      );
    },
  };
}

/** Crawford's product of square matrices, in so many groups of 16 by 16 that each take `width` steps. */
export function matrixProduct(width: number, blocks: number = (width / 16) ** 2): KernelScript {
  return {
    ...{ name: "product", blocks, warps: 8 },
    write(script, block, warp): void {
      const [top, left] = [16 * Math.floor((16 * block) / width) + 2 * warp, (16 * block) % width];
      for (let step = 0; step < width; step++) {
        script.issue(
          loadAt(0, 1),
          lanes((lane) => arrayAt(0) + 4 * ((top + (lane >> 4)) * width + step)),
        );
        script.issue(
          loadAt(8, 2),
          lanes((lane) => arrayAt(1) + 4 * (step * width + left + (lane % 16))),
        );
      }
    },
  };
}

/** Crawford's listing 7.3 on 128 by 128 by 32 cells, in groups of 64. */
export function sevenPointStencil(): KernelScript {
  const [side, plane] = [128, 128 * 128];
  return {
    ...{ name: "stencil", blocks: 2 * 126 * 30, warps: 2 },
    write(script, block, warp): void {
      const first = 1 + 64 * (block % 2) + WARP_LANES * warp;
      const cell = first + side * (1 + ((block >> 1) % 126)) + plane * (1 + Math.floor(block / 252));
      const at = (array: number, shift: number): number[] =>
        lanes((lane) => arrayAt(array) + 4 * (cell + lane + shift), Math.min(WARP_LANES, side - 1 - first));
      for (const [place, shift] of [plane, -plane, side, -side, 1, -1, 0].entries())
        script.issue(loadAt(8 * place, 1 + place), at(0, shift));
      script.issue(storeAt(64, [7]), at(1, 0));
    },
  };
}

/** A 3 by 3 filter, whose warps run along the image's rows or down its columns. */
export function convolution(side: number, direction: "along" | "across"): KernelScript {
  return {
    ...{ name: "convolution", blocks: (side * side) / WARP_LANES, warps: 1 },
    write(script, block): void {
      const [start, line] = [WARP_LANES * Math.floor(block / side), block % side];
      const pixel = (lane: number): number =>
        direction === "along" ? line * (side + 2) + start + lane : (start + lane) * (side + 2) + line;
      for (let tap = 0; tap < 9; tap++) {
        script.issue(
          loadAt(0, 1),
          lanes((lane) => arrayAt(0) + 4 * (pixel(lane) + (side + 2) * Math.floor(tap / 3) + (tap % 3))),
        );
        script.issue(
          loadAt(8, 2),
          lanes(() => arrayAt(1) + 4 * tap),
        );
        script.issue(computeAt(16, SUM, [1, 2, SUM]));
      }
      script.issue(
        storeAt(24, [SUM]),
        lanes((lane) => arrayAt(2) + 4 * pixel(lane)),
      );
    },
  };
}

export interface SparseMatrix {
  readonly rows: number;
  /** The mean of the non-zeros in a row. */
  readonly degree: number;
  readonly isBlockDiagonal: boolean;
}

/** The PCs of the loads in `spmv`. With vectors, those of `y` follow its own at steps of 16. */
export const SPMV_LOADS = { indices: 0, val: 8, y: 16 } as const;

/** Baghsorkhi's listings 2 and 3: a thread for each row, which reads `width` entries at a time. */
export function spmv({ rows, degree, isBlockDiagonal }: SparseMatrix, width: 1 | 4): KernelScript {
  const random = new Random("spmv");
  const starts = [0];
  for (let row = 0; row < rows; row++)
    starts.push(starts[row] + 4 * Math.round((degree * (0.75 + random.fraction() / 2)) / 4));
  const span = isBlockDiagonal ? 2 * degree : rows;
  const columns = starts
    .slice(1)
    .map((end, row) =>
      Array.from({ length: end - starts[row] }, () => Math.floor(row / span) * span + random.below(span)).sort(
        (a, b) => a - b,
      ),
    );
  return {
    ...{ name: "spmv", blocks: rows / 128, warps: 4 },
    write(script, block, warp): void {
      const own = lanes((lane) => 128 * block + WARP_LANES * warp + lane);
      for (let entry = 0; ; entry += width) {
        const active = own.filter((row) => entry < columns[row].length);
        if (active.length === 0) return;
        const entries = (array: number): number[] => active.map((row) => arrayAt(array) + 4 * (starts[row] + entry));
        script.issue(loadAt(SPMV_LOADS.indices, 1, [], 4 * width), entries(0));
        script.issue(loadAt(SPMV_LOADS.val, 2, [], 4 * width), entries(1));
        for (let part = 0; part < width; part++) {
          script.issue(
            loadAt(SPMV_LOADS.y + 16 * part, 3, [1]),
            active.map((row) => arrayAt(2) + 4 * columns[row][entry + part]),
          );
          script.issue(computeAt(SPMV_LOADS.y + 16 * part + 8, SUM, [2, 3, SUM]));
        }
      }
    },
  };
}
