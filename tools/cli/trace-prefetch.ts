import { type InsertionOptions, SCHEMES, withPrefetches } from "../../components/prefetch/software/insert.js";
import { convertTrace } from "../../components/trace/compact/convert.js";
import { openSource, openSourceOf } from "../../components/trace/open.js";
import { summarizeTrace } from "../../components/trace/summary.js";
import { MOST_BLOCK_BYTES, WORD_BYTES } from "../../links/memory.js";
import { Diagnostics } from "../../sdl/problems.js";
import { param } from "../../src/index.js";
import { withCommas } from "../commas.js";
import { tracePath } from "../suite/resolve.js";
import { flagReader } from "./flag-values.js";
import { printable, say } from "./messages.js";
import { outputOf } from "./trace-output.js";

export interface PrefetchFlags {
  out?: string;
  scheme: string;
  distance: string;
  lineBytes: string;
}

function optionsFrom(flags: PrefetchFlags): InsertionOptions {
  const diagnostics = new Diagnostics();
  const read = flagReader(diagnostics);
  const lineRange = { min: WORD_BYTES, max: MOST_BLOCK_BYTES, powerOfTwo: true };
  const options = {
    scheme: read("--scheme", flags.scheme, param.choice(null, "", SCHEMES)),
    distance: read("--distance", flags.distance, param.integer(null, "", { min: 1, max: 4096 })),
    lineBytes: read("--line-bytes", flags.lineBytes, param.size(null, "", lineRange)),
  };
  diagnostics.throwIfErrors();
  return options;
}

export async function tracePrefetchCommand(
  path: string,
  named: string | undefined,
  flags: PrefetchFlags,
): Promise<void> {
  const output = outputOf("prefetch", named, flags.out);
  const options = optionsFrom(flags);
  const source = openSourceOf(await tracePath(path), "gpu");
  source.check?.();
  const instructions = convertTrace(withPrefetches(source, options), output);
  const prefetches = summarizeTrace(openSource(output)).operations.prefetch ?? 0;
  const [all, added] = [instructions, prefetches].map(withCommas);
  console.log(printable(`Wrote ${output}: ${all} instructions, of which ${added} are prefetches.`));
  if (prefetches === 0)
    say("note", `no global load has a regular step of the kind that --scheme ${options.scheme} needs`);
}
