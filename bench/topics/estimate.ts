// The analytical models against their papers and against the simulator; docs/estimate.md has the figures.
import type { Parts } from "../scorecard.js";

const PARTS: Parts = {
  // One line for each module of ../estimate/ that checks something.
  cycles: () => import("../estimate/cycles.js"),
  placement: () => import("../estimate/placement.js"),
  rates: () => import("../estimate/rates.js"),
  l1: () => import("../estimate/l1.js"),
  stochastic: () => import("../estimate/stochastic.js"),
  allocations: () => import("../estimate/allocations.js"),
  learned: () => import("../estimate/learned.js"),
  mdm: () => import("../estimate/mdm.js"),
  mwp: () => import("../estimate/mwp.js"),
};

export default PARTS;
