// `npm run fixtures` adds the fixtures that are missing. With `-- --unreleased` it also replaces those of the current
// versions, which is right only while no release has written files in those versions.
import { existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { extname, join, relative } from "node:path";
import { parseArgs } from "node:util";
import { checkpointPeriod } from "../contract/contract.js";
import { ROOT } from "../support/files.js";
import { runModel } from "../support/simulate.js";
import { checkpointCases, storeCheckpoint } from "./checkpoints.js";
import { currentVersions, FIXTURES } from "./current.js";
import { FORMATS, formatOf, pathIn } from "./formats.js";
import { runStudy } from "./study.js";

const { unreleased } = parseArgs({ options: { unreleased: { type: "boolean" } } }).values;
const versions = currentVersions();
const study = realpathSync(mkdtempSync(join(tmpdir(), "tickmesh-study-")));
const isWanted = (path) => unreleased || !existsSync(path);

async function writeCheckpoints() {
  const folder = join(FIXTURES, `checkpoint-${versions.checkpoint}`);
  if (unreleased) rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  const endsFile = join(folder, "ends.json");
  const ends = existsSync(endsFile) ? JSON.parse(readFileSync(endsFile, "utf8")) : {};
  for (const [name, { config, ...given }] of await checkpointCases()) {
    const path = join(folder, `${name}.checkpoint`);
    if (!isWanted(path)) continue;
    const { status, endTime, summary } = (await runModel(config, given)).stats;
    const options = { ...given.options, "checkpoint-sim-period": checkpointPeriod(endTime) };
    const { run } = await runModel(config, { ...given, options, out: join(study, name) });
    storeCheckpoint(run.checkpoints[0], path);
    ends[name] = { status, endTime, instructions: summary.instructions };
    console.log(relative(ROOT, path));
  }
  writeFileSync(endsFile, `${JSON.stringify(ends, null, 2)}\n`);
}

async function writeOthers() {
  const wanted = Object.entries(FORMATS)
    .map(([name, format]) => ({
      ...format,
      path: join(FIXTURES, `${name}-${versions[formatOf(name)]}${extname(format.file) || ".bin"}`),
    }))
    .filter(({ path }) => isWanted(path));
  await runStudy(
    study,
    wanted.map(({ step }) => step),
  );
  for (const { file, path } of wanted) {
    const bytes = readFileSync(pathIn(study, file));
    writeFileSync(path, path.endsWith(".json") ? bytes.toString().replaceAll(study, "/study") : bytes);
    console.log(relative(ROOT, path));
  }
}

if (unreleased) console.log("Replacing fixtures. This is only for format versions that are not yet released.");
try {
  await writeCheckpoints();
  await writeOthers();
} finally {
  process.chdir(ROOT);
  rmSync(study, { recursive: true, force: true });
}
