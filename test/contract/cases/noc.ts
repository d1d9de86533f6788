import { graphOf, hierarchyOn, libraries, trafficOn } from "../../components/noc/systems.js";

const brief = { warmupCycles: 20, measureCycles: 100, drainCycles: 30 };
const triangle = [
  [0, 1],
  [1, 2],
  [2, 0],
];

export const cases = [
  {
    name: "a saturated torus with replies",
    config: trafficOn("noc.Torus", { shape: "4x2", bufferFlits: 2 }, { ...brief, load: 0.7, replyFlits: 3 }),
  },
  {
    name: "a mesh with adaptive routing and slow stages",
    config: trafficOn(
      "noc.Mesh",
      { shape: "3x3", routing: "west-first", routeCycles: 2, vcAllocationCycles: 1, linkCycles: 3 },
      { ...brief, load: 0.4, pattern: "hotspot" },
    ),
  },
  {
    name: "routers that discover their graph",
    config: graphOf(3, triangle, {}, (builder, node) =>
      builder.add(`n${node}`, "noc.TrafficGenerator", { node, nodes: 3, ...brief }),
    ),
  },
  {
    name: "a memory hierarchy on a mesh that sends bursts",
    config: hierarchyOn("noc.Mesh", { shape: "3x2", burstFlits: 3, bufferFlits: 4, queueEntries: 4 }, 8),
    libraries,
  },
  {
    name: "a memory hierarchy on the simple network",
    config: hierarchyOn("noc.Simple", { queueEntries: 4 }, 8),
    libraries,
  },
];
