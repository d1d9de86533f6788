import { Flag, Kind, type MemoryMessage, payloadBytes, wordMask } from "../../../links/memory.js";
import { AddressMap, type AddressShare, type Requester } from "../../../links/memory-map.js";
import { type Clock, InputError } from "../../../src/index.js";
import { openDebugLog } from "../../debug-log.js";
import { type Access, AccessFlag, AccessKind, Outcome } from "../access.js";
import type { LowerClient, LowerPorts } from "../lower-ports.js";
import { Found } from "../policies/prefetcher.js";
import { CacheLog } from "./cache-log.js";
import type { CacheParams, CacheSlots, CacheStats } from "./declaration.js";
import { Evictor, type EvictorParts, type UpperCopies } from "./evictor.js";
import { MissHandler } from "./miss-handler.js";
import { Miss, MissTable, Waiter } from "./miss-table.js";
import { Outbound, Purpose, Transfer } from "./outbound.js";
import { PrefetchCache, prefetchCacheSetup } from "./prefetch-cache.js";
import { PrefetchQueue } from "./prefetch-queue.js";
import { Rules, Step } from "./rules.js";
import { StallMeter } from "./stall-meter.js";
import { Mark, NO_SLOT, TagStore } from "./tag-store.js";

/** The classes that a controller first makes after construction. */
export const CONTROLLER_CLASSES = [AddressMap, Miss, Waiter, Transfer] as const;

export interface ControllerSetup {
  readonly requester: Requester;
  readonly params: CacheParams;
  readonly stats: CacheStats;
  readonly slots: CacheSlots;
  readonly clock: Clock;
  readonly lower: LowerPorts;
  readonly share: AddressShare | null;
  readonly above: UpperCopies | null;
  readonly atomicsBelow: boolean;
  /** For a prefetch cache: the cache that it stands beside. */
  readonly main?: Controller;
  onComplete(token: number, level: number, isMerged: boolean): void;
  onWake(): void;
  print(line: string): void;
}

const SPECIAL_MARKS: number = Mark.Pinned | Mark.Prefetched;
const SPECIAL_FLAGS: number = Flag.Uncached | AccessFlag.Bypass | AccessFlag.ForOwnership;

/** The front of a cache of any level: it decides whether an access hits, waits or is refused, and counts it. */
export class Controller implements LowerClient {
  readonly requester: Requester;
  readonly params: CacheParams;
  readonly tags: TagStore;
  readonly misses: MissTable;
  readonly outbound: Outbound;
  readonly rules: Rules;
  readonly evictor: Evictor;
  readonly stalls: StallMeter;
  /** Asks for an `onWake` once no write is under way. */
  awaitsWrites: boolean = false;
  readonly prefetch: PrefetchQueue | null;
  readonly prefetchCache: PrefetchCache | null;
  private readonly handler: MissHandler;
  private readonly stats: CacheStats;
  private readonly log: CacheLog | null;
  private readonly offsetMask: number;
  private readonly wholeLine: number;
  /** The kinds up to this one can be plain hits; -1 for none. */
  private readonly lastPlainKind: number;

  constructor(private readonly setup: ControllerSetup) {
    const { params, stats, slots, clock, lower, share, above, main } = setup;
    const { lineBytes, hashSets, perfect } = params;
    if (!perfect && !lower.isWired) {
      throw new InputError({
        cause: `${setup.requester.name} has no link to a level below it`,
        remedy: "Link its port towards memory, or set its parameter perfect.",
      });
    }
    this.requester = setup.requester;
    this.params = params;
    this.stats = stats;
    this.stalls = main?.stalls ?? new StallMeter(clock, stats.stallCycles);
    const debugLog = openDebugLog(params, setup.requester.name, setup.print);
    this.log = debugLog && new CacheLog(debugLog, clock);
    const lines = perfect || params.bypass ? 1 : params.size / lineBytes;
    const ways = Math.min(lines, params.ways || lines);
    const tags = new TagStore({ sets: lines / ways, ways, lineBytes, hashSets, share }, slots.replacement);
    const send = (message: MemoryMessage, cycles: number): void => {
      stats.bytesWritten.add(payloadBytes(message));
      lower.send(message, cycles * clock.period);
    };
    this.tags = tags;
    this.misses = new MissTable(main?.misses.tracker ?? slots.mshrs.load({ lineBytes }));
    this.rules = new Rules(params, setup.atomicsBelow || params.atomicsBelow || params.writePolicy !== "back");
    this.outbound = new Outbound(lineBytes, params.coherence === "none" ? params.wrapBytes : 0, {
      send: (message) => send(message, params.missCycles),
      onDone: (transfer) => this.handler.onDone(transfer),
    });
    if (!perfect) this.outbound.requester = lower.attach(this);
    const { misses, outbound, rules, log } = this;
    const sendSnoopReply = (message: MemoryMessage): void => send(message, params.hitCycles);
    const parts: EvictorParts = { tags, misses, outbound, rules, stats, log, above, sendSnoopReply };
    this.evictor = new Evictor(parts);
    this.prefetch = main?.prefetch ?? (slots.prefetcher.count > 0 ? new PrefetchQueue(setup, this) : null);
    const shape = main === undefined && !perfect ? this.prefetch?.prefetcher.cache : undefined;
    this.prefetchCache = shape ? new PrefetchCache(this, new Controller(prefetchCacheSetup(setup, this, shape))) : null;
    const { evictor, prefetch } = this;
    this.offsetMask = lineBytes - 1;
    this.wholeLine = rules.wholeLine;
    const plainKind = params.writePolicy === "back" ? AccessKind.Store : AccessKind.Load;
    this.lastPlainKind = perfect || params.bypass || prefetch !== null || log !== null ? -1 : plainKind;
    const { onComplete } = setup;
    this.handler = new MissHandler({ ...parts, params, clock, evictor, prefetch: shape ? null : prefetch, onComplete });
  }

  get pendingWrites(): number {
    return this.outbound.writes + this.misses.writers;
  }

  /** Serves the commonest case, a plain load or store that finds its words, and says whether it could. */
  tryPlainHit(access: Access): boolean {
    const { tags } = this;
    const { kind, address } = access;
    if (kind > this.lastPlainKind || (access.flags & SPECIAL_FLAGS) !== 0 || access.data !== null) return false;
    const offset = address & this.offsetMask;
    const slot = tags.find(address - offset);
    if (slot < 0) return false;
    const marks = tags.marks[slot];
    if ((marks & SPECIAL_MARKS) !== 0) return false;
    if (kind === AccessKind.Load) {
      const valid = tags.valid[slot];
      if (valid !== this.wholeLine && (this.maskOf(access, offset) & ~valid) !== 0) return false;
      this.stats.readHits.add();
    } else {
      if ((marks & Mark.Owned) === 0 || tags.valid[slot] !== this.wholeLine) return false;
      tags.dirty[slot] |= this.maskOf(access, offset);
      this.stats.writeHits.add();
    }
    tags.touch(slot);
    return true;
  }

  access(access: Access): Outcome {
    if (this.params.perfect) return this.perfectHit(access);
    if (this.prefetchCache?.takes(access)) return this.prefetchCache.controller.access(access);
    const offset = access.address & this.offsetMask;
    const line = access.address - offset;
    const mask = this.maskOf(access, offset);
    const slot = this.tags.find(line);
    const step = this.handler.stepOf(access, mask, slot);
    const miss = this.misses.byLine.get(line);
    const outcome = this.plan(access, slot, step, miss);
    if (access.kind === AccessKind.Prefetch) {
      if (this.prefetch?.prefetcher.admitSoftware?.(access.part) === false || this.isNeedless(line)) return Outcome.Hit;
      if (outcome === Outcome.Miss) this.startPrefetch(access, line, mask, slot);
      else if (step === Step.Fetch) this.stats.droppedPrefetches.add();
      return outcome === Outcome.Miss ? outcome : Outcome.Hit;
    }
    if (outcome >= Outcome.MshrFull && this.stalls.isStalled) return outcome;
    this.log?.access(access, outcome);
    if (outcome >= Outcome.MshrFull) {
      this.stalls.begin(outcome);
      return outcome;
    }
    const found = this.record(access, slot, step, outcome === Outcome.Merged ? miss : null);
    if (outcome === Outcome.Merged) this.handler.join(miss as Miss, access, mask, step);
    else if (outcome === Outcome.Miss) this.handler.startMiss(access, line, mask, slot);
    else this.handler.carryOut(access, line, mask, slot, step);
    if (found === Found.Merge && !this.params.mergeMisses) this.handler.repeatFetch(access, miss as Miss, Flag.None);
    if (found === Found.LatePrefetch && this.params.promotePrefetches)
      this.handler.repeatFetch(access, miss as Miss, Flag.Promote);
    if (this.prefetch !== null) this.tellPrefetcher(access, line, step, found);
    return outcome;
  }

  probe(access: Access): Outcome {
    if (this.params.perfect) return Outcome.Hit;
    if (this.prefetchCache?.takes(access)) return this.prefetchCache.controller.probe(access);
    const offset = access.address & this.offsetMask;
    const line = access.address - offset;
    const slot = this.tags.find(line);
    const step = this.handler.stepOf(access, this.maskOf(access, offset), slot);
    const outcome = this.plan(access, slot, step, this.misses.byLine.get(line));
    return access.kind === AccessKind.Prefetch && outcome !== Outcome.Miss ? Outcome.Hit : outcome;
  }

  /** Whether the line is present or on its way, here or in the prefetch cache. */
  holds(line: number): boolean {
    const isHere = this.tags.find(line) !== NO_SLOT || this.misses.byLine.get(line) !== null;
    return isHere || this.prefetchCache?.controller.holds(line) === true;
  }

  hasWordsOf(access: Access): boolean {
    const offset = access.address & this.offsetMask;
    const slot = this.tags.find(access.address - offset);
    return slot !== NO_SLOT && (this.maskOf(access, offset) & ~this.tags.valid[slot]) === 0;
  }

  owns(line: number): boolean {
    return (this.tags.marks[this.evictor.slotOf(line)] & Mark.Owned) !== 0;
  }

  connect(map: AddressMap): void {
    this.outbound.map = map;
    this.rules.connect(this.requester.name, map);
  }

  receive(message: MemoryMessage): void {
    if (message.kind === Kind.Reply) {
      this.stats.bytesRead.add(payloadBytes(message));
      this.outbound.receive(message);
    } else {
      this.evictor.snoop(message);
    }
    this.onCredit();
  }

  /** Something may have been freed. A refused demand gets it before any prefetch does. */
  onCredit(): void {
    const hasDrained = this.awaitsWrites && this.pendingWrites === 0;
    if (hasDrained) this.awaitsWrites = false;
    if (this.stalls.isStalled || hasDrained) {
      this.stalls.end();
      this.setup.onWake();
    } else {
      this.issuePrefetches();
    }
  }

  /** Call it after an accepted access, once a hit has been used: a prefetch may evict the line. */
  issuePrefetches(): void {
    if (this.prefetch !== null) (this.prefetchCache?.controller ?? this).drainPrefetches(this.prefetch);
  }

  private maskOf({ mask, bytes }: Access, offset: number): number {
    return (mask || wordMask(offset, bytes || 1)) & this.wholeLine;
  }

  private perfectHit(access: Access): Outcome {
    if (access.kind !== AccessKind.Prefetch) this.count(access, true);
    this.log?.access(access, Outcome.Hit);
    return Outcome.Hit;
  }

  private count({ kind }: Access, isHit: boolean): void {
    const { stats } = this;
    if (kind === AccessKind.Load) (isHit ? stats.readHits : stats.readMisses).add();
    else (isHit ? stats.writeHits : stats.writeMisses).add();
  }

  /** The outcome of an access whose line was the last to be looked up. */
  private plan(access: Access, slot: number, step: Step, miss: Miss | null): Outcome {
    const { params, outbound } = this;
    const { tracker } = this.misses;
    if (step === Step.Perform && (miss === null || (miss.writers === 0 && access.kind === AccessKind.Load))) {
      return Outcome.Hit;
    }
    const isQueueFull = this.setup.lower.queued >= params.missQueueEntries;
    if (miss !== null) {
      const admitted = tracker.admit(access, miss.waiters);
      return admitted === Outcome.Miss ? Outcome.Merged : admitted;
    }
    const isRead = step === Step.Fetch || (step === Step.Bypass && access.kind === AccessKind.Load);
    const staysHere = step === Step.Allocate && this.rules.needsOwnership(access);
    const admitted = isRead || (tracker.holdsWrites && !staysHere) ? tracker.admit(access, 0) : Outcome.Miss;
    if (admitted !== Outcome.Miss) return admitted;
    if (isQueueFull) return Outcome.MissQueueFull;
    const writes = isRead || staysHere ? outbound.counts[Purpose.Eviction] : outbound.writes;
    if (writes >= params.writeBufferEntries) return Outcome.WriteBufferFull;
    const takesWay = step === Step.Allocate || (step === Step.Fetch && params.allocateOn === "miss");
    if (takesWay && slot === NO_SLOT && !this.tags.hasUnpinnedWay()) return Outcome.SetReserved;
    return step === Step.Fetch ? Outcome.Miss : staysHere ? Outcome.Hit : Outcome.Forwarded;
  }

  /** Counts an accepted demand, and marks its line as used. */
  private record(access: Access, slot: number, step: Step, joined: Miss | null): Found {
    const { tags, stats } = this;
    if (step === Step.Bypass) {
      stats.bypasses.add();
      return Found.Miss;
    }
    const isHit = joined === null && slot !== NO_SLOT && step !== Step.Fetch;
    let found = isHit ? Found.Hit : joined === null ? Found.Miss : Found.Merge;
    this.count(access, isHit);
    if (joined !== null) stats.merges.add();
    if (joined !== null && access.kind !== AccessKind.Load) stats.writeMerges.add();
    if (slot !== NO_SLOT && tags.valid[slot] !== 0) tags.touch(slot);
    if (joined?.isPrefetch) {
      joined.isPrefetch = false;
      // A line that entered deep in its set has now been used, and must not be the next to leave.
      if (slot !== NO_SLOT && this.prefetch?.prefetcher.insertionDepth) tags.touch(slot);
      stats.latePrefetches.add();
      found = Found.LatePrefetch;
    } else if (slot !== NO_SLOT && (tags.marks[slot] & Mark.Prefetched) !== 0) {
      tags.marks[slot] &= ~Mark.Prefetched;
      found = Found.Prefetched;
    }
    if (found === Found.LatePrefetch || found === Found.Prefetched) stats.usefulPrefetches.add();
    return found;
  }

  private tellPrefetcher(access: Access, line: number, step: Step, found: Found): void {
    const { prefetchCache } = this;
    if (access.kind !== AccessKind.Load) prefetchCache?.forget(line);
    if (step !== Step.Bypass || prefetchCache?.canServe(access)) this.prefetch?.observe(access, found);
  }

  /** Whether a prefetch of the line would merge with a request, or has nothing to bring. */
  private isNeedless(line: number): boolean {
    const { main } = this.setup;
    const isAskedByMain =
      main !== undefined && (main.misses.byLine.get(line) !== null || main.outbound.hasOrdered(line));
    if (isAskedByMain || this.misses.byLine.get(line) !== null) {
      this.prefetch?.prefetcher.onMerge?.(this.prefetch.local(line));
      return true;
    }
    if (!this.outbound.map?.serves(line)) return true;
    if (main === undefined) return false;
    const slot = main.tags.find(line);
    return slot !== NO_SLOT && (main.tags.valid[slot] === this.wholeLine || main.tags.dirty[slot] !== 0);
  }

  private startPrefetch(access: Access, line: number, mask: number, slot: number): void {
    this.stats.prefetches.add();
    this.log?.access(access, Outcome.Miss);
    this.handler.startMiss(access, line, mask, slot);
    this.prefetch?.prefetcher.onSend?.(this.prefetch.local(line));
  }

  private drainPrefetches(queue: PrefetchQueue): void {
    const { lines, access } = queue;
    const { wholeLine } = this;
    while (lines.length > 0 && !this.stalls.isStalled && this.setup.lower.queued === 0) {
      const line = lines.peek() as number;
      const slot = this.tags.find(line);
      access.address = line;
      const isWanted = this.handler.stepOf(access, wholeLine, slot) === Step.Fetch && !this.isNeedless(line);
      if (isWanted && this.plan(access, slot, Step.Fetch, null) !== Outcome.Miss) return;
      queue.shift();
      if (isWanted) this.startPrefetch(access, line, wholeLine, slot);
    }
  }
}
