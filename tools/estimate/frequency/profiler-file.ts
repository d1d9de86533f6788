// NVIDIA's profilers write CSV with a row for each launch, or a row for each metric. Both become records of metrics.
import { isMeasurable, type MeasuredRow, Measurements, UNMEASURABLE } from "../../power/measurements.js";

/** nvprof's name comes first. Those with two underscores are Nsight Compute's. */
const COLUMNS = {
  warps: ["warps", "warps_launched", "smsp__warps_launched.sum", "sm__warps_launched.sum"],
  occupancy: ["achieved_occupancy", "sm__warps_active.avg.pct_of_peak_sustained_active", "Achieved Occupancy"],
  instructionsPerWarp: ["inst_per_warp", "smsp__average_inst_executed_per_warp.ratio"],
  instructions: ["inst_executed", "smsp__inst_executed.sum", "sm__inst_executed.sum", "Executed Instructions"],
  l2Reads: ["l2_read_transactions", "lts__t_sectors_op_read.sum"],
  l2Writes: ["l2_write_transactions", "lts__t_sectors_op_write.sum"],
  dramReads: ["dram_read_transactions", "dram__sectors_read.sum"],
  dramWrites: ["dram_write_transactions", "dram__sectors_write.sum"],
  sharedLoads: ["shared_load_transactions", "l1tex__data_pipe_lsu_wavefronts_mem_shared_op_ld.sum"],
  sharedStores: ["shared_store_transactions", "l1tex__data_pipe_lsu_wavefronts_mem_shared_op_st.sum"],
  int: ["inst_integer", "smsp__sass_thread_inst_executed_op_integer_pred_on.sum"],
  fp32: ["inst_fp_32", "smsp__sass_thread_inst_executed_op_fp32_pred_on.sum"],
  fp64: ["inst_fp_64", "smsp__sass_thread_inst_executed_op_fp64_pred_on.sum"],
  seconds: ["time/ms", "time/us", "time/s", "seconds", "Duration", "gpu__time_duration.sum"],
  watts: ["power/W", "watts", "power"],
  invocations: ["Invocations"],
  coreMegahertz: ["coreF", "coreMegahertz"],
  memoryMegahertz: ["memF", "memoryMegahertz"],
  seenCoreHertz: ["sm__cycles_elapsed.avg.per_second", "gpc__cycles_elapsed.avg.per_second", "SM Frequency"],
  seenMemoryHertz: ["dram__cycles_elapsed.avg.per_second", "DRAM Frequency", "Memory Frequency"],
  shape: ["blocks"],
  grid: ["Grid Size", "launch__grid_size"],
  block: ["Block Size", "launch__block_size"],
  device: ["Device"],
} as const;
export type Metric = keyof typeof COLUMNS;

const NAME_COLUMNS: readonly string[] = ["appName", "Kernel Name", "Kernel", "Name"];
const HEADING: RegExp = /(^|[,;\t]) *"?(Metric Name|Kernel Name|Kernel|appName|achieved_occupancy)"?\s*($|[,;\t])/i;
const PREFIXES: Readonly<Record<string, number>> = {
  n: 1e-9,
  u: 1e-6,
  µ: 1e-6,
  m: 1e-3,
  K: 1e3,
  k: 1e3,
  M: 1e6,
  G: 1e9,
};

/** To seconds, hertz, fractions and plain counts: `usecond`, `cycle/nsecond`, `Ghz`, `%`. */
function scaleOf(unit: string): number {
  if (unit === "%") return 0.01;
  const [over, under] = unit.split("/");
  const [, prefix = ""] = /^(.)(s|second|hz|Hz|cycle|sector|inst|warp)$/.exec(over) ?? [];
  return (PREFIXES[prefix] ?? 1) / (under === undefined ? 1 : scaleOf(under));
}

/** Blanks the profiler's messages and the program's own output, and so keeps the lines' numbers. */
function withoutMessages(text: string): string {
  const lines = text.split("\n");
  const heading = lines.findIndex((line) => HEADING.test(line));
  return lines.map((line, at) => (at < heading || /^==\w+==/.test(line) ? "" : line)).join("\n");
}

interface Cell {
  readonly column: string;
  readonly text: string;
  readonly unit: string;
  readonly row: MeasuredRow;
}

/** What the file says of one launch, or of one kernel over its launches. */
export class KernelRecord {
  private readonly cells: Map<Metric, Cell> = new Map();

  constructor(
    private readonly file: Measurements,
    readonly name: string,
    private readonly row: MeasuredRow,
  ) {}

  /** The first value of a metric stands. */
  note(metric: Metric, cell: Cell): void {
    if (!this.cells.has(metric) && !/^(n\/a|nan|)$/i.test(cell.text)) this.cells.set(metric, cell);
  }

  text(metric: Metric): string | undefined {
    return this.cells.get(metric)?.text;
  }

  number(metric: Metric): number | undefined {
    const cell = this.cells.get(metric);
    if (cell === undefined) return undefined;
    const { column, text, row } = cell;
    const value =
      this.file.numberIn(text.replace(/%$/, "").trimEnd(), row) * scaleOf(text.endsWith("%") ? "%" : cell.unit);
    if (isMeasurable(value)) return value;
    return this.file.refuse(
      `${column} is "${text}"`,
      value > 0 ? UNMEASURABLE : "Give a number of 0 or more, with no unit.",
      row,
    );
  }

  required(metric: Metric): number {
    return this.number(metric) ?? this.lacks(metric);
  }

  lacks(metric: Metric): never {
    const names: readonly string[] = COLUMNS[metric];
    const modern = names.find((name) => name.includes("__"));
    return this.refuse(
      `${this.name} has no ${names[0]}`,
      `Add it${modern ? `, or Nsight Compute's ${modern}` : ""}; docs/estimate-frequency.md lists the metrics.`,
    );
  }

  refuse(cause: string, remedy: string): never {
    return this.file.refuse(cause, remedy, this.row);
  }
}

export function readProfilerFile(path: string): KernelRecord[] {
  const file = new Measurements(path, withoutMessages);
  const known = (Object.keys(COLUMNS) as Metric[]).flatMap((metric) =>
    COLUMNS[metric].map((column) => ({ metric, column, at: file.find(column) })),
  );
  const byName = new Map(known.map(({ metric, column }) => [column.toLowerCase(), metric]));
  const present = known.filter(({ at }) => at >= 0);
  const [nameAt, metricAt, unitAt] = [file.find(...NAME_COLUMNS), file.find("Metric Name"), file.find("Metric Unit")];
  const valueAt = metricAt < 0 ? -1 : file.require("Metric Value", "Avg");
  const launchAt = [file.find("ID"), file.find("Device"), nameAt];
  // Under the heading, the profilers put a row of units, which names no kernel.
  const [first] = file.rows;
  const units = nameAt >= 0 && !first.cells[nameAt] && !first.cells.some(Number) ? first.cells : [];
  const records = new Map<string, KernelRecord>();
  for (const row of file.rows.filter(({ cells }) => cells !== units)) {
    const { cells, line } = row;
    // Files that were joined repeat the heading.
    if (nameAt >= 0 && file.find(cells[nameAt] ?? "") === nameAt) continue;
    const key = metricAt < 0 ? String(line) : JSON.stringify(launchAt.map((at) => cells[at]));
    const record = records.get(key) ?? new KernelRecord(file, cells[nameAt] || "kernel", row);
    records.set(key, record);
    for (const { metric, column, at } of present)
      record.note(metric, { column, text: cells[at] ?? "", unit: column.split("/")[1] ?? units[at] ?? "", row });
    const metric = byName.get(cells[metricAt]?.toLowerCase());
    if (metric)
      record.note(metric, { column: cells[metricAt], text: cells[valueAt] ?? "", unit: cells[unitAt] ?? "", row });
  }
  if (records.size === 0) file.refuse("it has no kernel", "Give a row for each.");
  return [...records.values()];
}
