import { foldAddress, UNFOLDABLE } from "../../../links/address.js";
import { damagedTrace, unfoldable } from "../problems.js";
import { type ByteSource, PlainSource, readPiece } from "./file.js";
import { gunzipSmall, gzipSource, isGzip, PakoSource, type SmallFileInflater } from "./gzip.js";
import { isXz, xzSource } from "./xz.js";

/** For a stream of which there are few, and for one of thousands. */
export const LARGE_WINDOW_BYTES: number = 256 * 1024;
export const SMALL_WINDOW_BYTES: number = 16 * 1024;

/** Up to this size, a file's content takes no more memory than streaming it would. */
const WHOLE_FILE_BYTES = 96 * 1024;
const SMALLEST_GZIP_BYTES = 18;

/** A view that slides over a file's content, whether plain or compressed. `bytes[at..end)` are yet to be read. */
export class ByteWindow {
  readonly bytes: Buffer;
  /** The same bytes, for the aligned little-endian fields of fixed-size records. */
  readonly words: Int32Array;
  at: number = 0;
  end: number = 0;
  private source: ByteSource | undefined = undefined;

  /** A small gzip file goes through `inflater`, which has its buffer back when the last record has been read. */
  constructor(
    readonly file: string,
    windowBytes: number,
    private inflater: SmallFileInflater | null = null,
  ) {
    const start = readPiece(file, 0, windowBytes);
    const isAll = start.length < windowBytes;
    let whole: Buffer | undefined;
    if (isGzip(start)) {
      if (isAll && start.length >= SMALLEST_GZIP_BYTES)
        whole = inflater ? inflater.inflate(start, WHOLE_FILE_BYTES) : gunzipSmall(start, WHOLE_FILE_BYTES);
      if (!whole) this.source = gzipSource(file, windowBytes / 4);
    } else if (isXz(start)) {
      this.source = xzSource(file, windowBytes / 4);
    } else if (isAll) {
      whole = start;
    } else {
      this.source = new PlainSource(file);
    }
    if (!whole || whole === start) this.inflater = null;
    this.bytes = whole ?? Buffer.allocUnsafe(windowBytes);
    this.end = whole?.length ?? 0;
    this.words = new Int32Array(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length >> 2);
  }

  /** Makes `count` bytes available at `at`, which may move. False if the content ends first. */
  has(count: number): boolean {
    return this.end - this.at >= count || this.slide(count);
  }

  /** Like `has`, but the content may end only between records. */
  hasRecord(count: number): boolean {
    if (this.has(count)) return true;
    if (this.at === this.end) {
      this.inflater?.recycle(this.bytes);
      this.inflater = null;
      return false;
    }
    throw damagedTrace(
      this.file,
      `the trace is truncated: it ends ${this.end - this.at} bytes into a record of ${count}`,
    );
  }

  /** The signed 32 bits at `offset`, which must be a multiple of 4. */
  word(offset: number): number {
    return this.words[offset >> 2];
  }

  /** The 64-bit address at `offset`, folded. */
  address(offset: number): number {
    const low = this.word(offset) >>> 0;
    const high = this.word(offset + 4) >>> 0;
    const folded = foldAddress(high, low);
    if (folded === UNFOLDABLE) throw unfoldable(this.file, high, low);
    return folded;
  }

  /** A prefetch may name any 64 bits, since it cannot fault. */
  isAddress(offset: number): boolean {
    return foldAddress(this.word(offset + 4) >>> 0, 0) !== UNFOLDABLE;
  }

  /** Reads to the end, and says how many bytes were left. */
  drain(): number {
    let count = 0;
    for (; this.has(1); this.at = this.end) count += this.end - this.at;
    return count;
  }

  private slide(count: number): boolean {
    if (!this.source) return false;
    this.bytes.copyWithin(0, this.at, this.end);
    this.end -= this.at;
    this.at = 0;
    while (this.end < count) {
      const added = this.source.read(this.bytes.subarray(this.end));
      if (added === 0) {
        this.source.close?.();
        this.source = undefined;
        return false;
      }
      this.end += added;
    }
    return true;
  }
}

/** The start of a file's content, whether plain or compressed: `count` bytes, or all that there is. */
export function peek(file: string, count: number): Buffer {
  const start = readPiece(file, 0, count);
  if (!isGzip(start) && !isXz(start)) return start;
  const source: ByteSource = isXz(start) ? xzSource(file, count) : new PakoSource(file, count);
  const content = Buffer.allocUnsafe(count);
  let filled = 0;
  for (let added = 1; added > 0 && filled < count; filled += added) added = source.read(content.subarray(filled));
  source.close?.();
  return content.subarray(0, filled);
}
