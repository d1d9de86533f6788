import { distance } from "fastest-levenshtein";

const MOST_NAMES_LISTED = 12;
/** Comparing two names takes time that grows with the product of their lengths. */
const LONGEST_TYPED_NAME = 500;

/** Two letters swapped are one slip of the fingers, though two edits. */
function editsBetween(a: string, b: string): number {
  const edits = distance(a, b);
  return edits === 2 && [...a].sort().join("") === [...b].sort().join("") ? 1 : edits;
}

/** The candidate that `name` is most likely a misspelling of, if any is close enough. */
export function nearName(name: string, candidates: Iterable<string>): string | undefined {
  if (name.length > LONGEST_TYPED_NAME) return undefined;
  const wanted = name.toLowerCase();
  let best: string | undefined;
  let bestDistance = Math.max(2, Math.floor(wanted.length / 3)) + 1;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - wanted.length) >= bestDistance) continue;
    const edits = editsBetween(wanted, candidate.toLowerCase());
    if (edits < bestDistance && edits < Math.max(wanted.length, candidate.length)) {
      best = candidate;
      bestDistance = edits;
    }
  }
  return best;
}

/** A remedy for an unknown name: the near name, or else what there is to choose from. */
export function suggest(name: string, candidates: Iterable<string>): string {
  const names = [...candidates];
  const near = nearName(name, names);
  if (near !== undefined) return `Did you mean "${near}"?`;
  if (names.length === 0) return "There are none to choose from; remove it.";
  const rest = names.length - MOST_NAMES_LISTED;
  return `Choose from: ${names.slice(0, MOST_NAMES_LISTED).join(", ")}${rest > 0 ? ` and ${rest} more` : ""}.`;
}
