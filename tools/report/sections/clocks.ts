import { type Breakdown, PREDICTOR_NAMES } from "../../../components/power/dvfs/predictors.js";
import { type ClockScaling, crispPaths, governedStates, isGoverned, scaleClocks, smHertz } from "../../power/clocks.js";
import { percent } from "../../power/text.js";
import type { Run } from "../../results/run.js";
import type { Block, Point, Section } from "../../results/section.js";

const TITLE = "Clock scaling";
const MOST_KERNELS = 20;
const KIND_LABELS: Readonly<Record<keyof Breakdown, string>> = {
  overlappedCompute: "compute under loads",
  exposedCompute: "exposed compute",
  loadStall: "load stall",
  storeStall: "store stall",
};

function predictions({ runHertz, hertz, total, kernels }: ClockScaling): Section {
  const longest = [...kernels].sort((a, b) => b.seconds - a.seconds).slice(0, MOST_KERNELS);
  const stretch = total.predictedSeconds.crisp[0] / total.seconds;
  return {
    title: TITLE,
    summary: `At ${percent(hertz[0] / runHertz)} of the SMs' clock, CRISP predicts that the kernels take ${stretch.toFixed(2)} times as long.`,
    blocks: [
      {
        ...{ kind: "stack", title: "Cycles by CRISP", value: { label: "Share of cycles", unit: "fraction" } },
        note: "A slower clock first uses up the stalls, and only then costs time.",
        categories: longest.map(({ name }) => name),
        series: (Object.keys(KIND_LABELS) as (keyof Breakdown)[]).map((kind) => ({
          name: KIND_LABELS[kind],
          values: longest.map(({ breakdown }) => breakdown[kind]),
        })),
      },
      {
        ...{
          kind: "line",
          title: "Predicted time",
          x: { label: "SM clock", unit: "Hz" },
          y: { label: "Time", unit: "s" },
        },
        series: PREDICTOR_NAMES.map((name) => ({
          name,
          points: hertz.map((each, at): Point => [each, total.predictedSeconds[name][at]]),
        })),
      },
    ],
  };
}

function clockOverTime(run: Run): Block[] {
  const { times = [], groups = [] } = run.series ?? {};
  const series = groups
    .filter(({ type, counts }) => type === "power.crisp" && counts.picoseconds && counts.speedPicoseconds)
    .map(({ name, members, counts }) => {
      const clocks = counts.picoseconds.map(
        (time, at) => (smHertz(run, members[0]) * counts.speedPicoseconds[at]) / time,
      );
      return { name, points: times.map((time, at): Point => [time, clocks[Math.min(at, clocks.length - 1)] || null]) };
    });
  if (series.length === 0) return [];
  return [
    {
      kind: "steps",
      title: "Clock over time",
      x: { label: "Time", unit: "ps" },
      y: { label: "SM clock", unit: "Hz" },
      series,
    },
  ];
}

function governing(run: Run): Section {
  const { states, haltedShare } = governedStates(run);
  const meanSpeed = states.reduce((mean, { speed, share }) => mean + speed * share, 0);
  return {
    title: TITLE,
    summary: `The governor ran the SMs at ${percent(meanSpeed)} of their clock on average, and halted them for ${percent(haltedShare)} of the time.`,
    blocks: [
      ...clockOverTime(run),
      {
        ...{
          kind: "table",
          title: "Time in each state",
          rows: states.map(({ hertz, voltage, share }) => [hertz, voltage, share]),
        },
        columns: [
          { label: "Clock", unit: "Hz" },
          { label: "Voltage", unit: "fraction" },
          { label: "Time", unit: "fraction", style: "bar" },
        ],
      },
    ],
  };
}

export function clocksSection(run: Run): Section | undefined {
  if (crispPaths(run).length === 0) return undefined;
  if (isGoverned(run)) return governing(run);
  const counted = new Set(run.stats.tables?.clockCounts?.map(({ application }) => application));
  return run.stats.kernels.some(({ application }) => counted.has(application))
    ? predictions(scaleClocks(run))
    : undefined;
}
