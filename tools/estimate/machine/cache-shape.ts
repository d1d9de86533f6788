import type { CacheParams } from "../../../components/cache/core/declaration.js";
import { type AddressShare, hashNumber, localAddress, sliceOf } from "../../../links/memory-map.js";
import type { ElaboratedElement } from "../../../src/kernel/element-spec.js";

/** `breadthPlru` is a left-complete tree, where `plru` halves the ways at each node. */
export const REPLACEMENTS = ["lru", "plru", "breadthPlru", "random", "lfu", "mfu", "mru", "nmru", "srrip"] as const;
export const SET_INDEXES = ["modulo", "hash", "fermi"] as const;

/** What an untimed model needs to know of a cache. */
export interface CacheShape extends Pick<CacheParams, "writePolicy" | "writeMiss" | "bypass" | "perfect"> {
  /** Of one slice. */
  readonly sets: number;
  readonly ways: number;
  readonly lineBytes: number;
  /** Equal to `lineBytes` where there are no sectors. */
  readonly sectorBytes: number;
  readonly setIndex: (typeof SET_INDEXES)[number];
  readonly replacement: (typeof REPLACEMENTS)[number];
  /** How addresses are dealt to the slices; null for a cache in one piece. */
  readonly share: AddressShare | null;
  /** Of one slice. */
  readonly mshrs: number;
  readonly mergeLimit: number;
  /** In cycles of its own clock. */
  readonly hitCycles: number;
}

export function childIn(element: ElaboratedElement, slot: string): ElaboratedElement | undefined {
  return element.children.find((child) => child.slot === slot);
}

/** `outside` hears of whatever an untimed cache leaves out. */
export function shapeOf(cache: ElaboratedElement, share: AddressShare | null, outside: Set<string>): CacheShape {
  const params = cache.params as CacheParams;
  const { lineBytes, writePolicy, writeMiss, bypass, perfect, hitCycles } = params;
  const lines = params.size / lineBytes;
  const ways = Math.min(lines, params.ways || lines);
  const policy = childIn(cache, "replacement")?.type;
  const replacement = REPLACEMENTS.find((name) => `cache.${name}` === policy);
  if (replacement === undefined) outside.add(`the replacement policy ${policy} is taken as LRU`);
  const prefetcher = childIn(cache, "prefetcher");
  if (prefetcher) outside.add(`the prefetcher ${prefetcher.type} is left out`);
  const tracker = childIn(cache, "mshrs");
  if (tracker?.type !== "cache.mshr") outside.add(`the miss tracker ${tracker?.type} is taken as a plain table`);
  const { entries = Infinity, mergeLimit = Infinity } = (tracker?.params ?? {}) as Record<string, number>;
  return {
    ...{ sets: lines / ways, ways, lineBytes, sectorBytes: params.sectorBytes || lineBytes },
    ...{ setIndex: params.hashSets ? "hash" : "modulo", replacement: replacement ?? "lru" },
    ...{ writePolicy, writeMiss, bypass, perfect, hitCycles, mshrs: entries, mergeLimit },
    share: share !== null && share.slices > 1 ? share : null,
  };
}

export function slicesOf({ share }: CacheShape): number {
  return share?.slices ?? 1;
}

export function capacityBytes(shape: CacheShape): number {
  return slicesOf(shape) * shape.sets * shape.ways * shape.lineBytes;
}

/** Nugteren et al. found that Fermi XORs the five lowest bits of the line's number with these. */
function fermiKey(number: number): number {
  const high = (number % 2 ** 13) >> 6;
  return (high & 7) | ((high >> 1) & 8) | ((high >> 2) & 16);
}

/** Finds the set of a line, counted through all slices. Shapes come in many forms, so it keeps its own fields. */
export class SetLocator {
  private readonly sets: number;
  private readonly linesPerByte: number;
  private readonly isHashed: boolean;
  private readonly isFermi: boolean;
  private readonly share: AddressShare | null;

  constructor({ sets, lineBytes, setIndex, share }: CacheShape) {
    this.sets = sets | 0;
    this.linesPerByte = 1 / lineBytes;
    this.isHashed = setIndex === "hash";
    this.isFermi = setIndex === "fermi";
    this.share = share;
  }

  setOf(address: number): number {
    const { sets, share } = this;
    const number = Math.floor((share === null ? address : localAddress(share, address)) * this.linesPerByte);
    const tag = Math.floor(number / sets);
    let set = (number - tag * sets) | 0;
    if (this.isHashed) set = (set + hashNumber(tag)) % sets;
    else if (this.isFermi) set = (set ^ fermiKey(number)) % sets;
    return share === null ? set : sliceOf(share, address) * sets + set;
  }
}
