import { InputError, type ParamDeclaration, type ParamValues, param } from "../../../src/index.js";
import { optional } from "../estimator.js";
import { COLD, type ReuseProfile } from "./synthetic.js";

export interface Design {
  readonly bytes: number;
  readonly ways: number;
}

const MOST_ITEMS = 4096;

function listOf<Item>(
  fallback: string | null,
  doc: string,
  parse: ParamDeclaration<Item>["parse"],
): ParamDeclaration<Item[], string> {
  return param.custom("list", fallback, doc, (text, timebase) => {
    const items = text
      .replace(/\s*([/=])\s*/g, "$1")
      .split(/\s*[,;]\s*/)
      .filter(Boolean);
    if (items.length > 0 && items.length <= MOST_ITEMS) return items.map((item) => parse(item, timebase));
    throw new InputError({
      cause: `the list has ${items.length} items`,
      remedy: `Give 1 to ${MOST_ITEMS}, with commas between them.`,
    });
  });
}

function pairIn(text: string, separator: string, example: string): string[] {
  const parts = text.split(separator);
  if (parts.length === 2) return parts;
  throw new InputError({ cause: `"${text}" cannot be read`, remedy: `Write items such as ${example}.` });
}

const SIZE = param.size(null, "", { min: 256, max: 2 ** 32 });
const COUNT = param.integer(null, "", { min: 1, max: 4096 });
const DISTANCE = param.integer(null, "", { max: 2 ** 22 });
const SHARE = param.number(null, "", { max: 1e9 });

export const FLAGS = {
  fitted: optional(
    param.path(null, "a file from --train; unless given, whichever of those that come with Tickmesh fits best"),
  ),
  level: param.choice("l1", "the cache to predict", ["l1", "l2"]),
  interval: param.integer(10_000, "reads in each reuse profile", { min: 100 }),
  rank: param.boolean(false, "also rank caches from a quarter to four times the size, with 1 to 32 ways"),
  designs: optional(
    listOf(null, "rank these caches, such as 16KiB/4,32KiB/8", (text, timebase): Design => {
      const [size, ways] = pairIn(text, "/", "16KiB/4, a size and its ways");
      return { bytes: SIZE.parse(size, timebase), ways: COUNT.parse(ways, timebase) };
    }),
  ),
  writeTrace: optional(param.path(null, "write a synthetic trace to this file, and predict nothing")),
  locality: optional(
    listOf(
      null,
      "its reuse profile as weights, such as cold=1,0=2,100=7; random unless given",
      (text, timebase): [number, number] => {
        const [distance, share] = pairIn(text, "=", "100=0.5, a reuse distance and its weight");
        return [
          /^(cold|-1)$/i.test(distance) ? COLD : DISTANCE.parse(distance, timebase),
          SHARE.parse(share, timebase),
        ];
      },
    ),
  ),
  peaks: param.integer(4, "of a random profile", { min: 1, max: 64 }),
  maxDistance: param.integer(1024, "its peaks lie up to this reuse distance", { max: 2 ** 22 }),
  length: param.integer(10_000, "accesses in a synthetic trace", { min: 100, max: 2 ** 22 }),
  train: optional(param.path(null, "train a network for this machine on synthetic traces, and write it to this file")),
  samples: param.integer(50, "traces to simulate for each of the 44 kinds of profile", { min: 1, max: 1000 }),
  layers: listOf("32,16", "units in the hidden layers; the paper has 1024,128,32", COUNT.parse),
  dropout: param.number(0, "the paper has 0.5", { max: 0.9 }),
  epochs: param.integer(600, "passes over the training examples", { min: 1, max: 1e6 }),
  batch: param.integer(32, "examples in each step; the paper has 256", { min: 1 }),
  seed: param.integer(1, "of the synthetic traces and of training"),
} as const;

export type Flags = ParamValues<typeof FLAGS>;

export function profileFrom(weights: readonly [number, number][]): ReuseProfile {
  const total = weights.reduce((sum, [, weight]) => sum + weight, 0);
  if (total === 0)
    throw new InputError({ cause: "--locality: every weight is 0", remedy: "Give some distance a weight." });
  const profile: ReuseProfile = new Map();
  for (const [distance, weight] of weights) profile.set(distance, (profile.get(distance) ?? 0) + weight / total);
  return profile;
}
