import { existsSync } from "node:fs";
import { join } from "node:path";
import { misfit, optional, recordOf, type Shape } from "../../sdl/shape.js";
import { damaged, readJson } from "./json-file.js";
import { declarationsOf, type Run } from "./run.js";

const isScalar = (value: unknown): boolean => value === null || typeof value !== "object";
const ROWS: Shape = [recordOf(isScalar)];
/** JSON has null for a number that is not finite. */
const isNumber = (value: unknown): boolean => value === null || typeof value === "number";
const STAT: Shape = (value) => isNumber(value) || recordOf((part) => isNumber(part) || [isNumber]);

const STATS: Shape = {
  status: "string",
  endTime: "number",
  summary: { instructions: "number", cycles: "number" },
  kernels: ROWS,
  tables: optional(recordOf(ROWS)),
  components: recordOf(recordOf(STAT)),
  units: recordOf("string"),
};

const INFO: Shape = {
  version: "string",
  wallSeconds: "number",
  ...{ peakMemoryBytes: "number", ranks: "number", cutLinks: "number", limitingLinkCount: "number" },
  ...{ lookahead: isNumber, nextLookahead: isNumber, preset: optional("string") },
  partitions: [{ events: "number", clockTicks: "number", busySeconds: "number", waitingSeconds: "number" }],
  limitingLinks: [{ name: "string" }],
  options: recordOf("string"),
  components: recordOf({ type: "string", partition: "number", params: "object" }),
};

const KINDS_WITH_PARTS: readonly string[] = ["distribution", "accumulator", "histogram"];
const KINDS: readonly string[] = ["counter", "ratio", ...KINDS_WITH_PARTS];
const PARTS_BY_KIND: ReadonlyMap<unknown, Record<string, Shape>> = new Map<string, Record<string, Shape>>([
  ["distribution", { classes: ["string"] }],
  ["ratio", { numerator: ["string"], denominator: (terms) => terms === "seconds" || ["string"] }],
]);
const DECLARATION: Shape = (declared) => ({
  ...{ kind: (kind) => KINDS.includes(kind as string), unit: "string", doc: "string" },
  ...PARTS_BY_KIND.get((declared as { kind?: unknown } | null)?.kind),
});

const MODEL: Shape = {
  tickPicoseconds: "number",
  types: recordOf({ params: recordOf("string"), stats: recordOf(DECLARATION) }),
  components: ["string"],
  links: [["number"]],
};

const SERIES: Shape = {
  times: ["number"],
  groups: [
    {
      name: "string",
      type: "string",
      members: (members) => Array.isArray(members) && members.length > 0 && ["string"],
      counts: recordOf(["number"]),
    },
  ],
};

/** The files name each other's parts, and must agree. */
function checkAgreement(run: Run): void {
  const { folder, stats, info, model } = run;
  const { components = [], links = [] } = model ?? {};
  if (links.some(([left, right]) => components[left] === undefined || components[right] === undefined))
    throw damaged(join(folder, "model.json"), "a link leads to no component");
  if (new Set(components).size < components.length)
    throw damaged(join(folder, "model.json"), "it has a component twice");
  const stranger = [...components, ...Object.keys(stats.components)].find(
    (path) => !Object.hasOwn(info.components, path),
  );
  if (stranger !== undefined)
    throw damaged(join(folder, "run.json"), `it lacks ${stranger}, which the other files have`);
  for (const [path, values] of Object.entries(stats.components)) {
    for (const [name, { kind }] of Object.entries(declarationsOf(run, path))) {
      if (KINDS_WITH_PARTS.includes(kind) && misfit(values[name], "object") !== undefined)
        throw damaged(join(folder, "stats.json"), `${name} of ${path} is not the ${kind} that model.json declares`);
    }
  }
}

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
  checkAgreement(run);
  return run;
}
