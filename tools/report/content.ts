// What the command hands to the page.

import type { Figure, Section } from "../results/section.js";
import type { Digest } from "./compare.js";

/** Every statistic of a run, with what elements of one type share said once. The page makes a table of it. */
export interface StatisticList {
  layouts: [name: string, unit: string, meaning: string][][];
  elements: [path: string, layout: number, values: number[]][];
}

/** One tab of the page: a run, an analysis, a sweep or a comparison. */
export interface View {
  name: string;
  /** A line of small print above the finding. */
  about: string;
  warning?: string;
  finding: string;
  /** Sentences that back the finding. */
  evidence: string[];
  headline: Figure[];
  sections: Section[];
  statistics?: StatisticList;
}

export interface Content {
  title: string;
  version: string;
  views: View[];
  /** The runs to compare, if there are several. The page compares them, so that the reader can change the baseline. */
  digests: Digest[];
  baseline: number;
}
