// The tables are those of Cho and Chung.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import t from "tap";
import { Random } from "../../../src/kernel/random.js";
import { estimate } from "../../../tools/estimate/estimate.js";
import { binPlace, IntervalCutter, Stream } from "../../../tools/estimate/learned/intervals.js";
import { Network } from "../../../tools/estimate/learned/network.js";
import { randomProfile, StreamMaker, streamOf } from "../../../tools/estimate/learned/synthetic.js";
import { ReuseStack } from "../../../tools/estimate/pipeline/reuse-stack.js";
import { determination, meanAbsoluteError, rankCorrelation } from "../../../tools/estimate/statistics.js";
import { scratch } from "../../support/files.js";
import { estimateOf, near, shapeWith, tinyGpu } from "./support.js";

function distancesOf(lines) {
  const stack = new ReuseStack();
  return lines.map((line) => {
    const distance = stack.distance(line);
    stack.touch(line);
    return distance === Infinity ? -1 : distance;
  });
}

t.test("table 1: a stream's distances and its reuse profile", async (t) => {
  const lines = [..."abcaacbdaa"].map((letter) => 32 * letter.charCodeAt(0));
  t.same(distancesOf(lines), [-1, -1, -1, 2, 0, 1, 2, -1, 3, 0]);
  const [cutter, stream] = [new IntervalCutter(100), new Stream(shapeWith({}))];
  for (const line of lines) {
    stream.round++;
    stream.read(line, 1, cutter.next(0));
  }
  const [{ distances, reads }] = cutter.intervals;
  t.same(
    [Infinity, 0, 1, 2, 3].map((distance) => distances[Math.floor(binPlace(distance))] / reads),
    [0.4, 0.2, 0.1, 0.2, 0.1],
  );
});

t.test("reads that follow a miss are told apart by whether the GPU has used its line before", async (t) => {
  const [cutter, firstRounds] = [new IntervalCutter(100), new Map()];
  for (const round of [1, 2]) {
    const stream = new Stream(shapeWith({}), firstRounds);
    stream.round = round;
    for (const _ of [0, 1, 2]) stream.read(0, 1, cutter.next(round));
  }
  const total = (counts) => counts.reduce((sum, count) => sum + count);
  const counted = cutter.intervals.flatMap(({ followers, knownLines }) => [total(followers), total(knownLines)]);
  t.same(counted, [2, 0, 2, 2]);
});

t.test("table 3: the generator fills the stack, and takes what it has made off the profile", async (t) => {
  const fresh = [40, 16, 25];
  const bins = [0, 1, 2, 3, -1];
  const start = () => new Map([0.1, 0.2, 0.3, 0.3, 0.1].map((share, at) => [bins[at], share]));
  const sharesOf = (maker) => bins.map((bin) => Number(maker.shareOf(bin).toFixed(3)));
  const one = new StreamMaker(start(), 100, () => 40);
  one.emit(-1);
  t.same(sharesOf(one), [0.101, 0.202, 0.303, 0.303, 0.091]);
  const maker = new StreamMaker(start(), 100, () => fresh.shift());
  maker.emit(2);
  t.same(sharesOf(maker), [0.104, 0.208, 0.302, 0.313, 0.073]);
  maker.emit(1);
  maker.emit(0);
  t.same(maker.lines, [40, 16, 25, 40, 25, 25]);
  t.same(sharesOf(maker), [0.096, 0.202, 0.309, 0.319, 0.074]);
});

t.test("a stream has the random profile that it was made from", async (t) => {
  const random = new Random("profile");
  const profile = randomProfile(3, 16, random);
  near(
    t,
    [...profile.values()].reduce((sum, share) => sum + share),
    1,
  );
  const distances = distancesOf(streamOf(profile, 2000, 8000, random));
  t.ok(
    [...profile].every(
      ([distance, share]) => Math.abs(distances.filter((own) => own === distance).length / 2000 - share) < 0.005,
    ),
  );
});

t.test("table 6: Spearman's rho, and the other scores", async (t) => {
  const truth = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];
  near(t, rankCorrelation(truth, [1, 2, 3, 5, 7, 4, 6, 8, 9, 10]), 0.939, 0.0005);
  near(t, rankCorrelation(truth, [1, 2, 9, 3, 7, 4, 8, 10, 6, 5]), 0.491, 0.0005);
  t.same([meanAbsoluteError([0, 2], [1, 2]), determination([0, 2], [1, 2])], [0.5, 0.5]);
});

t.test("the network learns a function that no line fits", async (t) => {
  const random = new Random("xor");
  const examples = [0, 1, 2, 3].map((bits) => ({ inputs: [bits & 1, bits >> 1], outputs: [(bits & 1) ^ (bits >> 1)] }));
  const network = Network.random([2, 12, 1], random);
  network.train(examples, { epochs: 800, batch: 1, dropout: 0.1 }, random);
  t.same(
    examples.map(({ inputs }) => Math.round(network.predict(inputs)[0])),
    [0, 1, 1, 0],
  );
});

t.test("a generated trace misses in the caches that are smaller than its reuse distance", async (t) => {
  const path = join(scratch(t), "made.tmt");
  await estimate("learned", undefined, { flags: { writeTrace: path, locality: "cold=1, 200=4", length: 2000 } });
  const { rows } = (await estimateOf("learned", path, { designs: "8KiB/8,128KiB/8" })).tables.designs;
  t.same(
    rows.map(({ sizeBytes }) => sizeBytes),
    [131072, 8192],
  );
  const { summary } = await estimateOf("learned", path, { level: "l2" }, tinyGpu({ sm: { "l1d.size": "1KiB" } }));
  near(t, meanAbsoluteError([0.2, 1, 0.2], [rows[0].l1MissRate, rows[1].l1MissRate, summary.l2MissRate]), 0, 0.05);
  await t.rejects(estimateOf("learned", path, { designs: "8KB/8" }), /not a whole number of sets/);
});

t.test("training writes a network that --fitted reads, and any other file is refused", async (t) => {
  const [network, config, trace] = [
    join(scratch(t), "network.json"),
    tinyGpu({ sms: 44 }),
    "synthetic:vecadd,size=256",
  ];
  const { summary } = await estimate("learned", config, {
    flags: { train: network, samples: 1, length: 100, epochs: 2, layers: "4" },
  });
  t.match(summary, { examples: 44, heldOut: 9 });
  t.same((await estimateOf("learned", trace, { fitted: network }, config)).outside, []);
  t.match(
    (await estimateOf("learned", trace, { fitted: network }, tinyGpu({ sm: { "l1d.mshrs.entries": 2 } }))).outside,
    [/was trained on/],
  );
  writeFileSync(network, '{"format": "tickmesh-network/1", "layers": "25 2", "weights": ["1 2"]}');
  await t.rejects(estimateOf("learned", trace, { fitted: network }), /damaged/);
});
