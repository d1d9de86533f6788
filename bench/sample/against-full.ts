// A sampler as a whole process, beside the full run.
import { tracePath } from "../../tools/suite/resolve.js";
import type { Scorecard } from "../scorecard.js";
import { emptyCache, keptWhole, sampleProcess } from "./processes.js";

export interface Aims {
  readonly error: number;
  readonly maxShare?: number;
  readonly leastSpeedUp?: number;
  readonly paperSpeedUp: number;
}

/** TBPoint's paper gives no times; this is the inverse of its 2.6%. */
export const TBPOINT: Aims = { error: 0.03, paperSpeedUp: 38 };

export async function scoreAgainstFull(
  card: Scorecard,
  method: string,
  config: string,
  trace: string,
  aims: Aims,
): Promise<void> {
  const [path, cache] = [await tracePath(trace), emptyCache(card)];
  const whole = await keptWhole(card, config, path);
  const { printed, seconds } = sampleProcess(card, method, config, path, cache);
  card.compare(
    `${method}, ${trace.replace(/.*[/:]/, "")} on ${config}: cycles`,
    whole.cycles,
    printed.cycles,
    aims.error,
  );
  if (aims.maxShare === undefined)
    card.compare(
      "  instructions simulated",
      whole.instructions,
      Math.round(printed.simulatedShare * whole.instructions),
    );
  else card.direction(`  share of ${whole.instructions} instructions`, printed.simulatedShare, "<=", aims.maxShare);
  card.compare("  speed-up, beside the paper's", aims.paperSpeedUp, whole.seconds / seconds);
  if (aims.leastSpeedUp !== undefined) {
    card.direction("  speed-up", whole.seconds / seconds, ">=", aims.leastSpeedUp);
    const again = sampleProcess(card, method, config, path, cache);
    card.compare("  with the profile stored, beside the paper's", aims.paperSpeedUp, whole.seconds / again.seconds);
  }
  card.flush();
}
