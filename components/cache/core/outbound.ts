import { formatAddress } from "../../../links/address.js";
import { Flag, Kind, type MemoryMessage, memoryMessage, WORD_BYTES, wordMask } from "../../../links/memory.js";
import type { AddressMap } from "../../../links/memory-map.js";
import { Access } from "../access.js";
import { LineMap } from "./line-map.js";
import { copyWords, maskInLine, wordsInLine, wordsOfBlock } from "./words.js";

export const enum Purpose {
  /** Fetches for a miss. Later accesses to the line wait in the miss, so nothing need be ordered behind it. */
  Fill,
  /** Carries an access that is performed below. */
  Forward,
  /** Carries a line that has left the cache, or the dirty words of one. */
  Eviction,
  /** Fetches again what a miss is already fetching, in a cache that does not merge misses. Nothing waits for it. */
  Repeat,
}

/** A request to the level below for words of one line. `address` is the line, and `mask` the words. */
export class Transfer extends Access {
  purpose: Purpose = Purpose.Fill;
  request: Kind = Kind.Read;
  /** The words for which it keeps its order with other transfers. */
  guard: number = 0;
  /** While true it is not sent, as an eviction is not until the caches above have given the line back. */
  gated: boolean = false;
  sent: boolean = false;
  partsLeft: number = 0;
  /** What its replies said. */
  level: number = 0;
  replyFlags: number = 0;
  startCycle: number = 0;
  nextOnLine: Transfer | null = null;

  constructor(readonly id: number) {
    super();
  }
}

export interface OutboundHost {
  send(message: MemoryMessage): void;
  /** All replies are in. The transfer is reused after the call. */
  onDone(transfer: Transfer): void;
}

const SENT_FLAGS: number =
  Flag.Prefetch |
  Flag.InstructionFetch |
  Flag.Uncached |
  Flag.Writeback |
  Flag.Owner |
  Flag.Holder |
  Flag.FromGpu |
  Flag.ForStore |
  Flag.Promote;

function conflict(earlier: Transfer, later: Transfer): boolean {
  if ((earlier.guard & later.guard) === 0) return false;
  if (earlier.request !== later.request) return true;
  if (later.request === Kind.Read || later.request === Kind.Atomic) return false;
  return !(isBareStore(earlier) && isBareStore(later));
}

/** Nothing can tell the order of stores that carry no values, so they follow each other as on an ordered network. */
function isBareStore({ purpose, data }: Transfer): boolean {
  return purpose === Purpose.Forward && data === null;
}

/**
 * The requests that are under way below. It cuts them to the responders' block size, and holds one back while an
 * earlier one that touches the same words is unanswered, so that no network or memory need keep any order.
 */
export class Outbound {
  /** Open transfers, by `Purpose`. */
  readonly counts: Int32Array = new Int32Array(4);
  /** Open transfers that write. */
  writes: number = 0;
  map: AddressMap | null = null;
  requester: number = 0;
  private readonly transfers: Transfer[] = [];
  private readonly unused: Transfer[] = [];
  /** The oldest transfer of each line that has any to be ordered behind. */
  private readonly chains: LineMap<Transfer> = new LineMap();

  constructor(
    private readonly lineBytes: number,
    private readonly wrapBytes: number,
    private readonly host: OutboundHost,
  ) {}

  /** Makes a transfer for the caller to fill in and `start`. */
  open(purpose: Purpose, request: Kind, line: number, mask: number, origin: Access | null): Transfer {
    const transfer = this.unused.pop() ?? this.transfers[this.transfers.push(new Transfer(this.transfers.length)) - 1];
    if (origin !== null) {
      transfer.copyFrom(origin);
    } else {
      transfer.flags = Flag.None;
      transfer.core = transfer.warp = transfer.pc = -1;
      transfer.data = null;
    }
    transfer.purpose = purpose;
    transfer.request = request;
    transfer.address = line;
    transfer.mask = transfer.guard = mask;
    transfer.gated = transfer.sent = false;
    transfer.level = transfer.replyFlags = 0;
    this.counts[purpose]++;
    if (purpose !== Purpose.Fill && request !== Kind.Read) this.writes++;
    return transfer;
  }

  start(transfer: Transfer): void {
    const first = this.chains.get(transfer.address);
    const held = transfer.gated || this.isHeld(transfer, first);
    if (held || transfer.purpose !== Purpose.Fill) {
      let last = first;
      while (last !== null && last.nextOnLine !== null) last = last.nextOnLine;
      if (last === null) this.chains.set(transfer.address, transfer);
      else last.nextOnLine = transfer;
    }
    if (!held) this.send(transfer);
  }

  ungate(transfer: Transfer): void {
    transfer.gated = false;
    this.release(transfer.address);
  }

  /** Ends a transfer that was not sent. */
  cancel(transfer: Transfer): void {
    this.close(transfer);
    this.unused.push(transfer);
  }

  /** The newest eviction of a line. */
  evictionOf(line: number): Transfer | null {
    let found: Transfer | null = null;
    for (let at = this.chains.get(line); at !== null; at = at.nextOnLine)
      if (at.purpose === Purpose.Eviction) found = at;
    return found;
  }

  hasOrdered(line: number): boolean {
    return this.chains.get(line) !== null;
  }

  receive(reply: MemoryMessage): void {
    const transfer = this.transfers[reply.id];
    if (!(transfer?.partsLeft > 0)) throw new Error(`a reply for ${formatAddress(reply.address)} answers no request`);
    transfer.level = Math.max(transfer.level, reply.level);
    transfer.replyFlags |= reply.flags;
    const words = wordsInLine(reply, this.lineBytes);
    if (words !== null && transfer.data !== null) copyWords(words, transfer.data, maskInLine(reply, this.lineBytes));
    if (--transfer.partsLeft > 0) return;
    this.close(transfer);
    this.host.onDone(transfer);
    this.unused.push(transfer);
  }

  waitingFor(): string | undefined {
    const open = this.transfers.filter(({ partsLeft }) => partsLeft > 0);
    if (open.length === 0) return undefined;
    const { request, address } = open[0];
    const what = request === Kind.Write || request === Kind.Put ? "write" : request === Kind.Atomic ? "atomic" : "read";
    return `a reply to the ${what} of ${formatAddress(address)}${open.length > 1 ? ` and ${open.length - 1} more` : ""}`;
  }

  /** Sends a message for each block of the line that has words in `mask`, and says how many that made. */
  sendParts(request: Kind, line: number, mask: number, transfer: Transfer | null, flags: number): number {
    const map = this.map as AddressMap;
    const bytes = Math.min(map.blockBytes, this.lineBytes);
    const whole = wordMask(0, bytes);
    const start = this.wrapBytes === 0 ? line : line % this.wrapBytes;
    let parts = 0;
    for (let offset = 0; offset < this.lineBytes; offset += bytes) {
      const part = (mask >> (offset / WORD_BYTES)) & whole;
      if (part === 0 && request !== Kind.Put) continue;
      const message = memoryMessage(request, start + offset, bytes, part);
      message.flags |= flags | (request === Kind.Put && part !== 0 ? Flag.HasPayload : 0);
      message.requester = this.requester;
      message.responder = map.responderOf(start + offset);
      if (transfer !== null) {
        message.id = transfer.id;
        message.core = transfer.core;
        message.warp = transfer.warp;
        message.pc = transfer.pc;
        message.data = wordsOfBlock(transfer.data, message);
      }
      this.host.send(message);
      parts++;
    }
    return parts;
  }

  /** Tells every responder below to drop all its lines. */
  sendDiscard(): void {
    for (const place of this.map?.places() ?? []) {
      const message = memoryMessage(Kind.Warm, 0, 0, 0);
      message.flags |= Flag.Uncached;
      message.requester = this.requester;
      message.responder = place;
      this.host.send(message);
    }
  }

  private isHeld(transfer: Transfer, first: Transfer | null): boolean {
    for (let at = first; at !== null && at !== transfer; at = at.nextOnLine) if (conflict(at, transfer)) return true;
    return false;
  }

  private send(transfer: Transfer): void {
    const { request, address, mask, flags } = transfer;
    transfer.sent = true;
    transfer.partsLeft = this.sendParts(request, address, mask, transfer, flags & SENT_FLAGS);
  }

  private release(line: number): void {
    const first = this.chains.get(line);
    for (let at = first; at !== null; at = at.nextOnLine) {
      if (!at.sent && !at.gated && !this.isHeld(at, first)) this.send(at);
    }
  }

  private close(transfer: Transfer): void {
    const { address, nextOnLine, purpose } = transfer;
    this.counts[purpose]--;
    if (purpose !== Purpose.Fill && transfer.request !== Kind.Read) this.writes--;
    let before = this.chains.get(address);
    if (before === null) return;
    transfer.nextOnLine = null;
    if (before === transfer) {
      if (nextOnLine === null) this.chains.delete(address);
      else this.chains.set(address, nextOnLine);
    } else {
      while (before !== null && before.nextOnLine !== transfer) before = before.nextOnLine;
      if (before !== null) before.nextOnLine = nextOnLine;
    }
    if (nextOnLine !== null) this.release(address);
  }
}
