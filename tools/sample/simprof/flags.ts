import { parseCount } from "../../../components/trace/workload-name.js";
import { InputError } from "../../../sdl/problems.js";
import { type ParamDeclaration, type ParamValues, param } from "../../../src/kernel/declare/params.js";
import { optional } from "../../estimate/estimator.js";
import { SELECTIONS } from "./design.js";

function count(fallback: string, doc: string, least: number): ParamDeclaration<number, string | number> {
  return param.custom("count", fallback, doc, (text) => {
    const value = parseCount(text);
    if (Number.isSafeInteger(value) && value >= least) return value;
    const remedy = `Give a whole number from ${least}, such as 5000, 20k or 100M.`;
    throw new InputError({ cause: `"${text}" is not a number of instructions that can be used`, remedy });
  });
}

function share(fallback: string, doc: string): ParamDeclaration<number, string | number> {
  return param.custom("share", fallback, doc, (text) => {
    const value = text.endsWith("%") ? Number(text.slice(0, -1)) / 100 : Number(text);
    if (value > 0 && value < 1) return value;
    throw new InputError({ cause: `"${text}" is not between 0 and 1`, remedy: "Write it like 0.05 or 5%." });
  });
}

export const FLAGS = {
  points: param.integer(100, "how many units to simulate", { min: 1, max: 100_000 }),
  error: optional(share("", "simulate more units until the interval lies within this much of the CPI, such as 2%")),
  confidence: share("95%", "how often the interval is to hold the true CPI"),
  seed: param.integer(1, "for the choice of units"),
  selection: param.choice("divided", "how the units are chosen", SELECTIONS),
  unitInstructions: optional(
    count("", "instructions in a unit (default: so that there are 1,000 to 2,000 units)", 100),
  ),
  snapshots: param.integer(10, "call stacks taken in each unit", { min: 1, max: 100 }),
  features: param.integer(100, "the most functions by which phases are told apart", { min: 1, max: 1000 }),
  maxPhases: param.integer(20, "the most phases", { min: 1, max: 100 }),
  functionalWarmup: optional(
    count("", "instructions that warm caches and predictors before a unit; 0 for none (default: by their reuse)", 0),
  ),
  detailedWarmup: count("1000", "instructions that are simulated before a unit, untimed", 0),
  runs: optional(
    param.integer(1, "independent simulations that share the units (default: 1 to 4)", { min: 1, max: 4096 }),
  ),
  core: optional(param.text("", "the core to sample (default: the one with the most instructions)")),
  readProfile: optional(param.path("", "a CSV file with each unit's stacks and CPI, in place of profiling the trace")),
  measureProfile: param.boolean(false, "simulate the whole trace to find each unit's CPI, in place of a rough model"),
  writeProfile: optional(param.path("", "write the profile to this CSV file")),
  reference: param.custom(
    "inputs",
    "",
    "other inputs of the program to test the phases on, as 'TRACE; TRACE', or with --read-profile as CSV files",
    (text) => text.split(";").flatMap((path) => path.trim() || []),
  ),
  sensitivity: share("10%", "the shift in a phase's mean or deviation that makes it sensitive to the input"),
};

export type Flags = ParamValues<typeof FLAGS>;
