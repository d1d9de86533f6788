import type { LaunchDraft } from "../compact/writer.js";
import { WARP_LANES } from "../records.js";
import type { Dimensions } from "../source.js";
import type { LineScanner } from "./lines.js";

export interface KernelHeader {
  readonly launch: LaunchDraft & { readonly grid: Dimensions };
  readonly warpsPerBlock: number;
  readonly instructionBytes: number;
  /** Before version 3, every line begins with its block and warp, even in a grouped file. */
  readonly linesNameTheirWarp: boolean;
  readonly hasSourceLines: boolean;
  /** Where shared and local memory appear among generic addresses; NaN if not given. */
  readonly sharedWindow: number;
  readonly localWindow: number;
}

const MOST_BLOCK_THREADS = 2048;
/** Warps are numbered through the whole grid, and the numbers must be exact. */
const MOST_VOLUME: number = 2 ** 47;
const FIRST_16_BYTE_ARCHITECTURE = 70;

// PCs count from the start of each kernel, so each name gets its own place among addresses that programs leave unused.
const CODE_START = 0x5000_0000_0000;
const CODE_PLACES = 1_000_003;
const KERNEL_CODE_BYTES: number = 2 ** 22;

function codeAddressOf(name: string): number {
  let place = 0;
  for (let at = 0; at < name.length; at++) place = (place * 131 + name.charCodeAt(at)) % CODE_PLACES;
  return CODE_START + place * KERNEL_CODE_BYTES;
}

export function parseTriple(text: string): Dimensions | undefined {
  const match = /^\(?\s*(\d{1,10})\s*,\s*(\d{1,10})\s*,\s*(\d{1,10})\s*\)?$/.exec(text);
  return match ? [Number(match[1]), Number(match[2]), Number(match[3])] : undefined;
}

export function volume([x, y, z]: Dimensions): number {
  return x * y * z;
}

/** Splits `key = value`, with the key in lower case and singly spaced. */
export function parseSetting(text: string): [key: string, value: string] {
  const [key, ...value] = text.split("=");
  return [key.trim().toLowerCase().replace(/\s+/g, " "), value.join("=").trim()];
}

/** Reads the `-key = value` lines, and leaves the scanner on the first line after them. */
export function readKernelHeader(scanner: LineScanner): KernelHeader {
  const settings = new Map<string, string>();
  for (;;) {
    if (!scanner.nextLine()) throw scanner.damaged("the trace is truncated: it ends before its first instruction");
    const text = scanner.rest();
    if (text.startsWith("-")) settings.set(...parseSetting(text.slice(1)));
    else if (!text.startsWith("#") || /^#BEGIN_TB/i.test(text)) break;
  }
  const dimensions = (key: string): Dimensions => {
    const triple = parseTriple(settings.get(key) ?? "");
    if (triple && volume(triple) > 0 && volume(triple) <= MOST_VOLUME) return triple;
    throw scanner.damaged(`the header before this line lacks a valid "-${key} = (x,y,z)"`);
  };
  const number = (key: string, otherwise: number): number => {
    const value = Number(settings.get(key) ?? otherwise);
    if (settings.has(key) && !(value >= 0))
      throw scanner.damaged(`the header before this line has no number for "-${key}"`);
    return value;
  };
  const count = (key: string): number => {
    if (Number.isSafeInteger(number(key, 0))) return number(key, 0);
    throw scanner.damaged(`the header before this line has no whole number for "-${key}"`);
  };
  const name = settings.get("kernel name") ?? "kernel";
  const [grid, block] = [dimensions("grid dim"), dimensions("block dim")];
  if (volume(block) > MOST_BLOCK_THREADS) {
    throw scanner.damaged(`blocks of ${volume(block)} threads are more than the limit of ${MOST_BLOCK_THREADS}`);
  }
  return {
    launch: {
      name,
      grid,
      block,
      registersPerThread: count("nregs"),
      sharedBytesPerBlock: count("shmem"),
      codeAddress: codeAddressOf(name),
    },
    warpsPerBlock: Math.ceil(volume(block) / WARP_LANES),
    instructionBytes: number("binary version", FIRST_16_BYTE_ARCHITECTURE) < FIRST_16_BYTE_ARCHITECTURE ? 8 : 16,
    linesNameTheirWarp: number("accelsim tracer version", 0) < 3,
    hasSourceLines: number("enable lineinfo", 0) === 1,
    sharedWindow: number("shmem base_addr", 0) || Number.NaN,
    localWindow: number("local mem base_addr", 0) || Number.NaN,
  };
}
