// What a model implements, and what it gives back.
import { existsSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { InputError } from "../../sdl/problems.js";
import type { ParamDeclaration, ParamDeclarations, ParamValues } from "../../src/kernel/declare/params.js";
import { prepareFolder } from "../../src/run/results/write-whole.js";
import type { Chart } from "../results/section.js";
import type { Subject } from "./subject.js";

export type Row = Record<string, number | string>;

export interface Table {
  readonly title: string;
  readonly rows: readonly Row[];
  /** For a report and for JSON only: too long, or of no use, in a terminal. */
  readonly isDetail?: boolean;
}

export interface Findings {
  /**
   * For the whole application; these are top-level keys of the JSON. `--compare` sets the simulator's figure beside
   * each that `simulatedFigures` has, such as `cycles` and `l1MissRate`. A figure or column whose name ends in
   * `Rate` or `Share` is a fraction.
   */
  readonly summary: Row;
  /** A row for each launch, with `launch` and `name`. A column `cycles` is compared too. */
  readonly kernels?: readonly Row[];
  readonly tables?: Readonly<Record<string, Table>>;
  /** What it found, in a sentence or two. */
  readonly verdict?: string;
  /** For the report only. */
  readonly charts?: readonly Chart[];
  /** Writes the trace that `--compare` is to simulate, where that is not the one given. */
  comparedTrace?(): string;
  /** More tables for `--compare`, from simulations of the model's own choice, which are no part of its time. */
  comparedTables?(): Promise<Record<string, Table>>;
  /** Each says how a kernel or the machine lies outside what the model covers. */
  readonly outside?: readonly string[];
}

export interface Estimator<Flags extends ParamDeclarations = ParamDeclarations> {
  /** `hitCycles` is `--hit-cycles`. A boolean is `--name`, or `--no-name` if its default is true. */
  readonly flags: Flags;
  /** What `--compare` reads before it times the model, if not `subject.job()`: PTX or a CSV is no trace to load. */
  preload?(subject: Subject): Promise<unknown>;
  estimate(subject: Subject, flags: ParamValues<Flags>): Promise<Findings>;
}

/** Ties the types of the flags to their use. A model's module has this as its default export. */
export function estimator<Flags extends ParamDeclarations>(model: Estimator<Flags>): Estimator<Flags> {
  return model;
}

/** A flag that is undefined unless given. Its `doc` should say what happens then. */
export function optional<Value, Input>(
  flag: ParamDeclaration<Value, Input>,
): ParamDeclaration<Value | undefined, Input> {
  return { ...flag, fallback: "", parse: (text, timebase) => (text === "" ? undefined : flag.parse(text, timebase)) };
}

/** 0 where there is nothing to divide by. */
export function ratio(part: number, whole: number): number {
  return whole === 0 ? 0 : part / whole;
}

export function totalOf<Name extends string>(rows: readonly Readonly<Record<Name, number>>[], name: Name): number {
  return rows.reduce((sum, row) => sum + row[name], 0);
}

/** For a job of a model that predicts nothing. */
export function refuseComparison({ options }: Subject, flag: string): void {
  if (options.compare)
    throw new InputError({ cause: `${flag} predicts nothing to compare`, remedy: "Leave out --compare." });
}

/** Makes sure, before the work is done, that the file that `flag` names can be written. */
export function prepareFile(path: string, flag: string): void {
  const remedy = `Name another file with ${flag}.`;
  prepareFolder(dirname(path), remedy);
  if (existsSync(path) && !statSync(path).isFile())
    throw new InputError({ cause: `"${path}" is not a plain file`, remedy });
}
