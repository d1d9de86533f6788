import { InputError } from "../../sdl/problems.js";
import { Subject, type SubjectOptions } from "../estimate/subject.js";
import type { Config } from "../load.js";
import { jobCount } from "../pool/job-count.js";
import { InlinePool, type Pool } from "../pool/pool.js";
import type { Point } from "../sweep/point.js";
import type { SampleTables } from "./simulate-sample.js";

export interface StudyOptions extends SubjectOptions {
  /** Samples to simulate at once, as `--jobs` takes it. */
  jobs?: string | number;
}

/** The machine and workload that are sampled, and the workers that simulate the samples. */
export class Study extends Subject {
  private readonly jobs: number;

  constructor(config: Config | undefined, options: StudyOptions = {}) {
    super(config, options);
    // Types of the calling program cannot go to another thread.
    this.jobs = options.types?.length ? 1 : jobCount(options.jobs?.toString());
  }

  requireConfig(): Config {
    if (this.config !== undefined) return this.config;
    throw new InputError({
      cause: "the method needs a machine",
      remedy: "Name a configuration or a preset after the method, as in: tickmesh sample METHOD gtx580 --trace PATH",
    });
  }

  /** The run that was asked for, on one thread, with more `GLOB.PARAM=VALUE` and perhaps another trace. */
  point(more: readonly string[], traces: readonly string[] | undefined = this.options.traces): Point {
    const config = this.requireConfig();
    const { set = [], libraries, args, allowPrograms, types } = this.options;
    const options = { ...this.options.options, "num-threads": 1, profile: "off" };
    const load = { set: [...set, ...more], traces, options, libraries, args, allowPrograms, types };
    return { config: typeof config === "string" ? config : { graph: config.graph }, load };
  }

  /** Runs them on as many threads as are of use. The results are in the order of the points. */
  async simulate(points: readonly Point[]): Promise<SampleTables[]> {
    const width = Math.min(this.jobs, points.length);
    const pool: Pool = width > 1 ? new (await import("../pool/thread-pool.js")).ThreadPool(width) : new InlinePool();
    let done = 0;
    const run = async (point: Point): Promise<SampleTables> => {
      const result = await pool.run("simulateSample", point);
      this.options.onProgress?.(++done, points.length);
      return result;
    };
    try {
      return await Promise.all(points.map(run));
    } finally {
      await pool.close();
    }
  }
}
