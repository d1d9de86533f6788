import t from "tap";
import { Router } from "../../../components/noc/router.js";
import { runModel } from "../../support/simulate.js";
import { graphOf, trafficOn } from "./systems.js";

const TEXTBOOK = { routeCycles: 1, vcAllocationCycles: 1, switchCycles: 2, vcs: 4 };
const sparse = { load: 0.01, warmupCycles: 0, measureCycles: 3000, drainCycles: 200 };

/** The least latency at node 0 of a 3x2 mesh, whose packets come from the far corner through 4 routers. */
async function cornerLatency(router, packetFlits) {
  const traffic = { ...sparse, pattern: "bitComplement", packetFlits };
  const { components } = await runModel(trafficOn("noc.Mesh", { shape: "3x2", ...router }, traffic));
  return components["net.node0"].packetLatency.min;
}

t.test("an idle network takes each router's stages and link, one more link, and a cycle for each flit", async (t) => {
  t.equal(await cornerLatency(TEXTBOOK, 1), 4 * 5 + 2);
  t.equal(await cornerLatency(TEXTBOOK, 7), 4 * 5 + 2 + 6);
  t.equal(await cornerLatency({}, 4), 4 * 3 + 2 + 3);
  t.equal(await cornerLatency({ switchCycles: 1 }, 4), 4 * 2 + 2 + 3);
  t.equal(await cornerLatency({ switchCycles: 1, linkCycles: 0 }, 4), 4 * 1 + 1 + 3);
  t.equal(await cornerLatency({ routeCycles: 3, switchCycles: 4, linkCycles: 2, bufferFlits: 16 }, 12), 4 * 9 + 3 + 11);
  t.equal(await cornerLatency({ clock: "1.5GHz", linkCycles: 3 }, 1), 4 * 5 + 4, "with a period that is rounded");
  t.equal(await cornerLatency({ burstFlits: 8 }, 4), 4 * 3 + 2 + 3, "bursts change nothing");
});

t.test("routers with different pipelines add up", async (t) => {
  const traffic = { ...sparse, nodes: 2, pattern: "neighbour", packetFlits: 7 };
  const pair = graphOf(2, [[0, 1]], {}, (builder, node) =>
    builder.add(`n${node}`, "noc.TrafficGenerator", { node, ...traffic }),
  );
  pair.graph.components[0].params.set("routeCycles", "2");
  const { components } = await runModel(pair);
  t.same([components.n0.packetLatency.min, components.n1.packetLatency.min], [5 + 3 + 2 + 6, 5 + 3 + 2 + 6]);
});

t.test("a channel carries its buffer's worth of flits in each round trip of a credit", async (t) => {
  const throughput = async (router) => {
    const traffic = { pattern: "neighbour", load: 1, packetFlits: 1, warmupCycles: 100, measureCycles: 600 };
    const network = trafficOn("noc.Mesh", { shape: "2", vcs: 1, ...router }, { ...traffic, drainCycles: 0 });
    return (await runModel(network)).components["net.node0"].acceptedLoad;
  };
  t.equal(await throughput({ bufferFlits: 1 }), 1 / 6);
  t.equal(await throughput({ bufferFlits: 5 }), 5 / 6);
  t.equal(await throughput({ bufferFlits: 6 }), 1);
  t.equal(await throughput({ bufferFlits: 6, creditCycles: 5 }), 6 / 10);
});

t.test("two saturating sources share an output equally", async (t) => {
  const traffic = { pattern: "hotspot", hotspotFraction: 1, hotspotNode: 1, load: 1, warmupCycles: 0 };
  const network = trafficOn("noc.Mesh", { shape: "3" }, { ...traffic, measureCycles: 900, drainCycles: 0 });
  const { stats } = await runModel(network);
  const inward = stats.tables.networkLinks
    .filter(({ to }) => to === "net.router1")
    .map(({ utilization }) => utilization);
  t.equal(inward.length, 2);
  for (const share of inward) t.ok(Math.abs(share - 1 / 3) < 0.03, `each gets a third, with the node itself: ${share}`);
});

t.test("trains of flits give the results of one flit at a time", async (t) => {
  const cases = [
    [TEXTBOOK, 0.2, 4],
    [{ ...TEXTBOOK, bufferFlits: 3 }, 0.5, 7],
    [{ ...TEXTBOOK, vcs: 1, routeCycles: 3 }, 0.3, 5],
    [{ routeCycles: 2, switchCycles: 1 }, 0.4, 3],
  ];
  const runAll = async () => {
    const results = [];
    for (const [router, load, packetFlits] of cases) {
      const traffic = { load, packetFlits, warmupCycles: 0, measureCycles: 400, drainCycles: 100 };
      const { components } = await runModel(trafficOn("noc.Mesh", { shape: "3x3", ...router }, traffic));
      results.push(Object.values(components).flatMap(({ packetLatency }) => packetLatency ?? []));
    }
    return results;
  };
  const withTrains = await runAll();
  const { trainLength } = Router.prototype;
  let cutShort = 0;
  t.teardown(() => Object.assign(Router.prototype, { trainLength }));
  Router.prototype.trainLength = function (...args) {
    if (trainLength.apply(this, args) > 1) cutShort++;
    return 1;
  };
  t.same(await runAll(), withTrains);
  t.ok(cutShort > 1000);
});

t.test("link and router statistics count every flit", async (t) => {
  const traffic = { pattern: "neighbour", load: 0.3, warmupCycles: 0, measureCycles: 900, drainCycles: 100 };
  const network = trafficOn("noc.Ring", { routers: 3 }, { ...traffic, loadWhileDraining: false });
  const { components, stats } = await runModel(network);
  const flitsFrom = (node) => 4 * components[`net.node${node}`].packetsMade;
  const row = (to, flits) => ({ from: "net.router0", to, flits, utilization: flits / 1000 });
  t.same(
    stats.tables.networkLinks.filter(({ from }) => from === "net.router0"),
    [row("net.node0", flitsFrom(2)), row("net.router1", flitsFrom(0)), row("net.router2", 0)],
  );
  t.equal(components["net.router0"].utilization, (flitsFrom(0) + flitsFrom(2)) / 3000);
});

t.test("a warm-up resets the counts by link with the other statistics", async (t) => {
  const traffic = {
    pattern: "neighbour",
    load: 1,
    packetFlits: 1,
    warmupCycles: 0,
    measureCycles: 300,
    drainCycles: 0,
  };
  const { stats } = await runModel(trafficOn("noc.Mesh", { shape: "2" }, traffic), { options: { warmup: "100.5ns" } });
  t.same(stats.tables.networkLinks[1], { from: "net.router0", to: "net.router1", flits: 200, utilization: 1 });
});

t.test("an idle network does not tick", async (t) => {
  const { run } = await runModel(trafficOn("noc.Torus", { shape: "4x4" }, { load: 0, measureCycles: 1e12 }));
  t.match(
    run.partitions,
    [{ events: 16, clockTicks: 32 }],
    "one tick for each component, and each generator ends once",
  );
});
