// The one description of a GPU that the models share, read from the graph that the simulator would run.
import type { Dispatcher } from "../../../components/gpu/dispatch/dispatcher.js";
import type { SmParams } from "../../../components/gpu/sm/params.js";
import { InputError } from "../../../sdl/problems.js";
import type { ParamValues } from "../../../src/index.js";
import type { ElaboratedElement } from "../../../src/kernel/element-spec.js";
import type { Model } from "../../../src/run/elaborate/model.js";
import { mean } from "../statistics.js";
import { type CacheShape, childIn, shapeOf } from "./cache-shape.js";
import { type Memory, memoryOf } from "./memory.js";
import { flitsFor, numbersOf, type Route, Routes, shareIn } from "./routes.js";

/** A level of caches below the L1s. Those that are bypassed only add to the times of the others. */
export interface CacheLevel extends CacheShape {
  /** Of the components. */
  readonly names: readonly string[];
  /** By SM, which copy of the level it uses: all 0 for a shared level. */
  readonly copyOf: readonly number[];
  /** SM cycles from a load's issue to its use when it hits here, on an idle machine. */
  readonly loadCycles: number;
  /** What all slices can deliver in an SM cycle. */
  readonly bytesPerCycle: number;
}

/** What carries the replies to the SMs. */
export interface Network {
  readonly flitBytes: number;
  readonly headerBytes: number;
  /** SM cycles for which a flit occupies a link. */
  readonly flitCycles: number;
  /** How many flits can arrive at once: the fewer of the SMs' and the responders' links, or 1 on a bus. */
  readonly links: number;
  /** Whether the first responders are bypassed and pass requests on over it, so that their links carry each twice. */
  readonly isRelayed: boolean;
}

/** Times are in SM cycles. */
export interface Machine {
  readonly sms: number;
  readonly smNames: readonly string[];
  readonly hertz: number;
  readonly sm: SmParams;
  /** The warp scheduler's type, such as `gpu.gto`. */
  readonly scheduler: string;
  readonly dispatcher: ParamValues<typeof Dispatcher.declaration.params>;
  /** From the start of a kernel to the dispatch of its blocks, and the round trip of a dispatch link. */
  readonly launchCycles: number;
  readonly dispatchCycles: number;
  readonly l1d: CacheShape;
  readonly l1c: CacheShape;
  readonly l1t: CacheShape;
  readonly l1i: CacheShape;
  /** Nearest first; there may be none. */
  readonly levels: readonly CacheLevel[];
  /** Null if nothing limits the rate. */
  readonly network: Network | null;
  /** Null if perfect caches leave no need of one. */
  readonly memory: Memory | null;
  /** What the configuration has and this description lacks. */
  readonly outside: readonly string[];
}

type Uncore = Pick<Machine, "levels" | "network" | "memory">;

function networkOf(routes: readonly Route[], sms: number, smTicks: number): Network | null {
  const channel = routes[0].narrowest;
  if (channel === null) return null;
  const { flitBytes, headerBytes, flitTicks, carrier } = channel;
  const links = carrier.type === "cache.Bus" ? 1 : Math.min(sms, routes.length);
  return { flitBytes, headerBytes, flitCycles: flitTicks / smTicks, links, isRelayed: false };
}

/** The mean round trip, with the wait for the last flit of a reply. */
function meanTicks(routes: readonly Route[], replyBytes: number): number {
  const tailTicks = ({ narrowest }: Route): number =>
    narrowest === null ? 0 : (flitsFor(narrowest, replyBytes) - 1) * narrowest.flitTicks;
  return mean(routes.map((route) => route.roundTripTicks + tailTicks(route)));
}

function readUncore(model: Model, sms: readonly ElaboratedElement[], l1d: CacheShape, outside: Set<string>): Uncore {
  const routes = new Routes(model, outside);
  const l1 = childIn(sms[0], "l1d") as ElaboratedElement;
  const smTicks = numbersOf(sms[0]).clock;
  const levels: CacheLevel[] = [];
  let network: Network | null = null;
  let bySm = sms.map((sm) => routes.belowSm(sm, String(childIn(sm, "l1d")?.params.group)));
  // A load's use comes a cycle after its data, which waits half a cycle for the SM's clock.
  let wayTicks = (numbersOf(l1).missCycles + 1.5) * smTicks;
  let fetchBytes = l1d.bypass ? l1d.lineBytes : l1d.sectorBytes;
  for (const passed = new Set<ElaboratedElement>(); bySm.every((found) => found.length > 0); ) {
    const parts = [...new Set(bySm.flat().map(({ to }) => to))];
    const [first] = parts;
    if (passed.has(first)) break;
    passed.add(first);
    network ??= networkOf(bySm[0], sms.length, smTicks);
    wayTicks += meanTicks(bySm.flat(), fetchBytes);
    if (bySm[0].length !== shareIn(first).slices)
      outside.add(`all addresses are taken to be served as by ${first.path}`);
    if (first.type !== "cache.Cache") {
      const { ticksPerSecond } = model.timebase;
      return { levels, network, memory: memoryOf(parts, fetchBytes, { wayTicks, smTicks, ticksPerSecond }) };
    }
    const { clock, hitCycles, missCycles, fillCycles, banks, ports, bytesPerCycle, level } = numbersOf(first);
    const shape = shapeOf(first, shareIn(first), outside);
    // SMs that reach the same first slice share a copy of the level.
    const headOf = bySm.map((found) => found.reduce((a, b) => (b.to.path < a.to.path ? b : a)).to);
    const heads = [...new Set(headOf)];
    const copyOf = headOf.map((head) => heads.indexOf(head));
    if (!shape.bypass) {
      levels.push({
        ...shape,
        names: parts.map(({ path }) => path),
        copyOf,
        loadCycles: (wayTicks + (hitCycles + 0.5) * clock) / smTicks,
        bytesPerCycle:
          (parts.length * banks * (ports || Infinity) * (bytesPerCycle || shape.lineBytes) * smTicks) / clock,
      });
      fetchBytes = Math.max(fetchBytes, shape.sectorBytes);
    }
    if (shape.perfect) break;
    wayTicks += (missCycles + (fillCycles >= 0 ? fillCycles : Math.max(0, hitCycles - missCycles)) + 1) * clock;
    const next = new Map(parts.map((part) => [part, routes.below(part, "lower", level, String(part.params.group))]));
    const carrier = bySm[0][0].narrowest?.carrier;
    const returns = carrier !== undefined && next.get(first)?.[0]?.narrowest?.carrier === carrier;
    if (network !== null && passed.size === 1 && shape.bypass && returns) network = { ...network, isRelayed: true };
    const ofHead = heads.map((head) => bySm[headOf.indexOf(head)]);
    const onward = ofHead.map((found) => [
      ...new Map(found.flatMap(({ to }) => next.get(to) ?? []).map((route) => [route.to, route])).values(),
    ]);
    bySm = copyOf.map((copy) => onward[copy]);
  }
  if (!l1d.perfect && !levels.at(-1)?.perfect)
    outside.add("no memory of a known type lies below the caches, so their misses are taken to cost nothing more");
  return { levels, network, memory: null };
}

function chooseDispatcher({ components }: Model, outside: Set<string>): ElaboratedElement {
  const dispatchers = components.filter(({ type, ports }) => type === "gpu.Dispatcher" && ports.length > 0);
  if (dispatchers.length === 0) {
    throw new InputError({
      cause: "the configuration has no GPU, and these models are of GPUs",
      remedy: "Give a GPU's configuration or preset, such as gtx580 or v100.",
    });
  }
  const chosen = dispatchers.find(({ params }) => params.trace !== "") ?? dispatchers[0];
  const others = components.filter((other) => other !== chosen && (other.params.trace ?? "") !== "");
  if (others.length > 0) outside.add(`only the application of ${chosen.path} is modelled, as if it ran alone`);
  return chosen;
}

export function readMachine(model: Model): Machine {
  const outside = new Set<string>();
  const dispatcher = chooseDispatcher(model, outside);
  const links = dispatcher.ports.filter(({ key }) => key === "sm");
  const sms = links.map(({ peer }) => model.components[model.portOwners[peer]]);
  const [first] = sms;
  const l1Of = (slot: string): CacheShape => {
    const cache = first?.type === "gpu.SM" ? childIn(first, slot) : undefined;
    if (cache?.type === "cache.L1") return shapeOf(cache, null, outside);
    throw new InputError({
      cause: `${dispatcher.path} does not lead to a gpu.SM with a cache.L1 as its ${slot}, which is all that the models know`,
      remedy: "Simulate it with tickmesh run.",
    });
  };
  const [l1d, l1c, l1t, l1i] = ["l1d", "l1c", "l1t", "l1i"].map(l1Of);
  const sm = first.params as SmParams;
  const differs = (a?: ElaboratedElement, b?: ElaboratedElement): boolean =>
    Object.entries(a?.params ?? {}).some(([name, value]) => {
      return name !== "id" && name !== "group" && typeof value !== "object" && b?.params[name] !== value;
    });
  const last = sms[sms.length - 1];
  if (differs(first, last) || differs(childIn(first, "l1d"), childIn(last, "l1d")))
    outside.add(`the SMs differ, and all are taken to be like ${first.path}`);
  const uncore = readUncore(model, sms, l1d, outside);
  const params = dispatcher.params as Machine["dispatcher"];
  if (params.repeat > 1) outside.add(`the trace is taken once, and not ${params.repeat} times`);
  if (params.maxWarpInstructions > 0) outside.add("warps are taken whole, whatever maxWarpInstructions says");
  const returnTicks = first.ports.find(({ id }) => id === links[0].peer)?.latency ?? 0;
  return {
    ...{ sms: sms.length, smNames: sms.map(({ path }) => path), hertz: model.timebase.ticksPerSecond / sm.clock, sm },
    scheduler: childIn(first, "scheduler")?.type ?? "",
    dispatcher: params,
    launchCycles: params.launchLatency / sm.clock,
    dispatchCycles: (links[0].latency + returnTicks) / sm.clock,
    ...{ l1d, l1c, l1t, l1i, ...uncore },
    outside: [...outside],
  };
}
