import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { checkRecordFile } from "../bytes/check.js";
import { fileBytes, readPiece } from "../bytes/file.js";
import { readListing } from "../bytes/listing.js";
import { badTrace } from "../problems.js";
import type { Allocation, GpuSource } from "../source.js";
import { openKernel } from "./cache.js";

/** People compress or unpack the kernels, and leave the list as it was. */
function kernelFile(folder: string, written: string): string {
  const path = resolve(folder, written);
  const plain = path.replace(/\.(gz|xz)$/, "");
  return [path, plain, `${plain}.gz`, `${plain}.xz`].find((candidate) => existsSync(candidate)) ?? path;
}

const TAIL_BYTES = 64;

/** A grouped file that does not end with a block's end is read through, to find out why. */
function checkKernel(file: string): void {
  checkRecordFile(file, 1);
  if (!file.endsWith(".traceg")) return;
  const tail = readPiece(file, Math.max(0, fileBytes(file) - TAIL_BYTES), TAIL_BYTES);
  if (!tail.toString("latin1").trimEnd().endsWith("#END_TB")) openKernel(file);
}

function sourceOf(folder: string, kernels: readonly string[], allocations: readonly Allocation[]): GpuSource {
  return {
    kind: "gpu",
    format: "Accel-Sim",
    instructionSet: "sass",
    allocations,
    launchCount: kernels.length,
    openLaunch: (launch) => openKernel(kernelFile(folder, kernels[launch])),
    files: () => [...new Set(kernels)].map((kernel) => kernelFile(folder, kernel)),
    check(): void {
      for (const kernel of new Set(kernels)) checkKernel(kernelFile(folder, kernel));
    },
  };
}

/** One kernel's file, on its own. */
export function accelSimKernelSource(file: string): GpuSource {
  return sourceOf(".", [file], []);
}

/** A command list. The buffers that the host copies to are the only allocations that it tells of. */
export function accelSimSource(list: string): GpuSource {
  const kernels: string[] = [];
  const copied = new Map<number, number>();
  for (const line of readListing(list).split("\n")) {
    const command = line.trim();
    const copy = /^MemcpyHtoD\s*,\s*(0x0*[\da-f]{1,12})\s*,\s*(\d{1,15})\b/i.exec(command);
    if (copy) copied.set(Number(copy[1]), Math.max(Number(copy[2]), copied.get(Number(copy[1])) ?? 0));
    else if (/^kernel|^[^#].*\.traceg?(\.[gx]z)?$/i.test(command)) kernels.push(command);
  }
  if (kernels.length === 0)
    throw badTrace(list, "the list names no kernel", "It needs a line such as kernel-1.traceg for each launch.");
  const allocations = [...copied].map(([address, bytes], index) => ({ name: `buffer${index}`, address, bytes }));
  return sourceOf(dirname(list), kernels, allocations);
}
