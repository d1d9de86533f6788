import { existsSync } from "node:fs";
import { parse } from "node:path";
import { InputError } from "../../sdl/problems.js";
import { withCommas } from "../commas.js";
import { isCudaSource, readDescription, readModule } from "../tracer/ptx/files.js";
import type { Description, Expression } from "../tracer/ptx/launch/description.js";
import { parseCommands, parseExpression } from "../tracer/ptx/launch/parse.js";
import { recordPtx } from "../tracer/ptx/record.js";
import { printable } from "./messages.js";
import { checkReplaceable } from "./trace-output.js";

interface PtxFlags {
  out?: string;
  execute?: string;
  set?: string[];
  nvccFlag?: string[];
  maxBlockInstructions?: string;
}

function describedBy(program: string, path: string | undefined, text: string | undefined): Description {
  if (text !== undefined && path !== undefined)
    throw new InputError({ cause: "both a launch description and --execute are given", remedy: "Leave one out." });
  if (text !== undefined) return { file: "--execute", folder: ".", commands: parseCommands(text, "--execute") };
  const beside = program.replace(/(\.(ptx|cu))?$/i, ".launch");
  if (path !== undefined || existsSync(beside)) return readDescription(path ?? beside);
  throw new InputError({
    cause: existsSync(program)
      ? `no launch description is given, and there is no "${beside}"`
      : `"${program}" does not exist`,
    remedy:
      "Name a .ptx or .cu file and then a description, or give one like -e 'buffer x f32[256] = i; KERNEL<<<2, 128>>>(x)'.",
  });
}

function optionsFrom(settings: readonly string[]): Map<string, Expression> {
  return new Map(
    settings.map((setting) => {
      const [, name, value] = /^\s*(\w+)\s*=(.*)$/.exec(setting) ?? [];
      if (name === undefined)
        throw new InputError({ cause: `--set ${setting} is not NAME=VALUE`, remedy: "Write it like --set size=64Ki." });
      return [name, parseExpression(value, `--set ${name}`)];
    }),
  );
}

function limitFrom(text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  const limit = parseExpression(text, "--max-block-instructions");
  if (limit.kind === "number" && limit.value >= 1) return limit.value;
  throw new InputError({ cause: "--max-block-instructions must be a positive number", remedy: "Write it like 50M." });
}

export function tracePtxCommand(program: string, launch: string | undefined, flags: PtxFlags): void {
  const output = flags.out ?? `${parse(program).name}.tmt`;
  if (flags.nvccFlag && !isCudaSource(program))
    throw new InputError({ cause: "--nvcc-flag is for .cu files", remedy: "Leave it out, or give the source." });
  checkReplaceable(output);
  const description = describedBy(program, launch, flags.execute);
  const settings = {
    options: optionsFrom(flags.set ?? []),
    mostBlockInstructions: limitFrom(flags.maxBlockInstructions),
    print: (text: string): void => void process.stdout.write(printable(text)),
  };
  const { instructions, launches } = recordPtx(readModule(program, flags.nvccFlag), description, output, settings);
  const counts = `${withCommas(instructions)} warp instructions in ${launches} launch${launches === 1 ? "" : "es"}`;
  console.error(printable(`Wrote ${output}: ${counts}.`));
}
