import t from "tap";
import { errorsOf, runModel } from "../../support/simulate.js";
import { CACHE, partsOf, Rig, ring, warningsOf } from "./rig.js";

function star(router = {}, directory = {}) {
  const rig = new Rig().core(0, { commFreq: 1, memSize: "0x100000", do_write: 0 }, CACHE);
  rig.add("router", "merlin.hr_router", { num_ports: 2, link_bw: "1GHz", ...router });
  rig.add("directory", "DirectoryController", directory).add("memory", "MemController", { access_time: "1ns" });
  rig.link("l1.0/directory_link", "router/port1").link("directory/network", "router/port0");
  return rig.link("directory/memory", "memory/direct_link");
}

t.test("a link's speed is a rate of flits or a bandwidth, and the switch may be slower", async (t) => {
  const routerOf = async (params) => (await partsOf(star(params))).router;
  t.has(await routerOf({ link_bw: "5GHz", input_buf_size: 20 }), {
    type: "noc.Router",
    clock: "200ps",
    bufferFlits: "20",
  });
  t.has(await routerOf({ link_bw: "1GB/s", flit_size: "72B", input_buf_size: "1KB" }), {
    clock: "72000ps",
    bufferFlits: "13",
  });
  t.has(await routerOf({ link_bw: "8Gb/s", xbar_bw: "500MB/s", flit_size: "64b" }), { clock: "16000ps" });
  t.has(await routerOf({ input_latency: "2ns", output_latency: "3ns" }), { switchCycles: "6" });
});

t.test("a busy link carries lines at its bandwidth, or at that of a slower sender", async (t) => {
  // A line and its header are 72 bytes.
  const nanosecondsPerLine = async (...given) => {
    const { stats, components } = await runModel(star(...given));
    return stats.endTime / 1000 / components.memory.reads;
  };
  const near = (value, expected) => t.ok(value >= expected && value < 1.2 * expected, `${value} is near ${expected}`);
  near(await nanosecondsPerLine({ link_bw: "1GB/s", flit_size: "8B" }), 72);
  near(await nanosecondsPerLine({ link_bw: "4GB/s", flit_size: "8B" }), 18);
  near(await nanosecondsPerLine({ link_bw: "4GB/s", flit_size: "8B" }, { network_bw: "2GB/s" }), 36);
});

t.test("a torus numbers its nodes as SST does", async (t) => {
  const parts = await partsOf(ring());
  t.has(parts.router1, { routing: "dimension-order", "routing.shape": "3", "routing.wrap": "true", vcs: "2" });
  t.has(parts["router1.port4"], { type: "noc.Interface", node: "5" });
  const wrong = await runModel(star({}, { network_addr: 1 }));
  t.same(warningsOf(wrong), ["directory has the network address 1, but port0 of router makes it 0"]);
});

t.test("any other topology is routed over the links that it has", async (t) => {
  const result = await runModel(ring(), { set: ["router?.topology=merlin.dragonfly"] });
  t.equal(result.stats.status, "complete");
  t.match(warningsOf(result), [/routing of merlin.dragonfly is not modelled/]);
});

t.test("mistakes are named in SST's words", async (t) => {
  t.match(await errorsOf(star({ num_ports: 1 })), [/port1 is linked, but it has 1 ports/]);
  t.match(await errorsOf(star({ link_bw: "5" })), [/link_bw.*not a link's speed/]);
  t.match(await errorsOf(star({ topology: "merlin.torus" })), [/has no shape/]);
  t.match(await errorsOf(star({ topology: "merlin.torus", "torus:shape": 1 })), [/port0 leads to a node/]);
});
