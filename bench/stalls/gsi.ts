// Alsop et al., "GSI: A GPU Stall Inspector to Characterize the Sources of Memory Stalls for Tightly Coupled GPUs".
// Its figures come from programs and a scheduler that it does not give, so they are matched in direction.
import { Op } from "../../components/trace/index.js";
import type { GraphBuilder } from "../../sdl/builder.js";
import type { Stats } from "../../src/run/results/stats-file.js";
import type { Params } from "../gpu/loads.js";
import type { Scorecard } from "../scorecard.js";
import { build, compute, load, perLane, run, type Step, stalls, store, writeKernel } from "./rig.js";

const SMS: number = 15;
const LINE_BYTES: number = 128;

/** The paper's Table I. */
function machine(sms: number, sm: Params = {}, l2: Params = {}): GraphBuilder {
  const l1d = { "l1d.size": "32KiB", "l1d.hitCycles": 1, "l1d.sectorBytes": 0 };
  return build({
    ...{ sms, clock: "700MHz", slices: 16, memoryTime: "240ns" },
    sm: { maxWarps: 48, maxBlocks: 8, schedulers: 2, sharedCycles: 1, storeBufferEntries: 32, ...l1d, ...sm },
    l2: { size: "256KiB", lineBytes: LINE_BYTES, hitCycles: 20, ...l2 },
    dispatcher: { blockPolicy: "static" },
  });
}

function line(number: number): number[] {
  return perLane((lane) => 0x100000 + LINE_BYTES * number + 4 * lane);
}

function chiefClass(stats: Stats): string {
  const classes = Object.entries(stats.components["gpu.sm0"].stalls).filter(([name]) => name !== "idle");
  return classes.sort(([, a], [, b]) => Number(b) - Number(a))[0][0];
}

/** In each case the two conditions hold together for most of the time until the first load could return. */
async function priorities(card: Scorecard): Promise<void> {
  const tight = { schedulers: 1, memoryQueueEntries: 1, "l1d.mshrs.entries": 1, storeBufferEntries: 0 };
  const barrier: Step = { op: Op.Barrier };
  const many = (count: number, step: Step): Step[] => Array.from({ length: count }, () => step);
  const waits = [load(1, line(0)), compute(2, 1)];
  const cases: [title: string, expected: string, warps: Step[][]][] = [
    [
      "a warp that waits for a load and faces a full unit",
      "memoryData",
      [[load(1, line(0)), load(2, line(1)), store(line(2), { sources: [1] })]],
    ],
    [
      "a memory data warp beside a memory structural one",
      "memoryStructural",
      [waits, [load(1, line(1)), store(line(2))]],
    ],
    [
      "a warp at a barrier beside one whose unit is busy",
      "synchronization",
      [
        [barrier, compute(1)],
        [...many(20, { op: Op.Transcendental }), barrier, compute(1)],
      ],
    ],
    ["a stalled warp beside one that issues", "noStall", [waits, many(300, { op: Op.Nop })]],
  ];
  for (const [index, [title, expected, warps]] of cases.entries()) {
    const kernel = { name: `priority${index}`, blocks: 1, warps: warps.length };
    const trace = writeKernel(card, { ...kernel, stepsOf: (_, warp) => warps[warp] });
    card.exact(title, expected, chiefClass(await run(machine(1, tight), trace, { "stop-at": "250ns" })));
  }
}

async function streaming(card: Scorecard): Promise<void> {
  const withEntries = (workload: string, entries: number): Promise<Stats> => {
    const sizes = { "l1d.mshrs.entries": entries, storeBufferEntries: entries, "l1d.writeBufferEntries": entries };
    return run(machine(1, { dmaEntries: 8, ...sizes }), `synthetic:${workload},size=64Ki`);
  };
  const [few, many] = [await withEntries("staged", 32), await withEntries("staged", 256)];
  const [fewDma, manyDma] = [await withEntries("staged-dma", 32), await withEntries("staged-dma", 256)];
  const ratio = (name: string, ours: Stats, base: Stats): number => stalls(ours, name) / stalls(base, name);
  card.direction("32 MSHRs: MSHR-full stalls", stalls(few, "memoryStructural.mshrFull"), ">", 0);
  card.exact("256 MSHRs: MSHR-full stalls", 0, stalls(many, "memoryStructural.mshrFull"));
  card.direction("256 over 32 MSHRs: memory data stalls (paper 13)", ratio("memoryData", many, few), ">", 1);
  card.direction("256 over 32 MSHRs: cycles", ratio("cycles", many, few), "<", 1);
  card.direction("DMA over scratchpad: no-stall cycles (paper 0.64)", ratio("noStall", fewDma, few), "<", 1);
  card.direction("DMA over scratchpad: memory structural (paper 1.67)", ratio("memoryStructural", fewDma, few), ">", 1);
  const pending = ratio("memoryStructural.pendingDma", manyDma, fewDma);
  card.direction("DMA, 256 over 32 MSHRs: pending DMA (paper 8.9)", pending, ">", 1);
}

const LOCK_ROUNDS: number = 6;
const LOCK_TRIES: number = 4;

/** Both forms run the same instructions, since a trace fixes the spins; only the lock's address differs. */
function* lockedUpdates(lock: number, queue: number): Iterable<Step> {
  const firstLane = (number: number): number[] => line(number).slice(0, 1);
  for (let round = 0; round < LOCK_ROUNDS; round++) {
    for (let attempt = 0; attempt < LOCK_TRIES; attempt++) {
      yield load(1, firstLane(lock), { op: Op.Atomic, writeBytes: 4 });
      yield compute(2, 1);
    }
    yield load(3, firstLane(queue), { sources: [2] });
    yield compute(4, 3);
    yield store(firstLane(queue), { sources: [4] });
    yield { op: Op.Fence };
    yield { ...store(firstLane(lock)), op: Op.Atomic, readBytes: 4 };
  }
}

async function locks(card: Scorecard): Promise<void> {
  const write = (name: string, lockOf: (block: number) => number): string =>
    writeKernel(card, {
      ...{ name, blocks: SMS, warps: 8 },
      stepsOf: (block) => lockedUpdates(lockOf(block), SMS + 1 + lockOf(block)),
    });
  const [globalLock, lockPerSm] = [write("globalLock", () => 0), write("lockPerSm", (block) => block)];
  const share = (stats: Stats): number => stalls(stats, "synchronization") / stalls(stats, "cycles");
  const [one, split] = [await run(machine(SMS), globalLock), await run(machine(SMS), lockPerSm)];
  card.direction("one lock: share of synchronization", share(one), ">", 0.5);
  card.direction("a lock for each SM: share of synchronization", share(split), "<", share(one));
  card.exact("no ownership: remote-L1 stalls", 0, stalls(one, "memoryData.remoteL1"));
  const owning = {
    "l1d.coherence": "mesi",
    "l1d.writePolicy": "back",
    "l1d.writeMiss": "fetch",
    "l1d.atomicsBelow": true,
  };
  const owned = await run(machine(SMS, owning, { coherence: "mesi" }), globalLock);
  card.direction("with ownership: remote-L1 stalls", stalls(owned, "memoryData.remoteL1"), ">", 0);
}

export default async function (card: Scorecard): Promise<void> {
  await priorities(card);
  await streaming(card);
  await locks(card);
}
