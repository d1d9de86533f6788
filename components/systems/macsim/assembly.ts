import { SUPERVISOR_PORT } from "../../../links/supervision.js";
import type { ElementRef } from "../../../sdl/builder.js";
import type { Expansion } from "../../../src/index.js";
import { inSlot } from "../../in-slot.js";
import { writeThreadChoice } from "../../trace/thread-choice.js";
import { cpuCore, gpuCore } from "./cores.js";
import { debugOutput, isDebugged } from "./debug.js";
import type { Machine, MachineCore, Params } from "./machine.js";
import { type Application, placeThreads, shareSms } from "./placement.js";

export const GROUPS = {
  core: "Parameters of every cpu.Core, over what the knobs give",
  sm: "The same for every gpu.SM",
  dispatcher: "The same for every gpu.Dispatcher",
  l2: "The same for every L2",
  l3: "The same for the level between L2 and LLC",
  llc: "The same for every slice of the last level",
  network: "The same for the noc.Simple",
  dram: "The same for every dram.Controller",
} as const;

const MANAGER = "manager";
const SM_CACHES: readonly string[] = ["l1i", "l1d", "l1c", "l1t"];

/** Adds the parts of one machine, and keeps count of them for its process manager. */
export class Assembly {
  /** By core number. */
  readonly cores: ElementRef[] = [];
  private readonly added: ElementRef[] = [];
  /** The CPU cores and the dispatchers. */
  private readonly starters: ElementRef[] = [];

  constructor(
    readonly machine: Machine,
    private readonly applications: readonly Application[],
    private readonly expansion: Pick<Expansion, "parts" | "group">,
  ) {}

  get link(): Expansion["parts"]["link"] {
    const { parts } = this.expansion;
    return parts.link.bind(parts);
  }

  add(name: string, type: string, group: keyof typeof GROUPS, params: Params): ElementRef {
    const given = this.expansion.group(group);
    // A policy that the user replaces takes its parameters with it.
    const kept = Object.entries(params).filter(([key]) => !Object.hasOwn(given, key.replace(/\.[^.]*$/, "")));
    const part = this.expansion.parts.add(name, type, { ...Object.fromEntries(kept), ...given });
    this.added.push(part);
    return part;
  }

  /** `l1Changes` apply to all the caches inside them. */
  addCores(l1Changes: Params): void {
    const extra = (core: MachineCore): Params => {
      const { machine } = this;
      const { domain } = core;
      const caches = SM_CACHES.slice(0, domain === "gpu" ? undefined : 2);
      const isWatched = isDebugged(machine, core.id);
      const ofCache = {
        ...l1Changes,
        ...(isWatched && debugOutput(machine, "cache", domain)),
      };
      return Object.assign(
        isWatched ? debugOutput(machine, domain, domain) : {},
        ...caches.map((slot) => inSlot(slot, ofCache)),
      );
    };
    this.addCpus(extra);
    this.addGpus(extra);
  }

  /** With `waitsForHost`, the manager starts the work when its host says so. */
  addManager(waitsForHost: boolean): ElementRef {
    const { machine, applications } = this;
    const { knobs, lead } = machine;
    const manager = this.expansion.parts.add(MANAGER, "macsimComponent.ProcessManager", {
      clock: machine.clock(lead),
      threads: applications.map(({ threads }) => threads).join(","),
      firstApplication: applications[0]?.number,
      maxCycles: Math.ceil(knobs.integer("sim_cycle_count") / machine.ticksPerLeadCycle),
      stallCycles: knobs.integer("forward_progress_limit"),
    });
    // These links join all parts, so they must not be what limits the lookahead.
    const latency = machine.time({ [lead]: 1, noc: 1 });
    for (const [index, part] of this.added.entries())
      this.link(manager.port("part", index), part.port(SUPERVISOR_PORT), latency);
    this.link(manager.port("self"), manager.port(SUPERVISOR_PORT), latency);
    for (const [index, part] of (waitsForHost ? this.starters : []).entries())
      this.link(manager.port("start", index), part.port("start"), latency);
    return manager;
  }

  /** `repeat_trace_n` runs each application so often; without it, those that end early start again. */
  private repeats(): { times: number; keepRunning: boolean } {
    const { knobs } = this.machine;
    const times = knobs.flag("repeat_trace") ? knobs.integer("repeat_trace_n") : 1;
    return { times: Math.max(1, times), keepRunning: times === 0 };
  }

  private addCpus(extra: (core: MachineCore) => Params): void {
    const { machine, applications } = this;
    const { knobs } = machine;
    const { times, keepRunning } = this.repeats();
    const maxInstructions = Math.min(knobs.integer("max_insts") || Infinity, knobs.integer("max_insts1", 1));
    // Threads that are bound later, by --trace, may have start counts too.
    const needsPeers = applications.length === 0 || applications.some(({ threads }) => threads > 1);
    let previous: ElementRef | undefined;
    for (const [core, [first, ...others]] of placeThreads(machine, applications)) {
      const part = this.add(core.name, "cpu.Core", "core", {
        ...first,
        id: core.id,
        siblings: others.map(writeThreadChoice).join(";") || undefined,
        maxInstructions: Math.min(times * maxInstructions, Number.MAX_SAFE_INTEGER),
        ...{ repeat: times, keepRunning },
        ...cpuCore(machine, core),
        ...extra(core),
      });
      if (previous && needsPeers) this.link(previous.port("peer", 1), part.port("peer", 0), machine.time({ cpu: 1 }));
      this.cores[core.id] = previous = part;
      this.starters.push(part);
    }
  }

  private addGpus(extra: (core: MachineCore) => Params): void {
    const { machine, applications } = this;
    const { knobs } = machine;
    const { times, keepRunning } = this.repeats();
    for (const [index, { application, sms }] of shareSms(machine, applications).entries()) {
      const isOverridden = knobs.integer("max_block_per_core_super") > 0;
      const dispatcher = this.add(`dispatcher${index}`, "gpu.Dispatcher", "dispatcher", {
        ...{ trace: application?.trace, application: application?.number, repeat: times, keepRunning },
        traceOccupancy: !isOverridden,
        defaultBlocksPerSm: isOverridden ? 0 : knobs.integer("max_block_per_core", 1),
        blocksPerTurn: knobs.flag("assign_blocks_greedily_initially") ? Number.MAX_SAFE_INTEGER : 1,
        maxKernelBlocks: knobs.integer("blocks_to_simulate"),
        ...{ maxWarpInstructions: knobs.integer("max_insts"), maxInstructions: knobs.integer("max_insts1", 1) },
        ...debugOutput(machine, "dispatcher", "gpu"),
      });
      this.starters.push(dispatcher);
      for (const [place, core] of sms.entries()) {
        const sm = this.add(core.name, "gpu.SM", "sm", { id: core.id, ...gpuCore(machine, core), ...extra(core) });
        this.link(dispatcher.port("sm", place), sm.port("dispatch"), machine.time({ gpu: 1 }));
        this.cores[core.id] = sm;
      }
    }
  }
}
