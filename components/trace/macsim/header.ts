import { readListing } from "../bytes/listing.js";
import { badTrace, damagedTrace } from "../problems.js";

const KINDS = ["x86", "a64", "igpu", "ptx", "newptx", "nvbit"] as const;
export type MacsimKind = (typeof KINDS)[number];

/** What stands for the version in the user guide's layout, and in the later ones that have none. */
export const GUIDE_VERSION: string = "2012";
export const NO_VERSION: string = "";

/** One of MacSim's text files: a program's threads, a kernel's warps, or an application's kernels. */
export interface MacsimHeader {
  readonly file: string;
  readonly kind: MacsimKind;
  readonly version: string;
  readonly residentBlocks: number;
  /** Each thread's or warp's number and start count, in turn. */
  readonly pairs: Float64Array;
  /** As written, in an application's file; otherwise undefined. */
  readonly kernels: readonly string[] | undefined;
}

function kindOf(token: string | undefined): MacsimKind | undefined {
  return KINDS.find((kind) => kind === token?.toLowerCase());
}

export function tokensOf(text: string): string[] {
  return text.match(/\S+/g) ?? [];
}

export function isMacsimHeader([first, second]: readonly string[]): boolean {
  return kindOf(first) !== undefined || (/^-?\d+$/.test(first) && kindOf(second) !== undefined);
}

export function isCpuKind(kind: MacsimKind): boolean {
  return kind === "x86" || kind === "a64" || kind === "igpu";
}

export function readHeader(file: string): MacsimHeader {
  const tokens = tokensOf(readListing(file));
  const isGuide = kindOf(tokens[0]) === undefined;
  const kind = kindOf(tokens[isGuide ? 1 : 0]);
  if (kind === undefined) {
    throw badTrace(
      file,
      "this is not a MacSim trace header",
      `It should name one of ${KINDS.join(", ")} at its start.`,
    );
  }
  let at = isGuide ? 2 : 1;
  const whole = (what: string, token: string | undefined): number => {
    if (token === undefined) throw damagedTrace(file, `the trace header is truncated: it ends before ${what}`);
    if (!/^\d{1,15}$/.test(token)) throw damagedTrace(file, `"${token.slice(0, 40)}" stands where ${what} should be`);
    return Number(token);
  };

  const hasVersion = !isGuide && (isCpuKind(kind) ? tokens[1]?.includes(".") : tokens[1] !== "-1");
  const version = hasVersion ? (tokens[at++] ?? NO_VERSION) : isGuide ? GUIDE_VERSION : NO_VERSION;
  if (!isCpuKind(kind) && tokens[isGuide ? 0 : at] === "-1") {
    const kernels = tokens.slice(isGuide ? at : at + 1);
    if (kernels.length === 0) throw damagedTrace(file, "the trace lists no kernel");
    return { file, kind, version, residentBlocks: 0, pairs: new Float64Array(0), kernels };
  }
  const residentBlocks =
    kind === "newptx" || kind === "nvbit" ? whole("the number of resident blocks", tokens[at++]) : 0;
  const unit = isCpuKind(kind) ? "thread" : "warp";
  const count = whole(`the number of ${unit}s`, tokens[isGuide ? 0 : at++]);
  if (count === 0) throw damagedTrace(file, `the trace has no ${unit}`);
  const listed = Math.floor((tokens.length - at) / 2);
  if (listed < count)
    throw damagedTrace(file, `the trace header is truncated: it promises ${count} ${unit}s and lists ${listed}`);
  const pairs = new Float64Array(2 * count);
  for (let i = 0; i < pairs.length; i++) pairs[i] = whole("a number", tokens[at + i]);
  return { file, kind, version, residentBlocks, pairs, kernels: undefined };
}
