import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import t from "tap";
import { ROOT } from "./support/files.js";

const within = (folder, names) => names.split(" ").map((name) => `${folder}/${name}`);

/** A file imports only from its own entry and earlier ones. docs/architecture.md has the same order. */
const LAYERS = [
  "sdl",
  "links",
  ...within("src", "kernel parallel run index"),
  ...within("components", "arithmetic in-slot debug-log trace profile cache prefetch dram noc cpu gpu hazard power"),
  ...within("components", "bridge sst systems index"),
  ...within(
    "tools",
    "chunk-loader module-hooks libraries worker sources columns commas flag-names stat-groups results tracer suite",
  ),
  ...within("tools", "programs python-config load simulate pool power estimate sweep probe sample report cli"),
  ...within("tools", "pool-entry trace index"),
  "bench",
];

/** These load, only when it is asked for by name, work that later layers provide. */
const REGISTRIES = ["tools/pool/tasks", "tools/suite/resolve"];

const IMPORT = /^(?:import|export) (type )?[^;]*?from "(\.[^"]+)\.js";|import\("(\.[^"]+)\.js"\)/gm;

const modules = ["sdl", "links", "src", "components", "tools", "bench"].flatMap((folder) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((file) => file.endsWith(".ts"))
    .map((file) => posix.join(folder, file.replaceAll("\\", "/").slice(0, -".ts".length))),
);
const imports = modules.flatMap((from) =>
  [...readFileSync(join(ROOT, `${from}.ts`), "utf8").matchAll(IMPORT)].map(([, type, eager, lazy]) => ({
    from,
    to: posix.join(from, "..", eager ?? lazy),
    kind: type ? "type" : lazy ? "lazy" : "value",
  })),
);

const layerOf = (path) => LAYERS.findIndex((layer) => path === layer || path.startsWith(`${layer}/`));
const described = (some) => some.map(({ from, to }) => `${from} imports ${to}`);

t.test("every file has a place in the order of layers", async (t) => {
  t.same(
    modules.filter((path) => layerOf(path) < 0),
    [],
    "a new folder goes into LAYERS, and into docs/architecture.md",
  );
});

t.test("imports point one way", async (t) => {
  t.ok(imports.length > modules.length);
  const upward = imports.filter(({ from, to }) => layerOf(to) > layerOf(from));
  t.same(described(upward.filter(({ from, kind }) => kind !== "lazy" || !REGISTRIES.includes(from))), []);
});

t.test("no files need each other's values in a circle", async (t) => {
  // Peeling off the files that need nothing leaves those that lead into a circle.
  let left = imports.filter(({ kind }) => kind !== "type");
  for (let before = Infinity; left.length < before; ) {
    before = left.length;
    const [needy, needed] = [new Set(left.map(({ from }) => from)), new Set(left.map(({ to }) => to))];
    left = left.filter(({ from, to }) => needy.has(to) && needed.has(from));
  }
  t.same(described(left), []);
});

t.test("components use only the engine's public index", async (t) => {
  const inside = imports.filter(({ from, to }) => from.startsWith("components") && /^src\/(?!index$)/.test(to));
  t.same(described(inside), []);
});

t.test("the manual names every folder", async (t) => {
  const page = readFileSync(join(ROOT, "docs/architecture.md"), "utf8");
  const folders = LAYERS.filter((layer) => !modules.includes(layer));
  t.same(
    folders.filter((folder) => !page.includes(`\`${folder}/\``)),
    [],
  );
});
