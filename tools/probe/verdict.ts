// Which design, and what size, explains the knees.
import { WARP_LANES } from "../../components/trace/records.js";
import type { Curve } from "./curve.js";

export interface Verdict {
  /** `unknown` if no two knees fit one design better than another. */
  readonly design: "mshr" | "prt" | "unknown";
  /** The least and the most entries that fit. */
  readonly entries?: readonly [number, number];
  /** Threads that an MSHR holds, if fewer than a warp. */
  readonly mergedThreads?: number;
  /** The curves that it explains, with or without a knee. */
  readonly explained: number;
}

type Knees = Pick<Curve, "loads" | "merge" | "knee">;

interface Design {
  readonly facts: Pick<Verdict, "design" | "mergedThreads">;
  /** The entries that one load of every thread takes. */
  entries(threads: number, merge: number): number;
}

const PRT: Design = { facts: { design: "prt" }, entries: (threads) => Math.ceil(threads / WARP_LANES) };

/** By one load of every thread, if an entry holds `capacity` threads. Only neighbours within a warp read one address. */
export function mshrsTaken(threads: number, merge: number, capacity: number = WARP_LANES): number {
  const inWarp = (lanes: number): number =>
    Math.floor(lanes / merge) * Math.ceil(merge / capacity) + Math.ceil((lanes % merge) / capacity);
  return Math.floor(threads / WARP_LANES) * inWarp(WARP_LANES) + inWarp(threads % WARP_LANES);
}

function mshrsOf(capacity: number): Design {
  return {
    facts: { design: "mshr", ...(capacity < WARP_LANES && { mergedThreads: capacity }) },
    entries: (threads, merge) => mshrsTaken(threads, merge, capacity),
  };
}

/** Of two that fit as well, the earlier is taken. */
const DESIGNS: readonly Design[] = [PRT, ...Array.from({ length: WARP_LANES }, (_, at) => mshrsOf(WARP_LANES - at))];

/** The sizes that would give a curve: enough for its knee, and not for one thread more. */
function sizesFor(design: Design, { loads, merge, knee }: Knees, maxThreads: number): [number, number] {
  const needed = (threads: number): number => loads * design.entries(threads, merge);
  return knee === null ? [needed(maxThreads), Infinity] : [needed(knee), needed(knee + 1) - 1];
}

/** Each knee proposes its least size, and the one that explains most knees, and then most curves, wins. */
function fit(design: Design, curves: readonly Knees[], maxThreads: number): Verdict & { knees: number } {
  const ranges = curves.map((curve) => sizesFor(design, curve, maxThreads));
  const fits = ranges.map(([size]) => {
    const agreeing = ranges.filter(([least, most]) => least <= size && size <= most);
    const entries = [size, Math.min(...agreeing.map(([, most]) => most))] as const;
    const knees = agreeing.filter(([, most]) => most < Infinity).length;
    return { ...design.facts, entries, explained: agreeing.length, knees };
  });
  return fits.sort(byFit)[0];
}

function byFit(a: { knees: number; explained: number }, b: typeof a): number {
  return b.knees - a.knees || b.explained - a.explained;
}

export function judge(curves: readonly Knees[], maxThreads: number): Verdict {
  const [best, ...others] = DESIGNS.map((design) => fit(design, curves, maxThreads)).sort(byFit);
  const { knees, ...verdict } = best;
  const isTied = others.some((other) => other.design !== best.design && byFit(best, other) === 0);
  return knees < 2 || isTied ? { design: "unknown", explained: 0 } : verdict;
}
