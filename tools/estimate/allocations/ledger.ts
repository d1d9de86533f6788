// Books every request of the untimed caches to the array whose bytes it is for.
import { countSectors } from "../../../components/gpu/profile/requested-bytes.js";
import { Path } from "../../../components/gpu/sm/timing.js";
import { Op, Space } from "../../../components/trace/index.js";
import { WarpRecord } from "../../../components/trace/records.js";
import { maskBytes, WORD_BYTES } from "../../../links/memory.js";
import type { UntimedCache } from "../pipeline/cache.js";
import type { Transactions } from "../pipeline/coalesce.js";
import { type Observer, Request } from "../pipeline/hierarchy.js";
import type { Kernel } from "../pipeline/kernel.js";
import type { SectorMerges } from "../pipeline/sector-merges.js";
import type { Arrays } from "../profile/arrays.js";
import { readAccess } from "../profile/launch-profile.js";

export const SECTOR_BYTES = 32;
const SECTOR_WORDS: number = SECTOR_BYTES / WORD_BYTES;
/** Beside the indices of `Arrays.list`. */
export const LOCAL = -2;
const OTHER = -1;

/** Requests are warp instructions, and transactions are sectors of 32 bytes. */
export class Account {
  reads: number = 0;
  writes: number = 0;
  requestedBytes: number = 0;
  transactions: number = 0;
  l1Transactions: number = 0;
  l1Hits: number = 0;
  l2Transactions: number = 0;
  l2Hits: number = 0;
  memoryBytes: number = 0;
}

function distinctBytes({ addresses, addressCount, accessBytes }: WarpRecord): number {
  let [bytes, covered] = [0, -Infinity];
  for (const address of addresses.subarray(0, addressCount).sort()) {
    bytes += address + accessBytes - Math.max(address, covered);
    covered = address + accessBytes;
  }
  return bytes;
}

export class Ledger implements Observer {
  /** Of the present kernel. */
  accounts: Map<number, Account> = new Map();
  private merges: SectorMerges | undefined;
  private readonly record: WarpRecord = new WarpRecord();
  private bytesOfPattern: Int32Array = new Int32Array(0);
  private isCounted: boolean = true;
  private readonly local: { start: number; end: number } = { start: Infinity, end: 0 };

  constructor(
    private readonly arrays: Arrays,
    private readonly memoryDepth: number,
  ) {}

  beginKernel({ launch }: Kernel, merges: SectorMerges): void {
    this.merges = merges;
    this.accounts = new Map();
    this.bytesOfPattern = new Int32Array(launch.patterns.first.length);
    this.isCounted = true;
  }

  /** Code is no array. */
  beginCode(): void {
    this.isCounted = false;
    this.merges = undefined;
  }

  onAccess({ launch, timings }: Kernel, { first, lines, words }: Transactions, access: number, sm: number): void {
    this.merges?.onAccess(access, sm);
    const { op, space, index } = launch.instructions[launch.accessInstruction[access]];
    // Kernel parameters are no array, and pass through the constant cache only on some machines.
    this.isCounted = space !== Space.Parameter && timings[index].path < Path.Shared;
    if (!this.isCounted) return;
    let sectors = 0;
    for (let at = first[access]; at < first[access + 1]; at++) {
      sectors += countSectors(words[at]);
      if (space !== Space.Local) continue;
      this.local.start = Math.min(this.local.start, lines[at]);
      this.local.end = Math.max(this.local.end, lines[at] + (32 - Math.clz32(words[at])) * WORD_BYTES);
    }
    const pattern = launch.accessPattern[access];
    this.bytesOfPattern[pattern] ||= distinctBytes(readAccess(launch, access, this.record));
    const account = this.accountAt(launch.accessAddress[access]);
    if (op === Op.Store || op === Op.Atomic) account.writes++;
    else account.reads++;
    account.requestedBytes += this.bytesOfPattern[pattern];
    account.transactions += sectors;
  }

  onRequest(
    depth: number,
    request: Request,
    line: number,
    words: number,
    isHit: boolean,
    cache: UntimedCache | null,
  ): void {
    if (request === Request.Read && !isHit && cache !== null) this.merges?.onReadMiss(depth, line);
    if (!this.isCounted && request !== Request.Writeback) return;
    const passesBy = depth === 0 && cache === null && !isHit;
    if (passesBy || (depth > 1 && depth < this.memoryDepth)) return;
    const missing = isHit ? 0 : request === Request.Read && cache !== null ? cache.fetched : words;
    for (let word = 0; word < 32 && words >>> word !== 0; word += SECTOR_WORDS) {
      const own = words & (((1 << SECTOR_WORDS) - 1) << word);
      if (own === 0) continue;
      const account = this.accountAt(line + (31 - Math.clz32(own & -own)) * WORD_BYTES);
      const hits = (own & missing) === 0 ? 1 : 0;
      if (depth === this.memoryDepth) account.memoryBytes += maskBytes(own);
      else if (depth === 0) {
        account.l1Transactions++;
        account.l1Hits += hits;
      } else {
        account.l2Transactions++;
        account.l2Hits += hits;
      }
    }
  }

  private accountAt(address: number): Account {
    let index = this.arrays.indexOf(address);
    // A word of a mask is 8 bytes, and an array of narrower elements may begin inside it.
    if (index === OTHER) index = this.arrays.indexOf(address + WORD_BYTES - 1);
    if (index === OTHER && address >= this.local.start && address < this.local.end) index = LOCAL;
    const known = this.accounts.get(index);
    if (known) return known;
    const account = new Account();
    this.accounts.set(index, account);
    return account;
  }
}
