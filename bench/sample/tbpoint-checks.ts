// The worked examples and claims of Huang's dissertation, chapter 3.
import { join } from "node:path";
import { Random } from "../../src/kernel/random.js";
import { writeKernels } from "../../tools/estimate/kernel-writer.js";
import type { BlockCounts } from "../../tools/estimate/profile/blocks.js";
import { mean } from "../../tools/estimate/statistics.js";
import { sample } from "../../tools/sample/sample.js";
import { clusterLaunches, sizeOf } from "../../tools/sample/tbpoint/launches.js";
import { epochsOf, regionsOf } from "../../tools/sample/tbpoint/regions.js";
import type { Scorecard } from "../scorecard.js";
import { chains, figure, plainGpu, wholeCycles } from "./gpus.js";

function countsOf(threads: readonly number[], warps: readonly number[], requests: readonly number[]): BlockCounts {
  const [threadInstructions, warpInstructions, memoryRequests] = [threads, warps, requests].map((each) =>
    Float64Array.from(each),
  );
  return { threadInstructions, warpInstructions, memoryRequests };
}

function checkLaunches(card: Scorecard): void {
  const clustersOf = (...all: BlockCounts[]): number =>
    clusterLaunches(
      all.map((counts, launch) => sizeOf(launch, "kernel", counts)),
      0.1,
      false,
    ).length;
  const [even, uneven] = [
    [100, 100],
    [160, 40],
  ].map((sizes) => countsOf(sizes, sizes, [1, 1]));
  card.exact("1. variation of blocks of 100 and 100", 0, sizeOf(0, "", even).variation);
  card.compare("1. variation of blocks of 160 and 40", 0.6, sizeOf(0, "", uneven).variation, 1e-9);
  card.exact("1. clusters of those two launches", 2, clustersOf(even, uneven));
  card.exact("1. clusters of two like launches", 1, clustersOf(even, even));
  card.exact(
    "1. clusters of 32 lanes in 1 and in 32 instructions",
    2,
    clustersOf(countsOf([32], [1], [0]), countsOf([32], [32], [0])),
  );
}

function checkRegions(card: Scorecard): void {
  const sizes = Array.from({ length: 32 }, (_, block) => (block === 9 || block === 14 ? 400 : 100));
  const requests = sizes.map((size, block) => size * (block < 16 ? 0.2 : 0.7));
  const rules = { epochDistance: 0.2, maxVariation: 0.3, normalizeEpochs: false };
  const regions = regionsOf(epochsOf(countsOf(sizes, sizes, requests), 4), rules);
  const text = regions.map(({ firstBlock, lastBlock }) => `${firstBlock / 4 + 1}-${(lastBlock + 1) / 4}`).join(" ");
  card.exact("2. regions of the eight epochs", "1-2 5-8", text);
}

/** The paper's chain over all 2^N states, in which a set bit is a warp that can run. */
function chainIpc(stallProbability: number, stallCycles: readonly number[]): number {
  const states = Array.from({ length: 2 ** stallCycles.length }, (_, state) => state);
  const transition = (from: number, to: number): number =>
    stallCycles.reduce((product, cycles, warp) => {
      const flips = ((from >> warp) & 1) === 1 ? stallProbability : 1 / cycles;
      return product * ((((from ^ to) >> warp) & 1) === 1 ? flips : 1 - flips);
    }, 1);
  let matrix = states.map((from) => states.map((to) => transition(from, to)));
  for (let squarings = 0; squarings < 12; squarings++) {
    const rows = matrix;
    matrix = rows.map((row) => states.map((to) => row.reduce((sum, first, via) => sum + first * rows[via][to], 0)));
  }
  return 1 - matrix[states.length - 1][0];
}

/** The same, since the warps are independent. */
function productIpc(stallProbability: number, stallCycles: readonly number[]): number {
  return (
    1 - stallCycles.reduce((all, cycles) => (all * stallProbability * cycles) / (1 + stallProbability * cycles), 1)
  );
}

function checkChain(card: Scorecard): void {
  const random = new Random("tbpoint");
  const normal = (): number => Math.sqrt(2 * random.exponential(1)) * Math.cos(2 * Math.PI * random.fraction());
  for (const [probability, cycles, ipc] of [
    [0.05, 100, 0.5177],
    [0.1, 400, 0.094],
  ]) {
    const draw = (): number[] => [0, 0, 0, 0].map(() => cycles * (1 + (0.1 / 1.96) * normal()));
    const [name, uneven] = [`3. p ${probability}, M ${cycles}, N 4`, draw()];
    card.compare(`${name}: IPC`, ipc, chainIpc(probability, new Array(4).fill(cycles)), 0.001);
    card.compare(
      `${name}: the chain against the product`,
      productIpc(probability, uneven),
      chainIpc(probability, uneven),
      1e-6,
    );
    const draws = Array.from({ length: 10_000 }, () => productIpc(probability, draw()));
    const centre = mean(draws);
    card.direction(
      `${name}: draws within 10%`,
      mean(draws.map((each) => Number(Math.abs(each / centre - 1) < 0.1))),
      ">",
      0.95,
    );
  }
}

async function checkSavings(card: Scorecard): Promise<void> {
  const run = async (name: string, trace: string, tolerance?: number): Promise<(name: string) => number> => {
    const result = await sample("tbpoint", plainGpu(), { traces: [trace], jobs: 1, compare: true });
    card.compare(`4. ${name}: cycles`, wholeCycles(result), figure(result, "cycles"), tolerance);
    return (wanted) => figure(result, wanted);
  };
  const written = (name: string, lengthOf: (block: number) => number): string =>
    writeKernels(join(card.folder, `${name}.tmt`), "a check", [chains(800, lengthOf)]);
  const many = await run("many like launches", "synthetic:jacobi,size=4096,repeat=20", 0.02);
  card.direction("4. many like launches: saved between them", many("skippedLaunchesShare"), ">", 0.5);
  const single = await run(
    "one launch",
    written("even", () => 40),
    0.02,
  );
  card.exact("4. one launch: saved between launches", 0, single("skippedLaunchesShare"));
  card.direction("4. one launch: saved within it", single("skippedBlocksShare"), ">", 0.5);
  const outliers = await run(
    "outlying blocks",
    written("outliers", (block) => (block % 50 === 49 ? 200 : 40)),
    0.02,
  );
  card.direction("4. outlying blocks: share simulated", outliers("simulatedShare"), ">", single("simulatedShare"));
}

export default async function (card: Scorecard): Promise<void> {
  checkLaunches(card);
  checkRegions(card);
  checkChain(card);
  await checkSavings(card);
}
