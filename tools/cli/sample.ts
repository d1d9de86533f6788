import { loadMethod, METHODS } from "../sample/methods.js";
import { sample, sampleFile, sampleSection } from "../sample/sample.js";
import { analysisCommand, type Family } from "./analysis-command.js";

export const SAMPLE: Family = {
  command: "sample",
  noun: "method",
  members: METHODS,
  machine: "a machine's",
  takesJobs: true,
  remarkLabel: "caution",
  load: loadMethod,
  run: (name, config, options) => sample(name, config, { ...options, startSeconds: 0 }),
  file: sampleFile,
  section: sampleSection,
};

export function sampleCommand(words: readonly string[]): Promise<void> {
  return analysisCommand(SAMPLE, words);
}
