// From the elements of a machine to their parts.
import { sum } from "../../../sdl/lists.js";
import type { CacheParams } from "../../cache/core/declaration.js";
import type { CoreParams } from "../../cpu/params.js";
import type { SmParams } from "../../gpu/sm/params.js";
import type { PowerTable } from "../table/entries.js";
import { type CacheUse, cacheParts, type DirectoryParams, directoryParts } from "./cache.js";
import { cpuParts } from "./cpu.js";
import { type ControllerParams, dramParts, fixedLatencyParts, peakBytesPerSecond } from "./dram.js";
import { fittedParts, isFitted } from "./fitted.js";
import {
  type BusParams,
  busParts,
  interfaceParts,
  type MessageParams,
  type RouterParams,
  routerParts,
  simpleNetworkParts,
} from "./network.js";
import { constantPart, type Element, type Kind, type Part, Technology } from "./part.js";
import { smParts } from "./sm.js";

/** The path under which the parts of no component stand. */
const WHOLE_MACHINE = "(machine)";

/** What is priced as part of another type, or stands for no hardware. */
const NO_HARDWARE: RegExp =
  /^(gpu\.Dispatcher|dram\.TracePlayer|noc\.TrafficGenerator|cache\.(Tester|Checker)|macsimComponent\..*)$/;
const USUAL_FLIT_BYTES = 32;
/** A lower cache that does not limit its ports is taken to move this much in a cycle. */
const USUAL_PORT_BYTES = 32;
const CPU_ACCESS_BYTES = 8;
const FETCH_BYTES = 16;
const WARP_ACCESS_BYTES = 128;
const CONSTANT_BYTES = 4;

type LowerCacheParams = CacheParams & { readonly clock: number; readonly bytesPerCycle: number };

export interface Machine {
  /** By element's path, and `WHOLE_MACHINE`. */
  readonly parts: ReadonlyMap<string, readonly Part[]>;
  /** The types of components for which there is no model. */
  readonly unpriced: readonly string[];
}

function paramsOf<Params>({ params }: Element): Params {
  return params as Params;
}

export function ownerPathOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf(":")));
}

/** The entry of `scale` for a kind's dynamic power. */
export function scaleKeyOf(kind: Exclude<Kind, "other">): Exclude<keyof PowerTable["scale"], "static"> {
  return kind === "controller" ? "dram" : kind;
}

function scaled(part: Part, staticFactor: number, dynamicFactor: number): Part {
  const charges = part.charges.map(({ statistic, joules }) => ({ statistic, joules: joules * dynamicFactor }));
  return { ...part, staticWatts: part.staticWatts * staticFactor, charges };
}

export function calibrated(part: Part, { scale }: PowerTable): Part {
  const factor = part.kind === "other" ? 1 : scale[scaleKeyOf(part.kind)];
  return { ...scaled(part, scale.static, factor), peakDynamicWatts: part.peakDynamicWatts * factor };
}

class Builder {
  private readonly byPath: ReadonlyMap<string, Element>;
  private readonly hasCpu: boolean;
  private readonly flitBytes: number;
  private readonly bytesPerSecondPerNetwork: number;

  constructor(
    private readonly elements: readonly Element[],
    private readonly technology: Technology,
  ) {
    this.byPath = new Map(elements.map((element) => [element.path, element]));
    this.hasCpu = this.ofType("cpu.Core").length > 0;
    // A router passes flits without knowing their size.
    const [node] = this.ofType("noc.Interface");
    this.flitBytes = node === undefined ? USUAL_FLIT_BYTES : paramsOf<MessageParams>(node).flitBytes;
    const networks = this.ofType("noc.Simple").length;
    this.bytesPerSecondPerNetwork = networks === 0 ? 0 : this.servedBytesPerSecond() / networks;
  }

  ofType(type: string): Element[] {
    return this.elements.filter((element) => element.type === type);
  }

  ownerOf({ path }: Element): Element | undefined {
    return this.byPath.get(ownerPathOf(path));
  }

  /** Undefined if there is no model of its type. */
  structuresOf(element: Element): Part[] | undefined {
    const { technology } = this;
    switch (element.type) {
      case "gpu.SM":
        return smParts(paramsOf<SmParams>(element), technology);
      case "cpu.Core":
        return cpuParts(paramsOf<CoreParams>(element), technology);
      case "cache.L1":
        return cacheParts(paramsOf<CacheParams>(element), this.firstLevelUse(element), technology);
      case "cache.Cache":
        return cacheParts(paramsOf<CacheParams>(element), this.lowerUse(element), technology);
      case "cache.Directory":
        return directoryParts(paramsOf<DirectoryParams>(element), technology);
      case "cache.Bus":
        return busParts(paramsOf<BusParams>(element), technology);
      case "noc.Router":
        return routerParts(paramsOf<RouterParams>(element), element.links, this.flitBytes, technology);
      case "noc.Interface":
        return interfaceParts(paramsOf<MessageParams>(element), technology);
      case "noc.Simple":
        return simpleNetworkParts(
          paramsOf<MessageParams>(element),
          element.links,
          this.bytesPerSecondPerNetwork,
          technology,
        );
      case "dram.Controller":
        return dramParts(paramsOf<ControllerParams>(element), this.hasCpu, technology);
      case "dram.FixedLatency":
        return fixedLatencyParts(paramsOf<{ bandwidth: number }>(element), technology);
      default:
        return undefined;
    }
  }

  private firstLevelUse(cache: Element): CacheUse {
    const owner = this.ownerOf(cache);
    const { clock = Infinity, issueIntervalCycles = 1 } = (owner?.params ?? {}) as Partial<SmParams>;
    const slot = cache.path.slice(cache.path.lastIndexOf(":") + 1);
    const dataBytes = owner?.type !== "gpu.SM" ? CPU_ACCESS_BYTES : slot === "l1c" ? CONSTANT_BYTES : WARP_ACCESS_BYTES;
    return {
      accessBytes: slot === "l1i" ? FETCH_BYTES : dataBytes,
      mostAccessesPerSecond: this.technology.hertz(clock) / issueIntervalCycles,
    };
  }

  private lowerUse(cache: Element): CacheUse {
    const { clock, lineBytes, bytesPerCycle, banks, ports } = paramsOf<LowerCacheParams>(cache);
    const portBytes = ports === 0 ? USUAL_PORT_BYTES : ports * (bytesPerCycle || lineBytes);
    const linesPerCycle = banks * Math.min(Math.max(1, ports), portBytes / lineBytes);
    return { accessBytes: lineBytes, mostAccessesPerSecond: linesPerCycle * this.technology.hertz(clock) };
  }

  /** By the last level of cache, or by DRAM if there is none. */
  private servedBytesPerSecond(): number {
    const caches = this.ofType("cache.Cache").filter(({ params }) => !params.bypass);
    const lastLevel = caches.reduce((most, { params }) => Math.max(most, params.level as number), 0);
    const uses = caches.filter(({ params }) => params.level === lastLevel).map((cache) => this.lowerUse(cache));
    if (uses.length > 0) return sum(uses.map((use) => use.accessBytes * use.mostAccessesPerSecond));
    return sum(this.ofType("dram.Controller").map((dram) => peakBytesPerSecond(paramsOf(dram)))) || Infinity;
  }
}

function wholeMachineParts(hasGpu: boolean, technology: Technology): Part[] {
  const { chip, sm } = technology.table;
  const logic = technology.part("other", "hostInterface", { logicMm2: sm.hostInterfaceMm2 }, {}, 0);
  return [
    ...(hasGpu ? [{ ...logic, staticWatts: logic.staticWatts + sm.hostInterfaceWatts }] : []),
    ...(chip.boardWatts > 0 ? [constantPart("board", chip.boardWatts)] : []),
  ];
}

export function machineOf(elements: readonly Element[], table: PowerTable, ticksPerSecond: number): Machine {
  const technology = new Technology(table, ticksPerSecond);
  const builder = new Builder(elements, technology);
  const hasGpu = builder.ofType("gpu.SM").length > 0;
  const usesFit = hasGpu && isFitted(table);
  // A fit covers the whole card, so its structures keep only their area and peak.
  const adjusted = (part: Part): Part =>
    usesFit && part.kind !== "cpu" ? scaled(part, 0, 0) : calibrated(part, table);
  const parts = new Map<string, Part[]>();
  const unpriced = new Set<string>();
  for (const element of elements) {
    const owner = builder.ownerOf(element);
    const structures = builder.structuresOf(element);
    if (structures === undefined && owner === undefined && !NO_HARDWARE.test(element.type)) unpriced.add(element.type);
    const all = [...(structures ?? []).map(adjusted), ...(usesFit ? fittedParts(element, owner, table) : [])];
    if (all.length > 0) parts.set(element.path, all);
  }
  const rest = wholeMachineParts(hasGpu, technology).map(adjusted);
  if (usesFit) rest.push(constantPart("fitted.constant", table.fitted.constantWatts));
  if (rest.length > 0) parts.set(WHOLE_MACHINE, rest);
  return { parts, unpriced: [...unpriced] };
}
