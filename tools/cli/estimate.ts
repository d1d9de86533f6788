import { estimate, estimateFile } from "../estimate/estimate.js";
import { loadModel, MODELS } from "../estimate/models.js";
import { sectionOf } from "../estimate/section.js";
import { analysisCommand, type Family } from "./analysis-command.js";

export const ESTIMATE: Family = {
  command: "estimate",
  noun: "model",
  members: MODELS,
  machine: "a GPU's",
  remarkLabel: "outside the model",
  load: loadModel,
  run: estimate,
  file: estimateFile,
  section: sectionOf,
};

export function estimateCommand(words: readonly string[]): Promise<void> {
  return analysisCommand(ESTIMATE, words);
}
