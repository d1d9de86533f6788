// Turns folders into what the page shows.

import { existsSync, statSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { suggest } from "../../sdl/near-name.js";
import { InputError } from "../../sdl/problems.js";
import { namesIn } from "../../sdl/text-file.js";
import { VERSION } from "../../src/run/version.js";
import { readJson } from "../results/json-file.js";
import { readRun } from "../results/read.js";
import type { Section } from "../results/section.js";
import { SECTION_SUFFIX } from "../results/section-file.js";
import { SECTION } from "../results/section-shape.js";
import { isSweepFolder, pointFolder, readSweep } from "../sweep/folder.js";
import type { Digest } from "./compare.js";
import type { Content, View } from "./content.js";
import { digestOf } from "./digest.js";
import { runView } from "./run-view.js";
import { sweepView } from "./sweep-view.js";

const MOST_FOLDERS = 64;

function holdsResults(folder: string): boolean {
  return (
    isSweepFolder(folder) || namesIn(folder).some((name) => name === "stats.json" || name.endsWith(SECTION_SUFFIX))
  );
}

/** A file among the results stands for its folder. */
export function resultFolder(path: string): string {
  const folder = existsSync(path) && statSync(path).isFile() && path.endsWith(".json") ? dirname(path) : path;
  if (holdsResults(folder)) return folder;
  const inside = existsSync(folder) ? folder : dirname(folder);
  const near = namesIn(inside)
    .sort()
    .map((name) => join(inside, name))
    .filter(holdsResults);
  const remedy = "Give a folder that run, sweep or an analysis wrote with --out.";
  if (!existsSync(folder))
    throw new InputError({
      cause: `"${path}" does not exist`,
      remedy: near.length > 0 ? suggest(join(path), near) : remedy,
    });
  throw new InputError({
    cause: `"${path}" holds no results`,
    remedy: near.length > 0 ? `Give folders inside it, such as "${near[0]}".` : remedy,
  });
}

/** The shortest ends of the paths that tell them apart. */
function namesOf(folders: readonly string[]): string[] {
  const parts = folders.map((folder) => resolve(folder).split(sep));
  for (let count = 1; ; count++) {
    const names = parts.map((each) => each.slice(-count).join("/"));
    if (new Set(names).size === names.length) return names;
  }
}

function sectionsIn(folder: string): Section[] {
  const names = namesIn(folder)
    .filter((name) => name.endsWith(SECTION_SUFFIX))
    .sort();
  return names.map((name) => readJson<Section>(join(folder, name), "tickmesh-section/1", SECTION));
}

function viewOf(folder: string, name: string): { view: View; digest?: Digest } {
  const analyses = sectionsIn(folder);
  if (isSweepFolder(folder)) {
    const sweep = readSweep(folder);
    const sample = sweep.rows
      .map(({ id }) => pointFolder(folder, id))
      .find((point) => existsSync(join(point, "run.json")));
    const view = sweepView(name, sweep, sample === undefined ? {} : readRun(sample).stats.units);
    return { view: { ...view, sections: [...view.sections, ...analyses] } };
  }
  if (existsSync(join(folder, "stats.json"))) {
    const run = readRun(folder);
    const view = runView(name, run, analyses);
    return { view, digest: digestOf(run, view) };
  }
  const [{ title, summary, ...first }, ...others] = analyses;
  const headline = analyses.flatMap((section) => section.headline ?? []);
  const about = analyses.map((section) => section.title).join(" · ");
  return {
    view: {
      name,
      about,
      finding: summary || title,
      evidence: [],
      headline,
      sections: [{ title, ...first }, ...others],
    },
  };
}

/** `baseline` is one of `folders`. */
export function gather(given: readonly string[], baseline: string): Content {
  const folders = [...new Map(given.map((folder) => [resolve(folder), folder])).values()];
  if (folders.length > MOST_FOLDERS) {
    throw new InputError({
      cause: `${folders.length} folders are more than the ${MOST_FOLDERS} that one report takes`,
      remedy: "Give fewer, or run them as a sweep and give its folder.",
    });
  }
  const names = namesOf(folders);
  const parts = folders.map((folder, at) => ({
    ...viewOf(folder, names[at]),
    isBaseline: resolve(folder) === resolve(baseline),
  }));
  const runs = parts.filter(({ digest }) => digest);
  return {
    title:
      folders.length === 1
        ? basename(resolve(folders[0]))
        : folders.length === 2
          ? names.join(" and ")
          : `${folders.length} results`,
    version: VERSION,
    views: parts.map(({ view }) => view),
    digests: runs.length > 1 ? runs.flatMap(({ digest }) => digest ?? []) : [],
    baseline: Math.max(
      0,
      runs.findIndex(({ isBaseline }) => isBaseline),
    ),
  };
}
