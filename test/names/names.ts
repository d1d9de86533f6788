// Every name that the package promises to later versions, one to a line.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PRESETS } from "../../components/systems/presets.js";
import { SYNTHETIC_WORKLOADS } from "../../components/trace/synthetic/source.js";
import { Catalog } from "../../src/run/catalog.js";
import { commandOf } from "../../tools/cli/analysis-command.js";
import { ESTIMATE } from "../../tools/cli/estimate.js";
import { makeProgram } from "../../tools/cli/program.js";
import { SAMPLE } from "../../tools/cli/sample.js";
import { librarySources } from "../../tools/sources.js";
import { suiteWorkloads } from "../../tools/suite/catalogue.js";
import { ROOT } from "../support/files.js";
import { exportNames } from "./exports.js";

export const PROMISED_FILE = join(ROOT, "test/names/promised.txt");

/** A name by itself, and once with each of the names below it. */
const family = (head, members) => [head, ...members.map((member) => `${head} ${member}`)];

function commandLines(command) {
  const flags = command.options.flatMap(({ long, short }) => (short ? [long, `${long} ${short}`] : [long]));
  return family(command.name(), [...flags, ...command.commands.flatMap(commandLines)]);
}

async function commandNames() {
  const analyses = [ESTIMATE, SAMPLE].flatMap((kind) => Object.keys(kind.members).map((name) => commandOf(kind, name)));
  return [makeProgram(), ...(await Promise.all(analyses))].flatMap(commandLines).map((line) => `command ${line}`);
}

function declaredNames({ type, params, groups = {}, ports, slots = {}, stats = {}, tables = [] }) {
  return family(`type ${type}`, [
    ...Object.entries(params).flatMap(([name, { kind, range, aliases = [] }]) => [
      ...family(`parameter ${name}`, kind === "choice" ? range.split(", ") : []),
      ...aliases.map((alias) => `parameter ${alias}`),
    ]),
    ...Object.keys(groups).map((name) => `parameter ${name}.*`),
    ...Object.entries(ports).map(([name, { isArray, spelling }]) => `port ${spelling ?? name + (isArray ? "#" : "")}`),
    ...Object.keys(slots).map((name) => `slot ${name}`),
    ...Object.entries(stats).flatMap(([name, { classes = [] }]) => family(`statistic ${name}`, classes)),
    ...tables.map(({ name }) => `table ${name}`),
  ]);
}

async function typeNames() {
  const catalog = await Catalog.open(librarySources());
  await catalog.loadAll();
  return [...catalog.types.values()].flatMap(({ declaration }) => declaredNames(declaration));
}

function workloadNames() {
  return Object.entries({ suite: suiteWorkloads(), synthetic: SYNTHETIC_WORKLOADS }).flatMap(([scheme, workloads]) =>
    Object.entries(workloads).flatMap(([name, { options }]) =>
      family(`workload ${scheme}:${name}`, Object.keys(options)),
    ),
  );
}

/** How today's names differ from the promised ones. */
export async function compareNames() {
  const presets = Object.keys(PRESETS).map((name) => `preset ${name}`);
  const present = new Set([
    ...(await commandNames()),
    ...exportNames(),
    ...presets,
    ...(await typeNames()),
    ...workloadNames(),
  ]);
  const promised = new Set(readFileSync(PROMISED_FILE, "utf8").split(/\r?\n/).filter(Boolean));
  return {
    present: [...present].sort(),
    added: [...present].filter((line) => !promised.has(line)),
    lost: [...promised].filter((line) => !present.has(line)),
  };
}
