import { type MemoryMessage, payloadBytes } from "../../links/memory.js";
import { type ParamValues, param } from "../../src/index.js";

/** What every network that carries memory messages declares. */
export const MESSAGE_PARAMS = {
  flitBytes: param.size(32, "Size of a flit; a link carries one each cycle", { min: 1 }),
  headerBytes: param.size(8, "Size of a message without its data", { min: 1, max: 2 ** 16 }),
  queueEntries: param.integer(
    32,
    "Requests that it accepts from each upper link; for full throughput, twice the cycles of that link's round trip",
    { min: 1, max: 2 ** 20 },
  ),
} as const;

export function flitsOf(message: MemoryMessage, params: ParamValues<typeof MESSAGE_PARAMS>): number {
  return Math.ceil((params.headerBytes + payloadBytes(message)) / params.flitBytes);
}
