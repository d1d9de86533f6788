import { existsSync } from "node:fs";
import { join } from "node:path";
import { optional, recordOf, type Shape } from "../../sdl/shape.js";
import { damaged, readJson } from "./json-file.js";
import type { Run } from "./run.js";

const STATS: Shape = {
  status: "string",
  endTime: "number",
  summary: { instructions: "number", cycles: "number" },
  kernels: ["object"],
  tables: optional(recordOf(["object"])),
  components: recordOf("object"),
  units: recordOf("string"),
};

const INFO: Shape = {
  version: "string",
  wallSeconds: "number",
  partitions: [{ events: "number", waitingSeconds: "number" }],
  limitingLinks: [{ name: "string" }],
  options: recordOf("string"),
  components: recordOf({ type: "string", partition: "number", params: "object" }),
};

const MODEL: Shape = {
  tickPicoseconds: "number",
  types: recordOf({ params: recordOf("string"), stats: recordOf({ kind: "string" }) }),
  components: ["string"],
  links: [["number"]],
};

const SERIES: Shape = {
  times: ["number"],
  groups: [{ name: "string", type: "string", members: ["string"], counts: recordOf(["number"]) }],
};

/** Reads what `run --out` wrote. Only stats.json and run.json have to be there. */
export function readRun(folder: string): Run {
  const ifThere = <Content>(name: string, format: string, shape: Shape): Content | undefined =>
    existsSync(join(folder, name)) ? readJson(join(folder, name), format, shape) : undefined;
  const run: Run = {
    folder,
    stats: readJson(join(folder, "stats.json"), "tickmesh-stats/1", STATS),
    info: readJson(join(folder, "run.json"), "tickmesh-run/1", INFO),
    model: ifThere("model.json", "tickmesh-model/1", MODEL),
    series: ifThere("series.json", "tickmesh-series/1", SERIES),
  };
  const { components = [], links = [] } = run.model ?? {};
  if (links.some(([left, right]) => components[left] === undefined || components[right] === undefined))
    throw damaged(join(folder, "model.json"), "a link leads to no component");
  return run;
}
