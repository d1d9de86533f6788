// Tries the last commit as new users meet it: the README's commands in a fresh clone, which end by installing the packed
// file, and then an install from a git URL. It takes minutes and needs the registry, so it is no part of `npm test`.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), "tickmesh install "));
const clone = join(scratch, "tickmesh");
const prefix = join(scratch, "global");
// `npm link` must leave the machine alone, and nothing may come from the checkout's own node_modules.
const path = process.env.PATH.split(delimiter).filter((folder) => !folder.includes("node_modules"));
const env = {
  ...process.env,
  PATH: [join(prefix, "bin"), ...path].join(delimiter),
  TICKMESH_CACHE: join(scratch, "cache"),
  npm_config_prefix: prefix,
  npm_config_local_prefix: undefined,
};

function shell(cwd, lines, ...words) {
  execFileSync("bash", ["-exc", lines.join("\n"), "bash", ...words], { cwd, env, stdio: ["ignore", 1, 2] });
}

function readmeCommands() {
  const blocks = readFileSync(join(clone, "README.md"), "utf8").matchAll(/```sh\n(.*?)```/gs);
  // .ci/run runs the tests itself.
  return [...blocks].flatMap(([, text]) => text.split("\n")).filter((line) => line !== "npm test");
}

/** The main job must have run on two threads, with the results that the clone got. */
function checkMainJob(project) {
  const result = (folder, file) => readFileSync(join(folder, "out", "hetero", file), "utf8");
  assert.equal(JSON.parse(result(project, "run.json")).partitions.length, 2);
  assert.equal(JSON.parse(result(project, "stats.json")).status, "complete");
  assert.ok(result(project, "stats.json") === result(clone, "stats.json"), "the results differ from the clone's");
  assert.match(result(project, "report.html"), /<\/html>/);
}

function checkContents(project) {
  const modules = join(project, "node_modules");
  for (const file of ["LICENSE", "dist/bundle/NOTICES.txt", "docs/reference.md"])
    assert.ok(existsSync(join(modules, "tickmesh", file)), `the package lacks ${file}`);
  const compiled = readdirSync(modules, { recursive: true }).filter((file) => /config\.gypi$|CMakeCache/.test(file));
  assert.deepEqual(compiled, [], "installing ran a compiler");
}

function checkTypeScriptProject(project) {
  cpSync(join(root, "test", "fixtures", "project"), join(project, "own"), { recursive: true });
  shell(project, ['node "$1" -p own', "node own/built/own/main.js"], join(clone, "node_modules/typescript/bin/tsc"));
}

try {
  shell(scratch, ['git clone -q "$1" tickmesh'], root);
  const commands = readmeCommands();
  shell(clone, commands);

  const fromGit = join(scratch, "from git");
  mkdirSync(fromGit);
  const installed = commands.filter((line) => line.startsWith("npx "));
  shell(fromGit, ['npm install "$1"', ...installed], `git+${pathToFileURL(root)}`);

  for (const project of [join(scratch, "my study"), fromGit]) {
    checkMainJob(project);
    checkContents(project);
    checkTypeScriptProject(project);
  }
  console.log("The README's commands run, and the package works from a packed file and from git.");
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
