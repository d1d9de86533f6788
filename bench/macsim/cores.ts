// One core of MacSim's machines, for loads that put it on a memory of their own.
import { cpuCore, gpuCore } from "../../components/systems/macsim/cores.js";
import { readKnobFlags } from "../../components/systems/macsim/knob-text.js";
import { Knobs } from "../../components/systems/macsim/knobs.js";
import { Machine } from "../../components/systems/macsim/machine.js";
import { PRESET_KNOBS } from "../../components/systems/macsim/preset-knobs.js";
import type { Params } from "../gpu/loads.js";

export const PERFECT_CACHES: string = "perfect_icache=1 perfect_dcache=1";

/** `name=value ...` as command-line flags. */
export function knobFlags(knobs: string): string[] {
  return (knobs.match(/\S+/g) ?? []).map((knob) => `--${knob}`);
}

function firstCore(preset: keyof typeof PRESET_KNOBS, knobs: string): Params {
  const defaults = Object.entries(PRESET_KNOBS[preset]).map(([name, value]) => ({ name, text: String(value) }));
  const machine = new Machine(new Knobs([readKnobFlags(knobFlags(knobs)), defaults]));
  const [core] = machine.cores;
  const params = core.domain === "cpu" ? cpuCore(machine, core) : gpuCore(machine, core);
  return Object.fromEntries(
    Object.entries(params).flatMap(([name, value]) => (value === undefined ? [] : [[name, value]])),
  );
}

/** The `cpu.Core` of params_x86. */
export function macsimCore(knobs: string = ""): Params {
  return firstCore("x86", knobs);
}

/** The `gpu.SM` of params_gtx580, which holds more warps than the card. */
export function macsimSm(knobs: string = ""): Params {
  return firstCore("gtx580", `max_threads_per_core=80 ${knobs}`);
}
