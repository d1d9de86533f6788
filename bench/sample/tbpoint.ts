// TBPoint on long workloads: many launches, many short blocks, and few long ones.
import type { Scorecard } from "../scorecard.js";
import { scoreAgainstFull, TBPOINT } from "./against-full.js";

export default async function (card: Scorecard): Promise<void> {
  for (const workload of ["stencil,size=512,steps=52", "convolution,size=1792", "matmul-tiled,size=560"])
    await scoreAgainstFull(card, "tbpoint", "gtx580", `suite:${workload}`, { ...TBPOINT, maxShare: 0.1 });
}
