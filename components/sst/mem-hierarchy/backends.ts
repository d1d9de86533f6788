// The timing models behind SST's memory controller, as parameters of ours.
import { existsSync } from "node:fs";
import type { ParamInput } from "../../../sdl/builder.js";
import { suggest } from "../../../sdl/near-name.js";
import { type Expansion, InputError, type ParamValues, param } from "../../../src/index.js";
import { binarySize, limit } from "../param-kinds.js";
import { SIMPLE_DRAM_PARAMS, simpleDram, TIMING_DRAM_PARAMS, timingDram } from "./banked-backends.js";
import { readDramsim2Device, readDramsim2System } from "./dramsim2.js";

/** A back end's parameter was at first written without its prefix. */
const formerly = (name: string): { aliases: string[] } => ({ aliases: [name] });

const FIXED_PARAMS = {
  clock: TIMING_DRAM_PARAMS.clock,
  "backend.access_time": param.time(
    "100ns",
    "simpleMem: its latency, rounded up to whole cycles",
    formerly("access_time"),
  ),
  "backend.max_requests_per_cycle": limit("simpleMem: requests that it takes in a cycle", ["max_requests_per_cycle"]),
  "backend.request_width": param.size(64, "simpleMem: the size of those requests", formerly("request_width")),
};

const FILE_PARAMS = {
  "backend.device_ini": param.path("", "dramsim: DRAMSim2's file for the chips", formerly("device_ini")),
  "backend.system_ini": param.path("", "dramsim: DRAMSim2's file for the controller", formerly("system_ini")),
  "backend.config_ini": param.path("", "dramsim3: DRAMsim3's file"),
};

const MODEL_PARAMS = { ...FIXED_PARAMS, ...FILE_PARAMS, ...SIMPLE_DRAM_PARAMS, ...TIMING_DRAM_PARAMS };

export const BACKEND_PARAMS = {
  backend: param.text(
    "memHierarchy.simpleMem",
    "Its timing model: simpleMem, simpleDRAM, timingDRAM, dramsim or dramsim3",
  ),
  use_dramsim: param.boolean(false, "Chooses the back end dramsim"),
  mem_size: binarySize("0", "Its capacity; a bare number is in MiB, and 0 has no limit", {
    bareBytes: 2 ** 20,
    aliases: ["backend.mem_size"],
  }),
  ...MODEL_PARAMS,
};

type Memory = Pick<Expansion<typeof BACKEND_PARAMS>, "params" | "texts" | "timeText" | "warn" | "ignore">;
type Settings = Record<string, ParamInput>;

interface Backend {
  readonly type: string;
  /** The timing parameters that have an effect on it. */
  readonly reads: readonly string[];
  settings(memory: Memory): Settings;
}

function simpleMem({ params, timeText, ignore }: Memory): Settings {
  const { clock, "backend.max_requests_per_cycle": requests } = params;
  const latency = timeText(Math.ceil(params["backend.access_time"] / clock) * clock);
  if (requests > 0) return { latency, bandwidth: `${requests * params["backend.request_width"]}B/${timeText(clock)}` };
  ignore("backend.request_width");
  return { latency };
}

function fileOf(params: ParamValues<typeof BACKEND_PARAMS>, name: keyof typeof FILE_PARAMS): string {
  if (params[name] !== "") return params[name];
  throw new InputError({ cause: `its back end lacks the parameter ${name}`, remedy: "Give the path of that file." });
}

/** An SDL file often travels without the two files that it names. */
function dramsim2({ params, warn }: Memory): Settings {
  const [device, system] = [fileOf(params, "backend.device_ini"), fileOf(params, "backend.system_ini")];
  const missing = [device, system].filter((file) => !existsSync(file));
  if (missing.length > 0) {
    warn(
      `cannot find ${missing.join(" or ")}, so the preset ddr3 of dram.Controller stands in`,
      "Put DRAMSim2's files beside the configuration, or in the working directory.",
    );
    return { preset: "ddr3" };
  }
  const controller = readDramsim2System(system);
  return { preset: "ddr3", ...controller.settings, ...readDramsim2Device(device, controller, params.mem_size) };
}

const BACKENDS: Readonly<Record<string, Backend>> = {
  "memHierarchy.simpleMem": { type: "dram.FixedLatency", reads: Object.keys(FIXED_PARAMS), settings: simpleMem },
  "memHierarchy.simpleDRAM": { type: "dram.Controller", reads: Object.keys(SIMPLE_DRAM_PARAMS), settings: simpleDram },
  "memHierarchy.timingDRAM": { type: "dram.Controller", reads: Object.keys(TIMING_DRAM_PARAMS), settings: timingDram },
  "memHierarchy.dramsim": {
    type: "dram.Controller",
    reads: ["backend.device_ini", "backend.system_ini"],
    settings: dramsim2,
  },
  "memHierarchy.dramsim3": {
    type: "dram.Controller",
    reads: ["backend.config_ini"],
    settings: ({ params }) => ({ ini: fileOf(params, "backend.config_ini") }),
  },
};

export function backendOf(memory: Memory): { type: string; settings: Settings } {
  const name = memory.params.use_dramsim ? "memHierarchy.dramsim" : memory.params.backend;
  if (!Object.hasOwn(BACKENDS, name)) {
    throw new InputError({
      cause: `the back end "${name}" is not modelled`,
      remedy: suggest(name, Object.keys(BACKENDS)),
    });
  }
  const { type, reads, settings } = BACKENDS[name];
  const names = Object.keys(MODEL_PARAMS) as (keyof typeof MODEL_PARAMS)[];
  memory.ignore(...names.filter((other) => !reads.includes(other)));
  return { type, settings: settings(memory) };
}
