import type { Profile } from "../../kernel/component.js";
import type { ElaboratedElement } from "../../kernel/element-spec.js";
import { type IslandPlan, planIslands } from "../../parallel/islands.js";
import type { MailMemory, MailPair } from "../../parallel/mail.js";
import type { Placement } from "../../parallel/partitioners.js";
import type { Model } from "../elaborate/model.js";
import { planTimeline, type TimelinePlan } from "../timeline/plan.js";
import type { SeriesPlan } from "./series-sampler.js";

/** Partitions that no link joins still meet this often, so that an interrupt finds them close together. */
const LONGEST_WINDOW_SECONDS = 1e-5;

/** A partition's place among the threads of its process, and the memory that those share. */
export interface Venue {
  thread: number;
  threadCount: number;
  barrier: SharedArrayBuffer;
  mail: MailMemory;
  spins: boolean;
}

/** All that one partition needs in order to build itself, as data that can be sent to a thread or a rank. */
export interface PartitionPlan {
  index: number;
  /** By partition: its MPI rank. */
  rankOf: number[];
  components: ElaboratedElement[];
  /** The index in the model of each of `components`. */
  indices: number[];
  /** By wired port's id: its partition, and its number as a receiver there. */
  portPartitions: Int32Array;
  portReceivers: Int32Array;
  lookahead: number;
  islands: IslandPlan | null;
  /** The partitions that a link joins, both ways round. */
  mailPairs: MailPair[];
  measuresLoad: boolean;
  timebase: string;
  seed: number;
  profile: Profile;
  allowsSleep: boolean;
  warmup: number;
  statsPeriod: number;
  series: SeriesPlan | null;
  timeline: TimelinePlan | null;
  /** Whether a checkpoint may be taken or resumed, which takes some preparation. */
  savable: boolean;
}

export function planPartitions(
  model: Model,
  placement: Placement,
  savable: boolean,
  series: SeriesPlan | null = null,
): PartitionPlan[] {
  const { partitionOf, partitionCount } = placement;
  const { settings, timebase } = model;
  const receiverCounts = new Int32Array(partitionCount);
  const portPartitions = Int32Array.from(model.portOwners, (owner) => partitionOf[owner]);
  const portReceivers = portPartitions.map((partition) => receiverCounts[partition]++);
  const joined = new Set<number>();
  for (const { left, right } of model.topology.edges) {
    const [from, to] = [partitionOf[left], partitionOf[right]];
    if (from !== to) joined.add(from * partitionCount + to).add(to * partitionCount + from);
  }
  const longestWindow = partitionCount === 1 ? Infinity : Math.ceil(LONGEST_WINDOW_SECONDS * timebase.ticksPerSecond);
  const common = {
    rankOf: placement.rankOf,
    portPartitions,
    portReceivers,
    lookahead: Math.min(placement.lookahead, longestWindow),
    mailPairs: [...joined].map((pair): MailPair => [Math.floor(pair / partitionCount), pair % partitionCount]),
    measuresLoad: settings["measure-load"],
    timebase: timebase.text,
    seed: settings.seed,
    profile: settings.profile,
    allowsSleep: settings.sleeping,
    warmup: settings.warmup,
    statsPeriod: settings["stats-period"],
    series,
    timeline: planTimeline(model),
    savable,
  };
  const plans = Array.from(
    { length: partitionCount },
    (_, index): PartitionPlan => ({ ...common, index, components: [], indices: [], islands: null }),
  );
  model.components.forEach((component, index) => {
    plans[partitionOf[index]].components.push(component);
    plans[partitionOf[index]].indices.push(index);
  });
  for (const plan of plans) plan.islands = planIslands(model.topology, plan.indices, timebase.ticksPerNanosecond);
  return plans;
}
