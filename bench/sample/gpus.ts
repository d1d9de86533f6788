// Small machines and kernels for the checks of the GPU samplers. They are for tests too.
import { BranchKind, Op } from "../../components/trace/index.js";
import type { InstructionDraft } from "../../components/trace/instruction.js";
import { GraphBuilder } from "../../sdl/builder.js";
import type { Estimate } from "../../tools/estimate/estimate.js";
import { computeAt, type KernelScript, loadAt } from "../../tools/estimate/kernel-writer.js";
import { arrayAt, lanes } from "../estimate/kernels.js";

/** SMs of two blocks each, with a shared cache and a memory of fixed latency. */
export function plainGpu(sms: number = 2): GraphBuilder {
  const builder = new GraphBuilder();
  const gpu = builder.add("gpu", "gpu.Gpu", { sms, clock: "1GHz", "sm.maxBlocks": 2 });
  const shape = { size: "128KiB", lineBytes: 128, sectorBytes: 32, banks: 16, coherence: "none" };
  const cache = builder.add("l2", "cache.Cache", shape);
  const memory = builder.add("memory", "dram.FixedLatency", { latency: "100ns" });
  for (let sm = 0; sm < sms; sm++) builder.link(gpu.port("memory", sm), cache.port("upper", sm), "10ns");
  builder.link(cache.port("lower", 0), memory.port("upper", 0), "10ns");
  return builder;
}

/** Each block of one warp reads a line of its own, and then runs a chain of instructions. */
export function chains(blocks: number, lengthOf: (block: number) => number, array: number = 0): KernelScript {
  return {
    ...{ name: `chains${array}`, blocks, warps: 1, codeAddress: 2 ** 16 * array },
    write(script, block): void {
      script.issue(
        loadAt(0, 1),
        lanes((lane) => arrayAt(array) + 128 * block + 4 * lane),
      );
      for (let step = 1; step <= lengthOf(block); step++) script.issue(computeAt(16 * step, 1, [1]));
    },
  };
}

/** Every ninth thread goes from the first basic block straight to the last. */
export function forked(blocks: number): KernelScript {
  const branch: InstructionDraft = { pc: 16, opcode: "BRA", op: Op.Branch, branch: BranchKind.Conditional };
  return {
    ...{ name: "forked", blocks, warps: 8 },
    write(script, block, warp): void {
      const bits = lanes((lane) => ((256 * block + 32 * warp + lane) % 9 === 0 ? 0 : 1 << lane));
      script.issue(computeAt(0, 1, []));
      script.issue(branch);
      script.issue(
        computeAt(32, 1, [1]),
        [],
        bits.reduce((mask, bit) => mask | bit),
      );
      script.issue(
        { ...branch, pc: 48, branch: BranchKind.Jump },
        [],
        bits.reduce((mask, bit) => mask | bit),
      );
      script.issue(computeAt(64, 1, [1]));
    },
  };
}

export function figure({ summary }: Pick<Estimate, "summary">, name: string): number {
  return Number(summary[name]);
}

/** Of a sample that was made with `compare`. */
export function wholeCycles({ comparison }: Estimate): number {
  return comparison?.figures.find((row) => row.figure === "cycles")?.simulated ?? Number.NaN;
}
