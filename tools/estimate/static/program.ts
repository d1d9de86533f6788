// Finds the PTX and its launches: in files and flags, or in a workload of the suite.
import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import { cacheFolder } from "../../../components/trace/cache-folder.js";
import { parseWorkloadName } from "../../../components/trace/workload-name.js";
import { InputError } from "../../../sdl/problems.js";
import { SUITE_FOLDER } from "../../suite/catalogue.js";
import { gpuWorkloads } from "../../suite/gpu-workloads.js";
import { readDescription, readModule } from "../../tracer/ptx/files.js";
import type { Description, Expression } from "../../tracer/ptx/launch/description.js";
import { parseCommands } from "../../tracer/ptx/launch/parse.js";
import { recordPtx } from "../../tracer/ptx/record.js";
import type { PtxModule } from "../../tracer/ptx/syntax/module.js";
import { plainName } from "../../tracer/ptx/syntax/names.js";
import { digestOf, fileIdentity } from "../store.js";
import { Launches } from "./launches.js";

/** What a sweep or a configuration has made of `suite:NAME`. */
const RECORDED_WORKLOAD: RegExp = /^suite-([\w,=-]+)\.[0-9a-f]{16}\.tmt$/;

export interface LaunchFlags {
  /** A description's file, or its text. */
  readonly launch?: string;
  readonly kernel?: string;
  readonly grid?: readonly number[];
  readonly block?: readonly number[];
  readonly sharedBytes?: number;
}

export interface Program {
  readonly launches: Launches;
  /** Runs it after all, for the simulator, and gives the trace. */
  record(): string;
}

function refuse(cause: string, remedy: string): never {
  throw new InputError({ cause, remedy });
}

function literal(value: number): Expression {
  return { kind: "number", value, isReal: false };
}

function onlyKernelOf({ functions, file }: PtxModule): string {
  const kernels = [...functions.values()].filter(({ isKernel }) => isKernel);
  if (kernels.length === 1) return kernels[0].name;
  const names = kernels.slice(0, 12).map(({ name }) => plainName(name));
  return refuse(
    `${file} has ${kernels.length} kernels`,
    names.length > 0 ? `Choose with --kernel: ${names.join(", ")}.` : "Give PTX with an .entry.",
  );
}

function descriptionOf(module: PtxModule, path: string, flags: LaunchFlags): Description {
  const { launch, kernel, grid, block, sharedBytes } = flags;
  const hasShape = [kernel, grid, block, sharedBytes].some((value) => value !== undefined);
  if (launch !== undefined && hasShape)
    refuse("--launch comes with --kernel, --grid, --block or --shared-bytes", "Give the launch in one way.");
  if (launch?.includes("<<<")) return { file: "--launch", folder: ".", commands: parseCommands(launch, "--launch") };
  const beside = path.replace(/\.\w+$/, ".launch");
  if (launch !== undefined || (!hasShape && existsSync(beside))) return readDescription(launch ?? beside);
  if (!grid || !block)
    refuse("the launch has no shape", "Give --grid and --block, or --launch 'KERNEL<<<GRID, BLOCK>>>(ARGUMENTS)'.");
  const shape = { grid: grid.map(literal), block: block.map(literal), sharedBytes: literal(sharedBytes ?? 0) };
  const command = { kind: "launch", kernel: kernel ?? onlyKernelOf(module), ...shape, values: [], line: 1 } as const;
  return { file: "the launch's flags", folder: ".", commands: [command] };
}

function suiteProgram(request: string, flags: LaunchFlags): Program {
  const { name, values } = parseWorkloadName(request, gpuWorkloads(SUITE_FOLDER));
  const path = join(SUITE_FOLDER, `${name}.ptx`);
  if ([flags.launch, flags.kernel, flags.grid, flags.block, flags.sharedBytes].some((value) => value !== undefined))
    refuse(`${request} has launches of its own`, `Set its options, or give ${path} with your launch.`);
  const module = readModule(path);
  const options = new Map(Object.entries(values).map(([option, value]) => [option, literal(value)]));
  return { launches: new Launches(module, descriptionOf(module, path, {}), options), record: () => request };
}

export function readProgram(source: string, flags: LaunchFlags): Program {
  const recorded = RECORDED_WORKLOAD.exec(basename(source))?.[1];
  if (recorded || /^suite:/i.test(source)) return suiteProgram(recorded ? `suite:${recorded}` : source, flags);
  if (!/\.(ptx|cu)$/i.test(source))
    refuse(
      source === "" ? "the model needs a kernel" : `"${source}" is not PTX, and this model reads no trace`,
      "Give --trace a .ptx or .cu file, or a workload such as suite:stencil.",
    );
  const module = readModule(source);
  const description = descriptionOf(module, source, flags);
  const launches = new Launches(module, description);
  const record = (): string => {
    if (launches.list.some(({ kernel, parameters }) => parameters.size === 0 && kernel.parameters.length > 0))
      refuse(
        "--compare must run the kernel, which needs its arguments",
        "Give --launch a description with its buffers.",
      );
    const path = join(cacheFolder(), `static-${digestOf(fileIdentity(source), flags.launch)}.tmt`);
    recordPtx(module, description, path);
    return path;
  };
  return { launches, record };
}
