// One set of threads for all the files of the contract: starting threads and warming their code is most of its cost.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import t from "tap";
import { ROOT } from "../support/files.js";
import { loadCases, sharedWorkers } from "./contract.js";
import { libraries as ofRandomGraphs } from "./random-graphs.js";

const EXAMPLES = join(ROOT, "examples");
const ofCases = (await loadCases()).flatMap(({ libraries = [] }) => libraries);
const ofExamples = readdirSync(EXAMPLES).flatMap((file) => (file.endsWith(".ts") ? join(EXAMPLES, file) : []));

export const workers = sharedWorkers(t, [...new Set([...ofCases, ...ofExamples, ...ofRandomGraphs])]);
