import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import t from "tap";
import { ROOT } from "../support/files.js";
import { needsPython } from "../support/python.js";
import { checkContract } from "./contract.js";
import { workers } from "./workers.js";

const FOLDER = join(ROOT, "examples");
/** Examples that take seconds are held to the contract over their first microseconds. */
const STOP_AT = {
  "hetero.xml": "600ns",
  "gpu.xml": "400ns",
  "mesh64.xml": "100ns",
  "coherence.xml": "700ns",
  "noc-routers.xml": "500ns",
  "noc-traffic.xml": "500ns",
};

const files = readdirSync(FOLDER);
// A .ts file is the library of the .xml file of its name, or else a configuration itself.
const libraryOf = (file) => join(FOLDER, file.replace(/\.xml$/, ".ts"));
const configs = files.filter(
  (file) => file.endsWith(".xml") || (file.endsWith(".ts") && !files.includes(file.replace(/ts$/, "xml"))),
);

for (const file of configs) {
  t.test(file, async (t) => {
    const libraries = existsSync(libraryOf(file)) ? [libraryOf(file)] : [];
    await checkContract(
      t,
      {
        config: join(FOLDER, file),
        libraries,
        stopAt: STOP_AT[file],
      },
      workers,
    );
  });
}

// test/components/bridge runs the other peers, which cannot be checkpointed.
for (const file of ["sst-script.py", "co-simulation/python-memory.xml"]) {
  t.test(file, needsPython, async (t) => {
    await checkContract(t, { config: join(FOLDER, file), allowPrograms: true, stopAt: "500ns" }, workers);
  });
}
