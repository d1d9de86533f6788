import { InputError } from "../../sdl/problems.js";
import { childIn } from "../estimate/machine/cache-shape.js";
import type { Machine } from "../estimate/machine/machine.js";
import type { Profile } from "../estimate/profile/profile.js";
import type { Point } from "../sweep/point.js";
import type { SampleTables } from "./simulate-sample.js";
import type { Study } from "./study.js";

/** Parameters of the dispatcher, as text. */
export type Selections = Readonly<Record<string, string | number>>;

/** One application on one GPU, of which parts are to be simulated. */
export class GpuWork {
  private constructor(
    private readonly study: Study,
    readonly machine: Machine,
    readonly profile: Profile,
    private readonly dispatcher: string,
    readonly hasPredictor: boolean,
  ) {}

  static async open(study: Study): Promise<GpuWork> {
    study.requireConfig();
    const [machine, profile, { model }] = [await study.machine(), await study.profile(), await study.job()];
    const running = model.components.filter(({ params }) => (params.trace ?? "") !== "");
    if (running.length > 1) {
      throw new InputError({
        cause: `${running[0].path} and ${running[1].path} both have a trace, and a sample cannot keep them in step`,
        remedy: "Sample one application at a time.",
      });
    }
    if (profile.launchCount === 0)
      throw new InputError({
        cause: `${profile.path} has no launches`,
        remedy: "Give a trace in which a kernel runs.",
      });
    const [{ path }] = running;
    const { dispatcher } = machine;
    const changed = Object.entries({
      repeat: dispatcher.repeat > 1,
      maxKernelBlocks: dispatcher.maxKernelBlocks > 0,
      maxWarpInstructions: dispatcher.maxWarpInstructions > 0,
      launches: dispatcher.launches.length > 0,
      memoryWarmup: dispatcher.memoryWarmup.length > 0,
      functionalWarmup: dispatcher.functionalWarmup.length > 0,
      regions: dispatcher.regions.length > 0,
    }).find(([, isSet]) => isSet);
    if (changed) {
      throw new InputError({
        cause: `${path} sets ${changed[0]}, but a sampler stands for one run of the whole trace`,
        remedy: "Leave it at its default, or simulate that run with tickmesh run.",
      });
    }
    const hasPredictor = model.components.some((part) => part.type === "gpu.SM" && childIn(part, "predictor"));
    return new GpuWork(study, machine, profile, path, hasPredictor);
  }

  /** The same GPU with another application. */
  on(profile: Profile): GpuWork {
    return new GpuWork(this.study, this.machine, profile, this.dispatcher, this.hasPredictor);
  }

  point(selections: Selections): Point {
    const set = Object.entries(selections).map(([name, value]) => `${this.dispatcher}.${name}=${value}`);
    return this.study.point(set, [this.profile.path]);
  }

  /** The error for a launch that a simulation was to run to its end and did not. */
  endedEarly(launch: number): InputError {
    return new InputError({
      cause: `${this.dispatcher} reached its maxInstructions before the end of launch ${launch}`,
      remedy: "Set maxInstructions to 0: a sampler stands for one run of the whole trace.",
    });
  }

  simulate(points: readonly Point[]): Promise<SampleTables[]> {
    return this.study.simulate(points);
  }
}
