import { type Allocation, GpuTrace, type InstructionSet, type LaunchInfo } from "../../../components/trace/index.js";
import { readStored, store, traceDigest } from "../store.js";
import type { LaunchData, LaunchProfile } from "./launch-profile.js";
import { profileLaunch } from "./pass.js";

/** Raise the number whenever the same trace would give other data. */
const FORMAT = "tickmesh-profile/2";
/** Launches stay in memory until they have so many accesses and steps together; later ones are read at each use. */
const MOST_KEPT_ITEMS: number = 2 ** 24;

/** What models need of a GPU application. Each launch is profiled at its first use ever, and then stored. */
export class Profile {
  readonly launchCount: number;
  readonly instructionSet: InstructionSet;
  readonly allocations: readonly Allocation[];
  private readonly trace: GpuTrace;
  private readonly kept: Map<number, LaunchProfile> = new Map();
  private headers: LaunchInfo[] | undefined;
  private keptItems: number = 0;

  /** `path` is no `suite:` name: see `tracePath`. Nothing is stored for a trace that `isTemporary`. */
  constructor(
    readonly path: string,
    readonly digest: string = traceDigest(path),
    private readonly isTemporary: boolean = false,
  ) {
    this.trace = new GpuTrace(path);
    this.launchCount = this.trace.launchCount;
    this.instructionSet = this.trace.instructionSet;
    this.allocations = this.trace.allocations;
  }

  launch(index: number): LaunchProfile {
    return this.kept.get(index) ?? this.open(index);
  }

  /** By launch, without reading any profile. */
  infos(): readonly LaunchInfo[] {
    this.headers ??= Array.from(
      { length: this.launchCount },
      (_, index) => this.kept.get(index)?.info ?? this.trace.openLaunch(index).info,
    );
    return this.headers;
  }

  *launches(): Generator<LaunchProfile> {
    for (let index = 0; index < this.launchCount; index++) yield this.launch(index);
  }

  private open(index: number): LaunchProfile {
    const name = `profile-${this.digest}/${index}`;
    const read = (): LaunchData => profileLaunch(this.trace.openLaunch(index));
    const data = this.isTemporary ? read() : (readStored<LaunchData>(name, FORMAT) ?? store(name, FORMAT, read()));
    const launch: LaunchProfile = { ...data, index, derived: new Map() };
    if (this.keptItems < MOST_KEPT_ITEMS) this.kept.set(index, launch);
    this.keptItems += data.accessStep.length + data.paths.items.length + data.patterns.items.length;
    return launch;
  }
}

/** Keeps the latest profile open, for a caller that asks about many configurations in turn. */
export class Profiles {
  private latest: Profile | undefined;

  open(path: string): Profile {
    const digest = traceDigest(path);
    if (this.latest?.digest !== digest) this.latest = new Profile(path, digest);
    return this.latest;
  }
}
