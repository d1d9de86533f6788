import { MOST_BLOCK_BYTES, WORD_BYTES } from "../../links/memory.js";
import { amountOf, dimensionOf, parseQuantity } from "../../sdl/units.js";
import { InputError, type ParamDeclaration, type ParamValues, param } from "../../src/index.js";
import { checkSpec } from "./check-spec.js";
import { readDramsim3Config } from "./dramsim3/config.js";
import { PRESET_NAMES, PRESETS } from "./presets.js";
import {
  ADDRESS_HASHES,
  type DramSpec,
  MERGE_POLICIES,
  PAGE_POLICIES,
  QUEUE_SCOPES,
  REFRESH_POLICIES,
  TIMING_MEANINGS,
  type TimingName,
} from "./spec.js";

const INHERITED = "preset";
const MOST_CYCLES: number = 2 ** 28;
const MOST_ENTRIES = 65536;
/** Keeps a time that is a whole number of cycles from being rounded up for the last bit of a double. */
const ROUNDING_SLACK = 1e-9;

/** Makes a parameter one that overrides the preset or the .ini file, and is otherwise undefined. */
export function override<Value, Input>(
  declared: ParamDeclaration<Value, Input>,
): ParamDeclaration<Value | undefined, Input> {
  return {
    ...declared,
    fallback: INHERITED,
    parse: (text, timebase) => (text.toLowerCase() === INHERITED ? undefined : declared.parse(text, timebase)),
  };
}

export interface Duration {
  readonly amount: number;
  readonly unit: "cycles" | "nanoseconds";
}
type DurationParam = ParamDeclaration<Duration | undefined, number | string>;

function duration(doc: string): DurationParam {
  const parse = (text: string): Duration => {
    const quantity = parseQuantity(text);
    const amount = quantity ? amountOf(quantity) : -1;
    const dimension = quantity && amount >= 0 ? dimensionOf(quantity) : "other";
    if (dimension === "time") return { amount: amount * 1e9, unit: "nanoseconds" };
    if (dimension === "none" && Number.isInteger(amount)) return { amount, unit: "cycles" };
    throw new InputError({
      cause: `"${text}" is not a timing`,
      remedy: "Give whole cycles, or a time such as 13.75ns.",
    });
  };
  return override(param.custom<Duration, number | string>("cycles or time", null, doc, parse));
}

const count = (doc: string, min: number, max: number): ParamDeclaration<number | undefined, number> =>
  override(param.integer(null, doc, { min, max }));

const period: ParamDeclaration<number, string> = param.clock(null, "The command clock, in which timings count");

/** What both a controller and a trace player need to know of a memory. */
export const DEVICE_PARAMS = {
  preset: param.choice("ddr4", "The memory, where other parameters do not say otherwise", PRESET_NAMES),
  ini: param.path("", "A DRAMsim3 configuration file, which takes the place of the preset"),
  /** Read as nanoseconds. */
  clock: override<number, string>({
    ...period,
    parse: (text, timebase) => timebase.picoseconds(period.parse(text, timebase)) / 1000,
  }),
};

const OVERRIDES = {
  channels: count("Channels, each with its own buses and queues", 1, 1024),
  ranks: count("Ranks on a channel", 1, 64),
  bankGroups: count("Bank groups in a rank", 1, 64),
  banksPerGroup: count("Banks in a group", 1, 1024),
  rows: count("Rows in a bank", 1, 2 ** 30),
  rowBytes: override(param.size(null, "The size of a row, over all the chips of a rank", { min: WORD_BYTES })),
  burstBytes: override(
    param.size(null, "What one read or write command moves", {
      min: WORD_BYTES,
      max: MOST_BLOCK_BYTES,
      powerOfTwo: true,
    }),
  ),
  burstCycles: count("How long a burst takes on the data bus", 0, 65536),
  dualCommandBus: override(param.boolean(null, "Lets a row command and a column command share a cycle, as in HBM")),
  blockingBanks: override(param.boolean(null, "Keeps a bank busy until its last data byte, as in MacSim")),
  addressMap: override(
    param.text(null, "Address fields from high to low, such as row,rank,bank,column,channel,group or rochrababgco"),
  ),
  addressHash: override(
    param.choice(null, "XORs low row bits into the bank, group and rank, or into the channel too", ADDRESS_HASHES),
  ),
  hashBytes: override(param.size(null, "If not 0, the hash takes the address divided by this in place of the row")),
  pagePolicy: override(param.choice(null, "Whether a row stays open after an access", PAGE_POLICIES)),
  refresh: override(
    param.choice(null, "Refreshes ranks in turn, ranks together, or one bank at a time", REFRESH_POLICIES),
  ),
  merge: override(
    param.choice(
      null,
      "Serves waiting requests with one command if they share a burst, or the very same words",
      MERGE_POLICIES,
    ),
  ),
  rowHitLimit: count("Accesses that a row serves before an older access may close it; 0 for no limit", 0, 2 ** 30),
  readQueueEntries: count("Bursts in a channel's read queue", 1, MOST_ENTRIES),
  writeQueueEntries: count("Bursts in a channel's write queue; with 0, writes use the read queue", 0, MOST_ENTRIES),
  idleDrainEntries: count("Writes are drained early if more than this many wait and no command does", 0, MOST_ENTRIES),
  commandQueueEntries: count("Bursts in each command queue, among which the scheduler chooses", 1, MOST_ENTRIES),
  commandQueuePer: override(param.choice(null, "What has a command queue of its own", QUEUE_SCOPES)),
};

const TIMING_PARAMS = Object.fromEntries(
  Object.entries(TIMING_MEANINGS).map(([name, doc]) => [name, duration(doc)]),
) as Record<TimingName, DurationParam>;

export const SPEC_PARAMS = {
  ...DEVICE_PARAMS,
  ...OVERRIDES,
  tRCD: duration("Sets both tRCDRD and tRCDWR"),
  ...TIMING_PARAMS,
};

/** The preset or the .ini file, at the clock chosen. */
export function deviceOf({ preset, ini, clock }: ParamValues<typeof DEVICE_PARAMS>): DramSpec {
  const base = ini === "" ? PRESETS[preset] : readDramsim3Config(ini);
  return { ...base, clockNanoseconds: clock ?? base.clockNanoseconds };
}

/** The memory that a controller's parameters describe. Throws an InputError if it could not work. */
export function specOf(params: ParamValues<typeof SPEC_PARAMS>): DramSpec {
  const spec = deviceOf(params);
  for (const name of Object.keys(OVERRIDES) as (keyof typeof OVERRIDES)[]) {
    if (params[name] !== undefined) Object.assign(spec, { [name]: params[name] });
  }
  for (const name of Object.keys(TIMING_MEANINGS) as TimingName[]) {
    const given = params[name] ?? (name === "tRCDRD" || name === "tRCDWR" ? params.tRCD : undefined);
    if (given?.unit === "cycles") spec[name] = given.amount;
    else if (given) spec[name] = Math.max(0, Math.ceil(given.amount / spec.clockNanoseconds - ROUNDING_SLACK));
    if (spec[name] > MOST_CYCLES) {
      throw new InputError({ cause: `${name} is ${spec[name]} cycles`, remedy: `Give at most ${MOST_CYCLES}.` });
    }
  }
  checkSpec(spec, params.ini === "" ? undefined : { file: params.ini });
  return spec;
}
