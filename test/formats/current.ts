// Finds the formats that the product's source names, so that a new one or a new version cannot go without a fixture.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../support/files.js";

export const FIXTURES = join(ROOT, "test", "fixtures", "formats");

const TAG = /"(?:# )?tickmesh-([a-z-]+)\/(\d+)"/g;
/** Formats that state their version in another way: the folder or file that has it, and how. */
const UNTAGGED = {
  sdl: ["sdl/xml/write.ts", /"sdl", \{ version: "([\d.]+)"/],
  json: ["sdl/json/extras.ts", /"tickmesh\.(\d+)\./],
  trace: ["components/trace/compact/layout.ts"],
  checkpoint: ["src/run/checkpoint/checkpoint-file.ts"],
  threads: ["tools/estimate/threads/parse.ts"],
  launch: ["tools/tracer/ptx/launch/parse.ts"],
  "simprof-units": ["tools/sample/simprof/profile-file.ts"],
};

/** The latest version of each format, by name. */
export function currentVersions() {
  const read = (...path) => readFileSync(join(ROOT, ...path), "utf8");
  const versions = {};
  for (const folder of ["sdl", "links", "src", "components", "tools"]) {
    for (const file of readdirSync(join(ROOT, folder), { recursive: true }).filter((name) => name.endsWith(".ts"))) {
      for (const [, name, version] of read(folder, file).matchAll(TAG))
        versions[name] = String(Math.max(versions[name] ?? 0, version));
    }
  }
  for (const [name, [file, pattern = /VERSION(?:: \w+)? = "?(\d+)/]] of Object.entries(UNTAGGED))
    versions[name] = pattern.exec(read(file))[1];
  return versions;
}

/** Each is a file `NAME-VERSION.EXTENSION`, or for checkpoints a folder `NAME-VERSION`. */
export function storedFixtures() {
  return readdirSync(FIXTURES).map((file) => {
    const [, name, version] = /^(.+)-(\d+(?:\.\d+)?)(?:\.[a-z]+)?$/.exec(file);
    return { name, version, path: join(FIXTURES, file) };
  });
}
