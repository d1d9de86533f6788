import { join } from "node:path";
import { pathToFileURL } from "node:url";
import t from "tap";
import { ROOT } from "../support/files.js";
import { compareNames } from "./names.js";

const { present, added, lost } = await compareNames();

t.test("every name in test/names/promised.txt still exists", async (t) => {
  t.same(lost, [], "removing or changing a name breaks a promise to users: restore it, and add the new one beside it");
});

t.test("no name is promised by accident", async (t) => {
  t.same(added, [], "a new name is promised for ever: if it is meant, accept it with: npm run names");
});

t.test("the bundle exports nothing that is not promised", async (t) => {
  for (const [specifier, file] of Object.entries({ tickmesh: "index.js", "tickmesh/trace": "trace.js" })) {
    const values = Object.keys(await import(pathToFileURL(join(ROOT, "dist/bundle", file)).href));
    const listed = present.map((line) => new RegExp(`^export ${specifier} (\\w+)`).exec(line)?.[1]);
    t.ok(values.length > 0);
    t.same(
      values.filter((name) => !listed.includes(name)),
      [],
    );
  }
});
