// `tickmesh estimate static --train FILE`.
import { InputError } from "../../../../sdl/problems.js";
import { type Findings, prepareFile, ratio } from "../../estimator.js";
import { sum } from "../../statistics.js";
import type { Subject } from "../../subject.js";
import type { Flags } from "../flags.js";
import { measuredExamples, simulatedExamples } from "./examples.js";
import { FEATURES } from "./features.js";
import { writePowerModel } from "./fitted.js";
import { crossValidate, fitModel, scoreOf } from "./training.js";
import { LEARNERS, type Learner } from "./trees.js";

export async function train(subject: Subject, flags: Flags, path: string): Promise<Findings> {
  const { measured, seed } = flags;
  if (subject.options.compare)
    throw new InputError({ cause: "--train has nothing to compare", remedy: "Leave out --compare." });
  if (measured === undefined && (subject.config === undefined || flags.hardware || flags.table))
    throw new InputError({
      cause: "--train has nothing to learn from",
      remedy: "Give --measured CSV, or a configuration to simulate, with no --hardware or --table.",
    });
  if (/\.(csv|tsv|ptx|cu|launch)$/i.test(path))
    throw new InputError({
      cause: `--train would write over "${path}"`,
      remedy: "Name the model's file, such as power.json.",
    });
  prepareFile(path, "--train");
  const data = await (measured === undefined
    ? simulatedExamples(subject, flags)
    : measuredExamples(measured, subject, flags));
  const usual: Learner = LEARNERS[flags.learner];
  const learner = { ...usual, trees: flags.trees ?? usual.trees, depth: flags.depth ?? usual.depth };
  const shuffled = crossValidate(data, learner, seed, (_, at) => at);
  const unseen = crossValidate(data, learner, seed, ({ benchmark }) => benchmark);
  const counted =
    data.target === "correction"
      ? scoreOf(
          data.examples,
          data.examples.map(({ countedWatts }) => countedWatts),
        )
      : undefined;
  const model = fitModel(data, learner, seed);
  const words = [
    ...["tickmesh estimate static", typeof subject.config === "string" ? subject.config : []],
    (subject.options.set ?? []).map((setting) => `--set '${setting}'`),
    flags.hardware ? `--hardware ${flags.hardware}` : [],
    measured === undefined ? [] : `--measured ${measured}`,
    `--train ${path} --learner ${flags.learner} --trees ${learner.trees} --depth ${learner.depth} --seed ${seed}`,
  ];
  writePowerModel(path, { ...model, command: words.flat().join(" ") }, { shuffled, unseen, counted });
  const scores = {
    "shuffled rows": shuffled,
    "whole benchmarks left out": unseen,
    "no trees, counted events alone": counted,
  };
  const importance = FEATURES.map((feature, at) => ({
    feature,
    gainShare: ratio(model.gains[at], sum([...model.gains])),
  }));
  return {
    summary: {
      ...{ examples: data.examples.length, benchmarks: new Set(data.examples.map(({ benchmark }) => benchmark)).size },
      ...(shuffled && { rSquared: shuffled.rSquared }),
      ...(unseen && { unseenRSquared: unseen.rSquared }),
    },
    verdict: `Wrote ${path}, trained on ${data.trainedOn}. For a new kernel, expect the score with whole benchmarks left out.`,
    tables: {
      scores: {
        title: "Scores in five folds",
        rows: Object.entries(scores).flatMap(([folds, score]) => (score ? [{ folds, ...score }] : [])),
      },
      importance: { title: "What the trees split on", rows: importance.sort((a, b) => b.gainShare - a.gainShare) },
    },
    outside: [
      ...data.outside,
      ...(unseen ? [] : ['no column "benchmark" tells kernels apart, so the score on new ones is not known']),
    ],
  };
}
