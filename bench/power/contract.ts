// Runs whose governors change their clocks, held to the contract suite.
import { join } from "node:path";
import { ROOT } from "../harness.js";
import type { Scorecard } from "../scorecard.js";

/** An assertion of a subtest, in TAP. */
const ASSERTION: RegExp = /^ +(ok|not ok) \d+ - (.*)/gm;

export default function (card: Scorecard): void {
  const suite = join(ROOT, "dist", "test", "contract", "components.test.js");
  const assertions = [...card.runOnce([process.execPath, suite, "power"], [0, 1]).stdout.matchAll(ASSERTION)];
  card.direction("assertions of the contract", assertions.length, ">", 0);
  for (const [, verdict, what] of assertions) card.exact(what, "ok", verdict);
}
