import { GraphBuilder, type ParamInput } from "../../sdl/builder.js";

type Params = Record<string, ParamInput>;

/** BookSim's router as the reference configurations set it up. */
const BOOKSIM_ROUTER: Params = {
  vcs: 4,
  bufferFlits: 8,
  routeCycles: 1,
  vcAllocationCycles: 1,
  switchCycles: 2,
  creditCycles: 1,
  linkCycles: 1,
};

/** By the name of BookSim's configuration. */
const NETWORKS: Record<string, readonly [string, Params]> = {
  crossbar16: ["noc.Crossbar", { nodes: 16 }],
  ring16: ["noc.Ring", { routers: 16 }],
  mesh8x8: ["noc.Mesh", { shape: "8x8" }],
  torus8x8: ["noc.Torus", { shape: "8x8" }],
};

/** One of the reference networks, with `traffic` as its generators' parameters. */
export function referenceNetwork(name: string, traffic: Params, changes: Params = {}): GraphBuilder {
  const [type, size] = NETWORKS[name];
  const builder = new GraphBuilder();
  const group = Object.entries(traffic).map(([key, value]) => [`traffic.${key}`, value]);
  builder.add("net", type, { ...size, ...BOOKSIM_ROUTER, ...changes, ...Object.fromEntries(group) });
  return builder;
}
