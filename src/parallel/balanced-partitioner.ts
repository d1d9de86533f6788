import { type Cut, contract, type LinkGraph, measureCut, splitInRuns } from "./link-graph.js";

// Host time in the unit of a component's weight, which is about ten nanoseconds per simulated nanosecond.
const WINDOW_COST = 100;
const CUT_LINK_COST = 0.25;
/** Work comes in lumps of about this size, so that of a window varies by the root of their number. */
const LUMP_COST = 100;

/** Separate machines are busy at different simulated times, so a cut through them evens less than their weights say. */
const UNCUT_DISCOUNT = 0.6;

const MOST_THRESHOLDS = 6;
const MOST_PASSES = 6;
/** A move that cuts fewer links may load a partition this much above the mean. */
const SLACK = 1.02;

function neighboursOf({ weights, edges }: LinkGraph): number[][] {
  const neighbours: number[][] = weights.map(() => []);
  for (const { left, right } of edges) {
    neighbours[left].push(right);
    neighbours[right].push(left);
  }
  return neighbours;
}

/** Breadth first through each connected part, so that runs of this order are compact whatever the file's order. */
function breadthFirst(neighbours: number[][]): Set<number> {
  const order = new Set<number>();
  for (let root = 0; root < neighbours.length; root++) {
    if (order.has(root)) continue;
    order.add(root);
    const queue = [root];
    for (const node of queue) {
      for (const other of neighbours[node]) {
        if (!order.has(other)) queue.push(other);
        order.add(other);
      }
    }
  }
  return order;
}

/** Moves single nodes while that evens the load, or cuts fewer links without spoiling it. */
function refine(graph: LinkGraph, neighbours: number[][], partitionOf: Int32Array, partitionCount: number): void {
  const { loads } = measureCut(graph, partitionOf, partitionCount);
  const allowed = (SLACK * loads.reduce((sum, load) => sum + load)) / partitionCount;
  const linksTo = new Int32Array(partitionCount);
  for (let pass = 0, moved = true; moved && pass < MOST_PASSES; pass++) {
    moved = false;
    graph.weights.forEach((weight, node) => {
      const from = partitionOf[node];
      if (loads[from] <= weight) return;
      for (let partition = 0; partition < partitionCount; partition++) linksTo[partition] = 0;
      for (const other of neighbours[node]) linksTo[partitionOf[other]]++;
      let best = from;
      for (let to = 0; to < partitionCount; to++) {
        const evens = loads[from] > allowed && loads[to] + weight < loads[from];
        const savesLinks = linksTo[to] > linksTo[from] && loads[to] + weight <= Math.max(allowed, loads[from]);
        if (to !== from && (evens || savesLinks) && (best === from || linksTo[to] > linksTo[best])) best = to;
      }
      if (best === from) return;
      loads[from] -= weight;
      loads[best] += weight;
      partitionOf[node] = best;
      moved = true;
    });
  }
}

function estimatedCost({ loads, cutLinks, lookahead }: Cut, ticksPerNanosecond: number): number {
  const heaviest = Math.max(...loads);
  if (cutLinks === 0) return UNCUT_DISCOUNT * heaviest;
  const windowsPerNanosecond = Math.min(10, ticksPerNanosecond / lookahead);
  const waiting = Math.sqrt(LUMP_COST * heaviest * windowsPerNanosecond);
  return heaviest + waiting + (CUT_LINK_COST * cutLinks) / loads.length + WINDOW_COST * windowsPerNanosecond;
}

/** A spread of the latencies in use, always with the least. */
function thresholdsOf({ edges }: LinkGraph): number[] {
  const latencies = [...new Set(edges.map(({ latency }) => latency))].sort((a, b) => a - b);
  const stride = Math.ceil(latencies.length / MOST_THRESHOLDS);
  return [...latencies.filter((_, index) => index % stride === 0), Infinity];
}

/**
 * Balances weight while cutting few and slow links. For each of several latencies it keeps all faster links whole,
 * splits what is left, and takes the split that should run fastest, among those that use the most partitions.
 */
export function balancedPartition(graph: LinkGraph, partitionCount: number, ticksPerNanosecond: number): Int32Array {
  let best = { cost: Infinity, partitionOf: new Int32Array(graph.weights.length) };
  for (const threshold of thresholdsOf(graph)) {
    const coarse = contract(graph, ({ latency }) => latency < threshold);
    if (coarse.weights.length < Math.min(partitionCount, graph.weights.length)) break;
    const neighbours = neighboursOf(coarse);
    for (const order of [coarse.weights.keys(), breadthFirst(neighbours)]) {
      const placed = splitInRuns(coarse.weights, order, partitionCount);
      refine(coarse, neighbours, placed, partitionCount);
      const cost = estimatedCost(measureCut(coarse, placed, partitionCount), ticksPerNanosecond);
      if (cost < best.cost) best = { cost, partitionOf: coarse.groupOf.map((group) => placed[group]) };
    }
  }
  return best.partitionOf;
}
