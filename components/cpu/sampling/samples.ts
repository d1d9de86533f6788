import { InputError, type ParamDeclaration, param } from "../../../src/index.js";

const EVERY_THREAD: number = -1;

/** A stretch of a thread that is simulated and timed. */
export interface Sample {
  /** Instructions of the thread that come before it, not counting `skipInstructions`. */
  readonly start: number;
  readonly count: number;
  /** Which of the core's threads has it: 0 is its own, and its siblings follow. */
  readonly place: number;
}

export function samplesOf(samples: readonly Sample[], place: number): Sample[] {
  return samples.filter((sample) => sample.place === place || sample.place === EVERY_THREAD);
}

function readSample(text: string): Sample {
  const [, start, count, place = EVERY_THREAD] = /^(\d{1,15})\+(\d{1,15})(?:#(\d{1,6}))?$/.exec(text) ?? [];
  if (start !== undefined) return { start: Number(start), count: Number(count), place: Number(place) };
  throw new InputError({ cause: `"${text}" is not START+COUNT`, remedy: "Write it like 50000+1000, 90000+1000." });
}

function readSamples(text: string): Sample[] {
  const items = text.replace(/\s+/g, " ").replace(/ ?([+#]) ?/g, "$1");
  const samples = (items.match(/[^ ,;]+/g) ?? []).map(readSample).sort((one, other) => one.start - other.start);
  for (const place of new Set(samples.map((sample) => sample.place))) {
    const own = samplesOf(samples, place);
    const at = own.findIndex(({ start }, next) => next > 0 && start < own[next - 1].start + own[next - 1].count);
    if (at < 0) continue;
    throw new InputError({
      cause: `the samples that start at ${own[at - 1].start} and at ${own[at].start} overlap`,
      remedy: "Shorten the first. The number after + is a length, not an end.",
    });
  }
  return samples;
}

export const SAMPLES: ParamDeclaration<Sample[], string> = param.custom(
  "samples",
  "",
  "Simulates only these instructions of each thread, as `START+COUNT, ...`, and passes over those between",
  readSamples,
);
