// The simulator at other clocks: whether it shows the GTX 980's contrast, and how near the model comes from one trace.
import { estimate } from "../../tools/estimate/estimate.js";
import { hardwareOf } from "../../tools/estimate/frequency/hardware.js";
import { settingsFor } from "../../tools/estimate/frequency/retime.js";
import { mean } from "../../tools/estimate/statistics.js";
import { Subject } from "../../tools/estimate/subject.js";
import { Measurements } from "../../tools/power/measurements.js";
import { percent } from "../../tools/power/text.js";
import { simulated } from "../estimate/reference.js";
import type { Scorecard } from "../scorecard.js";
import { SMALL_AMPERE } from "./crisp-machines.js";

/** The paper's corners, 400 and 1000 MHz, as shares of the core's clock and the memory's. */
const CORNERS = [
  [1, 1],
  [0.4, 1],
  [1, 0.4],
  [0.4, 0.4],
] as const;
const STREAMING = "vecadd";
const REUSING = "matmul-naive,size=96";
const WORKLOADS: readonly string[] = [
  STREAMING,
  REUSING,
  "stencil",
  "transpose-tiled,size=256",
  "spmv,size=4Ki",
  "nbody,size=256",
  "pointer-chase",
];
const TOP_MEGAHERTZ = 1000;

/** Beside what a kernel of the same kind measured on the GTX 980. */
function compareSlowdowns(card: Scorecard, name: string, peer: string, slowCore: number, slowMemory: number): void {
  const path = card.referenceData("hardware", "hkbu-dvfs", "gtx980-dvfs-real-Performance.csv");
  if (path === undefined) return;
  const file = new Measurements(path);
  const [app, core, memory, time] = ["appName", "coreF", "memF", "time/ms"].map((column) => file.require(column));
  const timeAt = new Map(
    file.rows.map((row) => [`${[app, core, memory].map((at) => row.cells[at])}`, file.number(row, time)]),
  );
  const times = CORNERS.map((shares) => Number(timeAt.get(`${peer},${shares.map((share) => share * TOP_MEGAHERTZ)}`)));
  card.compare(`${name} against ${peer}: slowdown with a slow core`, times[1] / times[0], slowCore);
  card.compare(`${name} against ${peer}: with slow memory`, times[2] / times[0], slowMemory);
}

async function timesOf(name: string): Promise<{ simulator: number[]; model: number[] }> {
  const [{ config, set }, trace] = [SMALL_AMPERE, `suite:${name}`];
  const subject = new Subject(config, { set, traces: [trace] });
  const { rated } = hardwareOf(await subject.machine(), (await subject.job()).model);
  const [simulator, model]: number[][] = [[], []];
  const pairs = CORNERS.map(([core, memory]) => ({
    coreMegahertz: core * rated.coreMegahertz,
    memoryMegahertz: memory * rated.memoryMegahertz,
  }));
  const flags = {
    coreClocks: `${pairs.map((pair) => pair.coreMegahertz)}`,
    memoryClocks: `${pairs.map((pair) => pair.memoryMegahertz)}`,
  };
  const { rows } = (await estimate("frequency", config, { set, traces: [trace], flags })).tables.clocks;
  for (const pair of pairs) {
    const settings = (await settingsFor(subject, rated, pair)) ?? [];
    simulator.push((await simulated({ config, trace, set: [...set, ...settings] })).figures.seconds);
    const isHere = (row: (typeof rows)[number]): boolean =>
      Object.entries(pair).every(([clock, megahertz]) => Math.abs(Number(row[clock]) - megahertz) < 1);
    model.push(Number(rows.find(isHere)?.seconds));
  }
  return { simulator, model };
}

export default async function (card: Scorecard): Promise<void> {
  const table = [[`${SMALL_AMPERE.name}, not scored`, "slow core", "slow memory", "both", "model's error", "anchored"]];
  const [plain, anchored]: number[][] = [[], []];
  for (const name of WORKLOADS) {
    const { simulator, model } = await timesOf(name);
    const [, core, memory, both] = simulator.map((seconds) => seconds / simulator[0]);
    plain.push(mean(model.map((seconds, at) => Math.abs(seconds / simulator[at] - 1))));
    anchored.push(mean([1, 2, 3].map((at) => Math.abs(model[at] / model[0] / (simulator[at] / simulator[0]) - 1))));
    const errors = [plain, anchored].map((list) => percent(list[list.length - 1]));
    table.push([name, ...[core, memory, both].map((factor) => `x${factor.toFixed(2)}`), ...errors]);
    if (name !== STREAMING && name !== REUSING) continue;
    compareSlowdowns(card, name, name === STREAMING ? "BlackScholes" : "matrixMul(Global)", core, memory);
    card.direction(`${name}: with slow memory over with a slow core`, memory / core, name === STREAMING ? ">" : "<", 1);
  }
  card.table([...table, ["mean", "", "", "", percent(mean(plain)), percent(mean(anchored))]]);
}
