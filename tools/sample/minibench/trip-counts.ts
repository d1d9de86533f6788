// How the trips of a loop vary among the threads.
import { WARP_LANES } from "../../../components/trace/index.js";
import type { FlowGraph, Loop } from "./flow-graph.js";

/**
 * How often a thread that entered the loop came to its header so many times. Undefined if the lanes of a warp always
 * leave it together.
 */
export function divergentArrivals({ distinct }: FlowGraph, { header, body }: Loop): Map<number, number> | undefined {
  const found = new Map<number, number>();
  const byLane = new Int32Array(WARP_LANES);
  let diverges = false;
  for (const { nodes, masks, warps } of distinct) {
    for (let visit = 0; visit < nodes.length; visit++) {
      if (!body.has(nodes[visit])) continue;
      if (nodes[visit] === header)
        for (let lane = 0; lane < WARP_LANES; lane++) byLane[lane] += (masks[visit] >>> lane) & 1;
      if (body.has(nodes[visit + 1])) continue;
      const entered = byLane.filter((arrivals) => arrivals > 0);
      for (const arrivals of entered) found.set(arrivals, (found.get(arrivals) ?? 0) + warps);
      diverges ||= entered.some((arrivals) => arrivals !== entered[0]);
      byLane.fill(0);
    }
  }
  return diverges ? found : undefined;
}
