import type { Run } from "../../results/run.js";
import type { Section } from "../../results/section.js";
import { clocksSection } from "./clocks.js";
import { hazardsSection } from "./hazards.js";
import { powerSection } from "./power.js";
import { prefetchingSection } from "./prefetching.js";
import { schedulerSection } from "./schedulers.js";

/** Gives undefined if the run has nothing on its topic. */
export type SectionMaker = (run: Run) => Section | undefined;

/** The sections that later analyses add to a run's report, in order. They follow those on memory. */
export const ANALYSES: readonly SectionMaker[] = [
  prefetchingSection,
  schedulerSection,
  hazardsSection,
  powerSection,
  clocksSection,
];
