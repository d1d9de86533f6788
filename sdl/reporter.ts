import { type Diagnostics, describeOrigin, type Origin, type Problem } from "./problems.js";

export const MOST_PROBLEMS: number = 100;

/** A function puts off a costly search for a near name until the problem is known to be shown. */
type Remedy = string | (() => string);

/** Passes problems on, each once and only so many: one slip in a repeated block recurs without end. */
export class Reporter {
  /** Counts repeats of an error too. */
  errorCount: number = 0;
  private readonly seenErrors: Set<string> = new Set();
  private readonly seenWarnings: Set<string> = new Set();

  constructor(readonly diagnostics: Diagnostics) {}

  error(cause: string, remedy: Remedy, origin?: Origin): void {
    this.errorCount++;
    record(this.diagnostics.errors, this.seenErrors, "errors", cause, remedy, origin);
  }

  warn(cause: string, remedy: Remedy, origin?: Origin): void {
    record(this.diagnostics.warnings, this.seenWarnings, "warnings", cause, remedy, origin);
  }
}

function record(
  list: Problem[],
  seen: Set<string>,
  kind: string,
  cause: string,
  remedy: Remedy,
  origin?: Origin,
): void {
  if (seen.size > MOST_PROBLEMS) return;
  const key = `${origin && describeOrigin(origin)}  ${cause}`;
  if (seen.has(key)) return;
  seen.add(key);
  if (seen.size > MOST_PROBLEMS) list.push({ cause: `further ${kind} are not shown` });
  else list.push({ cause, remedy: typeof remedy === "string" ? remedy : remedy(), origin });
}

/** The start of a user's text, on one line, to quote in a message. */
export function excerpt(text: string): string {
  const shown = 40;
  const line = text
    .trimStart()
    .slice(0, shown + 1)
    .split("\n")[0]
    .trimEnd();
  return line.length > shown ? `${line.slice(0, shown)}...` : line;
}
