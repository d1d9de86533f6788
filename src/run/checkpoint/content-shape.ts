// What a checkpoint must hold. Its digest tells only that it is as some program wrote it.
import { LIMITS } from "../../../sdl/limits.js";
import { isWhole, mapOf, optional, type Shape, tuple } from "../../../sdl/shape.js";

const TEXT: Shape = optional("string");
const TEXTS: Shape = mapOf("string");
const COUNT: Shape = optional(isWhole);
const ORIGIN: Shape = { file: "string", line: COUNT };
const STATISTICS: Shape = [{ name: "string", params: TEXTS, origin: optional(ORIGIN) }];
const OUTPUT: Shape = optional({ type: "string", params: TEXTS, origin: optional(ORIGIN) });

function element(depth: number): Record<string, Shape> {
  return {
    ...{ type: "string", params: TEXTS, origin: optional(ORIGIN), paramOrigins: optional(mapOf(ORIGIN)) },
    ...{ statistics: optional(STATISTICS), allStatistics: optional(TEXTS), statisticLoadLevel: COUNT },
    subcomponents: [() => depth < LIMITS.nesting && { slot: "string", index: isWhole, ...element(depth + 1) }],
  };
}

const END: Shape = { component: "string", port: "string", latency: "string", origin: optional(ORIGIN) };
const GRAPH: Shape = {
  options: TEXTS,
  optionOrigins: optional(mapOf(ORIGIN)),
  components: [{ name: "string", rank: COUNT, thread: COUNT, weight: optional("number"), ...element(0) }],
  links: [{ name: "string", ends: [END] }],
  statisticLoadLevel: COUNT,
  statisticOutput: OUTPUT,
  statisticGroups: optional([
    { name: "string", frequency: TEXT, output: OUTPUT, statistics: STATISTICS, components: ["string"] },
  ]),
  reports: optional([{ name: "string", type: "string", folder: TEXT }]),
  preset: TEXT,
};

const stamped = (item: Shape): Shape => [{ time: "number", item }];
const COMPONENT_STATS: Shape = [tuple("string", "object")];
const RECORDS: Shape = {
  tableRows: stamped(tuple("string", "object")),
  statRows: stamped("object"),
  samples: stamped(COMPONENT_STATS),
  recordedStats: stamped({ milestone: "number", stats: COMPONENT_STATS }),
  series: ["object"],
  hops: ["object"],
  sums: mapOf("object"),
};

/** The components' states are checked as they are restored. */
export const CONTENT: Shape = {
  ...{ time: isWhole, number: isWhole, lastRelease: "number", lastActivity: "number", graph: GRAPH },
  ...{
    workingFolder: "string",
    modules: ["string"],
    states: [(state) => state instanceof Uint8Array],
    records: RECORDS,
  },
};
