import t from "tap";
import { place } from "../../src/parallel/partitioners.js";

function graph(weights, links, threads = []) {
  const edges = links.map(([left, right, latency = 1000, cuttable = true]) => ({ left, right, latency, cuttable }));
  return { weights, edges, places: weights.map((_, node) => ({ rank: 0, thread: threads[node] ?? 0 })) };
}

const placed = (name, given, threads) => [...place(name, given, threads, 1000).partitionOf];
const ones = (count) => new Array(count).fill(1);

t.test("linear, round-robin and self place as SST's do", async (t) => {
  t.same(placed("linear", graph([9, 1, 1, 1, 1, 1], []), 3), [0, 0, 1, 1, 2, 2]);
  t.same(placed("roundrobin", graph(ones(5), []), 2), [0, 1, 0, 1, 0]);
  t.same(placed("self", graph(ones(4), [], [5, 0, 5, 2]), 3), [2, 0, 2, 1]);
  t.same(placed("self", graph(ones(4), [], [5, 0, 5, 2]), 2), [0, 0, 0, 1]);
});

t.test("no partitioner cuts a link that must stay whole, or leaves a partition empty", async (t) => {
  for (const name of ["linear", "roundrobin", "self", "balanced"]) {
    const { partitionOf, partitionCount } = place(
      name,
      graph(
        ones(4),
        [
          [0, 3, 0, false],
          [1, 2],
        ],
        [0, 1, 2, 3],
      ),
      8,
      1000,
    );
    t.equal(partitionOf[0], partitionOf[3], name);
    t.equal(partitionCount, 3, name);
  }
});

t.test("the default cuts the slow links, whatever the order of the file", async (t) => {
  const rings = graph(ones(6), [
    [0, 2],
    [2, 4],
    [4, 0],
    [1, 3],
    [3, 5],
    [5, 1],
    [0, 1, 20_000],
    [2, 3, 20_000],
    [4, 5, 20_000],
  ]);
  t.match(place("balanced", rings, 2, 1000), { lookahead: 20_000, loads: [3, 3] });
});

t.test("the default gives up a little balance for a much longer window, however heavy the components", async (t) => {
  const chain = [
    [0, 1, 8000],
    [1, 2, 1000],
  ];
  t.same(placed("balanced", graph([9800, 200, 10_000], chain), 2), [0, 1, 1]);
  t.same(placed("balanced", graph([6000, 4000, 10_000], chain), 2), [0, 0, 1], "but not much balance");
});

t.test("the default balances weight and cuts few links", async (t) => {
  t.same(
    place(
      "balanced",
      graph(
        [1, 1, 1, 1, 4],
        [
          [0, 4],
          [1, 4],
          [2, 4],
          [3, 4],
        ],
      ),
      2,
      1000,
    ).loads,
    [4, 4],
  );
  const scrambled = (node) => (node * 37) % 64;
  const chain = graph(
    ones(64),
    ones(63).map((_, node) => [scrambled(node), scrambled(node + 1)]),
  );
  t.match(place("balanced", chain, 4, 1000), { cutLinks: 3, loads: [16, 16, 16, 16] });
});
