import t from "tap";
import { AccessFlag, MissTrackerSlot, Outcome } from "../../../components/cache/index.js";
import { PrefetcherSlot } from "../../../components/prefetch/index.js";
import { foldAddress } from "../../../links/address.js";
import { component } from "../../../src/index.js";
import { Random } from "../../../src/kernel/random.js";
import { times } from "./hierarchy.js";
import { Rig, runL1, spaced } from "./stubs.js";

const ONE_LINE = { size: 64, ways: 1 };

t.test("a miss takes missCycles and the way to memory; a hit sends nothing", async (t) => {
  const run = await runL1([
    [1, "Load", 0x40],
    [14, "Load", 0x48],
    [15, "Load", 0x78],
  ]);
  t.same(run.outcomes(), ["Miss", "Merged", "Hit"]);
  t.same(run.done(), ["14: 0 from 10", "14: 1 from 10"]);
  t.same(run.sent(), ["Read 40/64 words ff +0"]);
  t.match(run.l1, { readHits: 1, readMisses: 2, merges: 1, bytesRead: 64, missLatency: { count: 1, mean: 13 } });
  t.same((await runL1(spaced(0), { missCycles: 5 })).done(), ["18: 0 from 10"]);
});

t.test("0x1000, 0x100001000 and 0xffff800000001000 are three lines at every level", async (t) => {
  const lines = [foldAddress(0, 0x1000), foldAddress(1, 0x1000), foldAddress(0xffff8000, 0x1000)];
  for (const hashSets of [false, true]) {
    const rig = new Rig();
    const driver = rig.driver("a", spaced(...lines, ...lines), { hashSets });
    const layers = [rig.cache("l2", { hashSets }), rig.add("directory", "cache.Directory"), rig.memory()];
    const run = await rig.stack(driver, ...layers).run();
    t.same(run.outcomes(), ["Miss", "Miss", "Miss", "Hit", "Hit", "Hit"]);
    t.match(run.components, { l2: { readMisses: 3 }, directory: { memoryReads: 3, snoops: 0 }, memory: { reads: 3 } });
  }
});

t.test("each refusal names its reason, and a wake-up follows when it may have passed", async (t) => {
  const refusal = async (l1, second, memory = {}, first = ["Load", 0]) => {
    const run = await runL1([[1, ...first], ...[2, 3].map((cycle) => [cycle, ...second])], l1, memory);
    return [run.outcomes()[2], run.wakes(), run.l1.stallCycles];
  };
  t.match(await refusal({ "mshrs.entries": 1 }, ["Load", 64]), ["MshrFull", ["14: 0"], { mshrFull: 13 }]);
  t.match(await refusal({ "mshrs.mergeLimit": 2 }, ["Load", 8]), ["MergeLimit", ["14: 0"], { mergeLimit: 12 }]);
  t.match(await refusal(ONE_LINE, ["Load", 64]), ["SetReserved", ["14: 0"], { setReserved: 13 }]);
  const through = { writePolicy: "through", writeMiss: "around" };
  t.match(await refusal({ ...through, writeBufferEntries: 2 }, ["Store", 64], {}, ["Store", 0]), [
    "WriteBufferFull",
    ["14: 1"],
  ]);
  t.match(await refusal({ ...through, missQueueEntries: 1 }, ["Store", 64], { queueEntries: 1 }), [
    "MissQueueFull",
    ["4: 1"],
  ]);
});

t.test("a bank takes as many accesses in a cycle as it has ports", async (t) => {
  const steps = [0, 128, 64, 256].map((address) => [1, "Load", address]);
  const run = await runL1([...steps, [2, "Load", 128]], { banks: 2, ports: 1 });
  t.same(run.outcomes(), ["Miss", "BankConflict", "Miss", "BankConflict", "Miss"]);
  t.equal(run.l1.stallCycles.bankConflict, 1);
  t.same((await runL1(steps, { banks: 2, ports: 2 })).outcomes(), ["Miss", "Miss", "Miss", "BankConflict"]);
});

t.test("a probe foretells the outcome and changes nothing, not even the order of use", async (t) => {
  const steps = spaced(0, 64, ["probe", 0], ["probe", 128], 128, ["probe", 0], ["probe", 64]);
  const run = await runL1(steps, { size: 128, ways: 2 });
  t.same(run.outcomes(), ["Miss", "Miss", "Hit", "Miss", "Miss", "Miss", "Hit"]);
  t.match(run.l1, { readHits: 0, readMisses: 3 });
});

t.test("allocating on fill keeps the victim until the data comes, and needs no free way", async (t) => {
  const steps = [
    [1, "Load", 0],
    [20, "Load", 64],
    [21, "Load", 0],
    [22, "Load", 128],
  ];
  t.same((await runL1(steps, ONE_LINE)).outcomes(), ["Miss", "Miss", "SetReserved", "SetReserved"]);
  t.same((await runL1(steps, { ...ONE_LINE, allocateOn: "fill" })).outcomes(), ["Miss", "Miss", "Hit", "Miss"]);
});

t.test("the write policies differ in what they send and what they keep", async (t) => {
  const read = (address) => `Read ${address}/64 words ff +0`;
  const write = "Write 0/64 words 2 +8";
  const writeback = "Write 0/64 words ff +64";
  const expected = [
    ["back", "fetch", "Miss Hit Hit Hit", [read(0), writeback]],
    ["back", "validate", "Hit Hit Hit Hit", [write]],
    ["back", "around", "Forwarded Miss Hit Hit", [write, read(0), writeback]],
    ["through", "fetch", "Miss Hit Forwarded Hit", [read(0), write, write]],
    ["through", "around", "Forwarded Miss Forwarded Hit", [write, read(0), write]],
    ["evict", "around", "Forwarded Miss Forwarded Miss", [write, read(0), write, read(0)]],
  ];
  for (const [writePolicy, writeMiss, outcomes, sent] of expected) {
    const run = await runL1(spaced(["Store", 8], 8, ["Store", 8], 8, ["flush"]), { writePolicy, writeMiss });
    t.same([run.outcomes().join(" "), run.sent()], [outcomes, sent], `${writePolicy}, ${writeMiss}`);
  }
});

t.test("a private store is written back by a write-evict cache, and a bypassing load leaves no line", async (t) => {
  const steps = spaced(["Store", 0, { flags: AccessFlag.Private }], 0, ["Load", 64, { flags: AccessFlag.Bypass }], 64);
  const run = await runL1(steps, { writePolicy: "evict", writeMiss: "around" });
  t.same(run.outcomes(), ["Miss", "Hit", "Forwarded", "Miss"]);
  t.equal(run.sent()[1], "Read 40/64 words 1 +0");
});

t.test("a sectored cache fetches only what is missing, and a second sector does not wait for the first", async (t) => {
  const steps = [
    [1, "Load", 0],
    [2, "Load", 0, { mask: 0x1001 }],
    [30, "Load", 96],
    [31, "Load", 32],
    [32, "Load", 8],
  ];
  const run = await runL1(steps, { lineBytes: 128, sectorBytes: 32 });
  t.same(run.outcomes(), ["Miss", "Merged", "Hit", "Miss", "Hit"]);
  t.same(run.sent(), ["Read 0/128 words f +0", "Read 0/128 words f000 +0", "Read 0/128 words f0 +0"]);
  t.same(run.done().slice(0, 2), ["14: 0 from 10", "15: 1 from 10"]);
});

t.test("a read waits for an earlier write of the same words, and for no other", async (t) => {
  const steps = [
    [1, "Store", 0],
    [2, "Load", 0],
    [3, "Store", 64],
    [4, "Load", 96],
  ];
  const run = await runL1(steps, { writePolicy: "through", writeMiss: "around", sectorBytes: 32 });
  t.same(run.done(), ["14: 0 from 10", "16: 2 from 10", "17: 3 from 10", "27: 1 from 10"]);
});

t.test("stores without values do not wait for each other, and a read waits for them all", async (t) => {
  const steps = [
    [1, "Store", 0],
    [2, "Store", 0],
    [3, "Load", 0],
  ];
  const run = await runL1(steps, { writePolicy: "through", writeMiss: "around" });
  t.same(run.done(), ["14: 0 from 10", "15: 1 from 10", "28: 2 from 10"]);
});

t.test("a flush keeps lines and wakes its owner when the writes are done; invalidating drops them", async (t) => {
  const run = await runL1([
    ...spaced(["Store", 0], ["flush"], 0, 64),
    [302, "invalidate"],
    [400, "probe", 0],
    [400, "probe", 64],
  ]);
  t.same(run.outcomes(), ["Miss", "Hit", "Miss", "Miss", "Miss"]);
  t.same(run.wakes(), ["114: 0"]);
  t.equal(run.l1.writebacks, 1);
});

t.test("warming fills every level at no cost in statistics", async (t) => {
  const rig = new Rig();
  const driver = rig.driver("a", spaced(["warm", 0, true], ["warm", 64, false], 64, 0), ONE_LINE);
  const run = await rig.stack(driver, rig.cache("l2"), rig.memory()).run();
  t.same(run.outcomes(), ["Hit", "Miss"]);
  t.match(run.components, { "a:l1": { readMisses: 1 }, l2: { readHits: 1, readMisses: 0 }, memory: { reads: 0 } });
});

t.test("a perfect L1 always hits and needs no link; any other says that it lacks one", async (t) => {
  const unlinked = (l1) => {
    const rig = new Rig();
    rig.driver("a", spaced(0, ["Store", 4096]), l1);
    return rig.run();
  };
  t.same((await unlinked({ perfect: true })).outcomes(), ["Hit", "Hit"]);
  await t.rejects(unlinked({}), /a:l1 has no link to a level below it/);
});

t.test("three sets are all used, and hashing spreads a stride that would hit one set", async (t) => {
  const hits = async (addresses, l1) => (await runL1(spaced(...addresses, ...addresses), l1)).l1.readHits;
  t.equal(await hits([0, 64, 128], { size: 192, ways: 1 }), 3);
  const strided = Array.from({ length: 8 }, (_, index) => index * 2 ** 16);
  t.equal(await hits(strided, { size: "8KiB", ways: 2 }), 0);
  t.equal(await hits(strided, { size: "8KiB", ways: 2, hashSets: true }), 8);
});

t.test("a miss tracker of one's own can count instructions instead of lines", async (t) => {
  class OneInstruction extends component({ type: "stub.oneInstruction", doc: "", fills: MissTrackerSlot }) {
    waiting = [];
    admit({ instruction }) {
      return this.waiting.every((other) => other === instruction) ? Outcome.Miss : Outcome.MshrFull;
    }
    add({ instruction }) {
      this.waiting.push(instruction);
    }
    remove() {
      this.waiting.pop();
    }
  }
  const rig = new Rig();
  const steps = [7, 7, 7, 8].map((instruction, at) => [1, "Load", 64 * at, { instruction }]);
  const driver = rig.driver("a", [...steps, [15, "Load", 192, { instruction: 8 }]], { mshrs: "stub.oneInstruction" });
  const run = await rig.stack(driver, rig.memory()).run([OneInstruction]);
  t.same(run.outcomes(), ["Miss", "Miss", "Miss", "MshrFull", "Miss"]);
});

t.test("the short path for hits gives what the full one does, and warming amid traffic loses no request", async (t) => {
  // Any prefetcher sends all accesses down the full path.
  class Idle extends component({ type: "stub.idle", doc: "", fills: PrefetcherSlot }) {
    onAccess() {}
  }
  const run = (prefetcher, seed) => {
    const random = new Random(String(seed));
    const rig = new Rig();
    const actions = ["Load", "Load", "Store", "Store", "warm"];
    const step = (at) => [1 + 3 * at, actions[random.below(5)], 8 * random.below(64), random.chance(0.5)];
    const small = { size: 256, ways: 2, prefetcher };
    const policies = [{}, { writePolicy: "through" }, { coherence: "none", sectorBytes: 16, writeMiss: "validate" }];
    const l2s = policies.map((policy, at) => {
      const l2 = rig.cache(`l2.${at}`, { ...small, hitCycles: 2 });
      rig.stack(rig.driver(`d${at}`, times(300, step), { ...small, ...policy }), l2);
      return l2;
    });
    return rig.stack(l2s, rig.add("directory", "cache.Directory"), rig.memory()).run([Idle]);
  };
  for (const seed of [1, 2]) {
    const [short, full] = [await run("none", seed), await run("stub.idle", seed)];
    for (const name of ["d0", "d1", "d2"]) {
      const pending = short.outcomes(name).filter((outcome) => /^(Miss|Merged|Forwarded)$/.test(outcome));
      t.equal(short.done(name).length, pending.length);
      t.same([short.done(name), short.components[`${name}:l1`]], [full.done(name), full.components[`${name}:l1`]]);
    }
  }
});
