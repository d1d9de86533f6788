import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import t from "tap";
import { arrayAt, lanes, writeKernel } from "../../../bench/estimate/kernels.js";
import { cacheFolder } from "../../../components/trace/cache-folder.js";
import { GpuTrace } from "../../../components/trace/index.js";
import { WarpRecord } from "../../../components/trace/records.js";
import { Random } from "../../../src/kernel/random.js";
import { completeLinkage, kMeans, silhouette } from "../../../tools/estimate/clustering.js";
import { loadAt, storeAt } from "../../../tools/estimate/kernel-writer.js";
import { UntimedCache } from "../../../tools/estimate/pipeline/cache.js";
import { replayAll } from "../../../tools/estimate/pipeline/replay.js";
import { ReuseStack } from "../../../tools/estimate/pipeline/reuse-stack.js";
import { pathOf, readAccess } from "../../../tools/estimate/profile/launch-profile.js";
import { Profile } from "../../../tools/estimate/profile/profile.js";
import { simulateJob } from "../../../tools/estimate/simulated.js";
import { Subject } from "../../../tools/estimate/subject.js";
import { scratch } from "../../support/files.js";
import { near, shapeWith, subjectOf, tinyGpu, traceOf } from "./support.js";

/** One warp, whose loads each wait for the one before. */
const chase = (addresses) => ({
  ...{ name: "chase", blocks: 1, warps: 1 },
  write(script) {
    for (const address of addresses) script.issue(loadAt(0, 1, [1]), [address]);
  },
});

t.test("a profile gives back every instruction and address of its trace", async (t) => {
  const name = "synthetic:gather,size=256";
  const [launch, reader] = [new Profile(name).launch(0), new GpuTrace(name).openLaunch(0)];
  const listed = ({ mask, addresses, addressCount }) => `${mask} ${addresses.subarray(0, addressCount)}`;
  for (const warp of reader.openBlock(0)) {
    const [pcs, accesses] = [[], []];
    while (warp.next()) {
      pcs.push(warp.instruction.pc);
      if (warp.addressCount > 0) accesses.push(listed(warp));
    }
    t.equal(`${Array.from(pathOf(launch, warp.warp), (index) => launch.instructions[index].pc)}`, `${pcs}`);
    const first = launch.firstAccess[warp.warp];
    t.equal(`${accesses.map((_, at) => listed(readAccess(launch, first + at, new WarpRecord())))}`, `${accesses}`);
  }
});

t.test("a stored profile serves until its trace changes, and a damaged one is made again", async (t) => {
  const path = join(scratch(t), "chase.tmt");
  const first = new Profile(writeKernel(path, chase([0, 128])));
  first.launch(0);
  const folder = join(cacheFolder(), `profile-${first.digest}`);
  t.same(readdirSync(folder), ["0"]);
  const second = new Profile(writeKernel(path, chase([0, 128, 256])));
  t.equal(second.launch(0).accessStep.length, 3);
  t.equal(new Profile(path, first.digest).launch(0).accessStep.length, 2, "the stored one is read, and not the trace");
  writeFileSync(join(folder, "0"), "cut");
  t.equal(new Profile(path, first.digest).launch(0).accessStep.length, 3);
});

t.test("reuse distances are those of a plain stack, however often times are renumbered", async (t) => {
  fc.assert(
    fc.property(fc.array(fc.nat(40), { minLength: 100, maxLength: 300 }), (keys) => {
      const [stack, plain] = [new ReuseStack(), []];
      return keys.every((key) => {
        const depth = plain.indexOf(key);
        const agrees =
          depth < 0 ? stack.distance(key) === Infinity : stack.distance(key) === depth && stack.keyAt(depth) === key;
        if (depth >= 0) plain.splice(depth, 1);
        plain.unshift(key);
        stack.touch(key);
        return agrees;
      });
    }),
    { seed: 1, numRuns: 20 },
  );
  t.pass();
});

t.test("a set of any width hits as a plain LRU list does, through evictions by stores and flushes", async (t) => {
  const steps = fc.array(fc.tuple(fc.nat(299), fc.nat(60)), { minLength: 400, maxLength: 600 });
  fc.assert(
    fc.property(fc.constantFrom(1, 3, 40), steps, (ways, uses) => {
      const cache = new UntimedCache(shapeWith({ ways, writePolicy: "evict" }));
      let plain = [];
      return uses.every(([kind, number]) => {
        // Lines that lie 2^40 bytes apart share a bucket of the index.
        const line = 32 * (number % 20) + 2 ** 40 * Math.floor(number / 20);
        const isPresent = plain.includes(line);
        plain = kind === 0 ? [] : plain.filter((other) => other !== line);
        if (kind === 0) cache.flush(() => {});
        else if (kind < 30) return cache.store(line, 1) === isPresent;
        else plain = [line, ...plain].slice(0, ways);
        return kind === 0 || cache.load(line, 1) === isPresent;
      });
    }),
    { seed: 1, numRuns: 20 },
  );
  t.pass();
});

t.test("each replacement policy evicts its own victim", async (t) => {
  const victimOf = (replacement, ways, uses) => {
    const cache = new UntimedCache(shapeWith({ ways, replacement }));
    for (const line of [...uses, 9]) cache.load(32 * line, 1);
    return cache.evictedLine / 32;
  };
  const uses = [0, 1, 2, 0, 0, 1, 2, 2, 2, 3, 1];
  t.same(
    ["lru", "mru", "lfu", "mfu"].map((policy) => victimOf(policy, 4, uses)),
    [0, 1, 3, 2],
  );
  // Three ways divide as 1 + 2 in the simulator's tree, and as 2 + 1 in a left-complete one.
  t.same(
    ["plru", "breadthPlru"].map((policy) => victimOf(policy, 3, [0, 1, 2, 1])),
    [0, 2],
  );
});

for (const [writePolicy, writeMiss, sectorBytes] of [
  ["through", "around", 32],
  ["evict", "fetch", 128],
  ["back", "validate", 32],
]) {
  t.test(
    `where order is fixed, the untimed caches count as the simulator's do: ${writePolicy}, ${writeMiss}`,
    async (t) => {
      const random = new Random("accesses");
      const kernel = {
        ...{ name: "mixed", blocks: 1, warps: 1 },
        write(script) {
          for (let access = 0; access < 150; access++) {
            const start = arrayAt(0) + 32 * random.below(120);
            script.issue(
              random.chance(0.3) ? storeAt(8) : loadAt(0, 1),
              lanes((lane) => start + 4 * lane, 8),
            );
          }
        },
      };
      const l1d = {
        "l1d.size": "1KiB",
        "l1d.ways": 2,
        "l1d.writePolicy": writePolicy,
        "l1d.writeMiss": writeMiss,
        "l1d.sectorBytes": sectorBytes,
      };
      const subject = subjectOf(
        traceOf(t, kernel),
        tinyGpu({ sm: { ...l1d, accessesPerWarp: 1 }, l2: { size: "2KiB", ways: 4, lineBytes: 128 } }),
      );
      const [{ traffic }] = replayAll(await subject.profile(), await subject.machine());
      const { components } = (await simulateJob(await subject.job())).stats;
      const counted = ({ readHits, readMisses, writeMisses }) => [readHits + readMisses, readMisses, writeMisses];
      const own = traffic.map(({ reads, readMisses, writeMisses }) => [reads, readMisses, writeMisses]);
      t.same(own[0], counted(components["gpu.sm0:l1d"]));
      t.equal(own[1][0], counted(components.l2)[0]);
    },
  );
}

t.test("the machine's latencies are those that a pointer chase meets in the simulator", async (t) => {
  const lines = (count) => Array.from({ length: count }, (_, line) => arrayAt(0) + 128 * line);
  const config = () => tinyGpu({ sm: { "l1d.size": "1KiB" } });
  const cyclesOf = async (addresses) =>
    (await simulateJob(await subjectOf(traceOf(t, chase(addresses)), config()).job())).figures.cycles;
  const [short, long, twice] = [
    await cyclesOf(lines(20)),
    await cyclesOf(lines(40)),
    await cyclesOf([...lines(20), ...lines(20)]),
  ];
  const { levels, memory } = await new Subject(config()).machineAlone();
  near(t, levels[0].loadCycles, (twice - short) / 20, 2);
  near(t, memory.rowMissCycles, (long - short) / 20, 2);
});

t.test("a preset's description has its SMs, its slices and its published L2 latency", async (t) => {
  const { sms, levels, memory, outside } = await new Subject("rtx3070", {
    set: ["gpu.sms=2", "*.l1d.prefetcher=stride"],
  }).machineAlone();
  t.same(
    [sms, levels.length, levels[0].names.length, Math.round(levels[0].loadCycles), memory.controllers],
    [2, 1, 16, 226, 16],
  );
  t.same(outside, ["the prefetcher prefetch.stride is left out"]);
});

t.test("clustering finds groups that lie apart, and never more than there are distinct points", async (t) => {
  const points = [[0], [0.05], [5], [5.1], [0.08]];
  t.same(kMeans(points, 2).members, [
    [0, 1, 4],
    [2, 3],
  ]);
  t.same(completeLinkage(points, 0.09).members, [[0, 1, 4], [2], [3]]);
  t.same(kMeans([[1], [1]], 2).clusterOf, [0, 0]);
  t.ok(silhouette(points, kMeans(points, 2)) > 0.95);
});
