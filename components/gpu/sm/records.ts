import type { L1Cache } from "../../cache/index.js";
import { Op, type WarpReader } from "../../trace/index.js";
import { measureBytes } from "../profile/requested-bytes.js";
import { Coalescer } from "./coalescer.js";
import type { Decoder } from "./decode.js";
import type { SmParams } from "./params.js";
import { SharedBanks } from "./shared-banks.js";
import { Path, type Timing } from "./timing.js";
import type { Warp } from "./warp.js";

/** The words of a record, which is one dynamic instruction. */
export enum Field {
  /** Its place in `Decoder.code`. */
  Code,
  Mask,
  /** A branch's taken lanes, the passes in shared memory, or the `id` of the first transaction (-1 for none). */
  Detail,
  /** The low bits of a count of the instructions that have reached their warps. */
  Order,
  Count,
}

/** A batch ends when it has so many records, counting one more for each line that it will ask of a cache. */
const BATCH_RECORDS: number = 32;

/**
 * The instructions of every warp, from the trace to their issue. Reading a batch at a time into a few words each keeps
 * the host's caches clear of thousands of readers; it has no bearing on timing. A warp's part of `words` is used from
 * the front, and what has not issued moves back there before the next batch.
 */
export class Records {
  /** The instructions after which a warp ends; 0 for no limit. */
  warpLimit: number = 0;
  /** Passes over every instruction that reaches no cache. */
  isMemoryOnly: boolean = false;
  measuresBytes: boolean = false;
  readonly words: Int32Array;
  readonly coalescer: Coalescer;
  private readonly wordsPerWarp: number;
  private readonly banks: SharedBanks;

  /** `caches` is indexed by `Path`. */
  constructor(
    params: SmParams,
    private readonly decoder: Decoder,
    private readonly caches: readonly L1Cache[],
  ) {
    const { bufferEntries, windowEntries, fetchQueueEntries, decodedEntries } = params;
    const shared = windowEntries > 0 ? windowEntries + fetchQueueEntries + decodedEntries : bufferEntries;
    this.wordsPerWarp = (Math.min(bufferEntries, shared) + BATCH_RECORDS) * Field.Count;
    this.words = new Int32Array(params.maxWarps * this.wordsPerWarp);
    this.coalescer = new Coalescer(params.coalescedLanes);
    this.banks = new SharedBanks(params.sharedBanks, params.sharedBankBytes, params.sharedPorts);
  }

  /** For a warp that has fetched all its records. It says whether there were any more. */
  readBatch(warp: Warp): boolean {
    const { words, decoder, coalescer } = this;
    const { reader, scoreboard } = warp;
    if (reader === null) return false;
    this.moveToFront(warp);
    for (let room = BATCH_RECORDS; room > 0; room--) {
      if ((this.warpLimit > 0 && reader.position === this.warpLimit) || !reader.next()) {
        warp.reader = null;
        break;
      }
      const code = decoder.decode(reader.instruction);
      const timing = decoder.timingAt(code);
      if (this.isMemoryOnly && timing.path >= Path.Shared) {
        room++;
        continue;
      }
      words[warp.end + Field.Code] = code;
      words[warp.end + Field.Mask] = reader.mask;
      words[warp.end + Field.Detail] = timing.path === Path.None ? reader.takenMask : this.accessOf(timing, reader);
      if (timing.path < Path.Shared) room -= coalescer.count;
      warp.end += Field.Count;
    }
    while (scoreboard.length < decoder.registerCount) scoreboard.push(0);
    return warp.end > warp.fetched;
  }

  private moveToFront(warp: Warp): void {
    const { words } = this;
    const shift = warp.slot * this.wordsPerWarp - warp.head;
    for (let at = warp.head; at < warp.end; at++) words[at + shift] = words[at];
    warp.head += shift;
    warp.delivered += shift;
    warp.fetched += shift;
    warp.end += shift;
  }

  private accessOf({ path, op }: Timing, reader: WarpReader): number {
    if (path === Path.Shared) return this.banks.passes(reader, op === Op.Atomic);
    const { lineBytes } = this.caches[path];
    const first = this.coalescer.coalesce(reader, lineBytes);
    if (this.measuresBytes) measureBytes(first, reader, lineBytes);
    return first?.id ?? -1;
  }
}
