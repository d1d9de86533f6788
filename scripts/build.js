// Compiles the TypeScript tree, installing the dependencies first on a fresh clone. The product is dist/bundle, whose
// few files start faster than many would; the rest of dist mirrors the tree, for tests and benchmarks.
import { execSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { writeNotices } from "./notices.js";
import { buildReportPage, builtLibraries } from "./report-page.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const FOLDERS = ["sdl", "links", "src", "components", "tools", "bench", "test"];
const ENTRY_POINTS = [
  "cli/main.ts",
  "index.ts",
  "libraries.ts",
  "module-hooks.ts",
  "pool-entry.ts",
  "trace.ts",
  "worker.ts",
];
const LOADER = "chunk-loader.ts";
const ALWAYS_NEEDED = ["commander", "fastest-levenshtein"];
// Each file costs milliseconds to load, so what nearly every run needs is kept together.
const ENGINE =
  /^(src\/(?!.*(checkpoint-file|load-profile|mpi\/(?!launcher)|run\/ranks|timeline\/(?!plan)|sst-outputs))|tools\/(load|sources)\.ts$|sdl\/(read|link-ends)\.ts$)/;

if (!existsSync(join(root, "node_modules", "rolldown"))) {
  execSync("npm ci --include=dev --ignore-scripts", { cwd: root, stdio: ["ignore", 2, 2] });
}

const sources = FOLDERS.filter((folder) => existsSync(join(root, folder))).flatMap((folder) =>
  readdirSync(join(root, folder), { recursive: true })
    .filter((file) => file.endsWith(".ts") && !file.includes("fixtures") && file !== LOADER)
    .map((file) => join(root, folder, file)),
);

const { version, dependencies, optionalDependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const define = { PACKAGE_VERSION: JSON.stringify(version) };
const loadedWhenUsed = Object.keys({ ...dependencies, ...optionalDependencies }).filter(
  (name) => !ALWAYS_NEEDED.includes(name),
);

async function mirror() {
  const { build } = await import("esbuild");
  await build({
    entryPoints: sources,
    outbase: root,
    outdir: join(root, "dist"),
    format: "esm",
    platform: "node",
    target: "node20",
    define,
  });
}

// Unlike esbuild, this bundler leaves top-level constants constant, which the hot loops depend on.
async function bundle() {
  const { build } = await import("rolldown");
  const folder = join(root, "dist", "bundle");
  const { output } = await build({
    write: false,
    cwd: root,
    input: ENTRY_POINTS.map((file) => join(root, "tools", file)),
    platform: "node",
    external: (id) => loadedWhenUsed.some((name) => id === name || id.startsWith(`${name}/`)),
    transform: { target: "node20", define },
    preserveEntrySignatures: "allow-extension",
    logLevel: "silent",
    output: {
      entryFileNames: "[name]-[hash].js",
      comments: false,
      codeSplitting: {
        groups: [{ name: "engine", test: (id) => ENGINE.test(relative(root, id).replaceAll(sep, "/")) }],
      },
    },
  });
  const { writeChunks } = await import("./chunks.js");
  const loader = join(folder, "chunk-loader.cjs");
  await (await import("esbuild")).build({
    entryPoints: [join(root, "tools", LOADER)],
    outfile: loader,
    format: "cjs",
    target: "node20",
    define: { ENTRY_CHUNKS: JSON.stringify(writeChunks(output, folder)) },
  });
  writeNotices(output, folder);
  const { precompile } = createRequire(import.meta.url)(loader);
  for (const { fileName } of output) precompile(fileName);
}

const libraries = builtLibraries(root);
rmSync(join(root, "dist"), { recursive: true, force: true });
await Promise.all([mirror(), bundle(), buildReportPage(root, libraries)]).catch((error) => {
  console.error(error.message);
  process.exit(1);
});
