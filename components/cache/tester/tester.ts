import { Flag, Level, MemoryProtocol, WORD_BYTES, wordMask } from "../../../links/memory.js";
import {
  type Clock,
  type Context,
  component,
  InputError,
  type Progress,
  param,
  port,
  type Random,
  slot,
  stat,
  type Timer,
} from "../../../src/index.js";
import { Access, AccessFlag, AccessKind, isRefusal, Outcome } from "../access.js";
import { type L1Cache, L1Slot } from "../l1-interface.js";
import { LowerPorts } from "../lower-ports.js";
import { ReportProtocol, Seen } from "./report.js";
import { COUNTER_SPACING_BYTES, Witness } from "./witness.js";

const FRACTION = { max: 1 } as const;
const AUDIT_CYCLES = 16;
const NOT_IN_FLIGHT = -1;

export class Tester extends component({
  type: "cache.Tester",
  doc: "Makes random or streaming accesses through an L1 of its own, or with l1.bypass straight to what it is linked to.",
  params: {
    clock: param.clock("2GHz", "Its clock"),
    accesses: param.integer(1000, "How many it makes; the run lasts until all are done"),
    seed: param.integer(0, "Picks another stream of random draws, as the run's seed also does"),
    pattern: param.choice("random", "The order of addresses", ["random", "stream"]),
    footprintStart: param.size(0, "The lowest address"),
    footprintBytes: param.size("1MiB", "The size of the region; a stream wraps round in it", { min: 1 }),
    strideBytes: param.size("8B", "The distance between addresses", { min: 1 }),
    accessBytes: param.size("8B", "The size of an access, cut short at the end of a line", { min: 1, max: 256 }),
    issueChance: param.number(1, "The chance that it starts an access in a cycle", { min: 1e-9, max: 1 }),
    maxOutstanding: param.integer(8, "Accesses that can be under way", { min: 1, max: 2 ** 20 }),
    storeFraction: param.number(0.3, "The share of stores", FRACTION),
    atomicFraction: param.number(0, "The share of atomic increments", FRACTION),
    prefetchFraction: param.number(0, "The share of software prefetches", FRACTION),
    bypassFraction: param.number(0, "The share of accesses that go past its L1", FRACTION),
    flushFraction: param.number(0, "The share of accesses after which it flushes or invalidates its L1", FRACTION),
    uncachedStart: param.size(0, "The first address that no cache may keep"),
    uncachedBytes: param.size(0, "The size of that range"),
    allowStale: param.boolean(false, "Lets its cached loads miss others' stores, as they may with no coherence"),
  },
  ports: {
    memory: port(MemoryProtocol, "To the level below its L1", { side: "requester", optional: true }),
    checker: port(ReportProtocol, "To a cache.Checker; with it, accesses carry values", {
      side: "tester",
      optional: true,
    }),
  },
  slots: { l1: slot(L1Slot, "cache.L1", "Its cache") },
  stats: {
    completed: stat.counter("accesses", "Accesses done", { headline: true }),
    latency: stat.accumulator("cycles", "The time from an access's acceptance to its end", { headline: true }),
    servedBy: stat.distribution("accesses", "Where they were served", [
      ...["l1", "l2", "l3", "l4", "l5", "l6", "l7"],
      ...["remote", "directory", "memory"],
    ]),
  },
  weight: 10,
  check({ storeFraction, atomicFraction, prefetchFraction, footprintStart, footprintBytes }) {
    if (storeFraction + atomicFraction + prefetchFraction > 1 + Number.EPSILON) {
      throw new InputError({ cause: "its shares of stores, atomics and prefetches exceed 1", remedy: "Lower one." });
    }
    if (!Number.isSafeInteger(footprintStart + footprintBytes)) {
      throw new InputError({ cause: "its region ends beyond 2^53", remedy: "Lower footprintStart or footprintBytes." });
    }
  },
}) {
  private readonly clock: Clock = this.addClock(this.params.clock, this.tick);
  private readonly hits: Timer<number> = this.addTimer(this.retire);
  private readonly lower: LowerPorts = new LowerPorts([this.ports.memory]);
  private readonly l1: L1Cache;
  private readonly witness: Witness | null;
  private readonly draws: Random = this.randomStream(String(this.params.seed));
  private readonly access: Access = new Access();
  private readonly startCycles: Float64Array = new Float64Array(this.params.maxOutstanding).fill(NOT_IN_FLIGHT);
  private readonly freeTokens: number[] = Array.from(this.startCycles.keys());
  private isPrepared: boolean = false;
  private isRefused: boolean = false;
  private nextCycle: number = 0;
  private issued: number = 0;
  private done: number = 0;

  constructor(context: Context) {
    super(context);
    this.l1 = this.slots.l1.load({
      clock: this.clock,
      lower: this.lower,
      onComplete: (token, level) => {
        if (this.startCycles[token] === NOT_IN_FLIGHT) throw new Error("an access was answered twice");
        this.witness?.completed(token, this.now);
        this.retire(token, level);
      },
      onWake: () => {
        this.isRefused = false;
        this.clock.wake();
      },
    });
    const { checker } = this.ports;
    this.witness = checker.connected ? new Witness(checker, this.l1, this.params.allowStale) : null;
    this.holdRun();
  }

  override init(): void {
    this.lower.init();
    if (this.witness !== null)
      for (const number of this.ports.checker.takeUntimed<number>()) this.witness.number = number;
  }

  override setup(): void {
    this.nextCycle = this.gapCycles();
    if (this.params.accesses === 0) this.end();
  }

  override progress(): Progress {
    return { done: this.done, total: this.params.accesses };
  }

  override waitingFor(): string | undefined {
    return this.l1.waitingFor();
  }

  private get canIssue(): boolean {
    return this.issued < this.params.accesses && this.freeTokens.length > 0 && !this.isRefused;
  }

  private tick(cycle: number): void {
    if (this.witness !== null && cycle % AUDIT_CYCLES === 0) this.audit(this.witness, cycle / AUDIT_CYCLES);
    if (this.canIssue && cycle >= this.nextCycle) this.issue(cycle);
    const nextAudit = this.witness === null ? Infinity : cycle - (cycle % AUDIT_CYCLES) + AUDIT_CYCLES;
    this.clock.sleepUntil(Math.min(nextAudit, this.canIssue ? this.nextCycle : Infinity));
  }

  /** Testers of one region and clock look at the same word at the same time. */
  private audit(witness: Witness, turn: number): void {
    const { footprintStart, footprintBytes } = this.params;
    witness.audit(footprintStart + ((turn * COUNTER_SPACING_BYTES) % footprintBytes), this.now);
  }

  private issue(cycle: number): void {
    const { access, l1, witness, freeTokens, draws } = this;
    if (!this.isPrepared) this.prepare();
    const token = freeTokens[freeTokens.length - 1];
    access.token = access.instruction = token;
    const outcome = l1.access(access);
    this.isPrepared = isRefusal(outcome);
    if (this.isPrepared) {
      this.isRefused = outcome !== Outcome.BankConflict;
      return;
    }
    freeTokens.pop();
    this.issued++;
    this.startCycles[token] = cycle;
    this.nextCycle = cycle + this.gapCycles();
    const isPrefetch = access.kind === AccessKind.Prefetch;
    if (!isPrefetch) witness?.accepted(access, this.now);
    if (!isPrefetch && outcome === Outcome.Hit) witness?.completed(token, this.now);
    if (isPrefetch || outcome === Outcome.Hit) this.hits.schedule(l1.hitCycles * this.clock.period, token);
    if (this.params.flushFraction === 0 || !draws.chance(this.params.flushFraction)) return;
    if (draws.chance(0.5)) l1.flush();
    else l1.invalidate();
  }

  private prepare(): void {
    const { access, params, draws } = this;
    const places = Math.ceil(params.footprintBytes / params.strideBytes);
    const place = params.pattern === "stream" ? this.issued % places : draws.below(places);
    access.address = params.footprintStart + place * params.strideBytes;
    access.bytes = params.accessBytes;
    access.kind = this.drawKind();
    access.pc = 0;
    if (this.witness !== null) this.giveValues(this.witness);
    const isUncached =
      access.address >= params.uncachedStart && access.address - params.uncachedStart < params.uncachedBytes;
    const bypasses = params.bypassFraction > 0 && draws.chance(params.bypassFraction);
    access.flags = isUncached ? Flag.Uncached : bypasses ? AccessFlag.Bypass : Flag.None;
  }

  private drawKind(): AccessKind {
    const { storeFraction, atomicFraction, prefetchFraction } = this.params;
    const draw = this.draws.uint32() / 2 ** 32;
    if (draw < storeFraction) return AccessKind.Store;
    if (draw < storeFraction + atomicFraction) return AccessKind.Atomic;
    return draw < storeFraction + atomicFraction + prefetchFraction ? AccessKind.Prefetch : AccessKind.Load;
  }

  /** Moves an atomic onto a counter, and anything else off the counters. */
  private giveValues(witness: Witness): void {
    const { access, l1 } = this;
    const pastCounter = access.address % COUNTER_SPACING_BYTES;
    if (access.kind === AccessKind.Atomic) access.address -= pastCounter;
    else if (pastCounter < WORD_BYTES) access.address += WORD_BYTES;
    const offset = access.address % l1.lineBytes;
    const room = Math.min(l1.lineBytes - offset, COUNTER_SPACING_BYTES - (access.address % COUNTER_SPACING_BYTES));
    access.mask = wordMask(offset, access.kind === AccessKind.Atomic ? 1 : Math.min(access.bytes, room));
    witness.prepare(access);
  }

  private gapCycles(): number {
    const { issueChance } = this.params;
    return issueChance === 1 ? 1 : 1 + Math.floor(this.draws.exponential(-1 / Math.log1p(-issueChance)));
  }

  private retire(token: number, level: number = Level.L1): void {
    const { stats, clock } = this;
    stats.completed.add();
    stats.latency.add(clock.cycle - this.startCycles[token]);
    stats.servedBy.add(level - 1);
    this.startCycles[token] = NOT_IN_FLIGHT;
    this.freeTokens.push(token);
    if (++this.done === this.params.accesses) this.end();
    else if (this.canIssue) clock.wake();
  }

  private end(): void {
    this.witness?.send(Seen.Done, 0, this.now);
    this.clock.stop();
    this.releaseRun();
  }
}
