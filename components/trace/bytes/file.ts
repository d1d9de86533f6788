import { closeSync, fstatSync, openSync, readSync, statSync } from "node:fs";
import { reading } from "../problems.js";

/** Bytes in order, a piece at a time. */
export interface ByteSource {
  /** Fills some of `into`, and says how much: 0 only at the end. */
  read(into: Uint8Array): number;
  /** Frees native memory sooner than the garbage collector would. */
  close?(): void;
}

export function fileBytes(file: string): number {
  return reading(file, () => statSync(file).size);
}

/** Opens the file for this one read, since thousands of warps may be part-way through their files at once. */
function readAt(file: string, offset: number, into: Uint8Array): number {
  return reading(file, () => {
    const descriptor = openSync(file, "r");
    try {
      let filled = 0;
      for (let count = 1; count > 0 && filled < into.length; filled += count) {
        count = readSync(descriptor, into, filled, into.length - filled, offset + filled);
      }
      return filled;
    } finally {
      closeSync(descriptor);
    }
  });
}

/** Fewer than `length` bytes where the file ends. */
export function readPiece(file: string, offset: number, length: number): Buffer {
  const piece = Buffer.allocUnsafe(length);
  return piece.subarray(0, readAt(file, offset, piece));
}

/** A file's size and its first and last bytes, from one opening: an application may have thousands of files. */
export function readEnds(
  file: string,
  startBytes: number,
  endBytes: number,
): { size: number; start: Buffer; end: Buffer } {
  return reading(file, () => {
    const descriptor = openSync(file, "r");
    try {
      const { size } = fstatSync(descriptor);
      const [start, end] = [startBytes, endBytes].map((count) => Buffer.allocUnsafe(Math.min(count, size)));
      readSync(descriptor, start, 0, start.length, 0);
      readSync(descriptor, end, 0, end.length, size - end.length);
      return { size, start, end };
    } finally {
      closeSync(descriptor);
    }
  });
}

export class PlainSource implements ByteSource {
  private offset: number = 0;

  constructor(private readonly file: string) {}

  read(into: Uint8Array): number {
    const count = readAt(this.file, this.offset, into);
    this.offset += count;
    return count;
  }
}

/** A file's compressed bytes as a decompressor consumes them: `bytes[at..end)` are yet to be used. */
export class PackedInput {
  readonly bytes: Buffer;
  at: number = 0;
  end: number = 0;
  private readonly source: PlainSource;

  constructor(file: string, pieceBytes: number) {
    this.bytes = Buffer.allocUnsafe(pieceBytes);
    this.source = new PlainSource(file);
  }

  /** How many bytes there are to use, after reading more if need be: 0 only at the end of the file. */
  available(): number {
    if (this.at === this.end) {
      this.at = 0;
      this.end = this.source.read(this.bytes);
    }
    return this.end - this.at;
  }
}
