import type { Diagnostics } from "../../sdl/problems.js";
import { Timebase } from "../../sdl/units.js";
import type { ParamDeclaration } from "../../src/kernel/declare/params.js";

type FlagReader = <Value>(flag: string, text: string, declared: ParamDeclaration<Value>) => Value;

/** Reads flags as parameters are read. The values are of use only if `diagnostics` has no errors afterwards. */
export function flagReader(diagnostics: Diagnostics): FlagReader {
  return <Value>(flag: string, text: string, declared: ParamDeclaration<Value>): Value =>
    diagnostics.attempt(() => declared.parse(text, new Timebase()), flag) as Value;
}
