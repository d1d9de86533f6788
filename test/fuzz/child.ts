// The process in which inputs are made and tried. Each is laid out in the working folder, where it outlasts a crash.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { Worker } from "node:worker_threads";
import { InputError } from "../../sdl/problems.js";
import { Random } from "../../src/kernel/random.js";
import { empty } from "./harness.js";
import { pick } from "./mutations.js";
import { mutateFile } from "./packings.js";

const { table, caps, readsOnly, scratch } = JSON.parse(process.argv[2]);
const inputsBegun = new Int32Array(new SharedArrayBuffer(4));
new Worker(new URL("watchdog.js", import.meta.url), { workerData: { caps, inputsBegun } }).unref();
process.env.TICKMESH_CACHE = join(scratch, "cache");

const { TARGETS } = await import(table);
const seedsByTarget = new Map();

async function seedsOf(name) {
  if (!seedsByTarget.has(name)) seedsByTarget.set(name, await TARGETS[name].seeds(mkdtempSync(join(scratch, "seeds"))));
  return seedsByTarget.get(name);
}

/** The first inputs are the seeds themselves, and each later one has a file of a seed changed. */
function inputOf(seeds, key, number) {
  if (number < seeds.length) return seeds[number];
  const random = new Random(`${key} ${number}`);
  const files = pick(random, seeds);
  const [name, content] = pick(random, Object.entries(files));
  const donor = Buffer.from(pick(random, Object.values(pick(random, seeds))));
  for (;;) {
    const mutant = mutateFile(random, name, Buffer.from(content), donor);
    if (!mutant.equals(Buffer.from(content))) return { ...files, [name]: mutant };
  }
}

function layOut(files) {
  empty(".");
  rmSync(process.env.TICKMESH_CACHE, { recursive: true, force: true });
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
  }
}

async function verdictOf(target, isSeed) {
  try {
    const content = await target.read();
    if (!readsOnly) await target.use?.(content);
    return { outcome: "accepted" };
  } catch (error) {
    const isClear = error instanceof InputError || target.isClear?.(error);
    if (isClear && !isSeed) return { outcome: "refused" };
    return { outcome: "fault", cause: `${isSeed ? "a seed fails: " : ""}${error?.stack ?? error}` };
  }
}

// Without a `name` it lists the targets, and without a `number` it tries what is in the folder.
process.on("message", async ({ name, seed, number }) => {
  if (name === undefined) return process.send(Object.keys(TARGETS));
  Atomics.add(inputsBegun, 0, 1);
  const seeds = number === undefined ? [] : await seedsOf(name);
  const before = process.cpuUsage();
  if (number !== undefined) layOut(inputOf(seeds, `${name} ${seed}`, number));
  Atomics.add(inputsBegun, 0, 1);
  const isSeed = number < seeds.length;
  const verdict = await verdictOf(TARGETS[name], isSeed);
  const { user, system } = process.cpuUsage(before);
  process.send({ ...verdict, isSeed, seconds: (user + system) / 1e6 });
});
