import { execFile } from "node:child_process";
import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import t from "tap";
import { ROOT, scratch } from "./support/files.js";

const SCREEN_LINES = 40;
const read = (path) => readFileSync(join(ROOT, path), "utf8");
const blockOf = (text, language) => new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, "s").exec(text)[1];
const files = readdirSync(join(ROOT, "examples/policies")).map((file) => read(`examples/policies/${file}`));

// Each section shows a file of examples/policies, runs it, and quotes the cycles of every run.
for (const section of read("docs/first-policy.md").split(/^## /m).slice(1)) {
  t.test(`${section.split("\n")[0]} fits on a screen, and runs as the tutorial says`, async (t) => {
    const source = blockOf(section, "ts");
    t.ok(files.includes(source));
    t.ok(source.split("\n").length <= SCREEN_LINES);
    const cwd = scratch(t);
    // A copy, so that the policy lies outside the package.
    cpSync(join(ROOT, "examples"), join(cwd, "examples"), { recursive: true });
    const script = `tickmesh() { "$NODE" "$COMMAND" "$@" -n 1; }\n${blockOf(section, "sh")}`;
    const env = { ...process.env, NODE: process.execPath, COMMAND: join(ROOT, "tools/cli/tickmesh.cjs") };
    const { stdout } = await promisify(execFile)("sh", ["-ec", script], { cwd, env });
    for (const cycles of stdout.match(/[\d,]+ cycles(?=;)/g)) t.match(section, cycles);
  });
}
