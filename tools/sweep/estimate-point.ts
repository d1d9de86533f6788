// A model in place of the simulator, for `tickmesh sweep --method MODEL,FLAG=VALUE...`.

import { join } from "node:path";
import { jsonText } from "../../src/run/results/json-text.js";
import { writeWhole } from "../../src/run/results/write-whole.js";
import { estimateFile, estimateOn, parseFlags } from "../estimate/estimate.js";
import { loadModel } from "../estimate/models.js";
import { Profiles } from "../estimate/profile/profile.js";
import { Subject } from "../estimate/subject.js";
import { flagKey } from "../flag-names.js";
import type { Method } from "./methods.js";

export async function sweepMethod(model: string, settings: readonly string[]): Promise<Method> {
  const flags = Object.fromEntries(
    settings.map((setting) => {
      const [, name, value = "true"] = /^([^=]*)(?:=(.*))?$/s.exec(setting) as RegExpExecArray;
      return [flagKey(name.trim()), value];
    }),
  );
  parseFlags((await loadModel(model)).flags, flags);
  return async (job, { out, memory }) => {
    const kept = memory.get("profiles");
    const profiles = kept instanceof Profiles ? kept : new Profiles();
    memory.set("profiles", profiles);
    const result = await estimateOn(model, new Subject(undefined, { profiles }, job), flags);
    if (out !== undefined) writeWhole(join(out, `estimate-${model}.json`), jsonText(estimateFile(result), 4));
    const numbers = Object.entries(result.summary).filter(
      (entry): entry is [string, number] => typeof entry[1] === "number",
    );
    return {
      status: "complete",
      measures: Object.fromEntries(numbers),
      warnings: result.outside.map((remark) => `outside the model: ${remark}`),
    };
  };
}
