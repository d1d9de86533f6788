// Checkpoints as fixtures: one from the middle of each case of the contract, so that they hold every built-in type.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { Packer } from "../../links/pack.js";
import { readCheckpoint, writeCheckpoint } from "../../src/run/checkpoint/checkpoint-file.js";
import { ROOT } from "../support/files.js";

/** Checkpoints hold full paths. Those in a fixture start with these marks instead. */
const PLACES = [
  [ROOT, "<root>/"],
  [process.execPath, "<node>"],
];

function mapTexts(value, change) {
  if (typeof value === "string") return change(value);
  if (value === null || typeof value !== "object" || ArrayBuffer.isView(value)) return value;
  if (value instanceof Map) return new Map(mapTexts([...value], change));
  if (value instanceof Set) return new Set(mapTexts([...value], change));
  if (Array.isArray(value)) return value.map((item) => mapTexts(item, change));
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, mapTexts(item, change)]));
}

function writeMoved(path, { states, ...rest }, places) {
  const change = (text) => places.reduce((result, [before, after]) => result.replaceAll(before, () => after), text);
  const packer = new Packer();
  const moved = states.map((state) => packer.pack(mapTexts(packer.unpack(state), change)));
  writeCheckpoint(path, { ...mapTexts({ ...rest, workingFolder: "." }, change), states: moved });
}

export const storeCheckpoint = (from, to) => writeMoved(to, readCheckpoint(from), PLACES);

/** The fixture itself, or if it names files, a copy in `folder` that names this checkout's. */
export function usableCheckpoint(fixture, checkpoint, folder) {
  const texts = checkpoint.graph.components.flatMap(({ params }) => [...params.values()]);
  if (!PLACES.some(([, mark]) => texts.some((text) => text.includes(mark)))) return fixture;
  const copy = join(folder, "moved.checkpoint");
  writeMoved(
    copy,
    checkpoint,
    PLACES.map(([place, mark]) => [mark, place]),
  );
  return copy;
}

/** Each is `[name, case]`. Those that need the tests' own types are left out, since such types promise nothing. */
export async function checkpointCases() {
  const named = [];
  for (const file of readdirSync(new URL("../contract/cases", import.meta.url))) {
    const { cases } = await import(`../contract/cases/${file}`);
    for (const [at, given] of cases.entries())
      if (!given.libraries) named.push([file.replace(/\.js$/, `-${at + 1}`), given]);
  }
  return named;
}

/** The fields that some checkpoints hold, each as `Class.field`. */
export class Fields {
  all = new Set();
  /** Those of objects for which no constructor runs on resuming, so that a new field would get no value. */
  late = new Set();

  add({ states }) {
    const packer = new Packer();
    for (const state of states) {
      for (const [kind, home, , keys, className] of packer.unpack(state)[1]) {
        if (kind !== "object") continue;
        for (const key of keys.filter((name) => /^[a-z]\w*$/i.test(name))) {
          this.all.add(`${className}.${key}`);
          if (home === null && className !== "Object") this.late.add(`${className}.${key}`);
        }
      }
    }
  }
}
