import type { Instruction, InstructionTable } from "../instruction.js";
import type { WarpRecord } from "../records.js";
import type { Decoder, LaunchInfo, LaunchSource, TraceSource } from "../source.js";
import { type Codec, type InstructionLookup, ThreadCodec, WarpCodec } from "./codec.js";
import { InputFile } from "./input.js";
import { decodeExtent, EXTENT_BYTES, type LaunchEntry, type Piece, type StoredInstructions } from "./layout.js";
import { NumberReader } from "./numbers.js";

/** Brings the file's instructions into a reader's table as records call for them. */
class Instructions implements InstructionLookup {
  private readonly known: (Instruction | undefined)[];

  constructor(
    private readonly file: InputFile,
    private readonly stored: StoredInstructions,
    readonly table: InstructionTable,
  ) {
    this.known = new Array(stored.length).fill(undefined);
  }

  at(index: number): Instruction {
    return this.known[index] ?? this.bringIn(index);
  }

  private bringIn(index: number): Instruction {
    if (!this.stored[index]) throw this.file.corrupt(`a record names instruction ${index} of ${this.stored.length}`);
    const instruction = this.table.find(index, 0, 0) ?? this.table.add(index, 0, 0, this.stored[index]);
    this.known[index] = instruction;
    return instruction;
  }
}

/** A stream's pieces, then the records that lie in its block's chunk. */
interface Stream {
  readonly pieces: readonly Piece[];
  readonly tailRecords: number;
  readonly tail: Uint8Array;
}

class StreamDecoder<Record> implements Decoder<Record> {
  private readonly input: NumberReader;
  private nextPiece: number = 0;
  private recordsLeft: number = 0;

  constructor(
    private readonly file: InputFile,
    private readonly stream: Stream,
    private readonly codec: Codec<Record>,
    private readonly instructions: Instructions,
  ) {
    this.input = new NumberReader(stream.tail, file.corrupt);
  }

  read(record: Record): boolean {
    if (this.recordsLeft === 0 && !this.openPiece()) return false;
    this.recordsLeft--;
    this.codec.decode(record, this.input, this.instructions);
    return true;
  }

  skip(count: number): number {
    const { pieces } = this.stream;
    if (count < this.recordsLeft) return 0;
    let skipped = this.recordsLeft;
    this.recordsLeft = 0;
    while (this.nextPiece < pieces.length && skipped + pieces[this.nextPiece][2] <= count)
      skipped += pieces[this.nextPiece++][2];
    return skipped;
  }

  private openPiece(): boolean {
    const { pieces, tail, tailRecords } = this.stream;

    if (this.nextPiece > pieces.length) return false;
    const piece: Piece | undefined = pieces[this.nextPiece++];
    this.input.bytes = piece ? this.file.piece(piece) : tail;
    this.input.at = 0;
    this.recordsLeft = piece ? piece[2] : tailRecords;
    this.codec.reset();
    return this.recordsLeft > 0;
  }
}

/** A block whose chunk has been read, kept until all its warps have been opened. */
interface OpenBlock {
  readonly streams: readonly Stream[];
  unopened: number;
}

/** Bounds what is kept for a reader that opens only some of the warps. */
const MOST_BLOCKS_KEPT = 64;

class CompactLaunch implements LaunchSource {
  readonly info: LaunchInfo;
  private readonly openBlocks: Map<number, OpenBlock> = new Map();
  private readonly lookups: WeakMap<InstructionTable, Instructions> = new WeakMap();
  private stored: StoredInstructions | undefined;

  constructor(
    private readonly file: InputFile,
    private readonly entry: LaunchEntry,
  ) {
    this.info = entry.info;
  }

  warpsIn(block: number): number {
    return this.openBlock(block).streams.length;
  }

  openWarp(block: number, warp: number, table: InstructionTable): Decoder<WarpRecord> {
    this.stored ??= this.file.instructions(this.entry.instructions);
    const instructions = this.lookups.get(table) ?? new Instructions(this.file, this.stored, table);
    this.lookups.set(table, instructions);
    const open = this.openBlock(block);
    if (--open.unopened === 0) this.openBlocks.delete(block);
    return new StreamDecoder(this.file, open.streams[warp], new WarpCodec(), instructions);
  }

  private openBlock(block: number): OpenBlock {
    const kept = this.openBlocks.get(block);
    if (kept) return kept;
    if (this.openBlocks.size === MOST_BLOCKS_KEPT) {
      const [oldest] = this.openBlocks.keys();
      this.openBlocks.delete(oldest);
    }
    const streams = this.readBlock(block);
    const open = { streams, unopened: streams.length };
    this.openBlocks.set(block, open);
    return open;
  }

  private readBlock(block: number): Stream[] {
    const { file } = this;
    const input = new NumberReader(
      file.chunk(decodeExtent(file.bytes(this.entry.directory + block * EXTENT_BYTES, EXTENT_BYTES))),
      file.corrupt,
    );
    const streams: Stream[] = [];
    for (let warps = input.unsigned(); warps > 0 && input.at < input.bytes.length; warps--) {
      const pieces: Piece[] = [];
      for (let count = input.unsigned(); count > 0 && input.at < input.bytes.length; count--) {
        pieces.push([input.unsigned(), input.unsigned(), input.unsigned()]);
      }
      streams.push({ pieces, tailRecords: input.unsigned(), tail: input.take(input.unsigned()) });
    }
    if (input.at !== input.bytes.length) throw file.corrupt(`block ${block} is not as long as it claims`);
    if (streams.length === 0 || streams.length > this.info.warpsPerBlock)
      throw file.corrupt(`block ${block} has ${streams.length} warps, and its launch up to ${this.info.warpsPerBlock}`);
    return streams;
  }
}

export function compactSource(path: string): TraceSource {
  const file = new InputFile(path);
  const { index } = file;
  const common = {
    format: `Tickmesh (from ${index.madeFrom})`,
    madeFrom: index.madeFrom,
    instructionSet: index.instructionSet,
    allocations: index.allocations,
  };
  if (index.kind === "gpu") {
    return {
      ...common,
      kind: "gpu",
      launchCount: index.launches.length,
      openLaunch: (launch) => new CompactLaunch(file, index.launches[launch]),
    };
  }
  let instructions: Instructions | undefined;
  return {
    ...common,
    kind: "cpu",
    threads: index.threads.map(({ startAfter }) => ({ startAfter })),
    openThread(thread, table) {
      if (instructions?.table !== table)
        instructions = new Instructions(file, file.instructions(index.instructions), table);
      const stream = { pieces: index.threads[thread].pieces, tailRecords: 0, tail: Buffer.alloc(0) };
      return new StreamDecoder(file, stream, new ThreadCodec(), instructions);
    },
  };
}
