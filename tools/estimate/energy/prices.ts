// The power model's energies, set against counts that no simulation made.
import { type SPEC_PARAMS, specOf } from "../../../components/dram/params.js";
import { machineOf } from "../../../components/power/parts/machine.js";
import type { Element, Part } from "../../../components/power/parts/part.js";
import { chooseTable, type TableChoice, tableOf } from "../../../components/power/table/table.js";
import type { ParamValues } from "../../../src/index.js";
import type { Model } from "../../../src/run/elaborate/model.js";
import { elementsOfModel } from "../../power/elements.js";
import { mean, sum } from "../statistics.js";
import { type Activity, SECTOR_BYTES } from "./activity.js";

/** What DRAM is taken to move for each row that it opens. */
const BYTES_PER_ACTIVATION = 512;
/** These are counted in events, but come at a steady rate while memory is in use. */
const STEADY_PARTS: readonly string[] = ["background", "refresh"];

/** Dynamic energy. The first three are on the core's supply. */
export interface Joules {
  readonly sm: number;
  readonly cache: number;
  readonly network: number;
  readonly memory: number;
}

/** What is drawn whatever the kernel does, at the machine's own clocks. */
export interface SteadyWatts {
  readonly leakage: number;
  /** With every SM busy. */
  readonly clockTree: number;
  readonly memory: number;
  readonly board: number;
}

type Role = "sm" | "l1d" | "l1i" | "l2" | "network" | "memory";

function roleOf({ type, path, params }: Element): Role | undefined {
  if (type === "gpu.SM") return "sm";
  if (type === "cache.L1") return path.endsWith(":l1d") ? "l1d" : path.endsWith(":l1i") ? "l1i" : undefined;
  if (type === "cache.Cache") return params.bypass ? undefined : "l2";
  if (type.startsWith("noc.") || type === "cache.Bus") return "network";
  return type.startsWith("dram.") ? "memory" : undefined;
}

export class Prices {
  readonly steady: SteadyWatts;
  /** By role and statistic: the joules of one event, in each element that has a price for it. */
  private readonly charges: Map<string, number[]> = new Map();
  private readonly flitBytes: number;
  private readonly burstBytes: number;

  constructor(model: Model, choice: TableChoice = {}) {
    const { graph, timebase } = model;
    const elements = elementsOfModel(model);
    const { parts } = machineOf(elements, tableOf(chooseTable(choice, graph.preset)), timebase.ticksPerSecond);
    for (const element of elements) this.note(roleOf(element), parts.get(element.path) ?? []);
    const first = (test: (element: Element) => unknown): Element["params"] | undefined => elements.find(test)?.params;
    const dram = first(({ type }) => type === "dram.Controller");
    this.burstBytes = dram ? specOf(dram as ParamValues<typeof SPEC_PARAMS>).burstBytes : SECTOR_BYTES;
    this.flitBytes = Number(first(({ params }) => params.flitBytes)?.flitBytes ?? SECTOR_BYTES);
    const sms = elements.filter(({ type }) => type === "gpu.SM");
    const smHertz = sum(sms.map(({ params }) => timebase.ticksPerSecond / Number(params.clock)));
    const all = [...parts.values()].flat();
    const staticOf = (...kinds: Part["kind"][]): number =>
      sum(all.map(({ kind, staticWatts }) => (kinds.includes(kind) ? staticWatts : 0)));
    const steady = all.filter(({ name, charges }) => STEADY_PARTS.includes(name) && charges[0]?.joules > 0);
    this.steady = {
      leakage: staticOf("sm", "cache", "network", "controller", "cpu"),
      clockTree: this.each("sm", "cycles") * smHertz,
      memory: staticOf("dram") + sum(steady.map(({ peakDynamicWatts }) => peakDynamicWatts)),
      board: staticOf("other"),
    };
  }

  joulesOf(activity: Activity): Joules {
    const { laneOperations, lines, sharedInstructions, sharedPasses, l2Requests } = activity;
    const [l2Bytes, dramBytes] = [activity.l2Sectors * SECTOR_BYTES, activity.dramSectors * SECTOR_BYTES];
    const priced = (role: Role, counts: Readonly<Record<string, number>>): number =>
      sum(Object.entries(counts).map(([statistic, count]) => count * this.each(role, statistic)));
    const { instructions, branches, laneOperands, cacheInstructions } = activity;
    const lanes = Object.entries(laneOperations).map(([name, count]) => [`laneOperations.${name}`, count]);
    // A request and its reply take a flit each at least.
    const flits = l2Requests + Math.max(l2Requests, l2Bytes / this.flitBytes);
    return {
      sm: priced("sm", {
        ...{ instructions, branches, laneOperands, cacheInstructions, transactions: lines, sharedInstructions },
        ...{ bankConflicts: Math.max(0, sharedPasses - sharedInstructions), ...Object.fromEntries(lanes) },
      }),
      cache:
        priced("l1i", { readHits: instructions }) +
        priced("l1d", { readHits: lines, bytesRead: l2Bytes }) +
        priced("l2", { readHits: l2Requests, bytesRead: dramBytes }),
      network: priced("network", { flitsSent: flits, flits, bytes: l2Bytes, requests: l2Requests }),
      memory: priced("memory", {
        ...{ bytes: dramBytes, readCommands: dramBytes / this.burstBytes },
        activates: dramBytes / BYTES_PER_ACTIVATION,
      }),
    };
  }

  private each(role: Role, statistic: string): number {
    return mean(this.charges.get(`${role} ${statistic}`) ?? [0]);
  }

  private note(role: Role | undefined, parts: readonly Part[]): void {
    const own = new Map<string, number>();
    for (const { statistic, joules } of parts.flatMap(({ charges }) => charges))
      own.set(`${role} ${statistic}`, (own.get(`${role} ${statistic}`) ?? 0) + joules);
    for (const [key, joules] of own) (this.charges.get(key) ?? this.charges.set(key, []).get(key))?.push(joules);
  }
}
