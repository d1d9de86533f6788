import { param } from "../../../src/kernel/declare/params.js";
import { estimator } from "../estimator.js";
import { COMMON_FLAGS, findingsOf } from "../interval/findings.js";
import { cyclesOf } from "../interval/stack.js";
import { mdmContention } from "./contention.js";
import { VARIANTS } from "./equations.js";

export default estimator({
  flags: {
    ...COMMON_FLAGS,
    variant: param.choice("mdm", "the whole model, only its queues, only its batches, or neither", VARIANTS),
  },
  estimate: (subject, { scheduler, published, variant }) =>
    findingsOf(subject, {
      scheduler,
      published,
      contention: mdmContention(variant, published),
      remarkOn: ({ divergentShare, stack }) =>
        divergentShare === 0 && stack.noc + stack.queue > cyclesOf(stack) / 2
          ? "queues take most of the time though the MSHRs never run out, and the model interval is closer there"
          : undefined,
    }),
});
