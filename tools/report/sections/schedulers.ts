import { sum } from "../../../sdl/lists.js";
import { percent, words } from "../../results/format.js";
import { greatestBy, pathsWith, type Run, ratio, total } from "../../results/run.js";
import type { Plot, Point, Section } from "../../results/section.js";

const TIME = { label: "Simulated time", unit: "ps" } as const;

const labelOf = (action: string): string => (/^(sp|sfu|gto|lrr)$/.test(action) ? action.toUpperCase() : words(action));

function learningPlots({ series }: Run, paths: readonly string[], actions: readonly string[]): Plot[] {
  const members = new Set(paths);
  const groups = series?.groups.filter((group) => members.has(group.members[0])) ?? [];
  if (!series || series.times.length < 3 || groups.length === 0) return [];
  const gain = (names: readonly string[], at: number): number =>
    sum(groups.flatMap(({ counts }) => names.map((name) => counts[name]?.[at] ?? 0)));
  // The last point only ends the last step.
  const share = (part: string, whole: readonly string[]): Point[] =>
    series.times.map((time, index) => {
      const at = Math.min(index, series.times.length - 2);
      return [time, ratio(gain([part], at), gain(whole, at)) ?? 0];
    });
  const counts = actions.map((action) => `actions.${action}`);
  return [
    {
      kind: "area",
      title: "Actions over time",
      note: "Of the cycles in which some warp could issue.",
      x: TIME,
      y: { label: "Share of choices", unit: "fraction" },
      series: actions.map((action, at) => ({ name: labelOf(action), points: share(counts[at], counts) })),
    },
    {
      kind: "steps",
      title: "Reward and exploration",
      note: "Exploration falls while blocks wait to be assigned, and then returns to its first rate.",
      x: TIME,
      y: { label: "Share", unit: "fraction" },
      series: [
        { name: "Turns with an issue", points: share("issues", ["turns"]) },
        { name: "Choices made at random", points: share("explorations", counts) },
      ],
    },
    {
      kind: "steps",
      title: "Temporal-difference error",
      note: "It falls as the weights settle, and jumps where they start afresh.",
      x: TIME,
      y: { label: "Mean size" },
      series: [{ name: "Error", points: share("errorSum", ["updates"]) }],
    },
  ];
}

/** What the learning warp schedulers chose. */
export function schedulerSection(run: Run): Section | undefined {
  const paths = pathsWith(run, "explorations").filter((path) => /^gpu\.rlws/.test(run.info.components[path]?.type));
  const taken = (action: string): number => total(run, paths, "actions", action);
  const names = new Set(paths.flatMap((path) => Object.keys(run.stats.components[path].actions)));
  const actions = [...names].filter((action) => taken(action) > 0);
  const chief = greatestBy(actions, taken);
  if (chief === undefined) return undefined;
  const choices = sum(actions.map(taken));
  const issueRate = total(run, paths, "issues") / total(run, paths, "turns");
  const divergences = total(run, paths, "divergences");
  const sentences = [
    `The schedulers issued in ${percent(issueRate)} of their turns.`,
    `Where a warp could issue, they chose "${labelOf(chief)}" most often, ${percent(taken(chief) / choices)} of the time,`,
    `and chose at random ${percent(total(run, paths, "explorations") / choices)} of the time.`,
    ...(divergences > 0 ? ["Their weights grew without bound and had to be reset: lower learningRate."] : []),
  ];
  return {
    title: "Learning warp schedulers",
    summary: sentences.join(" "),
    blocks: [
      {
        kind: "bars",
        title: "Actions taken",
        categories: actions.map(labelOf),
        value: { label: "Share of choices", unit: "fraction" },
        series: [{ name: "Share", values: actions.map((action) => taken(action) / choices) }],
      },
      ...learningPlots(run, paths, actions),
    ],
  };
}
