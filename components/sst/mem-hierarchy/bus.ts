import type { ElementRef } from "../../../sdl/builder.js";
import { type Expansion, InputError, param, type Site, template } from "../../../src/index.js";
import { BUS, isSharedPort, opposite, segmentsOf, sideInSegment } from "../layout.js";
import { optional } from "../param-kinds.js";
import { connect, exposeLink, linksOf, PortCounter, synonyms } from "../wiring.js";
import { UNLIMITED_ENTRIES } from "./endpoint.js";

const USUAL_LINE_BYTES = 64;

const PARAMS = {
  bus_frequency: optional(param.clock(null, "Its clock")),
  bus_latency_cycles: param.integer(0, "Added to the time that a message takes to cross"),
  busDelay: param.clock("100ns", "The time for which a message holds it, in place of bus_frequency"),
};

type OldBus = Expansion<typeof PARAMS>;

/** SST's bus moves a whole line at a time. */
function addBus({ params, texts, parts }: OldBus, name: string, members: readonly Site[]): ElementRef {
  const lineBytes = Math.max(USUAL_LINE_BYTES, ...members.map((member) => Number(member.params.cache_line_size ?? 0)));
  return parts.add(name, "cache.Bus", {
    clock: params.bus_frequency === undefined ? texts.busDelay : texts.bus_frequency,
    latencyCycles: params.bus_latency_cycles + (params.bus_frequency === undefined ? 1 : 0),
    lineBytes,
    queueEntries: UNLIMITED_ENTRIES,
    transactionEntries: UNLIMITED_ENTRIES,
    bytesPerCycle: lineBytes,
  });
}

/** Makes a bus for each destination. The first keeps the name, and the others add that of the cache that they lead to. */
function divide(bus: OldBus): void {
  const segments = segmentsOf(bus.site);
  if (!bus.site.links.every(({ port }) => isSharedPort(port))) {
    throw new InputError({
      cause: "it has both shared ports (port0...) and ports that face one way",
      remedy: "Use highlink0... and lowlink0... throughout.",
    });
  }
  if (segments.length === 0 || segments[0].responders.length === 0) {
    throw new InputError({
      cause: "no request can cross it towards memory",
      remedy: "Link a cache to it, and a memory or a cache that has a link further down.",
    });
  }
  const ports = segments.map(
    ({ requesters, responders }, at) => new PortCounter(addBus(bus, at === 0 ? "" : responders[0].name, requesters)),
  );
  for (const link of linksOf(bus)) {
    const inner = segments.flatMap((segment, at) =>
      sideInSegment(segment, link.peer).map((side) => ports[at].next(opposite(side))),
    );
    exposeLink(bus, link, inner);
  }
}

export const Bus = template({
  type: BUS,
  doc: "SST's bus. It becomes a cache.Bus, or one for each level that shares it.",
  params: PARAMS,
  ignoredParams: "all",
  statSynonyms: {},
  ports: {
    ...synonyms("Towards the cores", "highlink#", "high_network_#"),
    ...synonyms("Towards memory", "lowlink#", "low_network_#"),
    ...synonyms("To the snoop_link of a cache or memory of any level", "port#"),
  },
  expand(bus) {
    const { links } = bus.site;
    if (bus.params.bus_frequency !== undefined) bus.ignore("busDelay");
    if (links.some(({ port }) => isSharedPort(port))) return divide(bus);
    const part = addBus(
      bus,
      "",
      links.map(({ peer }) => peer),
    );
    connect(bus, part, { upper: "Link its port highlink0.", lower: "Link its port lowlink0." });
  },
});
