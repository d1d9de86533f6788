// von Buelow et al., "Fine-Grained Memory Profiling of GPGPU Kernels". Its per-allocation values are only drawn, and
// come from programs that are not at hand, so its findings are matched in direction on kernels of the same kinds.
import { CacheHint, Space } from "../../components/trace/index.js";
import { interleavedAddress } from "../../components/trace/local-memory.js";
import { Heap } from "../../components/trace/synthetic/workload.js";
import type { GraphBuilder } from "../../sdl/builder.js";
import type { ResultRow } from "../../src/index.js";
import type { Stats } from "../../src/run/results/stats-file.js";
import type { Params } from "../gpu/loads.js";
import type { Scorecard } from "../scorecard.js";
import { rayTracer } from "./ray-tracer.js";
import { build, compute, type Kernel, load, perLane, run, type Step, store, total, writeKernel } from "./rig.js";

const SMS: number = 2;
const LOADS: ResultRow = { op: "load" };

/** The paper's RTX 2080 Ti, with fewer SMs. */
function turing(sm: Params = {}): GraphBuilder {
  const l1d = { "l1d.size": "57KiB", "l1d.ways": 0, "l1d.replacement": "plru", "l1d.mshrs.entries": 256 };
  return build({
    ...{ sms: SMS, clock: "1.5GHz", slices: 1, memoryTime: "150ns", dispatcher: { blockPolicy: "static" } },
    sm: { maxWarps: 32, maxBlocks: 16, ...l1d, ...sm },
    l2: { size: "5632KiB", ways: 16, lineBytes: 64, ports: 0, "mshrs.entries": 256 },
  });
}

function figure(stats: Stats, allocation: string, column: string, op: string = "load"): number {
  const row = stats.tables?.allocations.find((each) => each.allocation === allocation && each.op === op);
  return Number(row?.[column]);
}

/** One warp reads these addresses in turn, twice over. */
function twice(card: Scorecard, addresses: readonly number[], facts: Partial<Step>): string {
  const steps = [...addresses, ...addresses].flatMap((address) => [load(1, [address], facts), compute(2, 1)]);
  return writeKernel(card, { name: `twice${addresses.length}`, blocks: 1, warps: 1, stepsOf: () => steps });
}

async function shapes(card: Scorecard): Promise<void> {
  const hits = async (level: string, count: number, stride: number, facts: Partial<Step> = {}): Promise<number> => {
    const addresses = Array.from({ length: count }, (_, index) => index * stride);
    return total(await run(turing({ "l1d.replacement": "lru" }), twice(card, addresses, facts)), "accesses", level);
  };
  const bypass = { cacheHint: CacheHint.BypassL1 };
  card.exact("L1 hits on a second pass over 456 lines", 456, await hits("l1", 456, 128));
  card.exact("L1 hits on a second pass over 457 lines, with LRU", 0, await hits("l1", 457, 128));
  card.exact("L2 hits on a second pass over 16 lines, 5632 apart", 16, await hits("l2", 16, 5632 * 64, bypass));
  card.exact("L2 hits on a second pass over 17 such lines", 0, await hits("l2", 17, 5632 * 64, bypass));
}

async function localMemory(card: Scorecard): Promise<void> {
  // Our warps' areas lie further apart than the paper's, so its start for warp 2 of SM 1 stands in for ours.
  const warpStart = (1 * 32 + 2) * 32 * 16;
  const offset = interleavedAddress(34, 3, 5, 1) - interleavedAddress(34, 0, 0, 1);
  card.exact("Equation 1, lane 3, local byte 5", 17_549, warpStart + offset);
  const word = load(
    1,
    perLane((lane) => interleavedAddress(34, lane, 4, 4)),
    { space: Space.Local },
  );
  const stats = await run(turing(), writeKernel(card, { name: "local", blocks: 1, warps: 1, stepsOf: () => [word] }));
  card.exact("a warp reads one local word: sectors", 4, figure(stats, "(local)", "sectors"));
  card.exact("a warp reads one local word: coalescing efficiency", 1, figure(stats, "(local)", "coalescingEfficiency"));
}

/** Equation 5, against the counters that the L1s keep themselves. */
function weightedRates(card: Scorecard, name: string, stats: Stats): void {
  const caches = Object.entries(stats.components).filter(([path]) => path.endsWith(":l1d"));
  const [hits, misses] = ["readHits", "readMisses"].map((counter) =>
    caches.reduce((sum, [, values]) => sum + Number(values[counter]), 0),
  );
  const transactions = total(stats, "allocations", "transactions", LOADS);
  const weighted = (stats.tables?.allocations ?? [])
    .filter(({ op }) => op === "load")
    .reduce((sum, row) => sum + Number(row.l1HitRate) * (Number(row.transactions) / transactions), 0);
  card.exact(`${name}: loads' transactions over all allocations`, hits + misses, transactions);
  card.compare(`${name}: L1 hit rates weighted by traffic`, hits / (hits + misses), weighted, 1e-12);
}

const [IMAGE, CHANNELS, WINDOW, STRIDE, PATCH] = [224, 3, 7, 2, 4];
const PATCHES: number = IMAGE / STRIDE / PATCH;

/**
 * ResNet's first layer as the Tango suite divides it: a block covers the image, and each thread a patch of outputs.
 * The lanes of a warp take a row of patches, or a column.
 */
function convolution(name: string, runsAlongRows: boolean): Kernel {
  const heap = new Heap();
  const input = heap.allocate("input", 4 * (IMAGE + WINDOW) * IMAGE * CHANNELS);
  const weights = heap.allocate("weights", 4 * WINDOW ** 2 * CHANNELS);
  const output = heap.allocate("output", 4 * (IMAGE / STRIDE) ** 2);
  function* outputSteps(points: readonly number[][]): Iterable<Step> {
    for (let tap = 0; tap < WINDOW ** 2; tap++) {
      const [row, column] = [Math.floor(tap / WINDOW), tap % WINDOW];
      const pixels = points.map(([x, y]) => input + 4 * CHANNELS * ((STRIDE * y + row) * IMAGE + STRIDE * x + column));
      const channels = Array.from({ length: CHANNELS }, (_, channel) => channel);
      for (const channel of channels) {
        yield load(
          10 + channel,
          pixels.map((pixel) => pixel + 4 * channel),
        );
        yield load(20 + channel, Array(PATCHES).fill(weights + 4 * (channel * WINDOW ** 2 + tap)));
      }
      for (const channel of channels) yield compute(3, 10 + channel, 20 + channel, 3);
    }
    yield store(
      points.map(([x, y]) => output + 4 * ((y * IMAGE) / STRIDE + x)),
      { sources: [3] },
    );
  }
  function* stepsOf(_block: number, warp: number): Iterable<Step> {
    const patches = perLane((lane) => (runsAlongRows ? [lane, warp] : [warp, lane])).slice(0, PATCHES);
    for (let at = 0; at < PATCH ** 2; at++)
      yield* outputSteps(patches.map(([x, y]) => [PATCH * x + (at % PATCH), PATCH * y + Math.floor(at / PATCH)]));
  }
  return { name, blocks: 1, warps: PATCHES, allocations: heap.allocations, stepsOf };
}

async function convolutions(card: Scorecard): Promise<void> {
  const across = await run(turing(), writeKernel(card, convolution("across", false)));
  const along = await run(turing(), writeKernel(card, convolution("along", true)));
  const input = (stats: Stats, column: string): number => figure(stats, "input", column);
  weightedRates(card, "convolution", across);
  card.direction("across rows: the input's share of the traffic", input(across, "trafficShare"), ">", 0.5);
  card.direction(
    "across rows: its L1 hit rate, against the weights'",
    input(across, "l1HitRate"),
    "<",
    figure(across, "weights", "l1HitRate"),
  );
  card.direction("x and y swapped: its L1 hit rate", input(along, "l1HitRate"), ">", input(across, "l1HitRate"));
  card.direction("x and y swapped: its transactions served by the L2", input(along, "l2"), "<", input(across, "l2"));
  card.direction("x and y swapped: time over the original's (paper 0.45)", along.endTime / across.endTime, "<", 1);
}

async function rays(card: Scorecard): Promise<void> {
  const trace = (name: string, shufflesVertices: boolean, bandSms: number): Promise<Stats> =>
    run(turing(), writeKernel(card, rayTracer(name, { shufflesVertices, bandSms })));
  const plain = await trace("plain", false, 0);
  const shuffled = await trace("shuffled", true, 0);
  const banded = await trace("banded", false, SMS);
  weightedRates(card, "ray tracer", plain);
  for (const array of ["vertices", "normals", "boxes", "(local)"]) {
    const [before, after] = [plain, shuffled].map((stats) => figure(stats, array, "l1HitRate"));
    card.direction(`shuffled vertices: L1 hit rate of ${array}`, after, "<", before);
  }
  const loads = (stats: Stats, column: string): number => total(stats, "allocations", column, LOADS);
  const l1Rate = (stats: Stats): number => loads(stats, "l1") / loads(stats, "transactions");
  const l2Rate = (stats: Stats): number => loads(stats, "l2") / (loads(stats, "l2") + loads(stats, "mainMemory"));
  card.direction("neighbouring pixels on one SM: L1 hit rate", l1Rate(banded), ">", l1Rate(plain));
  card.direction("neighbouring pixels on one SM: L2 hit rate", l2Rate(banded), "<", l2Rate(plain));
  card.direction("the frame buffer's share of the traffic", figure(plain, "frame", "trafficShare", "store"), "<", 0.05);
  card.direction("the normals' share of the traffic", figure(plain, "normals", "trafficShare"), "<", 0.05);
}

export default async function (card: Scorecard): Promise<void> {
  for (const check of [shapes, localMemory, convolutions, rays]) await check(card);
}
