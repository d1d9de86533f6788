import type { Config, LoadOptions } from "../load.js";

/** One evaluation of one configuration. It is plain data, so that any thread or rank can take it. */
export interface Point {
  config: Config;
  load: Omit<LoadOptions, "types">;
  /** As `--method` takes it; `simulate` unless given. */
  method?: string;
  /** Statistics to measure besides the usual ones, each as `GLOB.STATISTIC`. */
  stats?: readonly string[];
}

/** Numbers by name: the columns of a point's row. */
export type Measures = Record<string, number>;

/** The first two are finished. `invalid`: its input was refused. `crashed`: its thread or process died. */
export type PointStatus = "complete" | "stopped" | "stuck" | "invalid" | "failed" | "crashed" | "timeout";

export interface PointResult {
  status: PointStatus;
  measures: Measures;
  error?: string;
  warnings?: string[];
}

export function isFinished({ status }: Pick<PointResult, "status">): boolean {
  return status === "complete" || status === "stopped";
}
