// `node dist/test/contract/components.test.js cache` runs only the cases of files with "cache" in their name.
import { fileURLToPath } from "node:url";
import t from "tap";
import { Catalog } from "../../src/run/catalog.js";
import { readCheckpoint } from "../../src/run/checkpoint/checkpoint-file.js";
import { librarySources } from "../../tools/sources.js";
import { Fields } from "../formats/checkpoints.js";
import { testStoredCheckpoints } from "../formats/stored-checkpoints.js";
import { checkContract, loadCases } from "./contract.js";
import { workers } from "./workers.js";

const filters = process.argv[1] === fileURLToPath(import.meta.url) ? process.argv.slice(2) : [];
const cases = await loadCases(filters);
const covered = new Set();
const fields = new Fields();

for (const { name, ...given } of cases) {
  t.test(name, async (t) => {
    const { run, checkpoints } = await checkContract(t, given, workers);
    if (!given.libraries) fields.add(readCheckpoint(checkpoints[0]));
    for (const { type } of Object.values(run.components)) covered.add(type);
  });
}

// The thorough contract saves at other times, and so other events.
const stored = process.env.ALL_SPREADS ? covered : testStoredCheckpoints(t, fields, filters);

if (filters.length === 0) {
  t.test("every built-in component and policy is in some case", async (t) => {
    const catalog = await Catalog.open(librarySources());
    await catalog.loadAll();
    const names = [...catalog.types].flatMap(([name, type]) => (typeof type === "function" ? name : []));
    t.same(
      names.filter((name) => !covered.has(name)),
      [],
    );
    t.same(
      names.filter((name) => !stored.has(name)),
      [],
      "and in a stored checkpoint, which npm run fixtures adds",
    );
  });
}
