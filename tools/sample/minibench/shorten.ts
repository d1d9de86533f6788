// Shortens the loops of a warp's own walk, which keeps its lanes and addresses as they were.
import type { FlowGraph, Loop } from "./flow-graph.js";
import type { Walk } from "./walks.js";

export interface Reduction {
  readonly factor: number;
  /** Each loop of a nest takes the whole factor, as in the paper. Otherwise an inner one takes what the outer could not. */
  readonly isPerLoop: boolean;
}

export function reducedTrips(trips: number, factor: number): number {
  return Math.max(1, Math.floor(trips / factor));
}

/** What is left for the loops inside one that has had `trips`. */
export function innerFactor(trips: number, factor: number, isPerLoop: boolean): number {
  return isPerLoop ? factor : factor / Math.max(1, trips / reducedTrips(trips, factor));
}

class Shortener {
  readonly kept: number[] = [];

  constructor(
    private readonly graph: FlowGraph,
    private readonly walk: Walk,
    private readonly isPerLoop: boolean,
  ) {}

  /** Takes the visits from `start` up to `end`, which lie in `depth` loops. */
  take(start: number, end: number, depth: number, factor: number): void {
    for (let visit = start; visit < end; ) {
      const loop: Loop | undefined = this.graph.nodes[this.walk.nodes[visit]].loops[depth];
      if (loop === undefined || factor <= 1) this.kept.push(visit++);
      else visit = this.takeLoop(loop, visit, end, depth, factor);
    }
  }

  /** Gives the first visit after the loop. */
  private takeLoop(loop: Loop, start: number, limit: number, depth: number, factor: number): number {
    const { nodes, masks } = this.walk;
    const starts = [start];
    let end = start + 1;
    for (; end < limit && loop.body.has(nodes[end]); end++) if (nodes[end] === loop.header) starts.push(end);
    const last = starts[starts.length - 1];
    const exit = nodes[end - 1];
    // A loop that tests at its top ends with a visit that is no trip.
    const endsInTest = starts.length > 1 && end - last === 1 && !loop.backEdges.some(({ from }) => from === exit);
    const trips = starts.length - (endsInTest ? 1 : 0);
    starts.push(end);
    const count = reducedTrips(trips, factor);
    const inner = innerFactor(trips, factor, this.isPerLoop);
    // Neighbouring trips keep the reuse between them. Where lanes drop out, only a spread of trips has their mix.
    const spacing = masks[start] === masks[starts[trips - 1]] ? 1 : (trips - 1) / (count - 1);
    for (let taken = 0; taken < count; taken++) {
      // The first is the only one that every lane has.
      const trip = taken === 0 ? 0 : 1 + Math.floor((taken - 0.5) * spacing);
      let [from, to] = [starts[trip], starts[trip + 1]];
      if (taken === count - 1 && !endsInTest) {
        // The last trip must leave by the loop's own way out.
        to = from + nodes.subarray(from, to).lastIndexOf(exit) + 1;
        if (to === from) [from, to] = [last, end];
      }
      this.take(from, to, depth + 1, inner);
    }
    if (endsInTest) this.kept.push(last);
    return end;
  }
}

/** The visits that remain, in order. */
export function shorten(graph: FlowGraph, walk: Walk, { factor, isPerLoop }: Reduction): number[] {
  const shortener = new Shortener(graph, walk, isPerLoop);
  shortener.take(0, walk.nodes.length, 0, factor);
  return shortener.kept;
}

/** The warp instructions of the launch's clone. */
export function reducedSize(graph: FlowGraph, reduction: Reduction): number {
  let size = 0;
  for (const walk of graph.distinct)
    for (const visit of shorten(graph, walk, reduction)) size += walk.warps * graph.code[walk.nodes[visit]].length;
  return size;
}

/** The least power of two that leaves no more than `fraction` of the instructions, or else brings every loop to one trip. */
export function factorFor(graph: FlowGraph, fraction: number, isPerLoop: boolean): number {
  const sizeAt = (factor: number): number => reducedSize(graph, { factor, isPerLoop });
  if (graph.loops.length === 0) return 1;
  const enough = Math.max(fraction * sizeAt(1), sizeAt(Number.MAX_VALUE));
  let factor = 1;
  while (sizeAt(factor) > enough && factor < Number.MAX_SAFE_INTEGER) factor *= 2;
  return factor;
}

/** Below this, a clone with half the factor would cost too much. */
const LEAST_HALVED: number = 8;

/** The factor of a second clone, whose loops have other trip counts; 0 if there is none to be had. */
export function secondFactor({ loops, nodes }: FlowGraph, factor: number): number {
  const outer = loops.filter(({ header }) => nodes[header].loops.length === 1);
  if (outer.length === 0 || factor === 1) return 0;
  const { iterations, entries } = outer.reduce((a, b) => (b.iterations > a.iterations ? b : a));
  const trips = iterations / entries;
  if (trips >= 2 * factor) return 2 * factor;
  return factor >= LEAST_HALVED ? factor / 2 : 0;
}
