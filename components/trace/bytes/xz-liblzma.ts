// Decodes xz with the system's liblzma, called through koffi.
import { createRequire } from "node:module";
import { type ByteSource, PackedInput } from "./file.js";
import { xzEndsEarly, xzIsInvalid } from "./xz-damage.js";

const FILE_NAMES: Readonly<Record<string, string>> = { darwin: "liblzma.5.dylib", win32: "liblzma.dll" };
const NO_MEMORY_LIMIT: bigint = 2n ** 64n - 1n;
const CONCATENATED = 8;
const STREAM_WORDS = 17;

/** The fields of lzma_stream, in 64-bit words. */
const enum Field {
  NextIn = 0,
  AvailableIn = 1,
  NextOut = 3,
  AvailableOut = 4,
}

const enum Action {
  Run = 0,
  Finish = 3,
}

const enum Status {
  Ok = 0,
  StreamEnd = 1,
  NoProgress = 10,
}

interface Liblzma {
  addressOf(bytes: Uint8Array): bigint;
  start(stream: BigUint64Array, memoryLimit: bigint, flags: number): Status;
  code(stream: BigUint64Array, action: Action): Status;
  end(stream: BigUint64Array): void;
}

/** A run may drop a trace part-way, and the decoder's dictionary lies outside the collected heap. */
const ABANDONED: FinalizationRegistry<() => void> = new FinalizationRegistry((free) => free());

/** Undefined on a machine that lacks koffi or the library. */
export function loadLiblzma(): Liblzma | undefined {
  try {
    const koffi: typeof import("koffi") = createRequire(import.meta.url)("koffi");
    if (koffi.sizeof("void *") !== BigUint64Array.BYTES_PER_ELEMENT) return undefined;
    const library = koffi.load(FILE_NAMES[process.platform] ?? "liblzma.so.5");
    return {
      addressOf: koffi.address,
      start: library.func("int lzma_stream_decoder(void *, uint64_t, uint32_t)"),
      code: library.func("int lzma_code(void *, int)"),
      end: library.func("void lzma_end(void *)"),
    };
  } catch {
    return undefined;
  }
}

export class LiblzmaSource implements ByteSource {
  private readonly stream: BigUint64Array = new BigUint64Array(STREAM_WORDS);
  private readonly input: PackedInput;
  private hasEnded: boolean = false;

  constructor(
    private readonly library: Liblzma,
    private readonly file: string,
    pieceBytes: number,
  ) {
    this.input = new PackedInput(file, pieceBytes);
    if (library.start(this.stream, NO_MEMORY_LIMIT, CONCATENATED) !== Status.Ok) throw new Error("out of memory");
    ABANDONED.register(this, library.end.bind(undefined, this.stream));
  }

  read(into: Uint8Array): number {
    const { library, input, stream } = this;
    while (!this.hasEnded) {
      const available = input.available();
      stream[Field.NextIn] = library.addressOf(input.bytes) + BigInt(input.at);
      stream[Field.AvailableIn] = BigInt(available);
      stream[Field.NextOut] = library.addressOf(into);
      stream[Field.AvailableOut] = BigInt(into.length);
      const status = library.code(stream, available === 0 ? Action.Finish : Action.Run);
      input.at += available - Number(stream[Field.AvailableIn]);
      this.hasEnded = status === Status.StreamEnd;
      if (status === Status.NoProgress) throw xzEndsEarly(this.file);
      if (status !== Status.Ok && !this.hasEnded) throw xzIsInvalid(this.file);
      const count = into.length - Number(stream[Field.AvailableOut]);
      if (count > 0) return count;
    }
    return 0;
  }

  /** Ending a stream twice is harmless. */
  close(): void {
    this.library.end(this.stream);
  }
}
