import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import t from "tap";
import { openSource } from "../../../components/trace/open.js";
import { summarizeTrace } from "../../../components/trace/summary.js";
import { SUITE_FOLDER } from "../../../tools/suite/catalogue.js";
import { cpuWorkloads } from "../../../tools/suite/cpu-workloads.js";
import { scratch } from "../../support/files.js";
import { functionsOf, needsValgrind, recordsOf } from "../tracer/cpu/rig.js";

const workloads = cpuWorkloads();

function withoutTools(t) {
  const { PATH } = process.env;
  process.env.PATH = "";
  t.teardown(() => Object.assign(process.env, { PATH }));
}

t.test("the usual size of every program needs no tools, and is one whole call of its work", async (t) => {
  withoutTools(t);
  const output = join(scratch(t), "out.tmt");
  for (const [name, { record, options }] of Object.entries(workloads)) {
    await record(SUITE_FOLDER, { size: options.size.usual, repeat: 1 }, output);
    const { branches } = summarizeTrace(openSource(output));
    t.equal(branches.return - (branches.call ?? 0), 1, name);
  }
});

t.test("another size says which tools it needs, and what needs none", async (t) => {
  withoutTools(t);
  await t.rejects(
    workloads.dgemm.record(SUITE_FOLDER, { size: 3, repeat: 1 }, join(scratch(t), "out.tmt")),
    /suite:dgemm must be compiled and traced.*(Valgrind|Linux)[\s\S]*Plain suite:dgemm needs no tools/,
  );
});

t.test("another size is traced afresh", needsValgrind, async (t) => {
  const output = join(scratch(t), "out.tmt");
  await workloads.dgemm.record(SUITE_FOLDER, { size: 3, repeat: 2 }, output);
  t.equal(functionsOf(recordsOf(output)).filter((name) => name.startsWith("multiply_row")).length, 3 * 2);
});

t.test("an edited program is traced afresh, and refused if its result is wrong", needsValgrind, async (t) => {
  const folder = scratch(t);
  cpSync(join(SUITE_FOLDER, "mergesort.tmt"), join(folder, "mergesort.tmt"));
  // The program's own complaint would land among the tests' output.
  const header = readFileSync(join(SUITE_FOLDER, "suite.h"), "utf8");
  writeFileSync(join(folder, "suite.h"), header.replace(/fputs\("the result is wrong.*/, ""));
  const source = readFileSync(join(SUITE_FOLDER, "mergesort.c"), "utf8");
  writeFileSync(join(folder, "mergesort.c"), source.replace("sort(spare, sorted, size);", ""));
  const { record, options } = workloads.mergesort;
  await t.rejects(record(folder, { size: options.size.usual, repeat: 1 }, join(folder, "out.tmt")), /status 1/);
});
