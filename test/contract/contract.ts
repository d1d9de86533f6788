import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Workers } from "../../src/run/workers.js";
import { librarySources } from "../../tools/sources.js";
import { scratch } from "../support/files.js";
import { runModel } from "../support/simulate.js";

// With ALL_SPREADS=1 in the environment, everything runs on every thread count with every partitioner. That takes minutes.
/** The first writes the checkpoints, and the last is how one is resumed. */
const SOME_SPREADS = [
  [2, "balanced"],
  [8, "roundrobin"],
  [3, "linear"],
];
export const ALL_SPREADS = [2, 3, 8].flatMap((threads) =>
  ["balanced", "linear", "roundrobin", "self"].map((name) => [threads, name]),
);

/** Threads that serve run after run, since starting them would take most of the time. */
export function sharedWorkers(t, libraries = [], count = 7) {
  const workers = new Workers(count, librarySources(libraries));
  t.teardown(() => workers.close(false));
  return workers;
}

/** The cases of test/contract/cases: each file's `cases` are `{name, config, ...options of runModel}`. */
export async function loadCases(filters = []) {
  const files = readdirSync(new URL("cases", import.meta.url)).filter(
    (file) => filters.length === 0 || filters.some((part) => file.includes(part)),
  );
  return (await Promise.all(files.map((file) => import(`./cases/${file}`)))).flatMap(({ cases }) => cases);
}

/** An odd period, so that checkpoints fall between clock edges as well as on them. */
export function checkpointPeriod(endTime, isThorough = false) {
  return `${Math.max(1, Math.floor(endTime / (isThorough ? 3.3 : 1.7)))}ps`;
}

/** Holds a configuration to the same stats.json and output on any threads, across checkpoints, and without sleeping. */
export async function checkContract(
  t,
  { config, spreads = process.env.ALL_SPREADS ? ALL_SPREADS : SOME_SPREADS, ...given },
  workers,
) {
  const folder = scratch(t);
  let runs = 0;
  const run = async (from, options) => {
    const out = join(folder, String(runs++));
    const result = await runModel(from, { workers, out, ...options });
    return { ...result, text: readFileSync(join(out, "stats.json"), "utf8") };
  };
  const serial = await run(config, given);
  const expectSame = (result, how) => {
    if (result.text === serial.text) t.pass(how);
    else t.equal(result.text, serial.text, how);
    if (serial.periodic) t.same(result.periodic, serial.periodic, `${how}: periodic statistics`);
  };
  t.match(serial.stats.status, /complete|stopped/, serial.explanation ?? "it runs to its end");

  expectSame(await run(config, { ...given, sleeping: false }), "without sleeping");

  const isThorough = spreads === ALL_SPREADS;
  const period = checkpointPeriod(serial.stats.endTime, isThorough);
  const checkpoints = [];
  for (const [index, [threads, partitioner]] of (isThorough ? spreads : spreads.slice(0, -1)).entries()) {
    const options = { ...given.options, "checkpoint-sim-period": index === 0 ? period : undefined };
    const parallel = await run(config, { ...given, threads, partitioner, options });
    expectSame(parallel, `${threads} threads, ${partitioner}`);
    if (serial.lines.length + parallel.lines.length > 0) t.same(parallel.lines, serial.lines, "the same output");
    checkpoints.push(...parallel.run.checkpoints);
  }
  t.ok(checkpoints.length > 0 || serial.stats.endTime === 0, "checkpoints were written");
  for (const [index, checkpoint] of checkpoints.slice(0, 3).entries()) {
    const [threads, partitioner] = index === 1 ? [1, "self"] : SOME_SPREADS.at(-1);
    expectSame(
      await run(checkpoint, { threads, partitioner, allowPrograms: given.allowPrograms }),
      `checkpoint ${index + 1} resumed on ${threads}`,
    );
  }
  return { ...serial, checkpoints };
}
