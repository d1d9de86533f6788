import fc from "fast-check";
import t from "tap";
import { ANY_LANE, component, RoutingSlot } from "../../../tools/index.js";
import { GraphBuilder, runModel } from "../../support/simulate.js";
import { Probe } from "./probe.js";
import { graphOf, total, trafficOn } from "./systems.js";

const PACKETS = 30;

/** Each with its fewest channels and its number of nodes. */
const NETWORKS = [
  ["noc.Mesh", { shape: "4x3", vcs: 1 }, 12],
  ["noc.Mesh", { shape: "2x2x2", vcs: 1, nodesPerRouter: 2 }, 16],
  ["noc.Mesh", { shape: "4x4", vcs: 1, routing: "west-first" }, 16],
  ["noc.Torus", { shape: "4x5", vcs: 2 }, 20],
  ["noc.Torus", { shape: "6x2", vcs: 3 }, 12],
  ["noc.Torus", { shape: "4x4", vcs: 1, routing: "up-down" }, 16],
  ["noc.Ring", { routers: 8, vcs: 2 }, 8],
  ["noc.Crossbar", { nodes: 9, vcs: 1 }, 9],
];

async function deliver(builder) {
  const { components } = await runModel(builder, { types: [Probe], stopAt: "100us" });
  return { taken: total(components, (node) => node.taken), overtaken: total(components, (node) => node.overtaken) };
}

function probesOn(type, params, nodes, probe) {
  const builder = new GraphBuilder();
  const net = builder.add("net", type, params);
  for (let node = 0; node < nodes; node++) {
    const added = builder.add(`p${node}`, Probe, { node, nodes, packets: PACKETS, ...probe });
    builder.link(added.port("network"), net.port("node", node), "1ns");
  }
  return builder;
}

for (const [type, params, nodes] of NETWORKS) {
  t.test(`${type} ${JSON.stringify(params)} with one-flit buffers never deadlocks`, async (t) => {
    const tight = { ...params, bufferFlits: 1 };
    const all = nodes * PACKETS;
    t.same(await deliver(probesOn(type, tight, nodes, { takeChance: 0.2 })), { taken: all, overtaken: 0 }, "ordered");
    t.equal((await deliver(probesOn(type, tight, nodes, { ordered: false }))).taken, all, "unordered");

    const window = { warmupCycles: 0, measureCycles: 60, drainCycles: 20_000, loadWhileDraining: false };
    const { components } = await runModel(
      trafficOn(type, tight, { ...window, load: 1, packetFlits: 2, replyFlits: 5 }),
    );
    const made = total(components, (node) => node.packetsMade);
    t.ok(made > 20 * nodes);
    t.equal(
      total(components, (node) => node.roundTripLatency?.count),
      made,
      "every request is answered",
    );
  });
}

t.test("with several channels, only ordered packets keep their order", async (t) => {
  const overtaken = async (ordered) =>
    (await deliver(probesOn("noc.Torus", { shape: "4x4", vcs: 4 }, 16, { ordered, packets: 100 }))).overtaken;
  t.equal(await overtaken(true), 0);
  t.ok((await overtaken(false)) > 0);
});

t.test("any connected graph delivers every packet once and in order", async (t) => {
  const graphs = fc.record({
    parents: fc.array(fc.nat(), { minLength: 1, maxLength: 9 }),
    extras: fc.array(fc.tuple(fc.nat(), fc.nat()), { maxLength: 10 }),
    router: fc.record({
      vcs: fc.integer({ min: 1, max: 3 }),
      bufferFlits: fc.integer({ min: 1, max: 5 }),
      burstFlits: fc.integer({ min: 1, max: 6 }),
      routeCycles: fc.nat(2),
      vcAllocationCycles: fc.nat(2),
      switchCycles: fc.integer({ min: 1, max: 3 }),
      creditCycles: fc.nat(2),
    }),
  });
  const delivers = async ({ parents, extras, router }) => {
    const nodes = parents.length + 1;
    const tree = parents.map((parent, child) => [parent % (child + 1), child + 1]);
    const loops = extras.map((ends) => ends.map((end) => end % nodes)).filter(([from, to]) => from !== to);
    const { taken, overtaken } = await deliver(
      graphOf(nodes, [...tree, ...loops], router, (builder, node) =>
        builder.add(`p${node}`, Probe, { node, nodes, packets: PACKETS, takeChance: 0.5 }),
      ),
    );
    return taken === nodes * PACKETS && overtaken === 0;
  };
  await t.resolves(fc.assert(fc.asyncProperty(graphs, delivers), { seed: 1, numRuns: 25 }));
});

t.test("a torus takes the short way round, and a mesh cannot", async (t) => {
  const farthest = async (type, routing) => {
    const { components } = await runModel(trafficOn(type, { shape: "5x4", routing }, { measureCycles: 1500 }));
    return Math.max(...Object.values(components).map(({ routersCrossed }) => routersCrossed?.max ?? 0));
  };
  t.equal(await farthest("noc.Torus", "dimension-order"), 2 + 2 + 1);
  for (const routing of ["dimension-order", "west-first", "up-down"])
    t.equal(await farthest("noc.Mesh", routing), 4 + 3 + 1);
});

t.test("adaptive routing carries more transpose traffic than dimension order", async (t) => {
  const carried = async (routing) => {
    const traffic = { pattern: "transpose", load: 0.6, warmupCycles: 300, measureCycles: 500, drainCycles: 0 };
    const { components } = await runModel(trafficOn("noc.Mesh", { shape: "4x4", routing }, traffic));
    return total(components, (node) => node.flitsAccepted);
  };
  t.ok((await carried("west-first")) > 1.05 * (await carried("dimension-order")));
});

t.test("a routing policy of one's own steers the packets, and is stopped if it leaves the network", async (t) => {
  const sendingTo = (isNext) =>
    class extends component({ type: "test.oneWay", doc: "Always onwards", fills: RoutingSlot }) {
      route(_packet, route) {
        route.port = this.view.neighbours.findIndex((other) => isNext(other, this.view.id));
        route.lane = ANY_LANE;
      }
    };
  const ring = trafficOn("noc.Ring", { routers: 5, routing: "test.oneWay" }, { load: 0.02, measureCycles: 2000 });
  const onwards = sendingTo(({ kind, id }, self) => kind === "router" && id === (self + 1) % 5);
  t.equal((await runModel(ring, { types: [onwards] })).components["net.node0"].routersCrossed.max, 5);
  await t.rejects(runModel(ring, { types: [sendingTo(({ kind }) => kind === "node")] }), /does not lead to a router/);
});
