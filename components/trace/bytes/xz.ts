import type { ByteSource } from "./file.js";
import { LiblzmaSource, loadLiblzma } from "./xz-liblzma.js";
import { WasmXzSource } from "./xz-wasm.js";

const MAGIC: readonly number[] = [0xfd, 0x37, 0x7a, 0x58, 0x5a, 0x00];

export function isXz(start: Uint8Array): boolean {
  return MAGIC.every((byte, at) => start[at] === byte);
}

/** The system's library is several times faster, and Linux and macOS come with it. Neither way compiles anything. */
export function xzSource(file: string, pieceBytes: number): ByteSource {
  const library = loadLiblzma();
  return library ? new LiblzmaSource(library, file, pieceBytes) : new WasmXzSource(file, pieceBytes);
}
