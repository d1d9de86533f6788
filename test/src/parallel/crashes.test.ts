import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import t from "tap";
import { Harness } from "../../../bench/harness.js";
import { FILE_CHANGES, KillTrial } from "../../../bench/parallel/kills.js";
import { ring } from "../../../bench/parallel/ring.js";
import { faultyPair } from "../../support/faulty-pair.js";
import { ROOT, scratch } from "../../support/files.js";
import { needsMpi } from "../../support/mpi.js";
import { runModel, tickmesh } from "../../support/simulate.js";

const moments = fc.sample(fc.integer({ min: 1, max: FILE_CHANGES / 2 }), { seed: 3, numRuns: 3, unbiased: true });

function trial(t) {
  const harness = new Harness();
  t.teardown(() => harness.close());
  return new KillTrial(harness);
}

t.test("a run that is killed while it writes leaves whole files, and a last checkpoint that resumes", async (t) => {
  const killed = trial(t);
  for (const moment of moments.slice(1)) t.same((await killed.kill("the run", moment)).faults, []);
});

t.test("so does a run that loses a rank", needsMpi, async (t) => {
  t.same((await trial(t).kill("rank 1", moments[0])).faults, []);
});

/** Runs with a limit on a file's size, which fails a write halfway as a full disk does. */
function runCramped(cwd, blocks, ...flags) {
  const command = [
    process.execPath,
    join(ROOT, "tools/cli/tickmesh.cjs"),
    "run",
    "ring.xml",
    "-n",
    "1",
    "--out",
    "out",
  ];
  return spawnSync("sh", ["-c", `ulimit -f ${blocks}; exec "$@"`, "sh", ...command, ...flags], {
    cwd,
    encoding: "utf8",
  });
}

t.test("with no room for the new results, the earlier ones stay, all of them", async (t) => {
  const cwd = scratch(t, { "ring.xml": ring(8) });
  const out = join(cwd, "out");
  const contents = () => readdirSync(out).map((file) => [file, readFileSync(join(out, file), "utf8")]);
  await runModel(join(cwd, "ring.xml"), { stopAt: "5ns", out, options: { "stats-period": "5ns" } });
  const before = contents();
  // There is room for periodic.json, which comes first.
  t.match(runCramped(cwd, 2, "--stop-at", "9ns", "--stats-period", "5ns"), {
    status: 1,
    stderr: /^error: cannot write out\/(?!periodic)\w+\.json: file too large\n$/,
  });
  t.same(contents(), before);
});

t.test("with no room for a checkpoint, the run ends and names the last whole one", async (t) => {
  const cwd = scratch(t, { "ring.xml": ring(8) });
  // The samples make each checkpoint larger than the one before.
  const flags = ["--stop-at", "1ms", "--stats-period", "1ns", "--checkpoint-sim-period", "40ns"];
  const { status, stderr } = runCramped(cwd, 24, ...flags);
  t.equal(status, 1);
  const [, last, number] = /cannot write .*\n.*last checkpoint, (.*_(\d+)_\d+\.checkpoint)\n$/.exec(stderr);
  t.equal(readdirSync(join(cwd, "out/checkpoint")).length, Number(number));
  const stopAt = `${40 * number + 7}ns`;
  t.same(
    (await runModel(join(cwd, last), { stopAt })).stats,
    (await runModel(join(cwd, "ring.xml"), { stopAt })).stats,
  );
});

t.test("the next run removes the drafts of a killed one, and no other file", async (t) => {
  const out = scratch(t, { "ring.xml": ring(2), ".notes.1.tmp": "" });
  const drafts = [spawnSync("true").pid, process.ppid].map((pid) => `.stats.json.${pid}.tickmesh.tmp`);
  for (const draft of drafts) writeFileSync(join(out, draft), "{");
  await runModel(join(out, "ring.xml"), { stopAt: "1ns", out });
  t.same(
    readdirSync(out)
      .filter((file) => file.startsWith("."))
      .sort(),
    [".notes.1.tmp", drafts[1]],
  );
});

t.test("a signal ends a handler that never returns, and the run says where it was", async (t) => {
  const running = tickmesh(["run", "pair.xml", "--lib", "faulty.js", "-n", "1", "--set", "a.fault=spin"], {
    cwd: faultyPair(t),
  });
  await once(running.child.stdout, "data");
  // An impatient user; one signal alone ends it after some seconds.
  const pressing = setInterval(() => running.child.kill("SIGINT"), 100);
  const { stderr } = await running;
  clearInterval(pressing);
  t.equal(running.child.signalCode, "SIGINT");
  t.match(
    stderr,
    /^error: the run was ended before its components had returned.*\n {2}at Unit.tick [^\n]*faulty.js:\d+/s,
  );
});
