import { InputError, type Origin } from "./problems.js";

/** What one configuration may ask for. docs/limits.md lists the same figures. */
export const LIMITS = {
  /** The file and all that it includes. */
  fileBytes: 256 * 2 ** 20,
  /** Of XML elements, JSON values and brackets in an expression. */
  nesting: 100,
  attributes: 100,
  jsonValues: 20_000_000,
  /** Elements of one file that are in memory together: those outside `<sst>`, and one of its children. */
  heldElements: 2_000_000,
  includeDepth: 16,
  includedFiles: 1000,
  /** The counts of nested repeats, multiplied. */
  repetitions: 4_000_000,
  expressionCharacters: 500,
  /** Of variables or entities that use one another. */
  expansionDepth: 16,
  /** One element's text or start tag, and what a value may grow by through variables or entities. */
  valueCharacters: 1_000_000,
  /** The variables holding others that one use of a variable may draw in. */
  valueVariables: 10_000,
  /** All the names and values, after expansion. */
  expandedCharacters: 250_000_000,
  /** Elements and parameters after expansion, turns of repeats, and uses of variables that hold others. */
  steps: 10_000_000,
  /** Subcomponents count too. */
  components: 1_000_000,
  links: 2_000_000,
  statistics: 2_000_000,
} as const;

/** The refusal for passing a limit. Reads as "`what` the limit of `limit` `unit`". */
export function pastLimit(what: string, limit: number, unit: string, remedy: string, origin?: Origin): InputError {
  return new InputError({ cause: `${what} the limit of ${limit.toLocaleString("en-US")} ${unit}`, remedy, origin });
}

export function nestsTooDeep(origin: Origin): InputError {
  return pastLimit("the JSON nests past", LIMITS.nesting, "levels", "Check its brackets.", origin);
}

class Allowance {
  private spent: number = 0;

  constructor(
    private readonly limit: number,
    private readonly unit: string,
  ) {}

  spend(amount: number, origin: Origin): void {
    this.spent += amount;
    this.foresee(this.spent, origin);
  }

  /** Refuses at once a total that is bound to be reached. */
  foresee(total: number, origin: Origin): void {
    if (total <= this.limit) return;
    const remedy = "Lower the repeat counts, or make the model smaller.";
    throw pastLimit("the configuration expands past", this.limit, this.unit, remedy, origin);
  }
}

/** Counts what a configuration expands to, so that a small file cannot take unbounded time or memory. */
export class Budget {
  readonly characters: Allowance = new Allowance(LIMITS.expandedCharacters, "characters");
  readonly steps: Allowance = new Allowance(LIMITS.steps, "elements, repetitions and variable uses");
  readonly components: Allowance = new Allowance(LIMITS.components, "components and subcomponents");
  readonly links: Allowance = new Allowance(LIMITS.links, "links");
  readonly statistics: Allowance = new Allowance(LIMITS.statistics, "statistics");
}
