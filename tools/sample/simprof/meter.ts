// Finds the cycles of chosen units.
import { InputError } from "../../../sdl/problems.js";
import type { Point } from "../../sweep/point.js";
import type { Study } from "../study.js";
import { storedCopyOf } from "./seekable-copy.js";
import { instructionsIn, type Unit } from "./units.js";
import type { Workload } from "./workload.js";

/** A simulation of its own must warm up from nothing, so it is given this many warm-ups' length of the trace. */
const WARMUPS_PER_RUN = 4;
/** Each must build a machine, and without a seekable copy read the trace from its start. */
const USUAL_RUNS = 4;

export interface Warmup {
  readonly functional: number;
  readonly detailed: number;
  /** How many independent simulations share the points. */
  readonly runs?: number;
}

export interface Meter {
  /** By unit. */
  readonly cycles: Map<number, number>;
  readonly simulatedInstructions: number;
  measure(units: readonly number[]): Promise<void>;
}

/** With no machine to simulate, a point's cycles are those of the profile. */
export class ProfileMeter implements Meter {
  readonly cycles: Map<number, number> = new Map();

  constructor(private readonly units: readonly Unit[]) {}

  get simulatedInstructions(): number {
    return instructionsIn([...this.cycles.keys()].map((unit) => this.units[unit]));
  }

  async measure(units: readonly number[]): Promise<void> {
    for (const unit of units) this.cycles.set(unit, this.units[unit].cpi * this.units[unit].instructions);
  }
}

/** How the points are grouped into simulations follows from the trace and the flags, never from the workers. */
export class SimulatingMeter implements Meter {
  readonly cycles: Map<number, number> = new Map();
  simulatedInstructions: number = 0;

  constructor(
    private readonly study: Study,
    private readonly workload: Workload,
    private readonly units: readonly Unit[],
    private readonly warmup: Warmup,
  ) {}

  async measure(chosen: readonly number[]): Promise<void> {
    const { units } = this;
    const wanted = chosen.filter((unit) => !this.cycles.has(unit));
    wanted.sort((one, other) => units[one].place - units[other].place || units[one].start - units[other].start);
    const runs = wanted.length === units.length ? 1 : this.runCount();
    const groups = Array.from({ length: runs }, (_, run) =>
      wanted.filter((unit) => Math.floor((unit * runs) / units.length) === run),
    ).filter((group) => group.length > 0);
    const results = await this.study.simulate(groups.map((group) => this.pointOf(group)));
    for (const [run, { samples, instructions }] of results.entries()) {
      this.simulatedInstructions += instructions;
      for (const [at, unit] of groups[run].entries()) {
        if (samples[at]?.instructions !== units[unit].instructions) {
          throw new InputError({
            cause: `the simulation ended before unit ${unit} did`,
            remedy:
              "Remove the configuration's limit on cycles or instructions; only the core's maxInstructions may be set.",
          });
        }
        this.cycles.set(unit, Number(samples[at].cycles));
      }
    }
  }

  private runCount(): number {
    const { runs, functional } = this.warmup;
    const affordable = Math.floor(instructionsIn(this.units) / (WARMUPS_PER_RUN * functional));
    return runs ?? Math.max(1, Math.min(USUAL_RUNS, affordable));
  }

  private pointOf(group: readonly number[]): Point {
    const { stream, others } = this.workload;
    const { skipInstructions, maxInstructions, repeat } = stream.limits;
    // Samples warm up only with what follows the skip, so that ends where the whole run's warm-up begins.
    const shift = repeat === 1 ? stream.warmedSkip : 0;
    const samples = group
      .map((unit) => this.units[unit])
      .map((unit) => `${shift + unit.start}+${unit.instructions}#${unit.place}`);
    const copy = others.length === 0 ? storedCopyOf(stream) : undefined;
    const own = [
      ...(copy === undefined ? [] : [`trace=${copy}`]),
      `samples=${samples}`,
      `functionalWarmupInstructions=${this.warmup.functional}`,
      `sampleWarmupInstructions=${this.warmup.detailed}`,
      `skipInstructions=${skipInstructions - shift}`,
      `maxInstructions=${maxInstructions && maxInstructions + shift}`,
      "warmupInstructions=0",
      "keepRunning=false",
    ];
    const silenced = others.flatMap(({ core }) => [`${core}.samples=0+0`, `${core}.keepRunning=false`]);
    return this.study.point([...silenced, ...own.map((setting) => `${stream.core}.${setting}`)]);
  }
}
