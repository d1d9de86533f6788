import { CONFIGURATIONS } from "./configurations.js";
import { STORED } from "./stored.js";
import { TABLES } from "./tables.js";
import { TRACER } from "./tracer.js";
import { TRACES } from "./traces.js";

export const TARGETS = { ...CONFIGURATIONS, ...TRACES, ...TRACER, ...STORED, ...TABLES };
