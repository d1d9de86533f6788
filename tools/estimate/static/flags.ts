import { parseCount } from "../../../components/trace/workload-name.js";
import { InputError, type ParamValues, param } from "../../../src/index.js";
import { optional } from "../estimator.js";
import { CARD_NAMES } from "./time/gpus.js";

const MOST_TRIPS = 1e12;

/** `256`, `4Ki`, `16x16` or `(16, 16, 1)`. */
export function sizesIn(text: string): number[] {
  const sizes = text
    .replace(/[()]/g, "")
    .trim()
    .split(/\s*[x×,]\s*|\s+/i)
    .map(parseCount);
  if (sizes.length <= 3 && sizes.every((size) => Number.isSafeInteger(size) && size >= 1)) return sizes;
  throw new InputError({ cause: `"${text}" is not one to three sizes`, remedy: "Write it like 256 or 16x16." });
}

function tripsIn(text: string): Map<number, number> {
  const items = text
    .replace(/\s*[=:]\s*/g, "=")
    .split(/[\s,;]+/)
    .filter(Boolean);
  return new Map(
    items.map((item) => {
      const numbers = item.split("=").map(parseCount);
      if (
        numbers.length === 2 &&
        numbers.every((number) => Number.isInteger(number) && number >= 1 && number <= MOST_TRIPS)
      )
        return [numbers[0], numbers[1]];
      throw new InputError({
        cause: `"${item}" is not LINE=TRIPS`,
        remedy: "Write it like 87=16, with a line from the table of loops.",
      });
    }),
  );
}

export const FLAGS = {
  ptx: optional(param.path(null, "a .ptx or .cu file; --trace takes one too, or a workload of the suite")),
  launch: optional(
    param.text(
      null,
      "a launch description, as a file or as 'KERNEL<<<GRID, BLOCK>>>(ARGUMENTS)'; else the .launch beside the PTX",
    ),
  ),
  kernel: optional(param.text(null, "with --grid and --block: the kernel, if there are several")),
  grid: optional(param.custom("sizes", null, "the blocks of one launch, such as 4096 or 64x64", sizesIn)),
  block: optional(param.custom("sizes", null, "the threads of a block", sizesIn)),
  sharedBytes: optional(param.size(null, "its dynamic shared memory")),
  registers: optional(
    param.integer(null, "of a thread, as ptxas -v prints them; else found by liveness", { min: 1, max: 255 }),
  ),
  loops: param.integer(1, "the trips of each loop whose bound is not known", { min: 1, max: MOST_TRIPS }),
  trips: optional(
    param.custom("list", null, "the trips of single loops, by line of the PTX, such as 87=16,140=3", tripsIn),
  ),
  follow: param.boolean(true, "working out branches, bounds and addresses from the shape and the arguments"),
  hardware: optional(param.choice(null, "a GPU of the thesis, in place of a configuration", CARD_NAMES)),
  schedule: optional(
    param.choice(null, "the time model, else pipelined for a configuration and reserved for --hardware", [
      "pipelined",
      "reserved",
      "parallelism",
    ]),
  ),
  accessBytes: param.number(4, "the size of an access in the global and shared penalties of reserved", { max: 1e6 }),
  fitted: optional(param.path(null, "a power model from --train; else one that was trained on the simulator")),
  table: optional(param.text(null, "a power table's name or file, which prices the counted events")),
  train: optional(param.path(null, "fit a power model, and write it to this file")),
  measured: optional(param.path(null, "the CSV to train on; else the suite is simulated on the configuration")),
  learner: param.choice("xgboost", "how it learns", ["xgboost", "catboost", "boosting", "forest", "extra", "tree"]),
  trees: optional(param.integer(null, "how many; else the thesis's number for the learner", { min: 1, max: 5000 })),
  depth: optional(param.integer(null, "of a tree, likewise", { min: 1, max: 24 })),
  seed: param.integer(1, "of the folds and of training"),
} as const;

export type Flags = ParamValues<typeof FLAGS>;
