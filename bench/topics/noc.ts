import { join } from "node:path";
import { simulate } from "../../tools/index.js";
import { referenceNetwork } from "../noc/loads.js";
import { type Row, readTable } from "../reference-table.js";
import type { Scorecard } from "../scorecard.js";

const LATENCY_TOLERANCE = 0.03;
const SATURATION_TOLERANCE = 0.1;
const LOW_LOAD = 0.01;
/** As in the reference: loads go in hundredths, and saturation is where latency passes three times that at low load. */
const LOAD_STEPS = 100;
const SATURATED = 3;

type Window = Readonly<Record<"warmupCycles" | "measureCycles" | "drainCycles", number>>;

const REFERENCE_WINDOW: Window = { warmupCycles: 4000, measureCycles: 6000, drainCycles: 1000 };
/** So few packets flow at low load that it takes a long run to average over the distances. */
const LONG_WINDOW: Window = { warmupCycles: 1000, measureCycles: 100_000, drainCycles: 1000 };
/** For the rows that are only reported. */
const SHORT_WINDOW: Window = { warmupCycles: 1000, measureCycles: 2000, drainCycles: 300 };

interface Measurement {
  /** Infinity if measured packets were left undelivered. */
  latency: number;
  acceptedLoad: number;
}

interface GeneratorStats {
  packetsMade: number;
  packetsReceived: number;
  acceptedLoad: number;
  packetLatency: { sum: number };
}

async function measure(row: Row, load: number, window: Window = REFERENCE_WINDOW): Promise<Measurement> {
  const traffic = { pattern: row.traffic, packetFlits: row.packet_flits, load };
  const network = referenceNetwork(row.network, { ...traffic, ...window });
  const { stats } = await simulate(network, { options: { "num-threads": 1 } });
  const nodes = Object.values(stats.components).filter((node) => "packetsMade" in node) as unknown as GeneratorStats[];
  const sum = (read: (node: GeneratorStats) => number): number => nodes.reduce((all, node) => all + read(node), 0);
  const received = sum((node) => node.packetsReceived);
  return {
    latency: received < sum((node) => node.packetsMade) ? Infinity : sum((node) => node.packetLatency.sum) / received,
    acceptedLoad: sum((node) => node.acceptedLoad) / nodes.length,
  };
}

/** The last load below saturation. Runs near saturation are slow, so the search walks from a guess and does not bisect. */
async function saturationLoad(row: Row, lowLoadLatency: number, guess: number): Promise<number> {
  const isBelow = async (step: number): Promise<boolean> =>
    step <= LOAD_STEPS && (await measure(row, step / LOAD_STEPS)).latency < SATURATED * lowLoadLatency;
  const start = Math.round(guess * LOAD_STEPS);
  let step = start;
  while (step > 0 && !(await isBelow(step))) step--;
  if (step === start) while (await isBelow(step + 1)) step++;
  return step / LOAD_STEPS;
}

/** The row of the latency curve with the highest load up to `most`. */
function pointOnCurve(curves: readonly Row[], row: Row, most: number): Row | undefined {
  const sameCase = (point: Row): boolean =>
    ["network", "traffic", "packet_flits"].every((key) => point[key] === row[key]);
  return curves.filter((point) => sameCase(point) && Number(point.offered_flits) <= most).at(-1);
}

export default async function (card: Scorecard): Promise<void> {
  const folder = card.referenceData("noc");
  if (folder === undefined) return;
  const curves = readTable(join(folder, "latency.csv"));
  for (const row of readTable(join(folder, "saturation.csv"))) {
    const name = `${row.network}, ${row.traffic}, ${row.packet_flits}-flit packets`;
    const saturation = Number(row.last_load_below_3x);
    const { latency } = await measure(row, LOW_LOAD, LONG_WINDOW);
    card.compare(`${name}: low-load latency`, Number(row.low_load_latency), latency, LATENCY_TOLERANCE);
    card.compare(
      `${name}: saturation load`,
      saturation,
      await saturationLoad(row, latency, saturation),
      SATURATION_TOLERANCE,
    );
    const point = pointOnCurve(curves, row, 0.8 * saturation);
    if (point) {
      const loaded = await measure(row, Number(point.offered_flits), SHORT_WINDOW);
      card.compare(`${name}: latency at load ${point.offered_flits}`, Number(point.packet_latency), loaded.latency);
    }
    const { acceptedLoad } = await measure(row, 1, SHORT_WINDOW);
    card.compare(`${name}: accepted at load 1`, Number(row.accepted_flits_at_full_load), acceptedLoad);
  }
}
