// Sets runs side by side. This also runs in the page, so it imports nothing of Node's.

import { formatNumber, percent } from "../results/format.js";
import { greatestBy } from "../results/run.js";
import type { Block, Cell, Column, Figure, Section, Table } from "../results/section.js";
import { causeOf, classesOf, cyclesOf, type Stalls, stackOf, subclassesOf } from "./causes.js";
import type { View } from "./content.js";
import type { Parameter } from "./parameters.js";

/** A run that is faster or slower by less than this counts as level. */
export const LEVEL: number = 0.005;
/** Work that changes by less than this factor explains little. */
const NOTABLE_FACTOR = 1.25;

/** What a comparison needs of a run. */
export interface Digest {
  name: string;
  finding: string;
  /** What is wrong with its accesses, if anything is. */
  diagnosis?: string;
  headline: Figure[];
  isComplete: boolean;
  endTime: number;
  instructions: number;
  /** In picoseconds. */
  smTimes: Stalls;
  cpuTimes: Stalls;
  work: [what: string, amount: number][];
  parameters: Parameter[];
  statistics: [family: string, name: string, unit: string, value: number][];
}

/** Runs that were stopped early have not done the same work, so their rates are compared. */
function speedUp(run: Digest, baseline: Digest): number | null {
  const work = run.isComplete && baseline.isComplete ? 1 : run.instructions / baseline.instructions;
  const factor = (work * baseline.endTime) / run.endTime;
  return Number.isFinite(factor) && factor > 0 ? factor : null;
}

/** The stall whose time differs most between a slower and a faster run, and the work that does. */
function reasons(slower: Digest, faster: Digest): string[] {
  const gaps = (["smTimes", "cpuTimes"] as const).flatMap((kind) => {
    const [more, less] = [slower[kind], faster[kind]];
    if (cyclesOf(less) === 0) return [];
    const leaves = classesOf(more).flatMap((name) =>
      subclassesOf(more, name).length > 0 ? subclassesOf(more, name) : name,
    );
    return leaves
      .filter((name) => name !== "idle")
      .map((name) => ({ kind, name, more: more[name], less: less[name] ?? 0 }));
  });
  const gap = greatestBy(
    gaps.filter(({ more, less }) => more > less),
    ({ more, less }) => more - less,
  );
  const time = (value: number): string => (value === 0 ? "none" : formatNumber(value, "ps"));
  const work = slower.work.map(([what, amount], at) => {
    const other = faster.work[at][1];
    const figures = `${formatNumber(amount)} against ${formatNumber(other)}`;
    return (
      other > 0 &&
      amount / other >= NOTABLE_FACTOR &&
      `${slower.name} has ${formatNumber(amount / other, "times")} the ${what}: ${figures}.`
    );
  });
  return [
    slower.diagnosis && slower.diagnosis !== faster.diagnosis && `In ${slower.name} ${slower.diagnosis}.`,
    gap &&
      `In ${slower.name} the mean ${gap.kind === "smTimes" ? "SM" : "CPU core"} spends ${time(gap.more)} ${causeOf(gap.name).doing}, against ${time(gap.less)} in ${faster.name}.`,
    ...work,
  ].filter((sentence) => typeof sentence === "string");
}

function verdict(runs: Digest[], baseline: Digest): string[] {
  const others = runs
    .filter((run) => run !== baseline)
    .flatMap((run) => {
      const factor = speedUp(run, baseline);
      return factor === null ? [] : { run, factor };
    });
  const fastest = greatestBy(others, ({ factor }) => factor);
  if (!fastest)
    return ["Not all of these runs came to their end, and they count no instructions, so none can be called faster."];
  const { run, factor } = fastest;
  const name = others.length > 1 ? `${run.name}, the fastest of the others,` : run.name;
  if (Math.abs(factor - 1) < LEVEL) return [`${name} is level with ${baseline.name}.`];
  const [slower, faster] = factor > 1 ? [baseline, run] : [run, baseline];
  const [gain, loss] = [factor, 1 / factor].map((times) =>
    times < 1.5 ? percent(times - 1) : formatNumber(times, "times"),
  );
  const sentence =
    factor > 1
      ? `${name} is ${gain} ${factor < 1.5 ? "faster than" : "as fast as"} ${baseline.name}.`
      : `${name} takes ${loss} ${1 / factor < 1.5 ? "longer than" : "as long as"} ${baseline.name}.`;
  return [sentence, ...reasons(slower, faster)];
}

/** Lines up the runs' entries by key: for each key, the first entry found and then each run's. */
function align<Entry>(lists: Entry[][], keyOf: (entry: Entry) => unknown[]): [Entry, (Entry | undefined)[]][] {
  const aligned = new Map<string, [Entry, (Entry | undefined)[]]>();
  for (const [at, list] of lists.entries()) {
    for (const entry of list) {
      const key = JSON.stringify(keyOf(entry));
      const row = aligned.get(key) ?? [entry, lists.map(() => undefined)];
      row[1][at] = entry;
      aligned.set(key, row);
    }
  }
  return [...aligned.values()];
}

/** `runs` starts with the baseline. Each row is some labels, a unit, and a value for each run. */
function sideBySide(title: string, labels: string[], runs: Digest[], rows: [string[], string, Cell[]][]): Table {
  const columns: Column[] = [
    ...[...labels, "Unit"].map((label) => ({ label })),
    ...runs.flatMap(({ name }, at) => [{ label: name }, ...(at > 0 ? [{ label: "Change", unit: "change" }] : [])]),
  ];
  const withChanges = ([first, ...others]: Cell[]): Cell[] => [
    first,
    ...others.flatMap((value) => [
      value,
      typeof value === "number" && typeof first === "number" && first !== 0 ? (value - first) / Math.abs(first) : null,
    ]),
  ];
  return {
    kind: "table",
    title,
    columns,
    unitColumn: labels.length,
    rows: rows.map(([names, unit, values]) => [...names, unit, ...withChanges(values)]),
  };
}

function parametersSection(runs: Digest[]): Section {
  const aligned = align(
    runs.map(({ parameters }) => parameters),
    ({ family, name }) => [family, name],
  );
  const rows = aligned
    .filter(([{ family, name }, each]) => {
      // Of a part that some runs lack, or have another type for, the type says enough.
      const present = family === "(run)" || name === "(type)" ? each : each.filter(Boolean);
      return new Set(present.map((entry) => entry?.exact)).size > 1;
    })
    .map(([{ family, name }, each]) => [family, name, ...each.map((entry) => entry?.value ?? null)]);
  const columns = ["Components", "Parameter", ...runs.map(({ name }) => name)].map((label) => ({ label }));
  return rows.length === 0
    ? { title: "What differs", summary: "No parameter of any component differs.", blocks: [] }
    : { title: "What differs", blocks: [{ kind: "table", title: "Differing parameters", columns, rows }] };
}

function timeBlocks(runs: Digest[]): Block[] {
  const categories = runs.map(({ name }) => name);
  const stacks = (
    [
      ["smTimes", "SM"],
      ["cpuTimes", "CPU core"],
    ] as const
  )
    .filter(([kind]) => runs.some((run) => cyclesOf(run[kind]) > 0))
    .map(
      ([kind, core]): Block => ({
        kind: "stack",
        title: `Where the mean ${core} spends its time`,
        categories,
        value: { label: "Simulated time", unit: "ps" },
        series: stackOf(
          runs.map((run) => run[kind]),
          runs.map(() => 1),
        ),
      }),
    );
  const speeds: Block = {
    kind: "bars",
    title: "Speed",
    note: runs.every(({ isComplete }) => isComplete)
      ? undefined
      : "A run that did not come to its end is compared by instructions per second.",
    categories,
    value: { label: `Against ${runs[0].name}`, unit: "times" },
    series: [{ name: "Speed", values: runs.map((run) => speedUp(run, runs[0])) }],
  };
  return [speeds, ...stacks];
}

export function compareRuns(digests: Digest[], baseline: number): View {
  const runs = [digests[baseline], ...digests.filter((_, at) => at !== baseline)];
  const [finding, ...evidence] = verdict(runs, runs[0]);
  const figures = align(
    runs.map(({ headline }) => headline),
    ({ label }) => [label],
  ).map(([{ label, unit = "" }, each]): [string[], string, Cell[]] => [
    [label],
    unit,
    each.map((figure) => figure?.value ?? null),
  ]);
  const statistics = align(
    runs.map((run) => run.statistics),
    ([family, name]) => [family, name],
  ).map(([[family, name, unit], each]): [string[], string, Cell[]] => [
    [family, name],
    unit,
    each.map((entry) => entry?.[3] ?? null),
  ]);
  const findings: Table = {
    kind: "table",
    title: "What holds each back",
    columns: [{ label: "Run" }, { label: "Bottleneck" }],
    rows: runs.map((run) => [run.name, run.finding]),
  };
  return {
    name: "Comparison",
    about: `${runs.length} runs`,
    finding,
    evidence,
    headline: [],
    sections: [
      {
        title: "Side by side",
        blocks: [...timeBlocks(runs), findings, sideBySide("Headline figures", ["Figure"], runs, figures)],
      },
      parametersSection(runs),
      {
        title: "Statistics",
        blocks: [sideBySide("Every statistic, by family", ["Components", "Statistic"], runs, statistics)],
      },
    ],
  };
}
