// What the timing models leave out, said only where a machine or a kernel has it.
import { Path } from "../../../components/gpu/sm/timing.js";
import { Op } from "../../../components/trace/index.js";
import type { Machine } from "../machine/machine.js";
import type { KernelOutcomes } from "./outcome.js";

const MOST_NAMED_KERNELS = 3;

/** Of the data cache. */
export function dataTrafficOf({ kernel, outcomes }: KernelOutcomes): { lines: number; accesses: number } {
  let [lines, accesses] = [0, 0];
  for (let index = 0; index < outcomes.length; index++) {
    const outcome = outcomes[index];
    if (outcome === undefined || kernel.timings[index].path !== Path.Data) continue;
    lines += outcome.lines;
    accesses += outcome.accesses;
  }
  return { lines, accesses };
}

/** Gathers, for each remark, the kernels that it is about. */
export class Remarks {
  private readonly kernels: Map<string, Set<string>> = new Map();

  add(remark: string, kernel: string): void {
    this.kernels.set(remark, (this.kernels.get(remark) ?? new Set<string>()).add(kernel));
  }

  /** Those that hold for every timing model. */
  addCommon({ kernel: { launch, timings, blocks } }: KernelOutcomes): void {
    const { name } = launch.info;
    if (timings.some(({ op }) => op === Op.Prefetch)) this.add("a prefetch is taken to bring its line in time", name);
    if (blocks < launch.info.blocks)
      this.add("the traffic of the blocks that maxKernelBlocks lets run is counted too low", name);
    if (timings.some(({ isCopy }) => isCopy)) this.add("DMA copies are taken as ordinary accesses", name);
  }

  list({ sm }: Machine): string[] {
    const remarks = [...this.kernels].map(([remark, names]) => {
      const more = names.size > MOST_NAMED_KERNELS ? ` and ${names.size - MOST_NAMED_KERNELS} more` : "";
      return `${remark} (in ${[...names].slice(0, MOST_NAMED_KERNELS).join(", ")}${more})`;
    });
    if (sm.storeBufferEntries > 0) remarks.push("the store buffer is left out");
    if (sm.accessesPerWarp > 0)
      remarks.push("a warp's accesses in flight are not limited, whatever accessesPerWarp says");
    return remarks;
  }
}
