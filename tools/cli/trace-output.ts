import { existsSync, statSync } from "node:fs";
import { readPiece } from "../../components/trace/bytes/file.js";
import { HEADER_BYTES, isCompact } from "../../components/trace/compact/layout.js";
import { InputError } from "../../sdl/problems.js";

/** With the arguments the wrong way round, the output would be somebody's only copy of a trace. */
export function checkReplaceable(output: string): void {
  if (!existsSync(output)) return;
  const status = statSync(output);
  if (status.isFile() && (status.size === 0 || isCompact(readPiece(output, 0, HEADER_BYTES)))) return;
  throw new InputError({
    cause: `"${output}" exists and is not a converted trace, so it will not be replaced`,
    remedy: "Name a new file.",
  });
}

/** The file that `tickmesh trace COMMAND TRACE OUTPUT` is to write, which may also be given with --out. */
export function outputOf(command: string, argument: string | undefined, flag: string | undefined): string {
  const output = argument ?? flag;
  const remedy = `Write: tickmesh trace ${command} TRACE OUTPUT.tmt`;
  if (!output) throw new InputError({ cause: "no output file is given", remedy });
  if (flag !== undefined && flag !== output)
    throw new InputError({ cause: `both "${output}" and "${flag}" are given as the output`, remedy });
  checkReplaceable(output);
  return output;
}
