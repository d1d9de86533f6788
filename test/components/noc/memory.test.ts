import t from "tap";
import { GraphBuilder, runModel } from "../../support/simulate.js";
import { Client, Server } from "./endpoints.js";
import { hierarchyOn, total } from "./systems.js";

const types = [Client, Server];

/** A client at node 0 and a memory at node 3, over links of 1 ns. */
async function pair(type, params, client = {}, server = {}) {
  const builder = new GraphBuilder();
  const net = builder.add("net", type, params);
  builder.link(builder.add("client", Client, client).port("lower"), net.port("upper", 0), "1ns");
  builder.link(net.port("lower", 3), builder.add("memory", Server, server).port("upper"), "1ns");
  return (await runModel(builder, { types })).components;
}

/** Four links of 1 ns and the memory's cycle. */
const OUTSIDE_NS = 5;

t.test("a read crosses a mesh as one flit, and its line comes back as three", async (t) => {
  const components = await pair("noc.Mesh", { shape: "2x2" });
  const oneFlit = 1 + 3 * 3 + 2;
  t.equal(components.client.latency.max, 1000 * (OUTSIDE_NS + oneFlit + oneFlit + 2));
  t.same([components["net.node0"].flitsSent, components["net.node3"].flitsSent], [1, 3]);
});

t.test("a write carries its data and gets one flit back", async (t) => {
  const components = await pair("noc.Ring", { flitBytes: 16 }, { writeShare: 1 });
  t.same([components["net.node0"].flitsSent, components["net.node3"].flitsSent], [5, 1]);
});

t.test("the simple network takes its latency and a cycle for each further flit", async (t) => {
  const { client } = await pair("noc.Simple", { latencyCycles: 7, clock: "500MHz" });
  t.equal(client.latency.max, 1000 * (OUTSIDE_NS + 2 * (7 + 7 + 2)));
});

for (const [type, params] of [
  ["noc.Simple", {}],
  ["noc.Mesh", { shape: "2x2" }],
]) {
  t.test(`${type} carries one flit a cycle from a node`, async (t) => {
    const timeFor = async (requests) => {
      const { client } = await pair(type, { ...params, queueEntries: 200 }, { requests }, { queue: 200 });
      return client.latency.max + 1000 * requests;
    };
    t.equal((await timeFor(101)) - (await timeFor(1)), 1000 * 100 * 3);
  });

  t.test(`${type} pushes back on a client whose memory is slow`, async (t) => {
    const tight = { ...params, queueEntries: 2, vcs: 1, bufferFlits: 2 };
    const { client } = await pair(type, tight, { requests: 100 }, { clock: "10MHz" });
    t.equal(client.replies, 100);
    t.ok(client.mostAhead.max <= 16, `at most ${client.mostAhead.max} requests were under way`);
  });
}

for (const [type, params] of [
  ["noc.Mesh", { shape: "3x3", vcs: 1 }],
  ["noc.Mesh", { shape: "2", vcs: 3, burstFlits: 4 }],
  ["noc.Torus", { shape: "3x3", vcs: 2 }],
  ["noc.Ring", { vcs: 2 }],
  ["noc.Crossbar", { vcs: 1 }],
  ["noc.Simple", {}],
]) {
  t.test(`two levels share ${type} ${JSON.stringify(params)} with the least buffers and never deadlock`, async (t) => {
    const network = hierarchyOn(type, { ...params, bufferFlits: 1, queueEntries: 1 }, 40);
    const { components, stats } = await runModel(network, { types, stopAt: "1ms" });
    t.equal(stats.status, "complete");
    const sumOf = (name) => total(components, (component) => component[name]);
    t.same([sumOf("replies"), sumOf("served"), sumOf("overtaken")], [200, 400, 0]);
  });
}

t.test("networks can be chained", async (t) => {
  const builder = new GraphBuilder();
  const networks = [builder.add("a", "noc.Ring"), builder.add("b", "noc.Simple"), builder.add("c", "noc.Crossbar")];
  networks.forEach((net, at) => {
    builder.link(builder.add(`client${at}`, Client, { requests: 20 }).port("lower"), net.port("upper", 1), "1ns");
    if (at > 0) builder.link(networks[at - 1].port("lower", 4), net.port("upper", 2), "1ns");
  });
  for (const slice of [0, 1]) {
    const memory = builder.add(`memory${slice}`, Server, { slices: 2, slice });
    builder.link(networks[2].port("lower", slice), memory.port("upper"), "1ns");
  }
  const { components } = await runModel(builder, { types, stopAt: "1ms" });
  t.equal(
    total(components, ({ replies }) => replies),
    60,
  );
});

t.test("a run that is stuck behind a memory says who waits for it", async (t) => {
  const { answer } = Server.prototype;
  t.teardown(() => Object.assign(Server.prototype, { answer }));
  Server.prototype.answer = function () {
    this.missing = true;
  };
  const builder = new GraphBuilder();
  const net = builder.add("net", "noc.Ring", { routers: 2, bufferFlits: 1 });
  builder.link(builder.add("client", Client, { requests: 99 }).port("lower"), net.port("upper", 0), "1ns");
  builder.link(net.port("lower", 1), builder.add("memory", Server).port("upper"), "1ns");
  const { explanation } = await runModel(builder, { types });
  t.match(explanation, /net.router1.*room at net.node1 in virtual network 1/);
  t.match(explanation, /net.node1.*room for a request below it/);
});

t.test("traffic generators share a network with memory traffic, but may not address it", async (t) => {
  const mixed = (nodes) => {
    const builder = new GraphBuilder();
    const net = builder.add("net", "noc.Ring");
    for (const node of [0, 1]) {
      const generator = builder.add(`noise${node}`, "noc.TrafficGenerator", { node, nodes, measureCycles: 200 });
      builder.link(generator.port("network"), net.port("node", node), "1ns");
    }
    builder.link(builder.add("client", Client, { requests: 20 }).port("lower"), net.port("upper", 2), "1ns");
    builder.link(net.port("lower", 3), builder.add("memory", Server).port("upper"), "1ns");
    return runModel(builder, { types });
  };
  t.equal((await mixed(2)).components.client.replies, 20);
  await t.rejects(mixed(4), /holds no memory message/);
});
