import { statSync } from "node:fs";
import { convertTrace } from "../../components/trace/compact/convert.js";
import { openSource } from "../../components/trace/open.js";
import { withCommas } from "../commas.js";
import { tracePath } from "../suite/resolve.js";
import { printable } from "./messages.js";
import { outputOf } from "./trace-output.js";

export async function traceConvertCommand(
  path: string,
  named: string | undefined,
  flags: { out?: string },
): Promise<void> {
  const output = outputOf("convert", named, flags.out);
  const source = openSource(await tracePath(path));
  source.check?.();
  const instructions = convertTrace(source, output);
  const [count, bytes] = [instructions, statSync(output).size].map(withCommas);
  console.log(printable(`Wrote ${output}: ${count} instructions in ${bytes} bytes.`));
}
