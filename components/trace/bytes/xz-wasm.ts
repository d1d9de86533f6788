// Decodes xz with the WebAssembly build of XZ Embedded that the package xz-decompress holds.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { badTrace } from "../problems.js";
import { type ByteSource, PackedInput } from "./file.js";
import { xzEndsEarly, xzIsInvalid } from "./xz-damage.js";

interface Decoder {
  readonly memory: { readonly buffer: ArrayBuffer };
  create_context(): number;
  destroy_context(context: number): void;
  supply_input(context: number, bytes: number): void;
  get_next_output(context: number): Status;
}

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: Decoder };
};

/** The fields of a context, in 32-bit words. */
const enum Field {
  BufferBytes,
  In,
  InAt,
  InEnd,
  Out,
  OutEnd,
  Count,
}

const enum Status {
  Ok = 0,
  StreamEnd = 1,
  BadFormat = 5,
  BadOptions = 6,
  NoProgress = 8,
}

/** The package offers only asynchronous streams, which a clock handler cannot wait for. So its version is pinned. */
function loadDecoder(): Decoder {
  const source = readFileSync(createRequire(import.meta.url).resolve("xz-decompress"), "latin1");
  const [, base64] = /"data:application\/wasm;base64,([^"]+)"/.exec(source) ?? [];
  return new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(base64, "base64"))).exports;
}

export class WasmXzSource implements ByteSource {
  private readonly decoder: Decoder = loadDecoder();
  private readonly input: PackedInput;
  /** Undefined between two of a file's streams. */
  private context: number | undefined = undefined;
  private decoded: Uint8Array = new Uint8Array(0);

  constructor(
    private readonly file: string,
    pieceBytes: number,
  ) {
    this.input = new PackedInput(file, pieceBytes);
  }

  read(into: Uint8Array): number {
    while (this.decoded.length === 0) {
      if (this.context === undefined && !this.skipPadding()) return 0;
      this.context ??= this.decoder.create_context();
      this.decode(this.context);
    }
    const count = Math.min(into.length, this.decoded.length);
    into.set(this.decoded.subarray(0, count));
    this.decoded = this.decoded.subarray(count);
    return count;
  }

  /** False at the end of the file. */
  private skipPadding(): boolean {
    const { input } = this;
    while (input.available() > 0 && input.bytes[input.at] === 0) input.at++;
    return input.available() > 0;
  }

  /** Any call into the decoder may grow its memory, and so void the views of it. */
  private fieldsOf(context: number): Uint32Array {
    return new Uint32Array(this.decoder.memory.buffer, context, Field.Count);
  }

  private decode(context: number): void {
    const { decoder, input } = this;
    const before = this.fieldsOf(context);
    const offered = Math.min(input.available(), before[Field.BufferBytes]);
    input.bytes.copy(new Uint8Array(decoder.memory.buffer), before[Field.In], input.at, input.at + offered);
    before[Field.OutEnd] = 0;
    decoder.supply_input(context, offered);
    const status = decoder.get_next_output(context);
    if (status === Status.NoProgress) throw xzEndsEarly(this.file);
    if (status !== Status.Ok && status !== Status.StreamEnd) throw this.refusal(status);
    const after = this.fieldsOf(context);
    input.at += after[Field.InAt];
    this.decoded = new Uint8Array(decoder.memory.buffer, after[Field.Out], after[Field.OutEnd]);
    if (status !== Status.StreamEnd) return;
    this.decoded = this.decoded.slice();
    decoder.destroy_context(context);
    this.context = undefined;
  }

  private refusal(status: Status): Error {
    if (status > Status.BadOptions || status === Status.BadFormat) return xzIsInvalid(this.file);
    const cause = "its xz data needs a filter, a checksum or a dictionary size that only liblzma has";
    return badTrace(this.file, cause, "Install liblzma, or repack the trace with xz's default options.");
  }
}
