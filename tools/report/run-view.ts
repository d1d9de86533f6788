import type { Stats } from "../../src/run/results/stats-file.js";
import { counted } from "../results/format.js";
import type { Run } from "../results/run.js";
import type { Section } from "../results/section.js";
import type { View } from "./content.js";
import { findingsOf } from "./finding.js";
import { headlineOf } from "./headline.js";
import { traceName } from "./parameters.js";
import { allocationsSection } from "./sections/allocations.js";
import { histogramsSection } from "./sections/histograms.js";
import { ANALYSES, type SectionMaker } from "./sections/index.js";
import { instructionsSection } from "./sections/instructions.js";
import { kernelsSection, listStatistics, parametersSection, tablesSection } from "./sections/listings.js";
import { memorySection } from "./sections/memory.js";
import { overTimeSection } from "./sections/over-time.js";
import { stallsSection } from "./sections/stalls.js";
import { threadsSection } from "./sections/threads.js";
import { topologySection } from "./sections/topology.js";

const MOST_WORKLOADS_NAMED = 5;

const FIRST: readonly SectionMaker[] = [
  stallsSection,
  overTimeSection,
  instructionsSection,
  allocationsSection,
  kernelsSection,
  memorySection,
  topologySection,
  histogramsSection,
  ...ANALYSES,
];
const LAST: readonly SectionMaker[] = [threadsSection, tablesSection, parametersSection];

const WARNINGS: Partial<Record<Stats["status"], string>> = {
  partial: "This run was interrupted, so its figures cover only a part of the work.",
  stuck: "This run got stuck, so its figures cover only a part of the work.",
};

function about({ info, model, stats }: Run): string {
  const traces = new Set<string>();
  for (const { params } of Object.values(info.components))
    if (typeof params.trace === "string" && params.trace !== "")
      traces.add(traceName(params.trace).replace(/^.*[/\\](?=.*[/\\])/, ""));
  // The options of several workloads would fill lines; the parameters have them.
  const names = [...traces].map((trace) => (traces.size > 1 ? trace.replace(/,\w+=.*/, "") : trace));
  return [
    traces.size > MOST_WORKLOADS_NAMED ? counted(traces.size, "workload") : names.join(", "),
    model && counted(model.components.length, "component"),
    stats.status === "stopped" && "ended at its stop time",
  ]
    .filter(Boolean)
    .join(" · ");
}

/** `analyses` are the sections that were left in the run's folder. */
export function runView(name: string, run: Run, analyses: Section[]): View {
  const made = (makers: readonly SectionMaker[]): Section[] => makers.flatMap((make) => make(run) ?? []);
  const sections = [...made(FIRST), ...analyses, ...made(LAST)];
  const [finding, ...evidence] = findingsOf(run);
  return {
    name,
    about: about(run),
    warning: WARNINGS[run.stats.status],
    finding,
    evidence,
    headline: [...headlineOf(run), ...sections.flatMap(({ headline = [] }) => headline)],
    sections,
    statistics: listStatistics(run),
  };
}
