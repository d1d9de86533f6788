import { NetworkProtocol } from "../../../links/network.js";
import type { PortRef } from "../../../sdl/builder.js";
import {
  type Expansion,
  InputError,
  type ParamValues,
  param,
  portArray,
  type SiteLink,
  template,
} from "../../../src/index.js";
import { opposite, ROUTER, reversed, sidesOf } from "../layout.js";
import { type NETWORK_PARAMS, UNLIMITED_ENTRIES } from "../mem-hierarchy/endpoint.js";
import { flitsPerSecond, optional, rate } from "../param-kinds.js";
import { ROUTER_STATS } from "../stat-synonyms.js";
import { exposeLink, linksOf } from "../wiring.js";
import { TOPOLOGY_PARAMS, type Topology, topologyOf } from "./topology.js";

const MOST_VCS = 16;
const MOST_BUFFER_FLITS: number = 2 ** 20;

const PARAMS = {
  ...TOPOLOGY_PARAMS,
  link_bw: rate("The speed of its links"),
  xbar_bw: optional(rate("The speed of a way through its switch; the lower of the two sets its clock")),
  flit_size: param.size("16B", "The size of a flit", { min: 1 }),
  input_buf_size: param.size(100, "The size of each input buffer; a bare number is in flits", { min: 1 }),
  input_latency: param.time("0ns", "Added to the way through it, to the nearest cycle"),
  output_latency: param.time("0ns", "Added likewise"),
  num_vcs: param.integer(1, "Virtual channels for each class of message; a torus has at least two", { min: 1 }),
};

type Router = Expansion<typeof PARAMS>;

function frequencyOf({ link_bw: link, xbar_bw: crossbar = link, flit_size: flitBytes }: Router["params"]): number {
  return Math.min(flitsPerSecond(link, flitBytes), flitsPerSecond(crossbar, flitBytes));
}

/** A period, which unlike the frequency is usually a round number. */
function clockText(frequency: number): string {
  return `${Number((1e12 / frequency).toPrecision(12))}ps`;
}

function bufferFlitsOf({ params, texts }: Router): number {
  const unitsPerFlit = Number.isNaN(Number(texts.input_buf_size)) ? params.flit_size : 1;
  return Math.min(MOST_BUFFER_FLITS, Math.max(1, Math.floor(params.input_buf_size / unitsPerFlit)));
}

/** Stands for the network interface that SST keeps inside the cache, directory or memory at the link's other end. */
function addInterface(router: Router, topology: Topology, link: SiteLink, port: number, inner: PortRef): PortRef[] {
  const { params, parts, site } = router;
  const { network_bw: speed, network_address: address }: Partial<ParamValues<typeof NETWORK_PARAMS>> = link.peer.params;
  const node = topology.nodeAt(port);
  if (address !== undefined && topology.hasSstAddresses && address !== node) {
    router.warn(
      `${link.peer.name} has the network address ${address}, but ${link.port} of ${site.name} makes it ${node}`,
    );
  }
  // A node that is slower than the network takes more cycles over a message, which is to say more and smaller flits.
  const frequency = frequencyOf(params);
  const slowdown = speed ? Math.max(1, frequency / flitsPerSecond(speed, params.flit_size)) : 1;
  const flitBytes = Math.max(1, Math.round(params.flit_size / slowdown));
  const part = parts.add(link.port, "noc.Interface", {
    node,
    clock: clockText(frequency),
    flitBytes,
    queueEntries: UNLIMITED_ENTRIES,
  });
  parts.link(part.port("network"), inner, "0ns");
  return sidesOf(link.peer, reversed(site, link)).map((side) => part.port(opposite(side)));
}

function sendsFlits({ peer, peerPort }: SiteLink): boolean {
  return peer.type === ROUTER || peer.type === "noc.Router" || (peer.type.startsWith("noc.") && peerPort === "network");
}

export const HrRouter = template({
  type: ROUTER,
  doc: "SST's router. It becomes a noc.Router, with a noc.Interface at each port that leads to a cache, directory or memory.",
  params: PARAMS,
  ignoredParams: "all",
  statSynonyms: ROUTER_STATS,
  folds: ["topology"],
  ports: { port: portArray(NetworkProtocol, "To routers, caches, directories and memories; num_ports counts them") },
  expand(router) {
    const { params } = router;
    const topology = topologyOf(router);
    const frequency = frequencyOf(params);
    const bufferFlits = bufferFlitsOf(router);
    const delaySeconds = Number.parseFloat(router.timeText(params.input_latency + params.output_latency)) * 1e-12;
    const part = router.parts.add("", "noc.Router", {
      id: params.id,
      clock: clockText(frequency),
      vcs: Math.min(MOST_VCS, Math.max(topology.leastVcs, params.num_vcs)),
      bufferFlits,
      burstFlits: bufferFlits,
      switchCycles: 1 + Math.round(delaySeconds * frequency),
      ...topology.routing,
    });
    for (const link of linksOf(router)) {
      const port = Number(link.port.slice("port".length));
      if (port >= params.num_ports) {
        throw new InputError({
          cause: `${link.port} is linked, but it has ${params.num_ports} ports`,
          remedy: "Raise num_ports.",
        });
      }
      const inner = part.port("port", port);
      exposeLink(router, link, sendsFlits(link) ? [inner] : addInterface(router, topology, link, port, inner));
    }
  },
});
