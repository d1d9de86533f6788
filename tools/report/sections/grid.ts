import { greatestBy } from "../../results/run.js";

/**
 * How many columns to set `count` things in. If `links` join them as a mesh numbered row by row, that is the mesh's
 * width, and otherwise the fewest that make the grid `aspect` times as wide as it is high.
 */
export function columnsFor(count: number, links: readonly (readonly [number, number])[], aspect: number): number {
  const strides = new Map<number, number>();
  for (const [a, b] of links) strides.set(Math.abs(a - b), (strides.get(Math.abs(a - b)) ?? 0) + 1);
  const fitting = [...strides].filter(([stride, uses]) => stride > 1 && count % stride === 0 && uses >= count - stride);
  return (
    greatestBy(fitting, ([stride]) => -Math.abs(Math.log(stride ** 2 / count)))?.[0] ??
    Math.min(count, Math.ceil(Math.sqrt(aspect * count)))
  );
}
