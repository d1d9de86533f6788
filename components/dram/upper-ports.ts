import { Level, type MemoryMessage, MemoryProtocol, MOST_BLOCK_BYTES, toReply } from "../../links/memory.js";
import { MemoryContents } from "../../links/memory-contents.js";
import type { AddressShare } from "../../links/memory-map.js";
import { ResponderEnd } from "../../links/memory-ports.js";
import { type ParamValues, type Port, param, portArray } from "../../src/index.js";
import { SHARE_PARAMS, shareOf } from "../cache/share-params.js";

export const MEMORY_PORTS = {
  upper: portArray(MemoryProtocol, "Requests from a cache, a bus or a network", { side: "responder" }),
};

export const MEMORY_PARAMS = {
  ...SHARE_PARAMS,
  queueEntries: param.integer(32, "Requests that may wait at each port", { min: 1, max: 65536 }),
};

/** What every memory does at its ports: it announces its addresses, takes requests in turn, and keeps their values. */
export class UpperPorts {
  readonly share: AddressShare;
  /** How many requests wait, over all ports. */
  queued: number = 0;
  /** Where the request last taken came from. */
  lastPort: number = 0;
  private readonly ends: readonly ResponderEnd[];
  private readonly contents: MemoryContents = new MemoryContents();
  private readonly group: string;

  constructor(ports: readonly Port<MemoryMessage>[], params: ParamValues<typeof MEMORY_PARAMS>, onRequest: () => void) {
    const arrived = (): void => {
      this.queued++;
      onRequest();
    };
    this.share = shareOf(params);
    this.group = params.group;
    this.ends = ports
      .filter((port) => port.connected)
      .map((port) => new ResponderEnd(port, params.queueEntries, arrived));
  }

  announce(name: string): void {
    const { group, share } = this;
    const responder = { name, level: Level.Memory, group, share, blockBytes: MOST_BLOCK_BYTES, keepsCoherence: false };
    for (const end of this.ends) end.announce([responder]);
  }

  /** Takes a request, of which there must be one. Its values are read and written now, so timing cannot change them. */
  take(): MemoryMessage {
    const { ends } = this;
    do this.lastPort = (this.lastPort + 1) % ends.length;
    while (ends[this.lastPort].queued === 0);
    this.queued--;
    const request = ends[this.lastPort].take();
    this.contents.perform(request);
    return request;
  }

  reply(port: number, request: MemoryMessage, delayTicks: number): void {
    this.ends[port].send(toReply(request, Level.Memory), delayTicks);
  }
}
