import { execFile } from "node:child_process";
import { existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import t from "tap";
import { ROOT, scratch } from "./support/files.js";
import { tickmesh } from "./support/simulate.js";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const blocks = (page, language) =>
  [...page.matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, "gs"))].map(([, text]) => text);

t.test("the reference page is what the declarations give; npm run docs renews it", async (t) => {
  t.ok(read("docs/reference.md") === (await tickmesh(["info", "--markdown"])).stdout);
});

const PAGES = readdirSync(join(ROOT, "docs")).flatMap((file) => (file.endsWith(".md") ? `docs/${file}` : []));
const anchorsOf = (page) =>
  [...read(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

t.test("every link between the manual's pages leads to a file, and to a heading that it has", async (t) => {
  for (const page of ["README.md", "CONTRIBUTING.md", ...PAGES]) {
    const broken = [...read(page).matchAll(/\]\(([^#):]*)(?:#([^)]*))?\)/g)].filter(([, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
    });
    t.same(
      broken.map(([link]) => link),
      [],
      page,
    );
  }
});

t.test("the README's index has every page", async (t) => {
  t.same(
    PAGES.filter((page) => !read("README.md").includes(`(${page})`)),
    [],
  );
});

t.test("the tutorial shows the example's files, and its commands give what it says", async (t) => {
  const page = read("docs/first-component.md");
  t.equal(blocks(page, "ts")[0], read("examples/ping-pong.ts"));
  t.equal(blocks(page, "xml")[0], read("examples/ping-pong.xml"));
  const cwd = scratch(t);
  symlinkSync(join(ROOT, "examples"), join(cwd, "examples"));
  const script = ['tickmesh() { "$NODE" "$COMMAND" "$@"; }', ...blocks(page, "sh")].join("\n");
  const env = { ...process.env, NODE: process.execPath, COMMAND: join(ROOT, "tools/cli/tickmesh.cjs") };
  const { stdout } = await promisify(execFile)("sh", ["-ec", script], { cwd, env });
  t.match(stdout, /^ann +returns 50\nbob +returns 50\n/);
  t.match(page, `ends at ${/simulated time: (.*)/.exec(stdout)[1]}`);
});

t.test("the examples can be copied out, and a changed one is kept", async (t) => {
  const cwd = scratch(t, { "examples/gpu.xml": "mine" });
  t.match(await tickmesh(["examples"], { cwd }), { status: 0, stdout: /hetero\.xml.*\n.*docs/ });
  const copied = (file) => readFileSync(join(cwd, "examples", file), "utf8");
  t.same([copied("gpu.xml"), copied("policies/successor.ts")], ["mine", read("examples/policies/successor.ts")]);
});

t.test("the tutorial's player with a clock returns as many balls", async (t) => {
  const [player, polling] = blocks(read("docs/first-component.md"), "ts");
  const source = player.replace(/.*onReceive.*\n/, "").replace("  override setup", `${polling}$&`);
  const library = join(scratch(t, { "polling.ts": source }), "polling.ts");
  const args = ["run", join(ROOT, "examples/ping-pong.xml"), "--lib", library, "--stop-at", "2us", "-n", "1"];
  t.match((await tickmesh(args)).stdout, /^ann +returns 50\nbob +returns 50\n/);
});

t.test("SST's habits on the command line are told what to write here", async (t) => {
  t.match(await tickmesh(["model.py"]), { status: 2, stderr: /tickmesh run model\.py/ });
  t.match(await tickmesh(["run", "a.xml", "--output-json=b"]), { status: 2, stderr: /graph CONFIG --format json/ });
});
