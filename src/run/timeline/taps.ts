// The timeline listens at the ports, so components need no code for it and a run without one pays nothing.
import { type BlockEvent, DispatchProtocol, NO_BLOCK } from "../../../links/dispatch.js";
import { isRequest, Kind, type MemoryMessage, MemoryProtocol } from "../../../links/memory.js";
import { NetworkProtocol, type Transfer } from "../../../links/network.js";
import { SupervisionProtocol } from "../../../links/supervision.js";
import { forEachElement } from "../../kernel/element-spec.js";
import type { LinkPort } from "../../kernel/port.js";
import type { Host } from "../partition/host.js";
import type { PartitionPlan } from "../partition/plan.js";
import type { Note } from "./hop.js";
import type { TimelinePlan } from "./plan.js";

function memoryNote({ kind, flags, id, address, bytes, level, core, warp, pc }: MemoryMessage): Note | null {
  if (!isRequest(kind) && kind !== Kind.Reply) return null;
  return { what: "memory", message: { kind, flags, id, address, bytes, level, core, warp, pc } };
}

function packetNote({ packet }: Transfer): Note | null {
  if (packet === null) return null;
  const { message, source, destination, createdCycle } = packet;
  return message ? memoryNote(message) : { what: "packet", source, destination, createdCycle };
}

function blockNote({ kernel, launch, block }: BlockEvent): Note | null {
  return block === NO_BLOCK ? null : { what: "block", kernel, launch, block };
}

/** Gives null for what the timeline leaves out: credits, snoops and the like. */
function noteMaker({ protocol, link }: LinkPort): (event: never) => Note | null {
  if (protocol.name === MemoryProtocol.name) return memoryNote;
  if (protocol.name === NetworkProtocol.name) return packetNote;
  if (protocol.name === DispatchProtocol.name) return blockNote;
  return () => (protocol.name === SupervisionProtocol.name ? null : { what: "event", link });
}

/**
 * Stops a partition's recording once it alone is past the limit. Islands do not run in order of time, so it goes on
 * up to the latest time that it has seen. The same hops are thus among those kept on any number of threads.
 */
class Allowance {
  private spent: number = 0;
  private latest: number = 0;

  constructor(private readonly limit: number) {}

  covers(time: number): boolean {
    return this.spent <= this.limit || time <= this.latest;
  }

  spend(time: number): void {
    this.spent++;
    this.latest = Math.max(this.latest, time);
  }
}

export function tapPorts(
  host: Host,
  plan: PartitionPlan,
  { start, end, limit, chosen, portOwners }: TimelinePlan,
): void {
  const [forBlocks, forMessages] = [new Allowance(limit), new Allowance(limit)];
  const tap = (port: LinkPort, from: number, to: number): void => {
    const [send, noteOf] = [port.send.bind(port), noteMaker(port)];
    const carriesBlocks = noteOf === blockNote;
    const allowance = carriesBlocks ? forBlocks : forMessages;
    port.send = (event, delayTicks = 0) => {
      const time = host.scheduler.now;
      // A block that started earlier may last into the range.
      const isWanted = time < end && (time >= start ? allowance.covers(time) : carriesBlocks);
      const note = isWanted ? noteOf(event as never) : null;
      if (note) {
        if (time >= start) allowance.spend(time);
        const departure = time + delayTicks;
        host.records.hops.push(Object.assign(note, { time, departure, arrival: departure + port.latency, from, to }));
      }
      send(event, delayTicks);
    };
  };
  for (const component of plan.components) {
    forEachElement(component, ({ ports }) => {
      for (const { id, peer } of ports) {
        const [from, to] = [portOwners[id], portOwners[peer]];
        if (chosen[from] || chosen[to]) tap(host.ports[plan.portReceivers[id]], from, to);
      }
    });
  }
}
