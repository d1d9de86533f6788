// MacSim's three networks as parameters of `noc.Simple`, and the places of its nodes.
import { MOST_BLOCK_BYTES } from "../../../links/memory.js";
import { MOST_CYCLES, QUEUE_ENTRIES } from "./caches.js";
import type { Machine, MachineCore, Params } from "./machine.js";

/** Routing with allocation, the switch and the output stage take a cycle each in every router. */
const ROUTER_CYCLES = 3;
const SIMPLE_PACKETS_PER_CYCLE = 2;

export interface Counts {
  readonly l3: number;
  readonly llc: number;
  readonly dram: number;
}

/** Node numbers, by the number of the core, slice or controller. */
export interface Network extends Record<keyof Counts | "core", number[]> {
  readonly params: Params;
}

function topologyOf({ knobs }: Machine): "ring" | "mesh" | "simple" {
  return knobs.choice("noc_topology", { ring: "ring", mesh: "mesh", simple_noc: "simple" } as const);
}

/** The network's cycles in one of `clock_noc`. */
export function networkMultiple(machine: Machine): number {
  return topologyOf(machine) === "simple" ? SIMPLE_PACKETS_PER_CYCLE : 1;
}

function timing(machine: Machine, topology: string, routers: number): Params {
  const { knobs } = machine;
  const onePacketFlit = { flitBytes: 2 * MOST_BLOCK_BYTES, headerBytes: 1 };
  if (topology === "simple")
    return { clock: machine.time({ noc: 1 / SIMPLE_PACKETS_PER_CYCLE }), latencyCycles: 0, ...onePacketFlit };
  const side = Math.ceil(Math.sqrt(routers));
  const grid = topology === "ring" ? { shape: routers, wrap: true } : { shape: `${side}x${side}` };
  const clock = machine.clock("noc");
  if (knobs.flag("ideal_noc")) {
    const latencyCycles = knobs.integer("ideal_noc_latency", 0, MOST_CYCLES);
    return { clock, ...grid, latencyCycles, hopCycles: 1, ...onePacketFlit };
  }
  const flitBytes = knobs.integer("link_width", 1, 2 ** 16);
  const hopCycles = ROUTER_CYCLES + knobs.integer("link_latency", 1, MOST_CYCLES);
  return { clock, ...grid, latencyCycles: ROUTER_CYCLES, hopCycles, flitBytes, headerBytes: flitBytes };
}

/** CPU cores come first and memory last; a mesh alone has its GPU cores after the memory. */
export function layOutNetwork(machine: Machine, counts: Counts): Network {
  const { cores, hierarchy } = machine;
  const topology = topologyOf(machine);
  const isCoupled = hierarchy.llc === "coupled";
  const nodesPerRouter = isCoupled ? 2 : 1;
  let routers = 0;
  const takeRouters = (count: number): number[] => Array.from({ length: count }, () => nodesPerRouter * routers++);
  const core: number[] = [];
  const seat = (domain: MachineCore["domain"]): void => {
    for (const { id } of cores.filter((each) => each.domain === domain)) [core[id]] = takeRouters(1);
  };
  seat("cpu");
  if (topology !== "mesh" || isCoupled) seat("gpu");
  const l3 = takeRouters(counts.l3);
  const beside = isCoupled ? core.slice(0, counts.llc).map((node) => node + 1) : [];
  const llc = [...beside, ...takeRouters(counts.llc - beside.length)];
  const dram = takeRouters(counts.dram);
  if (topology === "mesh" && !isCoupled) seat("gpu");
  const params = { ...timing(machine, topology, routers), nodesPerRouter, queueEntries: QUEUE_ENTRIES };
  return { core, l3, llc, dram, params };
}
