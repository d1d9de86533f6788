import t from "tap";
import { destinationOf } from "../../../components/noc/patterns.js";
import { runModel } from "../../support/simulate.js";
import { total, trafficOn } from "./systems.js";

t.test("the fixed patterns send each node to its partner", async (t) => {
  const partners = (pattern, shape) =>
    Array.from({ length: shape.reduce((a, b) => a * b) }, (_, node) => destinationOf(pattern, node, shape));
  t.same(partners("transpose", [3, 3]), [0, 3, 6, 1, 4, 7, 2, 5, 8]);
  t.same(partners("bitComplement", [4]), [3, 2, 1, 0]);
  t.same(partners("bitReverse", [8]), [0, 4, 2, 6, 1, 5, 3, 7]);
  t.same(partners("shuffle", [8]), [0, 2, 4, 6, 1, 3, 5, 7]);
  t.same(partners("tornado", [8]), [3, 4, 5, 6, 7, 0, 1, 2]);
  t.same(partners("neighbour", [3, 2]), [4, 5, 3, 1, 2, 0]);
});

t.test("generators offer their load, measure only their window and end after the drain", async (t) => {
  const traffic = { load: 0.25, packetFlits: 2, warmupCycles: 1000, measureCycles: 4000, drainCycles: 100 };
  const { components, stats } = await runModel(trafficOn("noc.Crossbar", { nodes: 8 }, traffic));
  const made = total(components, (node) => node.packetsMade);
  t.ok(Math.abs(made / 4000 - 1) < 0.05, `${made} packets, of 4000 expected`);
  t.equal(
    total(components, (node) => node.packetsReceived),
    made,
  );
  t.equal(components["net.node0"].measuredCycles, 4000);
  t.equal(Math.round(stats.endTime / 1000), 5100);
});

t.test("past saturation the packets that could not be sent still count as made", async (t) => {
  const traffic = { pattern: "hotspot", hotspotFraction: 1, hotspotNode: 2, load: 1, packetFlits: 1 };
  const window = { warmupCycles: 100, measureCycles: 500, drainCycles: 0 };
  const { components } = await runModel(trafficOn("noc.Crossbar", { nodes: 4 }, { ...traffic, ...window }));
  t.match(components["net.node0"], { packetsMade: 500, acceptedLoad: 0 });
  t.equal(components["net.node2"].acceptedLoad, 1);
});
