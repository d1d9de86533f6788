import t from "tap";
import { component, port, protocol } from "../../../src/index.js";
import { scratch } from "../../support/files.js";
import { GraphBuilder, runModel } from "../../support/simulate.js";
import { FINISHED, IDLE, READY, scriptedPeer, survivors } from "./support.js";

/** Runs a peer at the other end of a 1 ns link from a component that sends `[delay, payload]`s and lists what it gets. */
async function withNeighbour(peer, sends, params = {}) {
  const got = [];
  class Neighbour extends component({
    type: "test.Neighbour",
    doc: "",
    ports: { peer: port(protocol("message"), "") },
  }) {
    constructor(context) {
      super(context);
      this.ports.peer.onReceive((payload) => got.push([this.now, payload]));
    }
    setup() {
      for (const [delay, payload] of sends) this.ports.peer.send(payload, delay);
    }
  }
  const builder = new GraphBuilder();
  const bridge = builder.add("peer", "bridge.Peer", { ...peer.params, ...params });
  builder.link(builder.add("neighbour", Neighbour).port("peer"), bridge.port("link", 2), "1ns");
  return { got, ...(await runModel(builder, { types: [Neighbour], allowPrograms: true })) };
}

function withTester(peer, params, given = {}) {
  const builder = new GraphBuilder();
  const tester = builder.add("tester", "cache.Tester", {
    ...{ accesses: 2, pattern: "stream", strideBytes: 4096, footprintStart: 2 ** 40 },
    ...{ storeFraction: 0, issueChance: 1 },
  });
  const memory = builder.add("memory", "bridge.Peer", { ...peer.params, ...params });
  builder.link(tester.port("memory"), memory.port("upper", 0), "1ns");
  return runModel(builder, { allowPrograms: true, ...given });
}

t.test(
  "a peer is stepped at time 0, at each input and when it asks, and its outputs leave at their times",
  async (t) => {
    const peer = scriptedPeer(t, [
      READY,
      ["done", 5000, [[0, 2, "at once"]]],
      ["done", 5000, [[9000, 2, { late: [1.5, null, 2n ** 40n] }]]],
      IDLE,
      ["finished", { b: 2, a: 0.5 }],
    ]);
    const { got, stats, components } = await withNeighbour(peer, [
      [2000, "first"],
      [2000, { second: true }],
    ]);
    t.match(peer.asked(0), ["start", 1, { name: "peer", links: [2], ticksPerSecond: 1e12, lookahead: 0, state: null }]);
    t.strictSame([1, 2, 3, 4].map(peer.asked), [
      ["step", 0, 0, []],
      [
        "step",
        3000,
        3000,
        [
          [3000, 2, "first"],
          [3000, 2, { second: true }],
        ],
      ],
      ["step", 5000, 5000, []],
      ["finish", 10000],
    ]);
    t.strictSame(got, [
      [1000, "at once"],
      [10000, { late: [1.5, null, 2 ** 40] }],
    ]);
    t.match(components.peer, { messagesIn: 2, messagesOut: 2, steps: 3 });
    t.same(stats.tables.peers, [
      { component: "peer", statistic: "a", value: 0.5 },
      { component: "peer", statistic: "b", value: 2 },
    ]);
    t.same(await survivors(peer), []);
  },
);

t.test("lookahead delays the inputs, and one step takes all that arrived within it", async (t) => {
  const peer = scriptedPeer(t, [READY, IDLE, IDLE, IDLE, FINISHED]);
  const sends = [0, 10000, 10001].map((delay) => [delay, delay]);
  await withNeighbour(peer, sends, { lookahead: "10ns" });
  t.same(peer.asked(1), ["step", 0, 10000, []]);
  t.same(peer.asked(2).slice(0, 3), ["step", 11000, 21000]);
  t.same(peer.asked(2)[3].map(String), ["11000,2,0", "21000,2,10000"]);
  t.same(peer.asked(3), ["step", 21001, 31001, [[21001, 2, 10001]]]);
});

t.test("a whole number beyond 32 bits travels as an integer", async (t) => {
  const peer = scriptedPeer(t, [READY, IDLE, IDLE, FINISHED]);
  await withNeighbour(peer, [[0, 2 ** 40]]);
  t.match(peer.askedBytes(2).toString("hex"), /(cf|d3)0000010000000000$/);
});

t.test("a peer that holds the run ends it at the time of its release", async (t) => {
  const peer = scriptedPeer(t, [["ready", 1, { holdsRun: true }], ["done", 9000, [], 7000], FINISHED]);
  t.match((await withNeighbour(peer, [])).stats, { status: "complete", endTime: 7000 });
});

t.test("a memory request waits for room, and is answered at the time that the peer names", async (t) => {
  const answer = (time, id) => ["done", null, [[time, "memory", id]]];
  const peer = scriptedPeer(t, [READY, IDLE, answer(50000, 0), answer(80000, 1), FINISHED]);
  const { components, stats } = await withTester(peer, { maxOutstanding: 1 });
  t.same(peer.asked(2)[3][0].slice(1), ["memory", [0, "read", 2 ** 40, 64]]);
  t.same(peer.asked(3), ["step", 50000, 50000, [[50000, "memory", [1, "read", 2 ** 40 + 4096, 64]]]]);
  t.match(components, { tester: { completed: 2 }, memory: { reads: 2, writes: 0, bytes: 128 } });
  t.ok(stats.endTime >= 81000 && stats.endTime < 90000);
});

t.test("a request that the peer never answers is named when the run is stuck", async (t) => {
  const { stats, explanation } = await withTester(scriptedPeer(t, [READY, IDLE, IDLE, FINISHED]), {
    maxOutstanding: 1,
  });
  t.equal(stats.status, "stuck");
  t.match(explanation, "memory waits for its peer's answer to memory request 0");
});

t.test("a peer that cannot save refuses periodic checkpoints before time starts", async (t) => {
  const peer = scriptedPeer(t, [READY, "sleep 60"]);
  await t.rejects(
    withTester(peer, {}, { out: scratch(t), options: { "checkpoint-wall-period": "1h" } }),
    /memory cannot be saved: its peer does not save its state/,
  );
  t.same(await survivors(peer), []);
});

t.test("interrupting such a peer gives partial results and no checkpoint", async (t) => {
  const peer = scriptedPeer(t, [READY, IDLE, FINISHED]);
  const { stats, run, explanation } = await withTester(peer, {}, { out: scratch(t), signal: AbortSignal.abort() });
  t.same([stats.status, run.checkpoints], ["partial", []]);
  t.match(explanation, /no checkpoint was written: memory cannot be saved/);
});
