// Ensembles of regression trees. npm's tree packages take minutes for what a cross-validation needs in seconds, and
// none boosts, so trees are grown here: level by level, in one pass over each feature's sorted rows.
import { Random } from "../../../../src/kernel/random.js";
import { mean } from "../../statistics.js";

export interface Learner {
  readonly trees: number;
  readonly depth: number;
  /** With a rate, each tree fits what the earlier ones left. Without one, the trees are averaged. */
  readonly rate?: number;
  /** The share of the rows that a tree sees, or a sample with replacement. */
  readonly rows?: number | "bootstrap";
  readonly columns?: number;
  /** XGBoost's λ, which draws small leaves towards 0. */
  readonly shrinkage?: number;
  /** A node tries one random threshold for each feature, and not all. */
  readonly isRandom?: boolean;
  /** All nodes of a level make the same test, as in CatBoost. */
  readonly isSymmetric?: boolean;
  /** A node with fewer rows is not split. */
  readonly leastRows?: number;
}

/** With the thesis's settings. It gives no rate for CatBoost, so that one is assumed. */
export const LEARNERS = {
  xgboost: { trees: 500, depth: 6, rate: 0.05, rows: 0.7, columns: 0.7, shrinkage: 1 },
  catboost: { trees: 270, depth: 8, rate: 0.1, shrinkage: 3, isSymmetric: true },
  boosting: { trees: 250, depth: 5, rate: 0.17 },
  forest: { trees: 500, depth: 14, rows: "bootstrap" },
  extra: { trees: 220, depth: 16, isRandom: true },
  tree: { trees: 1, depth: 14, leastRows: 5 },
} as const satisfies Record<string, Learner>;

/**
 * Three numbers for each node: a feature, a threshold, and the node for values below it, after which comes that for
 * the others. A leaf has LEAF and its value.
 */
export type Tree = readonly number[];
export const LEAF: number = -1;
export const NODE_NUMBERS: number = 3;

export interface Ensemble {
  readonly base: number;
  readonly trees: readonly Tree[];
}

function valueIn(tree: Tree, features: readonly number[]): number {
  let at = 0;
  while (tree[at] !== LEAF) at = NODE_NUMBERS * (tree[at + 2] + (features[tree[at]] < tree[at + 1] ? 0 : 1));
  return tree[at + 1];
}

export function predict({ base, trees }: Ensemble, features: readonly number[]): number {
  let total = base;
  for (const tree of trees) total += valueIn(tree, features);
  return total;
}

/** A node that may still be split, with the running sums of the pass under way. */
class Bud {
  weight: number = 0;
  total: number = 0;
  gain: number = 1e-12;
  feature: number = LEAF;
  threshold: number = 0;
  leftWeight: number = 0;
  leftTotal: number = 0;
  previous: number = 0;
  /** In a random tree: the only threshold to try. */
  drawn: number = 0;
  children: Bud[] = [];

  constructor(readonly node: number) {}

  /** Of a split after the rows that the pass has put on the left. */
  gainSoFar(shrinkage: number): number {
    const { weight, total, leftWeight, leftTotal } = this;
    const rightTotal = total - leftTotal;
    return (
      (leftTotal * leftTotal) / (leftWeight + shrinkage) +
      (rightTotal * rightTotal) / (weight - leftWeight + shrinkage) -
      (total * total) / (weight + shrinkage)
    );
  }
}

class Grower {
  /** By feature: the gain of all its splits. */
  readonly gains: number[];
  private readonly columns: Float64Array[];
  private readonly sorted: Int32Array[];
  private readonly random: Random;

  constructor(
    rows: readonly (readonly number[])[],
    private readonly learner: Learner,
    seed: number,
  ) {
    this.columns = rows[0].map((_, feature) => Float64Array.from(rows, (row) => row[feature]));
    this.sorted = this.columns.map((column) => Int32Array.from(rows.keys()).sort((a, b) => column[a] - column[b]));
    this.gains = this.columns.map(() => 0);
    this.random = new Random(`trees ${seed}`);
  }

  grow(targets: Float64Array): Tree {
    const { depth, rate = 1 / this.learner.trees, columns = 1, shrinkage = 0, isSymmetric } = this.learner;
    const weights = this.drawRows(targets.length);
    const drawn = [...this.columns.keys()]
      .map((feature) => [this.random.fraction(), feature])
      .sort(([a], [b]) => a - b);
    const features = drawn.slice(0, Math.max(1, Math.floor(columns * drawn.length))).map(([, feature]) => feature);
    const tree = [LEAF, 0, 0];
    let buds = [new Bud(0)];
    const budOf = Array.from(weights, (weight): Bud | undefined => (weight > 0 ? buds[0] : undefined));
    for (let level = 0; buds.length > 0; level++) {
      for (let row = 0; row < budOf.length; row++) {
        const bud = budOf[row];
        if (!bud) continue;
        bud.weight += weights[row];
        bud.total += weights[row] * targets[row];
      }
      if (level < depth && isSymmetric) this.splitAlike(features, buds, budOf, targets);
      else if (level < depth) for (const feature of features) this.search(feature, buds, budOf, weights, targets);
      for (const bud of buds) {
        const first = tree.length / NODE_NUMBERS;
        const leaf = [LEAF, (rate * bud.total) / (bud.weight + shrinkage || 1), 0];
        tree.splice(
          NODE_NUMBERS * bud.node,
          NODE_NUMBERS,
          ...(bud.feature === LEAF ? leaf : [bud.feature, bud.threshold, first]),
        );
        if (bud.feature === LEAF) continue;
        this.gains[bud.feature] += bud.gain;
        tree.push(LEAF, 0, 0, LEAF, 0, 0);
        bud.children = [new Bud(first), new Bud(first + 1)];
      }
      for (let row = 0; row < budOf.length; row++) {
        const bud = budOf[row];
        budOf[row] =
          bud && bud.feature !== LEAF
            ? bud.children[this.columns[bud.feature][row] < bud.threshold ? 0 : 1]
            : undefined;
      }
      buds = buds.flatMap(({ children }) => children);
    }
    return tree;
  }

  private drawRows(count: number): Float64Array {
    const { rows = 1 } = this.learner;
    const weights = new Float64Array(count);
    for (let row = 0; row < count; row++) {
      if (rows === "bootstrap") weights[this.random.below(count)]++;
      else weights[row] = Number(this.random.chance(rows));
    }
    return weights;
  }

  private drawThresholds(feature: number, buds: readonly Bud[], budOf: readonly (Bud | undefined)[]): void {
    const lowest = new Map<Bud | undefined, number>();
    for (const row of this.sorted[feature]) {
      const [bud, value] = [budOf[row], this.columns[feature][row]];
      if (!lowest.has(bud)) lowest.set(bud, value);
      if (bud) bud.drawn = value;
    }
    for (const bud of buds) bud.drawn -= this.random.fraction() * (bud.drawn - (lowest.get(bud) ?? 0));
  }

  /** Takes the test with the most gain over all buds. It needs a shrinkage, since a side may be empty, and all rows. */
  private splitAlike(
    features: readonly number[],
    buds: readonly Bud[],
    budOf: readonly (Bud | undefined)[],
    targets: Float64Array,
  ): void {
    const { shrinkage = 0 } = this.learner;
    const best = new Bud(0);
    for (const feature of features) {
      const [column, sorted] = [this.columns[feature], this.sorted[feature]];
      for (const bud of buds) bud.leftWeight = bud.leftTotal = 0;
      for (let place = 0, gain = 0; place + 1 < sorted.length; place++) {
        const row = sorted[place];
        const bud = budOf[row] as Bud;
        gain -= bud.gainSoFar(shrinkage);
        bud.leftWeight++;
        bud.leftTotal += targets[row];
        gain += bud.gainSoFar(shrinkage);
        const next = column[sorted[place + 1]];
        if (next === column[row] || gain <= best.gain) continue;
        best.gain = gain;
        best.feature = feature;
        best.threshold = (column[row] + next) / 2;
      }
    }
    // A bud that no row has reached stays a leaf, since all below it would be 0 too.
    const reached = buds.filter(({ weight }) => weight > 0);
    const { feature, threshold, gain } = best;
    for (const bud of reached) Object.assign(bud, { feature, threshold, gain: gain / reached.length });
  }

  private search(
    feature: number,
    buds: readonly Bud[],
    budOf: readonly (Bud | undefined)[],
    weights: Float64Array,
    targets: Float64Array,
  ): void {
    const { shrinkage = 0, isRandom = false, leastRows = 0 } = this.learner;
    const [column, sorted] = [this.columns[feature], this.sorted[feature]];
    if (isRandom) this.drawThresholds(feature, buds, budOf);
    for (const bud of buds) bud.leftWeight = bud.leftTotal = 0;
    for (let place = 0; place < sorted.length; place++) {
      const row = sorted[place];
      const bud = budOf[row];
      if (bud === undefined || bud.weight < leastRows) continue;
      const value = column[row];
      const { leftWeight, previous, drawn } = bud;
      if (leftWeight > 0 && value > previous && (!isRandom || (previous < drawn && drawn <= value))) {
        const gain = bud.gainSoFar(shrinkage);
        if (gain > bud.gain) {
          bud.gain = gain;
          bud.feature = feature;
          bud.threshold = isRandom ? drawn : (previous + value) / 2;
        }
      }
      bud.leftWeight += weights[row];
      bud.leftTotal += weights[row] * targets[row];
      bud.previous = value;
    }
  }
}

export function fitTrees(
  rows: readonly (readonly number[])[],
  targets: readonly number[],
  learner: Learner,
  seed: number,
): Ensemble & { readonly gains: readonly number[] } {
  const [grower, base] = [new Grower(rows, learner, seed), mean(targets as number[])];
  const left = Float64Array.from(targets, (target) => target - base);
  const trees = Array.from({ length: learner.trees }, () => {
    const tree = grower.grow(left);
    if (learner.rate) for (let row = 0; row < rows.length; row++) left[row] -= valueIn(tree, rows[row]);
    return tree;
  });
  return { base, trees, gains: grower.gains };
}
