import { geometricMean } from "../../tools/sweep/baseline.js";
import type { Run } from "./variants.js";

/** One number for each workload and variant. */
export class Figures {
  /** `rows` follow `workloads`, and hold the numbers by variant. */
  constructor(
    private readonly workloads: readonly Run[],
    private readonly rows: readonly Readonly<Record<string, number>>[],
  ) {}

  of(workload: string, variant: string): number {
    return this.rows[this.workloads.findIndex(({ name }) => name === workload)]?.[variant] ?? Number.NaN;
  }

  mean(variant: string): number {
    return geometricMean(this.rows.map((row) => row[variant])) ?? Number.NaN;
  }

  /** A row for each variant, with a column for their geometric mean and one for each workload. */
  table(title: string): string[][] {
    const lines = Object.keys(this.rows[0] ?? {}).map((variant) => [
      variant,
      ...[this.mean(variant), ...this.rows.map((row) => row[variant])].map((figure) => figure.toPrecision(4)),
    ]);
    return [[title, "mean", ...this.workloads.map(({ name }) => name)], ...lines];
  }
}

export function mapValues<From, To>(
  record: Readonly<Record<string, From>>,
  change: (value: From) => To,
): Record<string, To> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value)]));
}
