import { InputError } from "../../../sdl/problems.js";
import { withPrefix } from "../../power/text.js";
import type { Chart } from "../../results/section.js";
import { estimator, type Findings, type Row, ratio, totalOf } from "../estimator.js";
import { sum } from "../statistics.js";
import type { Subject } from "../subject.js";
import { FLAGS, type Flags } from "./flags.js";
import { contributionsOf } from "./power/explain.js";
import { FEATURES, issueScaleOf } from "./power/features.js";
import { type PowerModel, readPowerModel, SHIPPED_MODEL, wattsBy } from "./power/fitted.js";
import { type Predicted, predictAll, targetOf } from "./predict.js";
import { readProgram } from "./program.js";

/** A feature beyond its range in training by more than this factor is worth a word. */
const MOST_EXTRAPOLATION = 2;

async function sourceOf(subject: Subject, { ptx }: Flags): Promise<string> {
  const { config, options } = subject;
  const sources = [...(ptx === undefined ? [] : [ptx]), ...(options.traces ?? [])];
  if (sources.length > 1) throw new InputError({ cause: `there are ${sources.length} programs`, remedy: "Give one." });
  if (typeof config === "string" && /\.(ptx|cu)$/i.test(config))
    throw new InputError({
      cause: `"${config}" stands where a configuration goes`,
      remedy: `Write: --trace ${config}`,
    });
  return sources[0] ?? (subject.hasMachine ? (await subject.machine()).dispatcher.trace : "");
}

function vectorOf({ features }: Predicted): number[] {
  return FEATURES.map((name) => features[name]);
}

function totalsOf(parts: readonly Readonly<Record<string, number>>[]): [string, number][] {
  const totals = new Map<string, number>();
  for (const [name, amount] of parts.flatMap(Object.entries)) totals.set(name, (totals.get(name) ?? 0) + amount);
  return [...totals].filter(([, amount]) => amount > 0).sort(([, a], [, b]) => b - a);
}

/** Of the first launch of each kernel. */
function loopRows(launches: readonly Predicted[], { trips: stated }: Flags): Row[] {
  const usages = new Map(launches.toReversed().map(({ usage }) => [usage.name, usage]));
  const rows = [...usages.values()].reverse().flatMap(({ name, tallies }) =>
    tallies.flatMap(({ code, loops }) =>
      code.nest.loops.map((loop) => {
        const [{ line, source }, { entries = 0, trips = 0, isAssumed = false } = {}] = [
          code.placeOf(loop),
          loops.get(loop),
        ];
        const bound =
          entries === 0 ? "never entered" : stated?.has(line) ? "given" : isAssumed ? "assumed" : "worked out";
        return { name, line, source, depth: loop.depth, trips: ratio(trips, entries), bound };
      }),
    ),
  );
  for (const line of [...(stated?.keys() ?? [])].filter((one) => !rows.some((row) => row.line === one)))
    throw new InputError({
      cause: `--trips: no loop closes in line ${line}`,
      remedy:
        rows.length > 0 ? `The loops close in lines ${rows.map((row) => row.line).join(", ")}.` : "There are no loops.",
    });
  return rows;
}

/** A correction is bounded, and its counted events follow any size, so only a model of watts can be out of its range. */
function rangeRemarks({ target, quantiles }: PowerModel, launch: Predicted): string[] {
  const beyond = FEATURES.filter((name, at) => {
    const [value, least, most] = [launch.features[name], quantiles[at][0], quantiles[at].at(-1) ?? 0];
    return value > MOST_EXTRAPOLATION * most || value < least / MOST_EXTRAPOLATION;
  });
  if (target !== "watts" || beyond.length === 0) return [];
  return [`${launch.usage.name} is far from all that the power model has seen in ${beyond.join(", ")}`];
}

function barsOf(title: string, label: string, unit: string, amounts: readonly [string, number][]): Chart {
  const series = [{ name: label, values: amounts.map(([, amount]) => amount) }];
  return { kind: "bars", title, categories: amounts.map(([name]) => name), value: { label, unit }, series };
}

async function estimate(subject: Subject, flags: Flags): Promise<Findings> {
  if (flags.train !== undefined) return (await import("./power/train.js")).train(subject, flags, flags.train);
  if (flags.measured !== undefined)
    throw new InputError({ cause: "--measured is for training", remedy: "Add --train FILE." });
  const program = readProgram(await sourceOf(subject, flags), flags);
  const [target, model] = [await targetOf(subject, flags), readPowerModel(flags.fitted ?? SHIPPED_MODEL)];
  const predicted = predictAll(program.launches, target, flags, model.issueScale || issueScaleOf(target.gpu));
  const launches = predicted.launches.map((launch) => {
    const countedWatts = launch.countedJoules / launch.seconds;
    const watts = wattsBy(model, vectorOf(launch), countedWatts);
    return { ...launch, countedWatts, watts, energy: watts * launch.seconds };
  });
  const [cycles, seconds, joules] = [
    totalOf(launches, "cycles"),
    totalOf(launches, "seconds"),
    totalOf(launches, "energy"),
  ];
  const chief = launches.reduce((a, b) => (b.energy > a.energy ? b : a));
  const contributions = contributionsOf(model, vectorOf(chief), chief.countedWatts);
  const features = FEATURES.map((feature, at) => ({
    feature,
    value: chief.features[feature],
    watts: Number(contributions[at].toFixed(2)) + 0,
  }));
  features.sort((a, b) => Math.abs(b.watts) - Math.abs(a.watts));
  const causes = totalsOf(launches.map((launch) => launch.causes));
  const allCycles = sum(causes.map(([, amount]) => amount));
  const parts = model.target === "watts" ? [] : totalsOf(launches.map((launch) => launch.joules));
  const [[cause, causeCycles] = ["launch", 0]] = causes;
  return {
    summary: { cycles, seconds, watts: joules / seconds, joules },
    verdict:
      `It takes ${withPrefix(seconds, "s")}, ${Math.round(100 * ratio(causeCycles, allCycles))}% of it for ${cause}, ` +
      `and ${withPrefix(joules, "J")}. The power model was trained on ${model.trainedOn}.`,
    kernels: launches.map(({ usage, waves, features: { occupancy }, ...own }, launch) => ({
      ...{ launch, name: usage.name, blocks: usage.blocks, threads: usage.blockThreads, registers: usage.registers },
      ...{ occupancyShare: occupancy, waves, cycles: own.cycles, watts: own.watts, joules: own.energy },
    })),
    tables: {
      causes: {
        title: "Where the time goes",
        rows: causes.map(([name, amount]) => ({
          cause: name,
          cycles: Math.round(amount),
          timeShare: amount / allCycles,
        })),
      },
      loops: { title: "Loops", rows: loopRows(launches, flags) },
      parts: {
        title: "Power of the counted events, before the trees correct it",
        rows: parts.map(([part, amount]) => ({ part, watts: amount / seconds })),
      },
      features: { title: `What each feature adds to the power of ${chief.usage.name}`, rows: features },
      launchFeatures: {
        title: "Features of each launch",
        rows: launches.map((own, launch) => ({ launch, ...own.features })),
        isDetail: true,
      },
    },
    charts: [
      barsOf("Where the time goes", "Time", "cycles", causes),
      barsOf(
        `What each feature adds to the power of ${chief.usage.name}`,
        "Power",
        "W",
        features.map(({ feature, watts }) => [feature, watts]),
      ),
    ],
    comparedTrace: program.record,
    outside: [...predicted.outside, ...launches.flatMap((launch) => rangeRemarks(model, launch))],
  };
}

export default estimator({
  flags: FLAGS,
  preload: async (subject) => subject.hasMachine && subject.jobAlone(),
  estimate,
});
