import { join } from "node:path";
import { estimate } from "../../tools/estimate/estimate.js";
import type { KernelScript } from "../../tools/estimate/kernel-writer.js";
import type { Scorecard } from "../scorecard.js";
import { matrixProduct, sevenPointStencil, transpose, writeKernel } from "./kernels.js";

/** Crawford's model is within this of the hardware on his three kernels. */
const POINTS = 0.06;

/** The GTX 480's miss rates, as his text gives them. Up to 60 groups, his product's misses are within 19%. */
async function checkSizes(card: Scorecard): Promise<void> {
  const cases: [name: string, kernel: KernelScript, measured: number, tolerance: number][] = [
    ["transpose", transpose(4), 1, POINTS],
    ["transpose", transpose(16), 1, POINTS],
    ["matrix product", matrixProduct(64), 0.06, 0.19],
    ["matrix product", matrixProduct(112), 0.06, 0.19],
  ];
  for (const [name, kernel, measured, tolerance] of cases) {
    const traces = [writeKernel(join(card.folder, `${kernel.name}-${kernel.blocks}.tmt`), kernel)];
    const { l1MissRate } = (await estimate("l1", "gtx480", { traces, flags: { hardware: "gtx480" } })).summary;
    card.compare(
      `${name}, ${kernel.blocks} groups: miss rate, against a GTX 480's`,
      measured,
      Number(l1MissRate),
      tolerance,
    );
  }
}

export default async function (card: Scorecard): Promise<void> {
  await checkSizes(card);
  const traces = [writeKernel(join(card.folder, "stencil.tmt"), sevenPointStencil())];
  for (const resident of [4, 8]) {
    const [kernel] = (await estimate("l1", "gtx480", { traces, flags: { hardware: "gtx480", resident, trials: 5 } }))
      .kernels;
    card.exact(`stencil, ${resident} groups resident: groups on an SM`, 504, kernel.groups);
    // The paper's own count is 13.5% too high.
    card.compare("  reads, against a GTX 480's", 11780, Number(kernel.reads), 0.05);
    card.compare("  miss rate, against a GTX 480's", 0.488, Number(kernel.l1MissRate), POINTS / 0.488);
  }
}
