import { InputError } from "../../../sdl/problems.js";
import { param } from "../../../src/kernel/declare/params.js";
import { estimator } from "../estimator.js";
import { type Contention, closedContention, publishedContention } from "./contention.js";
import { COMMON_FLAGS, findingsOf } from "./findings.js";

/** Equation 26 divides by one warp's instructions, where equation 16 divides by all warps'. */
const serialContention: Contention = (demand, cycles, setting) => {
  const { mshr, queue } = publishedContention(demand, cycles, setting);
  return { mshr: mshr * setting.warps, noc: 0, queue: queue * setting.warps };
};

export default estimator({
  flags: {
    ...COMMON_FLAGS,
    serialWaits: param.boolean(
      false,
      "with --published: the warps' waits add up, as the paper prints it, and do not overlap",
    ),
  },
  async estimate(subject, { scheduler, published, serialWaits }) {
    if (serialWaits && !published)
      throw new InputError({
        cause: "--serial-waits changes only the published equations",
        remedy: "Add --published.",
      });
    return findingsOf(subject, {
      scheduler,
      published,
      contention: serialWaits ? serialContention : published ? publishedContention : closedContention,
      remarkOn: ({ divergentShare }) =>
        published && divergentShare > 1 / 2
          ? "most misses come faster than there are MSHRs, which the model mdm was made for"
          : undefined,
    });
  },
});
