// MiniBench on long kernels with loops.
import type { Scorecard } from "../scorecard.js";
import { type Aims, scoreAgainstFull } from "./against-full.js";

const AIMS: Aims = { error: 0.05, leastSpeedUp: 10, paperSpeedUp: 49 };

export default async function (card: Scorecard): Promise<void> {
  for (const workload of ["matmul-tiled,size=560", "nbody,size=6400"])
    await scoreAgainstFull(card, "minibench", "gtx580", `suite:${workload}`, AIMS);
}
