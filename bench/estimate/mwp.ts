import { estimate } from "../../tools/estimate/estimate.js";
import type { Scorecard } from "../scorecard.js";

/** The thesis's tables 8 to 10: by the size of the transactions, the milliseconds measured on a Tesla C1060. */
const MEASURED: Readonly<Record<string, number>> = { 32: 0.7243, 64: 0.724, 128: 1.137 };

export default async function mwp(card: Scorecard): Promise<void> {
  for (const [bytes, milliseconds] of Object.entries(MEASURED)) {
    const flags = { blocks: 120, blockThreads: 256, instructions: 7942, requests: 400, [`transactions${bytes}`]: 800 };
    const { seconds } = (await estimate("mwp", undefined, { flags })).summary;
    card.compare(`the microbenchmark of ${bytes}-byte transactions, ms`, milliseconds, 1000 * Number(seconds), 0.01);
  }
  for (const [kernel, bound] of [
    ["matmul-naive", "memory"],
    ["matmul-tiled", "compute"],
  ]) {
    const { summary } = await estimate("mwp", "gtx280", { traces: [`suite:${kernel}`], flags: { published: true } });
    card.exact(`${kernel} on a Tesla C1060 is bound by`, bound, summary.bound);
  }
}
