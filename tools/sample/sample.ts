import { compared, type Estimate, type EstimateOptions, estimateOf, parseFlags } from "../estimate/estimate.js";
import { blocksOf } from "../estimate/section.js";
import { processorSeconds, simulateJob } from "../estimate/simulated.js";
import type { Config } from "../load.js";
import type { Section } from "../results/section.js";
import { loadMethod } from "./methods.js";
import { Study, type StudyOptions } from "./study.js";

export interface SampleOptions extends StudyOptions, Pick<EstimateOptions, "flags"> {
  /** The processor time at which the work began. The command gives 0, so that its own start counts. */
  startSeconds?: number;
}

/** What `tickmesh sample` does. Throws an InputError for bad input. */
export async function sample(name: string, config: Config | undefined, options: SampleOptions = {}): Promise<Estimate> {
  const { startSeconds = processorSeconds() } = options;
  const method = await loadMethod(name);
  const flags = parseFlags(method.flags, options.flags);
  const study = new Study(config, options);
  if (options.compare) await study.job();
  // A process that ran the whole would have had to start and read the configuration too.
  const commonSeconds = processorSeconds() - startSeconds;
  const found = await method.sample(study, flags);
  const result = estimateOf(name, found, []);
  if (!options.compare) return result;
  const seconds = processorSeconds() - startSeconds;
  const whole = await (method.simulateWhole?.(study) ?? simulateJob(await study.job()));
  const wholeSeconds = commonSeconds + whole.seconds;
  return compared(result, { ...whole, seconds: wholeSeconds }, seconds, {
    speedUp: wholeSeconds / seconds,
    published: method.published,
  });
}

/** The content of sample-METHOD.json, and what `--json` prints. The summary's figures stand at the top level too. */
export function sampleFile({ model, charts, comparedTrace, outside, ...rest }: Estimate): Record<string, unknown> {
  return { format: "tickmesh-sample/1", method: model, ...rest.summary, ...rest, cautions: outside };
}

export function sampleSection(result: Estimate): Section {
  return { title: `Sample: ${result.model}`, summary: result.verdict, blocks: blocksOf(result, "Caution") };
}
