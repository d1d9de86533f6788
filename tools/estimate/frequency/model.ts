import { InputError } from "../../../sdl/problems.js";
import type { Chart } from "../../results/section.js";
import { estimator, type Findings, type Row, ratio } from "../estimator.js";
import { simulateJob } from "../simulated.js";
import { mean } from "../statistics.js";
import { Subject } from "../subject.js";
import type { Clocks, Loops } from "./equations.js";
import { FLAGS, type Flags } from "./flags.js";
import { profilerFileIn, readInput } from "./input.js";
import { type Profiled, pairText } from "./profiled.js";
import { settingsFor } from "./retime.js";
import { bestOf, type Point, ScaledKernel, totalAt } from "./scaling.js";

const USUAL_SHARES: readonly number[] = [0.4, 0.5, 0.6, 0.7, 0.8, 0.9];
const MOST_POINTS = 2_000_000;
const MOST_LISTED_POINTS = 20_000;
/** A measured time beyond this factor of the model's shows that something else holds the kernel up. */
const MOST_DISAGREEMENT = 1.5;
const GOAL_NAMES = { energy: "energy", edp: "energy times delay", ed2p: "energy times delay squared" } as const;

function axisOf(kernels: readonly Profiled[], clock: keyof Clocks): number[] {
  const own = kernels[0].profile[clock];
  const others = kernels.flatMap((kernel) => kernel.others.map((measured) => measured[clock]));
  const rest = others.length > 0 ? others : USUAL_SHARES.map((share) => Math.round(share * own));
  return [...new Set([...rest, own])].sort((a, b) => a - b);
}

function loopsOf({ name, counters, warpsPerBlock }: Profiled, { outer, inner }: Flags): Loops | undefined {
  if (outer === undefined) return undefined;
  if (warpsPerBlock || counters.sharedTransactions === 0) return { outer, inner, warpsPerBlock: warpsPerBlock ?? 1 };
  throw new InputError({
    cause: `${name} uses shared memory, so --outer needs the size of its blocks`,
    remedy: 'Add a column "Block Size" with the threads in a block.',
  });
}

function rowOf({ coreMegahertz, memoryMegahertz, seconds, joules, limit }: Point): Row {
  return { coreMegahertz, memoryMegahertz, seconds, watts: ratio(joules, seconds), joules, limit };
}

/** By clock pair, the profile's own among them. Empty unless the kernel was timed at other clocks. */
function errorsOf(kernel: ScaledKernel): Row[] {
  const { launch, name, profile, others } = kernel.profiled;
  return (others.length === 0 ? [] : [profile, ...others]).flatMap((measured) => {
    if (!measured.seconds) return [];
    const point = kernel.at(measured);
    const power: Row = measured.watts ? { measuredWatts: measured.watts } : {};
    const error = point.seconds / measured.seconds - 1;
    return [{ launch, name, ...rowOf(point), measuredSeconds: measured.seconds, error, ...power }];
  });
}

function meanErrorOf(rows: readonly Row[]): Row {
  return rows.length === 0 ? {} : { meanErrorShare: mean(rows.map(({ error }) => Math.abs(Number(error)))) };
}

function remarksOn({ name, profile }: Profiled, { seconds }: Point): string[] {
  const factor = (profile.seconds ?? seconds) / seconds;
  if (factor < MOST_DISAGREEMENT && factor > 1 / MOST_DISAGREEMENT) return [];
  const cause = factor > 1 ? "; too few warps, textures or slow arithmetic may hold it up" : "";
  return [`${name} took ${factor.toPrecision(2)} times as long as its counters explain${cause}`];
}

function chartsOf(cores: readonly number[], memories: readonly number[], points: readonly Point[]): Chart[] {
  const [x, y] = [{ label: "Core clock, MHz" }, { label: "Memory clock, MHz" }];
  const grid = memories.map((clock) => points.filter(({ memoryMegahertz }) => memoryMegahertz === clock));
  const names = (clocks: readonly number[]): string[] => clocks.map((clock) => String(Math.round(clock)));
  return [
    {
      kind: "line",
      title: "Time",
      note: "A level line is held up by memory, and lines that meet by the core.",
      x,
      y: { label: "Time", unit: "s" },
      series: grid.map((row, at) => ({
        name: `Memory at ${names(memories)[at]} MHz`,
        points: row.map(({ coreMegahertz, seconds, limit }) => [coreMegahertz, seconds, limit]),
      })),
    },
    {
      kind: "heat",
      title: "Energy",
      x,
      y,
      value: { label: "Energy", unit: "J" },
      columns: names(cores),
      rows: names(memories),
      cells: grid.map((row) => row.map(({ joules }) => joules)),
    },
  ];
}

/** Each clock at its lowest, with the other as it is. */
async function simulatedAt(subject: Subject, rated: Clocks, points: readonly Point[]): Promise<Row[]> {
  const rows: Row[] = [];
  for (const point of points) {
    const settings = await settingsFor(subject, rated, point);
    if (!settings?.length) continue;
    const options = { ...subject.options, set: [...(subject.options.set ?? []), ...settings], onProblem: undefined };
    const { seconds } = (await simulateJob(await new Subject(subject.config, options).job())).figures;
    const { coreMegahertz, memoryMegahertz } = point;
    const error = point.seconds / seconds - 1;
    rows.push({ coreMegahertz, memoryMegahertz, seconds: point.seconds, simulatedSeconds: seconds, error });
  }
  return rows;
}

async function estimate(subject: Subject, flags: Flags): Promise<Findings> {
  const { hardware, prices, kernels: profiled, outside } = await readInput(subject, flags);
  const setting = { hardware, prices, states: flags.states, isAnchored: flags.anchor };
  const kernels = profiled.map((kernel) => new ScaledKernel(kernel, setting, loopsOf(kernel, flags)));
  const cores = flags.coreClocks ?? axisOf(profiled, "coreMegahertz");
  const memories = flags.memoryClocks ?? axisOf(profiled, "memoryMegahertz");
  const count = cores.length * memories.length * kernels.length;
  if (count > MOST_POINTS)
    throw new InputError({
      cause: `${kernels.length} kernels at all these clocks are more than ${MOST_POINTS} points`,
      remedy: "Give fewer with --core-clocks, --memory-clocks or --kernel.",
    });
  const pairs = cores.flatMap((coreMegahertz) =>
    memories.map((memoryMegahertz) => ({ coreMegahertz, memoryMegahertz })),
  );
  const bestAmong = (points: readonly Point[]): Point => bestOf(points, flags.goal, flags.maxSlowdown);
  const totals = pairs.map((pair) => totalAt(kernels, pair));
  const [own, best] = [totalAt(kernels, profiled[0].profile), bestAmong(totals)];
  const [errors, listed] = [kernels.map(errorsOf), [] as Row[]];
  const rows = kernels.map((kernel, at): Row => {
    const { launch, name, profile } = kernel.profiled;
    const [points, { seconds, joules, limit }] = [pairs.map((pair) => kernel.at(pair)), kernel.at(profile)];
    const chosen = bestAmong(points);
    if (count <= MOST_LISTED_POINTS) listed.push(...points.map((point) => ({ launch, name, ...rowOf(point) })));
    const unanchored = new ScaledKernel(
      kernel.profiled,
      { ...setting, isAnchored: false },
      loopsOf(kernel.profiled, flags),
    );
    outside.push(...remarksOn(kernel.profiled, unanchored.at(profile)));
    return {
      ...{ launch, name, cycles: Math.round(seconds * profile.coreMegahertz * 1e6), seconds, limit },
      ...{ bestClocks: pairText(chosen), savedShare: 1 - ratio(chosen.joules, joules), ...meanErrorOf(errors[at]) },
    };
  });
  const lowest = [{ coreMegahertz: cores[0] }, { memoryMegahertz: memories[0] }];
  const corners = lowest.map((clock) => totalAt(kernels, { ...own, ...clock }));
  const change = (now: number, before: number): string =>
    `${now >= before ? "+" : ""}${(100 * ratio(now - before, before)).toFixed(1)}%`;
  return {
    summary: {
      ...{ cycles: Math.round(own.seconds * own.coreMegahertz * 1e6), ...rowOf(own) },
      ...{ bestCoreMegahertz: best.coreMegahertz, bestMemoryMegahertz: best.memoryMegahertz },
      ...{ bestSeconds: best.seconds, bestJoules: best.joules, ...meanErrorOf(errors.flat()) },
    },
    verdict:
      `At ${pairText(own)} MHz (core/memory) the limit is ${own.limit}. The least ${GOAL_NAMES[flags.goal]} is at ` +
      `${pairText(best)} MHz: energy ${change(best.joules, own.joules)}, time ${change(best.seconds, own.seconds)}.`,
    kernels: rows,
    tables: {
      grid: {
        title: "Time over that of the profile, by core clock (down) and memory clock (across)",
        rows: cores.map((core, at) => ({
          core: `${Math.round(core)} MHz`,
          ...Object.fromEntries(
            totals
              .slice(at * memories.length, (at + 1) * memories.length)
              .map(({ memoryMegahertz, seconds }) => [
                `${Math.round(memoryMegahertz)} MHz`,
                ratio(seconds, own.seconds),
              ]),
          ),
        })),
      },
      clocks: { title: "Every pair of clocks", rows: totals.map(rowOf), isDetail: true },
      points: { title: "Every kernel at every pair", rows: kernels.length > 1 ? listed : [], isDetail: true },
      measured: { title: "Against the file's measurements", rows: errors.flat(), isDetail: true },
    },
    charts: chartsOf(cores, memories, totals),
    comparedTables: async () => ({
      simulated: {
        title: "Against the simulator at other clocks",
        rows: await simulatedAt(subject, hardware.rated, corners),
      },
    }),
    outside,
  };
}

export default estimator({
  flags: FLAGS,
  preload: async (subject) => profilerFileIn(subject) || !subject.hasMachine || subject.job(),
  estimate,
});
