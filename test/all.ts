// Runs the test files whose path holds any of the arguments, or all of them. Starting them through tap's API rather
// than its command leaves out the loaders, which cost seconds in every file, child process and worker.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { availableParallelism } from "node:os";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { PassThrough } from "node:stream";
import { fileURLToPath } from "node:url";
import t from "tap";

const folder = fileURLToPath(new URL(".", import.meta.url));
const filters = process.argv.slice(2);
const TIMEOUT_SECONDS = 1200;
const SLOW = /^(contract|tools)/;
const files = readdirSync(folder, { recursive: true })
  .filter((file) => file.endsWith(".test.js") && (filters.length === 0 || filters.some((part) => file.includes(part))))
  // The slowest go first, so that no core is left with a long one at the end.
  .sort((a, b) => Number(SLOW.test(b)) - Number(SLOW.test(a)) || a.localeCompare(b));

const ROUTINE = /^(\s+ok \d+(?!.*# (SKIP|TODO))|\s*(1\.\.\d+|# Subtest|TAP version|# \{|# time|$))/;
const output = new PassThrough();
t.pipe(output);
createInterface({ input: output })
  .on("line", (line) => ROUTINE.test(line) || console.log(line))
  .on("close", () => {
    const { pass, fail, skip } = t.assertTotals;
    console.log(`${pass} passed, ${fail} failed, ${skip ?? 0} skipped`);
    if (!t.passing() || (process.env.CI && skip > 0)) process.exitCode = 1;
  });

t.setTimeout(0);
t.jobs = availableParallelism();
if (files.length === 0) t.fail(`no test file matches ${filters.join(", ")}`);
// The files below a folder share a process and its compiled code.
const groups = new Map();
for (const file of files) {
  const name = dirname(file).replace(/[/\\].*/, "/*");
  groups.set(name, [...(groups.get(name) ?? []), join(folder, file)]);
}
for (const [name, paths] of groups) {
  const args = paths.length > 1 ? [join(folder, "group.js"), ...paths] : paths;
  // t.spawn would put a loader and coverage into the process, and into every process and thread that it starts.
  t.test(name, { buffered: true, timeout: TIMEOUT_SECONDS * 1000 }, async (t) => {
    const env = { ...process.env, TAP_TIMEOUT: String(TIMEOUT_SECONDS) };
    const child = spawn(process.execPath, args, { env, stdio: ["ignore", "pipe", "inherit"] });
    const closed = once(child, "close");
    await t.stdin(name, { tapStream: child.stdout, timeout: TIMEOUT_SECONDS * 1000 });
    t.same(await closed, [0, null], "its process ends well");
  });
}
t.end();
