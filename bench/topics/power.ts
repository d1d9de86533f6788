// Power, energy and clock scaling against their papers, measurements and DRAMsim3; docs/power.md and dvfs.md have the figures.
import type { Parts } from "../scorecard.js";

const PARTS: Parts = {
  activity: () => import("../power/activity.js"),
  calibration: () => import("../power/calibration.js"),
  "dram-energy": () => import("../power/dram-energy.js"),
  "crisp-examples": () => import("../power/crisp-examples.js"),
  "crisp-accuracy": () => import("../power/crisp-accuracy.js"),
  governors: () => import("../power/governors.js"),
  contract: () => import("../power/contract.js"),
  "frequency-examples": () => import("../power/frequency-examples.js"),
  "frequency-measured": () => import("../power/frequency-measured.js"),
  "frequency-simulated": () => import("../power/frequency-simulated.js"),
  "static-examples": () => import("../power/static-examples.js"),
  "static-measured": () => import("../power/static-measured.js"),
  "static-simulated": () => import("../power/static-simulated.js"),
};

export default PARTS;
