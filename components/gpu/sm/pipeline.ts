import type { L1Cache } from "../../cache/index.js";
import type { DebugLog } from "../../debug-log.js";
import type { InstructionProfile } from "../profile/instruction-profile.js";
import type { StallAccount } from "../profile/stall-account.js";
import type { ActivityMeter } from "./activity.js";
import { Decoder } from "./decode.js";
import type { Dvfs } from "./dvfs.js";
import { FetchSet } from "./fetch-set.js";
import { SmLog, type SmTopic } from "./log.js";
import type { SmParams } from "./params.js";
import { Field, Records } from "./records.js";
import { ReorderingQueue } from "./reordering-queue.js";
import type { WarpScheduler } from "./schedulers.js";
import { buildQueue, type SharedQueue } from "./shared-queue.js";
import type { SmStats } from "./stats.js";
import { buildSubCores, type SubCore } from "./sub-core.js";
import { WarpControl } from "./warp-control.js";

/** What the stages of one SM have in common. */
export class Pipeline {
  readonly decoder: Decoder;
  readonly log: SmLog | null;
  readonly records: Records;
  readonly fetchSet: FetchSet;
  /** Null if instructions go straight from fetch to their warps. */
  readonly queue: SharedQueue | null;
  /** The same queue, if the warps have reorder buffers. */
  readonly reordering: ReorderingQueue | null;
  readonly subCores: SubCore[];
  readonly control: WarpControl;
  /** A warp with more words of unissued records than this has no room for a group of `fetchWidth`. */
  readonly mostWordsToFetch: number;
  /** Null unless the option `profile` asks for them. */
  stalls: StallAccount | null = null;
  instructionProfile: InstructionProfile | null = null;
  /** Null unless a scheduler observes the SM. */
  activity: ActivityMeter | null = null;
  dvfs: Dvfs | null = null;

  /** `caches` is indexed by `Path`. */
  constructor(
    readonly params: SmParams,
    readonly stats: SmStats,
    log: DebugLog<SmTopic> | null,
    readonly caches: readonly L1Cache[],
    policies: readonly WarpScheduler[],
  ) {
    this.decoder = new Decoder(params);
    this.log = log && new SmLog(log, this.decoder);
    this.records = new Records(params, this.decoder, caches);
    this.fetchSet = new FetchSet(params.maxWarps);
    this.reordering = params.robEntries > 0 ? new ReorderingQueue(params) : null;
    this.queue = this.reordering ?? buildQueue(params);
    this.subCores = buildSubCores(params, policies);
    this.control = new WarpControl(this);
    this.mostWordsToFetch = (params.bufferEntries - params.fetchWidth) * Field.Count;
  }
}
