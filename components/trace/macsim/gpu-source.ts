import { existsSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { checkRecordFile } from "../bytes/check.js";
import { SmallFileInflater } from "../bytes/gzip.js";
import { readListing } from "../bytes/listing.js";
import type { InstructionTable } from "../instruction.js";
import { badTrace, damagedTrace } from "../problems.js";
import type { WarpRecord } from "../records.js";
import {
  type Allocation,
  type Decoder,
  type GpuSource,
  type LaunchInfo,
  type LaunchSource,
  launchInfo,
} from "../source.js";
import { LAYOUT_52 } from "./cpu-decoder.js";
import { PTX_14, PTX_131 } from "./gpu-opcodes.js";
import { GuidePtxDecoder } from "./guide-ptx-decoder.js";
import { GUIDE_VERSION, isCpuKind, type MacsimHeader, readHeader } from "./header.js";
import { NVBIT_RECORD_BYTES, NvbitDecoder } from "./nvbit-decoder.js";
import { PTX_RECORD_BYTES, PtxDecoder } from "./ptx-decoder.js";
import { findFile, rawFiles } from "./raw-files.js";

/** A warp's number is its block's times this, plus its place in the block. */
const IDS_PER_BLOCK = 65536;

interface Generation {
  readonly format: string;
  readonly recordBytes: number;
  open(file: string, table: InstructionTable, inflater: SmallFileInflater): Decoder<WarpRecord>;
}

function generation({ file, kind, version }: MacsimHeader): Generation {
  if (kind === "nvbit") {
    return {
      format: "MacSim NVBit",
      recordBytes: NVBIT_RECORD_BYTES,
      open: (raw, table, inflater) => new NvbitDecoder(raw, table, inflater),
    };
  }
  if (version === GUIDE_VERSION) {
    return {
      format: "MacSim PTX 2012",
      recordBytes: LAYOUT_52.recordBytes,
      open: (raw, table, inflater) => new GuidePtxDecoder(raw, table, inflater),
    };
  }
  if (version !== "14" && version !== "131") {
    throw badTrace(
      file,
      `"${version}" is not a known version of MacSim's PTX traces`,
      "Versions 131 and 14 can be read.",
    );
  }
  const [name, names] = version === "14" ? ["1.4", PTX_14] : ["1.31", PTX_131];
  return {
    format: `MacSim PTX ${name}`,
    recordBytes: PTX_RECORD_BYTES,
    open: (raw, table, inflater) => new PtxDecoder(raw, names, table, inflater),
  };
}

class MacsimLaunch implements LaunchSource {
  readonly info: LaunchInfo;
  private readonly ids: Float64Array;
  /** Where each block's warps begin in `ids`, and then where the last block's end. */
  private readonly firstWarps: number[] = [];
  private readonly generation: Generation;
  private readonly rawFile: (id: number) => string;

  constructor(
    header: MacsimHeader,
    private readonly inflater: SmallFileInflater = new SmallFileInflater(),
  ) {
    if (header.kernels || isCpuKind(header.kind))
      throw badTrace(header.file, "this is listed as a kernel, but is not one");
    const ids = header.pairs.filter((_, at) => at % 2 === 0).sort();
    let warpsPerBlock = 0;
    for (let at = 0, first = 0; at < ids.length; at++) {
      if (ids[at] === ids[at - 1]) throw damagedTrace(header.file, `warp ${ids[at]} is listed twice`);
      if (Math.floor(ids[at] / IDS_PER_BLOCK) !== Math.floor(ids[at - 1] / IDS_PER_BLOCK)) {
        first = at;
        this.firstWarps.push(at);
      }
      warpsPerBlock = Math.max(warpsPerBlock, at - first + 1);
    }
    this.info = launchInfo({
      name: basename(dirname(resolve(header.file))),
      blocks: this.firstWarps.length,
      warpsPerBlock,
      // The NVBit tracer writes a constant here, which MacSim ignores too.
      residentBlocks: header.kind === "nvbit" ? 0 : header.residentBlocks,
    });
    this.firstWarps.push(ids.length);
    this.ids = ids;
    this.generation = generation(header);
    this.rawFile = rawFiles(header.file, ids[0]);
  }

  warpsIn(block: number): number {
    return this.firstWarps[block + 1] - this.firstWarps[block];
  }

  openWarp(block: number, warp: number, table: InstructionTable): Decoder<WarpRecord> {
    return this.generation.open(this.rawFile(this.ids[this.firstWarps[block] + warp]), table, this.inflater);
  }

  files(): string[] {
    return Array.from(this.ids, (id) => this.rawFile(id));
  }

  check(): void {
    for (const id of this.ids) checkRecordFile(this.rawFile(id), this.generation.recordBytes);
  }
}

/** Listed paths are often those of another machine, so the kernel's folder is looked for beside the list first. */
function kernelFile(list: string, written: string): string {
  const beside = findFile(join(dirname(list), ...written.split(/[\\/]+/).slice(-2)));
  const asWritten = resolve(dirname(list), written);
  return existsSync(beside) || !existsSync(asWritten) ? beside : asWritten;
}

/** The PTX tracer notes a kernel's buffers in data.txt, as pairs of address and size. */
function allocationsOf(kernels: readonly string[], addressLimit: number): Allocation[] {
  const sizes = new Map<number, number>();
  for (const kernel of new Set(kernels)) {
    const notes = join(dirname(kernel), "data.txt");
    if (!existsSync(notes)) continue;
    for (const [, address, bytes] of readListing(notes).matchAll(/(0x[\da-f]{1,12})\s+(\d{1,15})\b/gi)) {
      sizes.set(Number(address) % addressLimit, Number(bytes));
    }
  }
  return [...sizes].map(([address, bytes], index) => ({ name: `buffer${index}`, address, bytes }));
}

export function macsimGpuSource(header: MacsimHeader): GpuSource {
  const kernelAt = (launch: number): string =>
    header.kernels ? kernelFile(header.file, header.kernels[launch]) : header.file;
  const inflater: SmallFileInflater = new SmallFileInflater();
  const launchCount = header.kernels?.length ?? 1;
  const allKernels = (): string[] => Array.from({ length: launchCount }, (_, launch) => kernelAt(launch));
  return {
    kind: "gpu",
    format: generation(header).format,
    instructionSet: header.kind === "nvbit" ? "sass" : "ptx",
    launchCount,
    get allocations(): Allocation[] {
      return allocationsOf(allKernels(), header.version === GUIDE_VERSION ? 2 ** 32 : 2 ** 48);
    },
    openLaunch: (launch) => new MacsimLaunch(header.kernels ? readHeader(kernelAt(launch)) : header, inflater),
    files: () =>
      [...new Set(allKernels())].flatMap((kernel) => [kernel, ...new MacsimLaunch(readHeader(kernel)).files()]),
    check(): void {
      for (const kernel of new Set(allKernels())) new MacsimLaunch(readHeader(kernel)).check();
    },
  };
}
