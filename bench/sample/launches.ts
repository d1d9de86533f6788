// TBPoint on the recorded programs that have many launches.
import { join } from "node:path";
import { MACHINES } from "../estimate/workloads.js";
import type { Scorecard } from "../scorecard.js";
import { scoreAgainstFull, TBPOINT } from "./against-full.js";

export default async function (card: Scorecard): Promise<void> {
  const folder = card.referenceData("accel-sim", "traces");
  if (folder === undefined) return;
  for (const config of MACHINES)
    for (const name of ["backprop-sm90", "bfs-sm80", "pytorch-train-sm70"])
      await scoreAgainstFull(card, "tbpoint", config, join(folder, name), TBPOINT);
}
