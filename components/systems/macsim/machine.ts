// What the knobs say of the machine as a whole: its cores, its clocks and its hierarchy.

import type { ParamInput } from "../../../sdl/builder.js";
import { greatestCommonDivisor } from "../../arithmetic.js";
import type { KnobName } from "./knob-table.js";
import type { Knobs } from "./knobs.js";

const MOST_CORES = 4096;
const SLOWEST_GHZ = 0.001;
const FASTEST_GHZ = 100;

export type Params = Record<string, ParamInput | undefined>;
export type Size = "large" | "medium" | "small";
const SIZES: readonly Size[] = ["large", "medium", "small"];
export type Domain = "cpu" | "gpu" | "llc" | "noc" | "mc";

export interface CoreKind {
  readonly size: Size;
  readonly domain: "cpu" | "gpu";
  readonly isNvbit: boolean;
}

export interface MachineCore extends CoreKind {
  /** As in the statistics files: large cores first, then medium, then small. */
  readonly id: number;
  readonly name: string;
}

/** One of MacSim's memory types. */
export interface Hierarchy {
  readonly hasL1: boolean;
  readonly hasL2: boolean;
  /** A level between L2 and LLC. Switched off, it is still a stop on the network that all traffic makes. */
  readonly l3: "absent" | "off" | "on";
  /** A `coupled` slice shares the router of the core with its number. */
  readonly llc: "absent" | "coupled" | "apart";
  /** Whether a controller serves a row in each of its banks before the next controller has its turn. */
  readonly interleavesRows: boolean;
}

const THREE_LEVELS: Hierarchy = { hasL1: true, hasL2: true, l3: "off", llc: "apart", interleavesRows: false };
const COUPLED: Hierarchy = { ...THREE_LEVELS, l3: "absent", llc: "coupled" };
const HIERARCHIES: Readonly<Record<string, Hierarchy>> = {
  llc_decoupled_network: THREE_LEVELS,
  l3_decoupled_network: THREE_LEVELS,
  llc_coupled_network: COUPLED,
  l3_coupled_network: COUPLED,
  // The default, which MacSim itself refuses.
  llc_cn: COUPLED,
  l2_decoupled_network: { ...THREE_LEVELS, hasL2: false, interleavesRows: true },
  l2_decoupled_local: { ...THREE_LEVELS, hasL2: false },
  l2_coupled_local: { ...THREE_LEVELS, l3: "absent", llc: "absent" },
  no_cache: { ...THREE_LEVELS, hasL1: false, hasL2: false, l3: "absent", llc: "absent" },
  igpu_network: { ...THREE_LEVELS, hasL1: false, hasL2: false, l3: "on" },
};

const CORE_TYPES: Readonly<Record<string, Omit<CoreKind, "size">>> = {
  x86: { domain: "cpu", isNvbit: false },
  a64: { domain: "cpu", isNvbit: false },
  igpu: { domain: "cpu", isNvbit: false },
  ptx: { domain: "gpu", isNvbit: false },
  nvbit: { domain: "gpu", isNvbit: true },
};

/** The three spellings of a knob that each size of core has: `rob#_size`, `#width` and `%schedule`. */
export function sized(pattern: string, size: Size): KnobName {
  if (size === "small") return pattern.replace(/[#%]/, "") as KnobName;
  return pattern.replace(/^#/, `${size}_`).replace("#", `_${size}`).replace("%", `${size}_core_`) as KnobName;
}

/** Where the total and the counts by size disagree, the one from the stronger source holds. */
function countCores(knobs: Knobs): Record<Size, number> {
  const knobOf = (size: Size): KnobName => `num_sim_${size}_cores`;
  const [large, medium, small] = SIZES.map((size) =>
    knobs.isGiven(knobOf(size)) ? knobs.integer(knobOf(size), 0, MOST_CORES) : 0,
  );
  const counts = { large, medium, small };
  const sum = large + medium + small;
  const total = knobs.integer("num_sim_cores", 1, MOST_CORES);
  const totalRank = knobs.rank("num_sim_cores");
  const sizesRank = Math.min(...SIZES.map((size) => knobs.rank(knobOf(size))));
  const used = SIZES.filter((size) => counts[size] > 0);
  if (totalRank < sizesRank && used.length === 1) {
    counts[used[0]] = total;
  } else if (!knobs.isGiven("num_sim_small_cores") && total > sum && (totalRank <= sizesRank || sum === 0)) {
    counts.small = total - sum;
  } else if (total !== sum && (totalRank <= sizesRank || sum === 0)) {
    const parts = `${large} large, ${medium} medium and ${small} small cores`;
    knobs.refuse("num_sim_cores", `is not the sum of ${parts}`, "Set it together with num_sim_SIZE_cores.");
  }
  for (const size of SIZES) knobs.derive(knobOf(size), counts[size]);
  knobs.derive("num_sim_cores", counts.large + counts.medium + counts.small);
  return counts;
}

function listCores(knobs: Knobs): MachineCore[] {
  const kinds = Object.entries(countCores(knobs)).flatMap(([name, count]): CoreKind[] => {
    const size = name as Size;
    return count === 0 ? [] : new Array(count).fill({ size, ...knobs.choice(sized("#core_type", size), CORE_TYPES) });
  });
  return kinds.map((kind, id) => ({ ...kind, id, name: `${kind.domain === "gpu" ? "sm" : "core"}${id}` }));
}

export class Machine {
  readonly cores: MachineCore[];
  readonly hierarchy: Hierarchy;
  /** The faster of the clocks that its cores use. */
  readonly lead: Domain;
  /** What all clocks are multiplied by. */
  private readonly speed: number = 1;

  /** `leadPicoseconds` changes the period of the lead clock; the others keep their ratio to it. */
  constructor(
    readonly knobs: Knobs,
    leadPicoseconds?: number,
  ) {
    this.cores = listCores(knobs);
    this.hierarchy = knobs.choice("memory_type", HIERARCHIES);
    this.lead = this.coreDomains().sort((a, b) => this.knobGhz(b) - this.knobGhz(a))[0];
    if (leadPicoseconds !== undefined) this.speed = 1000 / leadPicoseconds / this.knobGhz(this.lead);
  }

  /** As a part's `clock` takes it. */
  clock(domain: Domain): string {
    return `${Number((this.speed * this.knobGhz(domain)).toPrecision(9))}GHz`;
  }

  /** The sum of so many cycles of each clock, as a link takes it. */
  time(cycles: Partial<Record<Domain, number>>): string {
    const period = (domain: string): number => Math.round(1000 / this.speed / this.knobGhz(domain as Domain));
    return `${Math.round(Object.entries(cycles).reduce((sum, [domain, count]) => sum + count * period(domain), 0))}ps`;
  }

  /** MacSim counts time in ticks of the least common multiple of its clocks, taken in tenths of a GHz if need be. */
  get ticksPerLeadCycle(): number {
    const all = (["cpu", "gpu", "llc", "noc", "mc"] as const).map((domain) => this.knobGhz(domain));
    const scale = all.every(Number.isInteger) ? 1 : 10;
    const rate = (domain: Domain): number => Math.max(1, Math.floor(scale * this.knobGhz(domain) + 1e-6));
    const rates = [...this.coreDomains(), "llc" as const, "noc" as const, "mc" as const].map(rate);
    return rates.reduce((a, b) => (a * b) / greatestCommonDivisor(a, b)) / rate(this.lead);
  }

  knobGhz(domain: Domain): number {
    return this.knobs.number(`clock_${domain}`, SLOWEST_GHZ, FASTEST_GHZ);
  }

  private coreDomains(): Domain[] {
    return [...new Set(this.cores.map(({ domain }) => domain))];
  }
}
