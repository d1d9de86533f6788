// The paper's rules for where a clone's threads go, from the counts of the graph alone.
import { WARP_LANES } from "../../../components/trace/index.js";
import { Random } from "../../../src/kernel/random.js";
import { totalOf } from "../../estimate/estimator.js";
import { type Edge, type FlowGraph, type Loop, OUTSIDE } from "./flow-graph.js";
import { innerFactor, type Reduction, reducedTrips } from "./shorten.js";
import { divergentArrivals } from "./trip-counts.js";

/** Gives out places in the profiled proportions: at random, or without `random` in order. It refills when empty. */
class Urn {
  private readonly left: number[];

  constructor(
    private readonly counts: readonly number[],
    private readonly random: Random | null,
  ) {
    this.left = [...counts];
  }

  draw(): number {
    const { left } = this;
    if (!left.some((count) => count > 0)) left.splice(0, left.length, ...this.counts);
    let place = this.random?.below(left.reduce((sum, count) => sum + count)) ?? 0;
    let at = 0;
    for (; place >= left[at]; at++) place -= left[at];
    left[at]--;
    return at;
  }
}

/** Picks one of several edges for a thread. Threads must come to it in the order of their ids. */
class Fork {
  /** Each thread always goes one way, so the first so many take the first edge. */
  private readonly isByThread: boolean;
  private readonly urn: Urn;
  private readonly chosen: Map<number, Edge> = new Map();

  constructor(
    private readonly edges: readonly Edge[],
    threads: number,
    random: Random,
  ) {
    this.isByThread = totalOf(edges, "threads") <= threads;
    const counts = edges.map((edge) => (this.isByThread ? edge.threads : edge.traversals));
    this.urn = new Urn(counts, this.isByThread ? null : random);
  }

  beginWarp(): void {
    this.chosen.clear();
  }

  choose(lane: number): Edge {
    if (this.edges.length === 1) return this.edges[0];
    const edge = this.chosen.get(lane) ?? this.edges[this.urn.draw()];
    if (this.isByThread) this.chosen.set(lane, edge);
    return edge;
  }
}

/** The trips of one loop. */
interface Counter {
  /** The block by which most threads leave it. */
  readonly exit: number;
  /** The first so many threads to enter come to its header `arrivals` times, and the others once. */
  repeaters: number;
  readonly arrivals: number;
  /** Where the lanes of a warp leave it one by one, each draws its own arrivals instead. */
  readonly varying: { readonly arrivals: readonly number[]; readonly urn: Urn } | null;
  /** In the present warp: the lanes that have entered and those that repeat, and by lane the arrivals that are left. */
  entered: number;
  repeating: number;
  readonly left: Int32Array;
}

export class Branches {
  private readonly counters: Map<Loop, Counter> = new Map();
  private readonly start: Fork;
  /** By block: over the edges that stay in its innermost loop, and over those that leave. */
  private readonly staying: (Fork | null)[];
  private readonly leaving: (Fork | null)[];

  constructor(
    private readonly graph: FlowGraph,
    reduction: Reduction,
    seed: string,
  ) {
    const random = new Random(seed);
    const forks = (stays: boolean): (Fork | null)[] =>
      graph.nodes.map(({ out, loops, threads }) => {
        const edges = out.filter(({ to }) => (loops.at(-1)?.body.has(to) ?? true) === stays);
        return edges.length > 0 ? new Fork(edges, threads, random) : null;
      });
    [this.staying, this.leaving] = [forks(true), forks(false)];
    this.start = new Fork(graph.starts, Infinity, random);
    for (const loop of graph.loops) this.counters.set(loop, this.counterOf(loop, reduction, random));
  }

  beginWarp(): void {
    for (const fork of [this.start, ...this.staying, ...this.leaving]) fork?.beginWarp();
    for (const counter of this.counters.values()) counter.entered = counter.repeating = 0;
  }

  /** The edge that a lane takes from a block, or from `OUTSIDE`. */
  next(node: number, lane: number): Edge {
    const edge = (node === OUTSIDE ? this.start : this.forkAt(node, lane)).choose(lane);
    const loop = this.graph.nodes[edge.to]?.loops.at(-1);
    const counter = loop?.header === edge.to ? this.counters.get(loop) : undefined;
    if (counter === undefined) return edge;
    if (!loop?.body.has(node)) {
      if (((counter.entered >>> lane) & 1) === 0 && counter.repeaters-- > 0) counter.repeating |= 1 << lane;
      counter.entered |= 1 << lane;
      counter.left[lane] = ((counter.repeating >>> lane) & 1) === 1 ? counter.arrivals : 1;
      if (counter.varying) counter.left[lane] = counter.varying.arrivals[counter.varying.urn.draw()];
    }
    counter.left[lane]--;
    return edge;
  }

  /** A lane whose last trip does not pass the usual way out takes any other. */
  private forkAt(node: number, lane: number): Fork {
    const [staying, leaving] = [this.staying[node], this.leaving[node]];
    const loop = this.graph.nodes[node].loops.at(-1);
    const counter = loop && this.counters.get(loop);
    if (!staying || !leaving || !counter) return (staying ?? leaving) as Fork;
    return counter.left[lane] < (node === counter.exit ? 1 : 0) ? leaving : staying;
  }

  private counterOf(loop: Loop, { factor, isPerLoop }: Reduction, random: Random): Counter {
    const { nodes } = this.graph;
    const { header, body, backEdges } = loop;
    const exits = [...body].flatMap((member) => nodes[member].out.filter(({ to }) => !body.has(to)));
    const exit = exits.reduce((a, b) => (b.traversals > a.traversals ? b : a)).from;
    const repeaters = Math.min(nodes[header].threads, totalOf(backEdges, "threads"));
    // A loop that tests at its top ends with an arrival that is no trip.
    const tests = exit === header && !backEdges.some(({ from }) => from === header) ? 1 : 0;
    const trips = (((loop.iterations - loop.entries) / loop.entries) * nodes[header].threads) / repeaters + 1 - tests;
    const own = nodes[header].loops
      .slice(0, -1)
      .reduce((left, outer) => innerFactor(outer.iterations / outer.entries, left, isPerLoop), factor);
    const reduced = (count: number): number => Math.min(count, reducedTrips(count, Math.max(1, own))) + tests;
    const spread = divergentArrivals(this.graph, loop);
    const varying = spread
      ? {
          arrivals: [...spread.keys()].map((count) => reduced(count - tests)),
          urn: new Urn([...spread.values()], random),
        }
      : null;
    const arrivals = reduced(Math.round(trips));
    return { exit, repeaters, arrivals, varying, entered: 0, repeating: 0, left: new Int32Array(WARP_LANES) };
  }
}
