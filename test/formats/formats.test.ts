import { execFile } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { deserialize } from "node:v8";
import t from "tap";
import { InputError } from "../../sdl/problems.js";
import { ROOT, scratch } from "../support/files.js";
import { currentVersions, storedFixtures } from "./current.js";
import { FORMATS, formatOf, pathIn } from "./formats.js";
import { withNextTag } from "./newer.js";

const versions = currentVersions();
const fixtures = storedFixtures();
const others = fixtures.filter(({ name }) => name !== "checkpoint");
const latest = others.filter(({ name, version }) => version === versions[formatOf(name)]);

/** Puts a fixture back in its place in a study. */
function place(study, name, bytes) {
  const [{ id }] = JSON.parse(readFileSync(latest.find((each) => each.name === "sweep").path, "utf8")).points;
  const file = join(study, FORMATS[name].file.replace("*", id));
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, bytes);
  return file;
}

/** Every path to a value, with the value's kind. */
function shapeOf(value, path = "", shape = new Set()) {
  if (value === null || typeof value !== "object") return shape.add(`${path}: ${typeof value}`);
  if (ArrayBuffer.isView(value)) return shape.add(`${path}: ${value.constructor.name}`);
  for (const [key, item] of value instanceof Map ? value : Object.entries(value))
    shapeOf(item, /^\d+$/.test(key) ? `${path}[]` : `${path}.${key}`, shape);
  return shape;
}

t.test("every format has a fixture of its current version, which npm run fixtures writes", async (t) => {
  const held = new Set(fixtures.map(({ name, version }) => `${formatOf(name)}/${version}`));
  const current = Object.entries(versions).map((pair) => pair.join("/"));
  t.same(
    current.filter((format) => !held.has(format)),
    [],
  );
  const page = readFileSync(join(ROOT, "docs/formats.md"), "utf8");
  const listed = [...page.matchAll(/^\| `([a-z-]+)` \| ([\d.]+) \|/gm)].map(
    ([, name, version]) => `${name}/${version}`,
  );
  t.same(listed.sort(), current.sort(), "and the manual lists it");
});

t.test("each fixture opens, and one of a newer version does not", async (t) => {
  const study = scratch(t);
  const restore = () => latest.map(({ name, path }) => place(study, name, readFileSync(path)));
  for (const { name, version, path } of others.filter(({ name }) => FORMATS[name].open)) {
    const { open, holds, isMadeAgain, newer = withNextTag } = FORMATS[name];
    const opened = async (bytes) => open(place(study, name, bytes), study, `tickmesh-${name}/${version}`);
    restore();
    t.match(await opened(readFileSync(path)), holds, `${name} ${version}`);
    if (version !== versions[formatOf(name)]) continue;
    const outcome = await opened(newer(readFileSync(path))).catch((error) => error);
    if (isMadeAgain) t.equal(outcome, undefined, `a newer ${name} is passed over`);
    else
      t.match(outcome instanceof InputError && outcome.message, /version|later Tickmesh/, `a newer ${name} is refused`);
  }
});

t.test("what is written today has every key that its version's fixture has", async (t) => {
  const study = scratch(t);
  const structured = latest.filter(({ name, path }) => /\.(json|bin)$/.test(path) && FORMATS[name].step !== "inputs");
  const script = `import { runStudy } from ${JSON.stringify(new URL("study.js", import.meta.url))};
    await runStudy(process.argv[2], process.argv.slice(3));`;
  writeFileSync(join(study, "main.mjs"), script);
  const steps = structured.map(({ name }) => FORMATS[name].step);
  await promisify(execFile)(process.execPath, [join(study, "main.mjs"), study, ...steps]);
  for (const { name, path } of structured) {
    const parse = path.endsWith(".bin") ? deserialize : JSON.parse;
    const [stored, today] = [path, pathIn(study, FORMATS[name].file)].map((file) => shapeOf(parse(readFileSync(file))));
    t.same(
      [...stored].filter((key) => !today.has(key)),
      [],
      name,
    );
  }
});
