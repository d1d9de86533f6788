// Reads the measurements of real GPUs in the reference data.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { readTable } from "../reference-table.js";

export class Silicon {
  constructor(private readonly folder: string) {}

  /** Cycles for each load of a pointer chase over about so many KiB. */
  latency(gpu: string, kibibytes: number): number {
    return this.nearest(`latency-${gpu}`, 2, kibibytes)[4];
  }

  /** Gigabytes a second from a data set of about so many kilobytes. The V100's table lacks the first column. */
  cacheBandwidth(gpu: string, kilobytes: number): number {
    return gpu === "v100"
      ? this.nearest("cache-v100", 0, kilobytes)[3]
      : this.nearest(`l2-cache-${gpu}`, 1, kilobytes)[4];
  }

  /** Gigabytes a second that a kernel reads from DRAM at full occupancy. */
  readBandwidth(gpu: string): number {
    return this.sweep(`stream-${gpu}`).at(-1)?.at(-5) ?? Number.NaN;
  }

  /** The number that follows `label` in the output of Accel-Sim's tuner on a TITAN V. */
  titanV(label: RegExp): number {
    const text = readFileSync(join(this.folder, "titanv-microbenchmarks.txt"), "utf8");
    return Number(new RegExp(`${label.source}\\s*=\\s*([\\d.]+)`).exec(text)?.[1]);
  }

  h100Cycles(benchmark: string, parameters: string, profiler: string): number {
    const rows = readTable(join(this.folder, "h100-cycles.csv"));
    return Number(
      rows.find((row) => row.benchmark === benchmark && row.parameters === parameters && row.profiler === profiler)
        ?.cycles,
    );
  }

  /** The numbers of each line that starts with one. */
  private sweep(name: string): number[][] {
    const lines = readFileSync(join(this.folder, "sweeps", `${name}.txt`), "utf8").split("\n");
    return lines.filter((line) => /^\s*\d/.test(line)).map((line) => (line.match(/[\d.]+/g) ?? []).map(Number));
  }

  private nearest(name: string, column: number, value: number): number[] {
    const distance = (row: number[]): number => Math.abs(row[column] - value);
    return this.sweep(name).reduce((best, row) => (distance(row) < distance(best) ? row : best));
  }
}
