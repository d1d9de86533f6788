import t from "tap";
import { errorsOf, GraphBuilder, runModel } from "../../support/simulate.js";
import { graphOf, trafficOn } from "./systems.js";

const load = { load: 0.5 };
const generator = (params) => (builder, node) =>
  builder.add(`n${node}`, "noc.TrafficGenerator", { node, nodes: 3, ...params });
const LINE = [
  [0, 1],
  [1, 2],
];

function changed(builder, name, param, value) {
  builder.graph.components.find((component) => component.name === name).params.set(param, String(value));
  return builder;
}

t.test("a network that cannot be built is refused by check", async (t) => {
  const refuses = async (builder, expected) => t.match(await errorsOf(builder), [expected]);
  await refuses(trafficOn("noc.Mesh", { shape: "4by4" }, load), /"4by4" is not a shape/);
  await refuses(trafficOn("noc.Mesh", { shape: "4x0" }, load), /not a shape/);
  await refuses(trafficOn("noc.Mesh", { shape: "1000x1000" }, load), /too large/);
  await refuses(trafficOn("noc.Mesh", { shape: "2x2" }, {}), /nothing is linked/);
  await refuses(trafficOn("noc.Ring", {}, load), /no size.*Set routers/);
  await refuses(trafficOn("noc.Torus", { shape: "4x4", vcs: 1 }, load), /needs 2 virtual channels/);
  await refuses(trafficOn("noc.Ring", { routers: 6 }, { pattern: "transpose" }), /square number of nodes, not 6/);
  await refuses(trafficOn("noc.Ring", { routers: 6 }, { pattern: "shuffle" }), /power of two/);
  await refuses(trafficOn("noc.Mesh", { shape: "2x2x2", routing: "west-first" }, load), /two dimensions/);

  const builder = new GraphBuilder();
  const mesh = builder.add("mesh", "noc.Mesh", { shape: "2x2", nodesPerRouter: 1 });
  builder.link(generator({})(builder, 0).port("network"), mesh.port("node", 4), "1ns");
  await refuses(builder, /node 4 is linked, but it has only 4 nodes/);
});

t.test("routers and nodes that do not fit together are named", async (t) => {
  const line = (router = {}, node = {}) => graphOf(3, LINE, router, generator(node));
  const grid = (shape) => ({ routing: "dimension-order", "routing.shape": shape });
  await t.rejects(runModel(changed(line(), "r1", "vcs", 3)), /r1 has another value of vcs/);
  await t.rejects(runModel(changed(line(), "r1", "id", 0)), /r0 and r1 are both router 0/);
  await t.rejects(runModel(changed(line(), "r2", "id", 0)), /are both router 0/);
  await t.rejects(runModel(changed(line(), "n2", "node", 0)), /n0 and n2 are both node 0/);
  await t.rejects(runModel(line({}, { clock: "2GHz" })), /clock differs from its router's/);
  await t.rejects(runModel(line({}, { nodes: 4 })), /node 3, which is not on the network/);
  await t.rejects(runModel(line(grid("3"), { nodes: 4 })), /node 3, which is not on the network/);
  await t.rejects(runModel(line(grid("2x2"))), /no link to router 2/);
  await t.rejects(runModel(line(grid("2"))), /router 2 is outside a grid of 2/);
  await t.rejects(runModel(changed(line(grid("3")), "n0", "node", 1)), /belongs at router 1, not 0/);
});

t.test("a grid gives its shape to a routing policy that is named in any letter case", async (t) => {
  t.same(await errorsOf(trafficOn("noc.Mesh", { shape: "2x2", routing: "West-First" }, load)), []);
});

t.test("a misspelt parameter of a routing policy is not dropped along with the old policy's", async (t) => {
  const set = ["net.routing=west-first", "net.routing.shap=2x2"];
  t.match(await errorsOf(trafficOn("noc.Mesh", { shape: "2x2" }, load), { set }), [/no parameter "shap"/]);
});

t.test("a parameter that one flag leaves missing in every router is reported once", async (t) => {
  const set = ["net.router*.routing=west-first"];
  const network = trafficOn("noc.Mesh", { shape: "2x2", routing: "up-down" }, load);
  t.match(await errorsOf(network, { set }), { length: 1, 0: /lacks its parameter "shape"/ });
});
