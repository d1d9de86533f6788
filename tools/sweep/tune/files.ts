// What a search leaves in its folder, besides the points.
import { join } from "node:path";
import { jsonText } from "../../../src/run/results/json-text.js";
import { writeWhole } from "../../../src/run/results/write-whole.js";
import { formatNumber } from "../../results/format.js";
import type { Point, Section } from "../../results/section.js";
import { writeSection } from "../../results/section-file.js";
import { tableOf } from "../../results/tables.js";
import { csvText, plainCell } from "../csv.js";
import type { Finalist, Scored, SearchRequest, SearchResult } from "./search.js";

/** A row for each design of each generation. */
export function writeDesigns(folder: string, generations: readonly Scored[][]): void {
  const names = Object.keys(generations[0][0].design);
  const rows = generations.flatMap((members, generation) =>
    members.map(({ design, fitness }) => [generation + 1, fitness, ...names.map((name) => plainCell(design[name]))]),
  );
  writeWhole(join(folder, "designs.csv"), [csvText([["generation", "fitness", ...names], ...rows])]);
}

/** The content of tune.json. */
export function outcomeText(request: SearchRequest, { finalists, defaults }: SearchResult): string {
  const { scheduler, baseline, workloads, heldOut } = request;
  return [
    ...jsonText({ format: "tickmesh-tune/1", scheduler, baseline, workloads, heldOut, finalists, defaults }, 2),
  ].join("");
}

function sectionOf(
  { scheduler, baseline }: SearchRequest,
  { generations, finalists, defaults }: SearchResult,
): Section {
  const curve = (of: (fitnesses: number[]) => number): Point[] =>
    generations.map((members, at) => [at + 1, of(members.map(({ fitness }) => fitness))]);
  const [best] = finalists;
  const unit = "times";
  return {
    title: `Genetic search for ${scheduler}`,
    summary: `The best design runs ${formatNumber(best.overall, unit)} as fast as ${baseline}, and the defaults ${formatNumber(defaults.overall, unit)}.`,
    blocks: [
      {
        kind: "line",
        title: "Fitness by generation",
        x: { label: "Generation" },
        y: { label: `Speed-up over ${baseline}`, unit },
        series: [
          { name: "Best", points: curve((fitnesses) => Math.max(...fitnesses)) },
          { name: "Mean", points: curve((fitnesses) => fitnesses.reduce((a, b) => a + b) / fitnesses.length) },
          { name: "Defaults", points: curve(() => defaults.fitness), guide: true },
        ],
      },
      tableOf<Finalist>("Finalists", finalists, [
        { label: "All workloads", unit, of: ({ overall }) => overall },
        { label: "Searched on", unit, of: ({ fitness }) => fitness },
        { label: "Held out", unit, of: ({ heldOut }) => heldOut },
        ...Object.keys(best.design).map((name) => ({ label: name, of: ({ design }: Finalist) => design[name] })),
      ]),
    ],
  };
}

export function writeOutcome(folder: string, request: SearchRequest, result: SearchResult): void {
  writeSection(folder, "tune", sectionOf(request, result));
  writeWhole(join(folder, "tune.json"), [outcomeText(request, result)]);
}
