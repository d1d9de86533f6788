// The tests of the stored checkpoints. test/contract/components.test.ts runs them, since it writes today's anyway.
import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { readCheckpoint } from "../../src/run/checkpoint/checkpoint-file.js";
import { SIGNATURE } from "../../src/run/checkpoint/signature.js";
import { scratch } from "../support/files.js";
import { runModel } from "../support/simulate.js";
import { Fields, usableCheckpoint } from "./checkpoints.js";
import { currentVersions, storedFixtures } from "./current.js";
import { withNextWord } from "./newer.js";

/** A mended model may end a little sooner or later than the version that wrote the checkpoint. */
const TIME_TOLERANCE = 0.1;

/**
 * `today` will hold the fields of the contract's checkpoints, of the files that `filters` names or of all.
 * Gives a set that will hold the types in the checkpoints of the current version.
 */
export function testStoredCheckpoints(t, today, filters) {
  const current = currentVersions().checkpoint;
  const [stored, types] = [new Fields(), new Set()];
  for (const { version, path: folder } of storedFixtures().filter(({ name }) => name === "checkpoint")) {
    for (const [name, { endTime, ...end }] of Object.entries(JSON.parse(readFileSync(join(folder, "ends.json"))))) {
      if (filters.length > 0 && !filters.some((part) => name.includes(part))) continue;
      t.test(`${basename(folder)}/${name} resumes, and ends as its run did`, async (t) => {
        const fixture = join(folder, `${name}.checkpoint`);
        const out = scratch(t, { "newer.checkpoint": withNextWord(readFileSync(fixture), SIGNATURE) });
        const checkpoint = readCheckpoint(fixture);
        const given = { allowPrograms: true, options: { "checkpoint-sim-period": "0" } };
        const { stats, run } = await runModel(usableCheckpoint(fixture, checkpoint, out), given);
        t.same({ status: stats.status, instructions: stats.summary.instructions }, end);
        t.ok(Math.abs(stats.endTime / endTime - 1) < TIME_TOLERANCE, "at about the same time");
        if (version !== current) return;
        await t.rejects(runModel(join(out, "newer.checkpoint")), /needs a newer Tickmesh/);
        stored.add(checkpoint);
        for (const { type } of Object.values(run.components)) types.add(type);
      });
    }
  }

  t.test("no saved field has changed its name, which would need a new version of checkpoints", async (t) => {
    t.same(
      [...stored.all].filter((field) => !today.all.has(field)),
      [],
      "none is gone",
    );
    const classOf = (field) => field.split(".")[0];
    const lateClasses = new Set([...stored.late].map(classOf));
    const missed = [...today.late].filter((field) => lateClasses.has(classOf(field)) && !stored.late.has(field));
    t.same(missed, [], "none would be undefined after resuming");
  });
  return types;
}
