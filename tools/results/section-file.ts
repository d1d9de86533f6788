import { join } from "node:path";
import { jsonText } from "../../src/run/results/json-text.js";
import { writeWhole } from "../../src/run/results/write-whole.js";
import type { Section } from "./section.js";

export const SECTION_SUFFIX = ".section.json";

export interface SectionFile extends Section {
  format: "tickmesh-section/1";
}

/** Leaves an analysis's section in a folder for `tickmesh report` to show, whether or not the folder holds a run. */
export function writeSection(folder: string, name: string, section: Section): void {
  const file: SectionFile = { format: "tickmesh-section/1", ...section };
  writeWhole(join(folder, `${name}${SECTION_SUFFIX}`), jsonText(file, 2));
}
