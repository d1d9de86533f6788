import { addressSpaceOrigin, placeAddress } from "../../links/address.js";
import { Unsaved } from "../../src/index.js";
import { Cursor } from "./cursor.js";
import { GpuSources } from "./gpu-sources.js";
import { InstructionTable, Space } from "./instruction.js";
import { checkIndex } from "./problems.js";
import { WarpRecord } from "./records.js";
import type { Allocation, GpuSource, InstructionSet, LaunchInfo, LaunchSource } from "./source.js";

/** A GPU application: launches that run one after another. Each SM makes its own, and opens the blocks it is given. */
export class GpuTrace {
  readonly format: string;
  readonly instructionSet: InstructionSet;
  readonly launchCount: number;
  /** Where the application's address 0 lies. Readers give addresses with this applied, except in shared memory. */
  readonly origin: number;

  /** Applications with different `addressSpace` numbers share no memory. Any number may share `sources`. */
  constructor(
    readonly path: string,
    addressSpace: number = 0,
    private readonly sources: Unsaved<GpuSources> = new Unsaved(),
  ) {
    const source = this.source();
    this.format = source.format;
    this.instructionSet = source.instructionSet;
    this.launchCount = source.launchCount;
    this.origin = addressSpaceOrigin(addressSpace);
  }

  get allocations(): readonly Allocation[] {
    return this.source().allocations;
  }

  /** Keep the result for as long as the launch runs: opening one reads its header. */
  openLaunch(launch: number): LaunchReader {
    checkIndex(this.path, "launch", launch, this.launchCount);
    return new LaunchReader(this, launch);
  }

  /** @internal For this folder's readers. */
  opened(): GpuSources {
    this.sources.value ??= new GpuSources();
    return this.sources.value;
  }

  private source(): GpuSource {
    return this.opened().source(this.path);
  }
}

export class LaunchReader {
  readonly info: LaunchInfo;
  /** Shared by all the warps opened from this object. */
  readonly instructions: InstructionTable;
  private readonly opened: Unsaved<LaunchSource> = new Unsaved();

  constructor(
    readonly trace: GpuTrace,
    readonly launch: number,
  ) {
    this.info = this.source().info;
    this.instructions = new InstructionTable(trace.origin, this.info.codeAddress);
  }

  /** A reader for each warp of the block. None touches its file before its first `next()`. */
  openBlock(block: number): WarpReader[] {
    checkIndex(this.trace.path, "block", block, this.info.blocks);
    const warps: WarpReader[] = [];
    const count = this.source().warpsIn(block);
    for (let warp = 0; warp < count; warp++) warps.push(new WarpReader(this, block, warp));
    return warps;
  }

  /** @internal For this folder's readers. */
  source(): LaunchSource {
    this.opened.value ??= this.trace.opened().launch(this.trace.path, this.launch);
    return this.opened.value;
  }
}

/** The instructions of one warp, in order; there may be none. After `next()` its fields describe the current one. */
export class WarpReader extends WarpRecord {
  /** Records read so far. */
  position: number = 0;
  private readonly cursor: Unsaved<Cursor<WarpRecord>> = new Unsaved();

  constructor(
    readonly launch: LaunchReader,
    readonly block: number,
    readonly warp: number,
  ) {
    super();
  }

  /** False at the end, and ever after. */
  next(): boolean {
    const cursor = this.currentCursor();
    if (!cursor.decoder.read(this)) return false;
    this.position = ++cursor.position;
    if (this.addressCount > 0) this.placeAddresses();
    return true;
  }

  private placeAddresses(): void {
    const origin = this.launch.trace.origin;
    if (origin === 0 || this.instruction.space === Space.Shared) return;
    for (let i = 0; i < this.addressCount; i++) this.addresses[i] = placeAddress(this.addresses[i], origin);
  }

  private currentCursor(): Cursor<WarpRecord> {
    const cursor = this.cursor.value;
    return cursor?.position === this.position ? cursor : this.open();
  }

  private open(): Cursor<WarpRecord> {
    const { launch } = this;
    const decoder = launch.source().openWarp(this.block, this.warp, launch.instructions);
    this.cursor.value = new Cursor(decoder, this.position, () => new WarpRecord(), launch.trace.path);
    return this.cursor.value;
  }
}
