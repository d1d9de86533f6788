import { inflateSync } from "node:zlib";
import { misfit } from "../../../sdl/shape.js";
import { fileBytes, readPiece } from "../bytes/file.js";
import { badTrace, damagedTrace } from "../problems.js";
import {
  decodeExtent,
  EXTENT_BYTES,
  type Extent,
  HEADER_BYTES,
  type Index,
  isCompact,
  MAGIC,
  newPacker,
  type Piece,
  type StoredInstructions,
  VERSION,
} from "./layout.js";
import { INDEX, isInstruction } from "./shapes.js";

const TRAILER_BYTES: number = EXTENT_BYTES + MAGIC.length;
/** Unpacked. A table is the index, a list of instructions, or a block with the last records of all its warps. */
const MOST_TABLE_BYTES: number = 256 * 2 ** 20;
/** Thousands of warps hold a piece each. */
const MOST_PIECE_BYTES: number = 2 ** 20;

/** Reads the chunks of a compact trace. Each carries a checksum. */
export class InputFile {
  readonly index: Index;
  readonly corrupt = (detail: string): Error => damagedTrace(this.path, `the trace is corrupt: ${detail}`);
  private readonly size: number;

  constructor(readonly path: string) {
    this.size = fileBytes(path);
    const header = readPiece(path, 0, HEADER_BYTES);
    const version = header.length === HEADER_BYTES ? header.readUInt32LE(MAGIC.length) : VERSION;
    if (version !== VERSION) {
      throw badTrace(
        path,
        `the trace is in version ${version} of Tickmesh's format; this Tickmesh reads version ${VERSION}`,
        "Update Tickmesh.",
      );
    }
    const trailer = readPiece(path, Math.max(HEADER_BYTES, this.size - TRAILER_BYTES), TRAILER_BYTES);
    if (!isCompact(trailer.subarray(EXTENT_BYTES)))
      throw damagedTrace(path, "the trace is truncated: its index is missing");
    this.index = this.value(decodeExtent(trailer)) as Index;
    const part = misfit(this.index, INDEX);
    if (part !== undefined) throw this.corrupt(`its index${part} is missing or out of range`);
    // Every block has an entry in its launch's directory.
    for (const { info, directory } of this.index.kind === "gpu" ? this.index.launches : [])
      if (directory + info.blocks * EXTENT_BYTES > this.size) throw this.corrupt("it points beyond its end");
  }

  bytes(offset: number, length: number): Buffer {
    const bytes =
      offset + length <= this.size && length <= MOST_TABLE_BYTES ? readPiece(this.path, offset, length) : undefined;
    if (bytes?.length !== length) throw this.corrupt("it points beyond its end");
    return bytes;
  }

  piece([offset, length]: Piece): Buffer {
    return this.chunk([offset, length], MOST_PIECE_BYTES);
  }

  chunk([offset, length]: Extent, mostBytes: number = MOST_TABLE_BYTES): Buffer {
    const packed = this.bytes(offset, length);
    try {
      return inflateSync(packed, { maxOutputLength: mostBytes });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "ERR_BUFFER_TOO_LARGE")
        throw this.corrupt(`the data at byte ${offset} unpacks to more than the limit of ${mostBytes / 2 ** 20} MiB`);
      throw this.corrupt(`the data at byte ${offset} is invalid (${(error as Error).message})`);
    }
  }

  instructions(extent: Extent): StoredInstructions {
    const table = this.value(extent);
    if (!Array.isArray(table)) throw this.corrupt(`the data at byte ${extent[0]} is not a table`);
    const faulty = table.findIndex((facts) => !isInstruction(facts, this.index.kind));
    if (faulty >= 0) throw this.corrupt(`a fact of instruction ${faulty} is missing or out of range`);
    return table;
  }

  private value(extent: Extent): unknown {
    const bytes = this.chunk(extent);
    try {
      return newPacker().unpack(bytes);
    } catch {
      throw this.corrupt(`the data at byte ${extent[0]} is not a table`);
    }
  }
}
